"""The track role: overpasses in, in the order of their topic; alerts and fires out, in one transaction."""

import asyncio
import logging
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import groupby

from alerts.storage.records import Changes, pack_record, unpack_record
from stream.cluster.alert_topics import AlertTopics
from stream.cluster.assignment import Assignment
from stream.cluster.dead_letters import letter_messages
from stream.cluster.message import Message
from stream.cluster.parts import Joiner, MalformedError, Parts
from stream.cluster.publisher import Transactions, sole_writer
from stream.cluster.state_format import StatePartition, record_messages
from stream.cluster.tasks import alongside
from stream.cluster.worker_context import WorkerContext
from stream.ingest.future_times import future_error, is_future
from stream.pipeline import isolation
from stream.pipeline.tracking_step import Step, TrackingStep

MARK_KEY = "tracker/mark"
ATTEMPTS = isolation.ATTEMPTS

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Mark:
    """How far the stored state has come. The group's offset is committed later, so it may be behind."""

    offset: int = -1
    sent_at: float = 0.0  # without it, a topic that was made anew would be passed over up to the offset

    def covers(self, parts: Parts) -> bool:
        return parts.offset <= self.offset and parts.sent_at <= self.sent_at

    def past(self, done: Sequence[Parts]) -> "_Mark":
        return _Mark(done[-1].offset, max(self.sent_at, *(parts.sent_at for parts in done)))


async def track(link: WorkerContext, inbox: Assignment) -> None:
    kafka, mirror = link.runtime.settings.kafka, link.mirror
    # Fence first, and read afterwards: then no predecessor can add to what was read.
    async with sole_writer(kafka, f"{kafka.prefix}.tracker") as writer:
        await mirror.catch_up(
            [mirror.state_partitions[StatePartition.TRACKING], mirror.state_partitions[StatePartition.REST]]
        )
        try:
            tracking = await asyncio.to_thread(TrackingStep, link.runtime)
            log.info("tracking")
            await _Tracking(link, writer, tracking).run(inbox)
        finally:
            link.runtime.metrics.live_fires.set(0)


class _Tracking:
    def __init__(self, context: WorkerContext, writer: Transactions, tracking: TrackingStep) -> None:
        self._context = context
        self._writer = writer
        self._tracking = tracking
        self._turn = asyncio.Lock()
        self._alert_topics = AlertTopics(context.runtime.settings.kafka)
        stored = context.runtime.store.record(MARK_KEY)
        fields = unpack_record(stored) if stored else asdict(_Mark())
        self._mark = _Mark(fields["offset"], fields["sent_at"])

    async def run(self, inbox: Assignment) -> None:
        await self._alert_topics.look()
        async with alongside(self._tracking.incidents.follow(self._tell_incidents)):
            await self._take_all(inbox)
            await self._turn.acquire()  # so that no transaction is cut off

    async def _tell_incidents(self) -> None:
        async with self._turn:
            await self._publish(
                await asyncio.to_thread(self._tracking.apply, (), time.time()), (), "incidents"
            )

    async def _take_all(self, inbox: Assignment) -> None:
        joiner = Joiner()
        while messages := await inbox.take():
            whole = [parts for message in messages if (parts := joiner.add(message))]
            # The overpasses of one hotspot file go together, as they do in the embedded engine.
            for _, group in groupby(whole, key=lambda parts: parts.arrived_at):
                together = list(group)
                if fresh := [parts for parts in together if not self._mark.covers(parts)]:
                    async with self._turn:
                        await isolation.take_or_isolate(fresh, self._take, self._give_up)
                inbox.finish(message for parts in together for message in parts.messages)
                if inbox.closed.is_set():
                    return
            inbox.finish(joiner.take_abandoned(messages[-1].sent_at))

    async def _take(self, group: Sequence[Parts]) -> None:
        await self._publish(await asyncio.to_thread(self._apply, group), group, group[0].subject)

    async def _publish(self, step: Step, group: Sequence[Parts], subject: str) -> None:
        with self._tracking.undone_on_failure():
            messages, given_up = await self._alert_topics.messages(step.alerts)
            await self._commit(group, messages, step.changes)
        self._tracking.report(step, subject)
        self._context.runtime.metrics.dead_letters.inc(given_up)

    def _apply(self, group: Sequence[Parts]) -> Step:
        overpasses = [parts.decode() for parts in group]
        # Detect workers refuse these, but they have other clocks, and may be of an earlier release.
        if ahead := next((each for each in overpasses if is_future(each.observed_at)), None):
            raise MalformedError(future_error(ahead.id, "the overpass is", ahead.observed_at))
        return self._tracking.apply(overpasses, group[0].arrived_at)

    async def _give_up(self, group: Sequence[Parts], error: Exception) -> None:
        [parts] = group
        reason = str(error) if isinstance(error, MalformedError) else f"the tracker failed: {error!r}"
        log.error("%s", reason, extra={"scan": parts.subject})
        letters = letter_messages(self._context.topics, parts.distinct, parts.subject, reason, time.time())
        await self._commit(group, letters, {})
        self._context.runtime.metrics.dead_letters.inc()

    async def _commit(self, group: Sequence[Parts], outputs: Sequence[Message], changes: Changes) -> None:
        self._mark = self._mark.past(group) if group else self._mark
        records = record_messages(
            self._context.topics, {**changes, MARK_KEY: pack_record(asdict(self._mark))}
        )
        offsets = await self._writer.send_whole([*outputs, *records])
        await self._context.mirror.reach(offsets)
