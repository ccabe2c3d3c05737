"""Takes scans from the inbox to stored alerts."""

import asyncio
import logging
import time
from collections.abc import Sequence
from functools import partial

from alerts.storage.backoff import until_stored
from alerts.storage.records import Changes
from processors.overpass import Overpass
from stream.embedded.inbox import Inbox
from stream.pipeline.assembly import Progress
from stream.pipeline.isolation import take_or_isolate
from stream.pipeline.scan_worker import Finished, ScanWorker
from stream.pipeline.scheduler import Entry, Scheduler
from stream.pipeline.tracking_step import Step, TrackingStep
from stream.runtime import Runtime

log = logging.getLogger(__name__)


class Engine:
    def __init__(self, runtime: Runtime, inbox: Inbox, worker: ScanWorker, tracking: TrackingStep) -> None:
        self._runtime = runtime
        self._inbox = inbox
        self._tracking = tracking
        self._tracker_lock = asyncio.Lock()
        self.scheduler = Scheduler(runtime, inbox, worker, self._settle)

    async def follow_incidents(self) -> None:
        """Until cancelled. A step that has begun is finished: scans are still tracked while draining."""
        await self._tracking.incidents.follow(lambda: asyncio.shield(self._tell_incidents()))

    async def _tell_incidents(self) -> None:
        runtime = self._runtime
        async with self._tracker_lock:
            with self._tracking.undone_on_failure():
                apply = partial(asyncio.to_thread, self._tracking.apply, (), time.time())
                step = await until_stored(apply, runtime.obstacles)
                commit = partial(asyncio.to_thread, runtime.store.commit, step.changes, step.alerts)
                await until_stored(commit, runtime.obstacles)
            self._tracking.report(step, "incidents")

    async def _settle(self, entry: Entry, result: Finished) -> None:
        async with self._tracker_lock:
            await self._store(entry, result)

    async def _store(self, entry: Entry, result: Finished) -> None:
        """The scan leaves the queue in the commit of its last overpass."""
        runtime, scan = self._runtime, entry.scan
        left, lost = len(result.overpasses), 0

        async def commit(step: Step | None, count: int) -> None:
            nonlocal left
            changes, alerts, seen = (step.changes, step.alerts, step.overpasses) if step else ({}, (), ())

            def write(acknowledgement: Changes) -> None:
                runtime.store.commit({**changes, **acknowledgement}, alerts, seen)

            if count < left:
                await until_stored(partial(asyncio.to_thread, write, {}), runtime.obstacles)
            else:
                progress = Progress.FAILED if lost else result.progress  # so that it can be handed in again
                await until_stored(partial(self._inbox.finish, entry, progress, write), runtime.obstacles)
            left -= count

        async def take(overpasses: Sequence[Overpass]) -> None:
            apply = partial(asyncio.to_thread, self._tracking.apply, overpasses, scan.arrived_at)
            step = await until_stored(apply, runtime.obstacles)
            with self._tracking.undone_on_failure():
                await commit(step, len(overpasses))
            self._tracking.report(step, scan.id)

        async def give_up(overpasses: Sequence[Overpass], error: Exception) -> None:
            nonlocal lost
            lost += 1
            log.error("the tracker failed on %s: %r", overpasses[0].id, error, extra={"scan": scan.id})
            await commit(None, len(overpasses))

        await (take_or_isolate(result.overpasses, take, give_up) if left else commit(None, 0))
        runtime.metrics.dead_letters.inc(lost + bool(result.errors))
