"""Hotspot lists that come as files have no polls to be judged by, so each one that is read counts as one."""

import time
from contextlib import suppress

from alerts.storage.feeds import list_read
from alerts.storage.store import StoreError
from stream.pipeline.assembly import WHOLE_FILE, Progress, Scan
from stream.pipeline.scan_worker import Finished
from stream.runtime import Runtime

_REPORT_EVERY_S = 60.0


class ListFiles:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._sources = [source.label for source in runtime.settings.sources]
        self._reported_at = float("-inf")

    async def note(self, scan: Scan, result: Finished) -> None:
        if scan.is_granule or result.passed_over or result.progress is Progress.FAILED:
            return
        if not result.overpasses:  # otherwise the tracker has the last word
            self._runtime.pulse.nothing_to_do()
        # A product that says what it saw is judged as its satellite's scans.
        scanned = any(overpass.coverage is not None for overpass in result.overpasses)
        polled = scan.files[WHOLE_FILE].is_polled_by(self._sources)
        if not (scanned or polled) and time.monotonic() - self._reported_at >= _REPORT_EVERY_S:
            with suppress(StoreError):  # the next file says the same
                await self._runtime.ledger.write(list_read(time.time()))
                self._reported_at = time.monotonic()
