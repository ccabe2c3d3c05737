"""The durable queue of scans that wait for files or for a worker."""

import asyncio
import logging
import time
from collections.abc import Callable, Sequence

from alerts.storage.ledger import Ledger
from alerts.storage.records import Changes
from stream.arrival import Arrival
from stream.metrics import Metrics
from stream.pipeline.assembly import Progress, Scan
from stream.pipeline.finished_scans import finished_record, finished_scan
from stream.pipeline.scheduler import Entry

PENDING_PREFIX = "inbox/"

log = logging.getLogger(__name__)


class Inbox:
    """The embedded `Intake`."""

    def __init__(self, ledger: Ledger, metrics: Metrics, uses: Callable[[Arrival], bool]) -> None:
        self._ledger = ledger
        self._metrics = metrics
        self._uses = uses
        self._lock = asyncio.Lock()
        self.changed = asyncio.Event()
        stored = map(Scan.from_bytes, ledger.store.records(PENDING_PREFIX).values())
        self.entries = {scan.id: Entry(scan, time.monotonic()) for scan in stored}

    async def submit(self, arrivals: Sequence[Arrival], cursor: Changes) -> None:
        self._metrics.arrivals.inc(len(arrivals))
        async with self._lock:
            grown: dict[str, Scan] = {}
            for newcomer in filter(None, map(self._scan_of, arrivals)):
                known = grown.get(newcomer.id) or self._known(newcomer.id)
                if scan := known.joined_by(newcomer) if known else newcomer:
                    grown[scan.id] = scan
            records = {PENDING_PREFIX + scan.id: scan.to_bytes() for scan in grown.values()}
            if records or cursor:
                await self._ledger.write({**records, **cursor})
            self.entries |= {scan.id: Entry(scan, time.monotonic()) for scan in grown.values()}
        self.changed.set()

    async def finish(self, entry: Entry, progress: Progress, commit: Callable[[Changes], object]) -> None:
        """Take the scan off the queue in the same commit as its results, unless it has gained a file."""
        scan = entry.scan
        async with self._lock:
            if self.entries[scan.id] is not entry:
                await asyncio.to_thread(commit, {})
                return
            await asyncio.to_thread(
                commit, {PENDING_PREFIX + scan.id: None, **finished_record(scan, progress)}
            )
            del self.entries[scan.id]

    def _scan_of(self, arrival: Arrival) -> Scan | None:
        try:
            arrival.to_bytes()  # what cannot be stored must fail here, and not with the others
            return Scan.of(arrival) if self._uses(arrival) else None
        except Exception as error:  # one arrival must not stop its source
            name = arrival.uri.partition("?")[0].rpartition("/")[2]  # a URL may hold a password
            log.error("%r cannot be queued: unexpected %s", name, type(error).__name__)
            self._metrics.dead_letters.inc()
            return None

    def _known(self, scan_id: str) -> Scan | None:
        entry = self.entries.get(scan_id)
        return entry.scan if entry else finished_scan(self._ledger.store, scan_id)
