"""The `Ledger` of a cluster: records go to Kafka, and come back into the store through the mirror."""

import asyncio
import logging
import tempfile
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from alerts.storage.ledger import Ledger
from alerts.storage.records import Changes
from alerts.storage.store import Store
from processors.overpass import Overpass
from stream.cluster.mirror import Mirror, mirroring
from stream.cluster.parts import Joiner, MalformedError
from stream.cluster.publisher import (
    TRANSACTION_TIMEOUT_S,
    Publisher,
    Transactions,
    as_store_error,
    publishing,
)
from stream.cluster.reading import read_to_end
from stream.cluster.state_format import record_messages
from stream.cluster.tasks import alongside
from stream.cluster.topics import Topics, require_topics
from stream.config.kafka import KafkaSettings
from stream.config.settings import Settings

_WRITE_TIMEOUT_S = 2 * TRANSACTION_TIMEOUT_S
_OVERPASSES_A_COMMIT = 200

log = logging.getLogger(__name__)


class KafkaLedger:
    """Writes that come while one is under way go out together as the next."""

    def __init__(self, mirror: Mirror, sender: Publisher | Transactions) -> None:
        self._mirror = mirror
        self._sender = sender
        self._turn = asyncio.Lock()
        self._gathering: tuple[dict[str, bytes | None], asyncio.Task[None]] | None = None

    @property
    def store(self) -> Store:
        return self._mirror.store

    async def write(self, changes: Changes) -> None:
        if not changes:
            return
        if self._gathering is None:
            gathered: dict[str, bytes | None] = {}
            self._gathering = (gathered, asyncio.create_task(self._send(gathered)))
        gathered, sending = self._gathering
        gathered.update(changes)
        await asyncio.shield(sending)

    async def _send(self, gathered: Changes) -> None:
        with as_store_error():
            async with self._turn:
                self._gathering = None
                async with asyncio.timeout(_WRITE_TIMEOUT_S):
                    offsets = await self._sender.send_whole(record_messages(self._mirror.topics, gathered))
            await asyncio.wait_for(self._mirror.reach(offsets), _WRITE_TIMEOUT_S)


@asynccontextmanager
async def open_kafka_ledger(settings: Settings, *, with_overpasses: bool = False) -> AsyncIterator[Ledger]:
    """For a command: the cluster's records and alerts, in a store that lasts as long as the block."""
    await asyncio.to_thread(require_topics, settings.kafka)
    async with AsyncExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="emberwatch-")))
        mirror = await stack.enter_async_context(
            mirroring(settings.kafka, stack.enter_context(Store(folder)))
        )
        publisher = await stack.enter_async_context(publishing(settings.kafka))
        await stack.enter_async_context(alongside(mirror.run({})))
        await mirror.catch_up()
        if with_overpasses:
            await asyncio.to_thread(_copy_overpasses, settings.kafka, mirror.store)
        yield KafkaLedger(mirror, publisher)


def _copy_overpasses(settings: KafkaSettings, store: Store) -> None:
    joiner = Joiner()
    overpasses: list[Overpass] = []
    for message in read_to_end(settings, Topics(settings.prefix).detections):
        try:
            if parts := joiner.add(message):
                overpasses.append(parts.decode())
        except MalformedError as error:
            log.warning("%s; it is passed over", error)
        if len(overpasses) == _OVERPASSES_A_COMMIT:
            store.commit({}, overpasses=overpasses)
            overpasses = []
    store.commit({}, overpasses=overpasses)
