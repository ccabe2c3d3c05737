"""Gathers the changes of all queues into few writes."""

import asyncio
import logging

from alerts.storage.ledger import Ledger
from alerts.storage.records import Changes
from alerts.storage.store import StoreError

RETRY_S = 1.0

log = logging.getLogger(__name__)


class Journal:
    """Changes become durable in the order of staging. Those staged without an `await` between go together."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._staged: dict[str, bytes | None] = {}
        self._waiting = asyncio.Event()
        self._next_write = asyncio.Event()  # set once what is staged now is durable
        self._this_write: asyncio.Event | None = None

    def __len__(self) -> int:
        return len(self._staged)

    @property
    def is_saved(self) -> bool:
        return not self._staged and (self._this_write is None or self._this_write.is_set())

    def stage(self, changes: Changes) -> None:
        self._staged.update(changes)
        if self._staged:
            self._waiting.set()

    async def saved(self) -> None:
        """Wait until everything staged so far is durable."""
        if write := self._next_write if self._staged else self._this_write:
            await write.wait()

    async def run(self) -> None:
        while True:
            await self._waiting.wait()
            self._waiting.clear()
            batch, self._staged = self._staged, {}
            written = self._this_write = self._next_write
            self._next_write = asyncio.Event()
            await self._write(batch)
            written.set()

    async def _write(self, batch: Changes) -> None:
        complained = False
        while True:
            try:
                return await self._ledger.write(batch)
            except StoreError as error:
                if not complained:
                    log.error("%s; the state of deliveries will be saved once that is mended", error)
                complained = True
                await asyncio.sleep(RETRY_S)
