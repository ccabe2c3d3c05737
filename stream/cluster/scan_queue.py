"""The scans that a detect worker has yet to finish, and the messages that stay unfinished with them."""

import asyncio
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from alerts.storage.ledger import Ledger
from stream.cluster.assignment import Assignment
from stream.cluster.message import Received
from stream.pipeline.assembly import Progress, Scan
from stream.pipeline.finished_scans import finished_record, finished_scan
from stream.pipeline.scheduler import Entry

MOST_SCANS = 500


class ScanQueue:
    """It lives in memory: a successor reads the unfinished messages again, and so builds the same."""

    def __init__(self, inbox: Assignment, ledger: Ledger) -> None:
        self.entries: dict[str, Entry] = {}
        self.changed = asyncio.Event()
        self._inbox = inbox
        self._ledger = ledger
        self._awaited: dict[tuple[int, int], set[str]] = {}  # by each message's partition and offset
        self._messages: dict[str, list[Received]] = {}
        self._shrunk = asyncio.Event()

    async def room(self) -> None:
        """Wait while the queue is full. Scans whose server is down do not count, or they would stop all."""
        while sum(not entry.failures for entry in self.entries.values()) >= MOST_SCANS:
            self._shrunk.clear()
            with suppress(TimeoutError):  # a first failure makes room too
                await asyncio.wait_for(self._shrunk.wait(), 1)

    def add(self, message: Received, newcomers: Sequence[Scan], *, again: bool) -> None:
        """`again` has a finished scan processed anew, though nothing about it has changed."""
        for newcomer in newcomers:
            entry = self.entries.get(newcomer.id)
            known = entry.scan if entry else finished_scan(self._ledger.store, newcomer.id)
            if known and again:
                known = replace(known, progress=Progress.FAILED)
            if scan := known.joined_by(newcomer) if known else newcomer:
                self.entries[scan.id] = Entry(scan, time.monotonic())
                self._awaited.setdefault((message.partition, message.offset), set()).add(scan.id)
                self._messages.setdefault(scan.id, []).append(message)
                self.changed.set()
        if (message.partition, message.offset) not in self._awaited:
            self._inbox.finish([message])

    def is_current(self, entry: Entry) -> bool:
        """False if the scan has gained a file since, and so will be processed again."""
        return self.entries.get(entry.scan.id, entry) is entry

    async def finish(self, entry: Entry, progress: Progress) -> None:
        scan = entry.scan
        await self._ledger.write(finished_record(scan, progress))
        if not self.is_current(entry):
            return
        del self.entries[scan.id]
        self._shrunk.set()
        for message in self._messages.pop(scan.id):
            place = (message.partition, message.offset)
            self._awaited.get(place, set()).discard(scan.id)
            if not self._awaited.get(place):
                self._awaited.pop(place, None)
                self._inbox.finish([message])
