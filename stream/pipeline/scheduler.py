"""Works through a queue of scans in either engine: each series in observation order, several at once."""

import asyncio
import logging
import math
import time
from collections.abc import Awaitable, Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

from alerts.storage.backoff import backoff_s
from processors.errors import InputError
from stream.pipeline.assembly import Progress, Scan
from stream.pipeline.list_files import ListFiles
from stream.pipeline.scan_worker import Finished, ScanWorker
from stream.runtime import Runtime

ORDER_WAIT_S = 1.0  # a folder that is copied in brings its scans in any order
_LONGEST_PAUSE_S = 3600.0

log = logging.getLogger(__name__)


@dataclass
class Entry:
    """A pending scan. Times are monotonic, and start anew with the process and with each file."""

    scan: Scan
    queued_at: float
    next_attempt_at: float = 0.0
    failures: int = 0
    first_tried_at: float | None = None


class Queue(Protocol):
    entries: dict[str, Entry]
    changed: asyncio.Event


class Scheduler:
    """`settle` stores a scan's result and takes it off the queue. Its series waits for that."""

    def __init__(
        self,
        runtime: Runtime,
        queue: Queue,
        worker: ScanWorker,
        settle: Callable[[Entry, Finished], Awaitable[None]],
    ) -> None:
        self._runtime = runtime
        self._queue = queue
        self._worker = worker
        self._settle = settle
        self._list_files = ListFiles(runtime)
        self._busy_series: set[str] = set()
        self._draining = False
        self._stopped = False
        runtime.metrics.queue_depth.labels("scans").set_function(lambda: len(queue.entries))
        runtime.metrics.queue_age.labels("scans").set_function(self._oldest_age_s)
        runtime.pulse.backlogs["scans"] = lambda: sum(not e.failures for e in queue.entries.values())

    async def run(self) -> None:
        """Returns after `drain`, once every scan that has its files is done."""
        async with asyncio.TaskGroup() as attempts:
            while True:
                self._queue.changed.clear()
                now = time.monotonic()
                idle = [e for e in self._queue.entries.values() if e.scan.series not in self._busy_series]
                pauses = []
                for due_at, entry in _in_turn(idle, 0.0 if self._draining else ORDER_WAIT_S):
                    if due_at > now:
                        pauses.append(min(due_at - now, _LONGEST_PAUSE_S))
                    elif entry.scan.series not in self._busy_series and not self._stopped:
                        self._busy_series.add(entry.scan.series)
                        attempts.create_task(self._work_on(entry))
                if self._draining and not self._busy_series:
                    return
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._queue.changed.wait(), min(pauses, default=None))

    def drain(self) -> None:
        self._draining = True
        self._queue.changed.set()

    def stop(self) -> None:
        """Like `drain`, but only the scans in hand are finished."""
        self._stopped = True
        self.drain()

    async def _work_on(self, entry: Entry) -> None:
        if result := await self._attempt(entry):
            await self._settle(entry, result)
            await self._list_files.note(entry.scan, result)
        self._busy_series.remove(entry.scan.series)
        self._queue.changed.set()

    def _oldest_age_s(self) -> float:
        entries = self._queue.entries.values()
        return max((time.monotonic() - entry.queued_at for entry in entries), default=0.0)

    async def _attempt(self, entry: Entry) -> Finished | None:
        scan, now, timeout_s = entry.scan, time.monotonic(), self._runtime.settings.scan_timeout
        entry.first_tried_at = entry.first_tried_at or now
        # Time spent in the queue counts against a file that never came, but not against a download.
        deadline, patience_ends = entry.queued_at + timeout_s, entry.first_tried_at + timeout_s
        last_call = patience_ends if now < patience_ends else math.inf
        try:
            result = await self._worker.attempt(scan, overdue=now >= deadline, patient=now < patience_ends)
        except OSError as error:
            return self._after_passing_failure(entry, error, last_call)
        except Exception as error:  # one scan must not stop the stream
            log.exception("unexpected failure", extra={"scan": scan.id})
            return self._give_up(scan, f"unexpected {type(error).__name__}")
        if isinstance(result, Finished):
            return result
        log.debug("waiting for %s", ", ".join(result.parts), extra={"scan": scan.id})
        entry.next_attempt_at = last_call if result.downloads else deadline
        for download in result.downloads:
            download.add_done_callback(lambda _: self._wake(entry))
        return None

    def _wake(self, entry: Entry) -> None:
        entry.next_attempt_at = min(entry.next_attempt_at, time.monotonic())
        self._queue.changed.set()

    def _after_passing_failure(self, entry: Entry, error: OSError, last_call: float) -> Finished | None:
        entry.failures += 1
        now = time.monotonic()
        if now - entry.queued_at < self._runtime.settings.retry_for:
            entry.next_attempt_at = min(now + backoff_s(entry.failures), last_call)
        elif entry.scan.is_granule and last_call < math.inf:  # it may yet go on without that file
            entry.next_attempt_at = last_call
        else:
            return self._give_up(entry.scan, f"given up after {entry.failures} tries: {error}")
        log.warning("%s; it will be tried again", error, extra={"scan": entry.scan.id})
        return None

    def _give_up(self, scan: Scan, cause: str) -> Finished:
        result = Finished(Progress.FAILED, errors=[InputError(scan.id, cause)])
        self._worker.forget(scan)
        self._worker.report(scan, result)
        return result


def _in_turn(entries: Collection[Entry], order_wait_s: float) -> Iterator[tuple[float, Entry]]:
    """Each scan with when it is due.

    Fresh ones go first, oldest first, and not while an earlier one still gains files. Retries take turns.
    """
    held_until: dict[str, float] = {}
    for entry in sorted((e for e in entries if not e.failures), key=lambda entry: entry.scan.order):
        held = held_until.get(entry.scan.series, 0.0)
        yield max(entry.next_attempt_at, held), entry
        held_until[entry.scan.series] = max(held, entry.queued_at + order_wait_s)
    for entry in sorted((e for e in entries if e.failures), key=lambda entry: entry.next_attempt_at):
        yield entry.next_attempt_at, entry
