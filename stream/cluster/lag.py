"""How many messages each stage has yet to finish. Every worker asks, so a stage without workers shows too."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Mapping
from functools import partial

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient

from alerts.storage.store import StoreError
from stream.cluster.connection import client_options
from stream.cluster.publisher import as_store_error, started
from stream.cluster.worker_context import WorkerContext

INTERVAL_S = 2.0
PATIENCE_S = 10.0

log = logging.getLogger(__name__)


class Standstill:
    """How long a group has left messages waiting without finishing one, on its worst partition."""

    def __init__(self) -> None:
        self._since: dict[tuple[int, int], float] = {}

    def seconds(self, lagging: Mapping[int, int], now: float) -> float:
        """Takes the group's offset in each partition where it lags."""
        self._since = {place: self._since.get(place, now) for place in lagging.items()}
        return now - min(self._since.values(), default=now)


async def watch_lag(link: WorkerContext) -> None:
    """Until cancelled. While the brokers do not answer, the worker says that it is not ready."""
    obstacles = link.runtime.obstacles
    answered_at = time.monotonic()
    standstills = {queue: Standstill() for queue in _groups(link)}
    while True:
        try:
            async for lags in _lags(link, standstills):
                for topic, messages in lags.items():
                    link.runtime.metrics.consumer_lag.labels(topic).set(messages)
                link.runtime.pulse.backlogs["kafka"] = partial(sum, lags.values())
                answered_at = time.monotonic()
                if obstacles.pop("kafka", None):
                    log.info("the brokers answer again")
        except StoreError as error:
            # A short gap is normal, as when a leader is elected.
            if time.monotonic() - answered_at > PATIENCE_S and "kafka" not in obstacles:
                log.error("%s; nothing is lost, and work goes on when the brokers are back", error)
                obstacles["kafka"] = "the Kafka brokers do not answer"
            await asyncio.sleep(INTERVAL_S)


def _groups(context: WorkerContext) -> dict[str, tuple[str, str]]:
    """Each queue's topic, and the group that works on it."""
    topics = context.topics
    return {
        "granules": (topics.granules, topics.detect_group),
        "detections": (topics.detections, topics.track_group),
    }


async def _lags(
    context: WorkerContext, standstills: Mapping[str, Standstill]
) -> AsyncIterator[dict[str, int]]:
    """Also sets each queue's age, from which delivery tells subscribers that it has stalled."""
    options = client_options(context.runtime.settings.kafka)
    admin = AIOKafkaAdminClient(**options)

    async def lag(queue: str, topic: str, group: str) -> int:
        partitions = [TopicPartition(topic, n) for n in range(await context.publisher.partition_count(topic))]
        committed = await admin.list_consumer_group_offsets(group, partitions=partitions)
        firsts, ends = await consumer.beginning_offsets(partitions), await consumer.end_offsets(partitions)
        done = {p: max(firsts[p], committed[p].offset if p in committed else 0) for p in partitions}
        lagging = {p.partition: done[p] for p in partitions if done[p] < ends[p]}
        age_s = standstills[queue].seconds(lagging, time.monotonic())
        context.runtime.metrics.queue_age.labels(queue).set(age_s)
        return sum(max(0, ends[partition] - done[partition]) for partition in partitions)

    groups = _groups(context).items()
    async with started(admin, admin.close), started(AIOKafkaConsumer(**options)) as consumer:
        while True:
            with as_store_error():
                async with asyncio.timeout(PATIENCE_S):
                    lags = {topic: await lag(queue, topic, group) for queue, (topic, group) in groups}
            yield lags
            await asyncio.sleep(INTERVAL_S)
