"""The detect role: arrival events in, each scan's detections out."""

import asyncio
import logging
import time
from collections.abc import Sequence
from functools import partial

from alerts.storage.backoff import until_stored
from processors.errors import InputError
from stream.arrival import Arrival
from stream.cluster import parts
from stream.cluster.assignment import Assignment
from stream.cluster.dead_letters import RETRIED, letter_messages
from stream.cluster.granules import announced_by, check_allowed
from stream.cluster.message import Message, Received
from stream.cluster.scan_queue import ScanQueue
from stream.cluster.state_format import StatePartition
from stream.cluster.takeover import SuccessorWorker
from stream.cluster.tasks import alongside
from stream.cluster.worker_context import WorkerContext
from stream.download.allowed import AllowedPlaces
from stream.pipeline.assembly import Scan
from stream.pipeline.scan_worker import Finished, ScanWorker
from stream.pipeline.scheduler import Entry, Scheduler

FORWARDED = "forwarded"
"""A header. Once is enough: while partitions are being added, two workers may disagree."""

log = logging.getLogger(__name__)


async def detect(link: WorkerContext, worker: SuccessorWorker, inbox: Assignment) -> None:
    # It must know which scans the partitions' last owner finished.
    await link.mirror.catch_up([link.mirror.state_partitions[StatePartition.REST]])
    await worker.take_over()
    await _Detecting(link, worker, inbox).run()


class _Detecting:
    def __init__(self, context: WorkerContext, worker: ScanWorker, inbox: Assignment) -> None:
        self._context = context
        self._runtime = context.runtime
        self._worker = worker
        self._inbox = inbox
        self._allowed = AllowedPlaces(context.runtime.settings)
        self._queue = ScanQueue(inbox, context.runtime.ledger)

    async def run(self) -> None:
        """Once the inbox is closed it finishes the scans in hand. The rest is left to the next owner."""
        scheduler = Scheduler(self._runtime, self._queue, self._worker, self._settle)

        async def admit_until_closed() -> None:
            async with alongside(self._admit_all()):
                await self._inbox.closed.wait()
            scheduler.stop()

        try:
            async with alongside(admit_until_closed()):
                await scheduler.run()
        finally:
            while self._queue.entries:
                self._worker.forget(self._queue.entries.popitem()[1].scan)

    async def _admit_all(self) -> None:
        while messages := await self._inbox.take():
            for message in messages:
                await self._queue.room()
                await self._admit(message)

    async def _admit(self, message: Received) -> None:
        arrivals, refusals = self._read(message)
        homes = await self._context.intake.messages(arrivals)
        if FORWARDED not in message.headers and any(home.partition != message.partition for home in homes):
            # Other programs do not know which partition a scan has.
            marks = {FORWARDED} | (message.headers.keys() & {RETRIED})
            await self._send([home.with_headers(marks) for home in homes])
            arrivals = []
        if refusals:
            await self._give_up([message], message.subject, refusals)
        self._runtime.metrics.arrivals.inc(len(arrivals))
        wanted = [Scan.of(arrival) for arrival in arrivals if self._worker.uses(arrival)]
        self._queue.add(message, wanted, again=RETRIED in message.headers)

    def _read(self, message: Received) -> tuple[list[Arrival], list[InputError]]:
        allowed, refusals = [], []
        try:
            for arrival in announced_by(message):
                try:
                    check_allowed(self._allowed, arrival)
                    Scan.of(arrival).to_bytes()  # what cannot be stored must fail here, where it is caught
                    allowed.append(arrival)
                except InputError as error:
                    refusals.append(error)
        except InputError as error:
            refusals.append(error)
        except Exception as error:  # one message must not stop the stream
            log.exception("unexpected failure on %s", message.place)
            refusals.append(InputError(message.place, f"unexpected {error!r}"))
        for refusal in refusals:
            log.error("%s", refusal)
        return allowed, refusals

    async def _settle(self, entry: Entry, result: Finished) -> None:
        """Outputs, then state, then the offset."""
        scan = entry.scan
        messages, unsent = await asyncio.to_thread(self._outputs, scan, result)
        await self._send(messages)
        if (errors := [*result.errors, *unsent]) and self._queue.is_current(entry):
            originals = await self._context.intake.messages(list(scan.files.values()))
            await self._give_up(originals, scan.id, errors)
        await until_stored(partial(self._queue.finish, entry, result.progress), self._runtime.obstacles)

    def _outputs(self, scan: Scan, result: Finished) -> tuple[list[Message], list[InputError]]:
        messages, errors = [], []
        for overpass in sorted(result.overpasses, key=lambda each: (each.observed_at, each.id)):
            try:
                messages += parts.split(self._context.topics.detections, overpass, scan.arrived_at)
            except Exception as error:  # one overpass must not stop the stream
                log.exception("%s cannot be sent", overpass.id, extra={"scan": scan.id})
                errors.append(InputError(scan.id, f"unexpected {error!r}"))
        return messages, errors

    async def _give_up(
        self, originals: Sequence[Message], subject: str, errors: Sequence[InputError]
    ) -> None:
        reason = "; ".join(map(str, errors))
        await self._send(letter_messages(self._context.topics, originals, subject, reason, time.time()))
        self._runtime.metrics.dead_letters.inc()

    async def _send(self, messages: Sequence[Message]) -> None:
        await until_stored(partial(self._context.publisher.send, messages), self._runtime.obstacles)
