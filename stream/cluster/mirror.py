"""Copies the state topic and the alert log into the local store, and keeps following them.

Nothing else writes to a worker's store, so it is never ahead of Kafka.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import AsyncIterator, Callable, Iterable, Mapping, MutableMapping, Sequence
from contextlib import asynccontextmanager, suppress
from functools import partial

from aiokafka import AIOKafkaConsumer, TopicPartition

from alerts.storage.backoff import until_stored
from alerts.storage.store import Store, StoreError
from stream.cluster.connection import client_options
from stream.cluster.message import Received
from stream.cluster.publisher import as_store_error, started
from stream.cluster.state_format import StatePartition, store_alerts, store_records
from stream.cluster.topics import TOMBSTONE_LIFE_S, Topics
from stream.config.kafka import KafkaSettings

_POLL_MS = 500
_FIRE_BEFORE_ALERT_S = 1.0


class Mirror:
    def __init__(self, settings: KafkaSettings, store: Store, ends: AIOKafkaConsumer) -> None:
        self.store = store
        self.topics = Topics(settings.prefix)
        self.log = TopicPartition(self.topics.log, 0)
        self.state_partitions = {
            part: TopicPartition(self.topics.state, int(part)) for part in StatePartition
        }
        self._settings = settings
        self._ends = ends
        self._positions: dict[TopicPartition, int] = {}
        self._advanced = asyncio.Condition()

    @property
    def shelves(self) -> dict[StatePartition, TopicPartition]:
        """The released name of `state_partitions`."""
        return self.state_partitions

    async def run(self, obstacles: MutableMapping[str, str]) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._follow(list(self.state_partitions.values()), store_records, obstacles))
            tasks.create_task(self._follow([self.log], store_alerts, obstacles))

    async def catch_up(self, partitions: Iterable[TopicPartition] = ()) -> None:
        """Wait until the store holds all that was written before this call; by default, to any partition."""
        with as_store_error():
            ends = await self._ends.end_offsets(
                list(partitions) or [self.log, *self.state_partitions.values()]
            )
        await self._pass({partition: end - 1 for partition, end in ends.items()})

    async def reach(self, offsets: Mapping[TopicPartition, int]) -> None:
        """Wait until the store holds the records at these offsets. The log may have a long way to go."""
        await self._pass({p: at for p, at in offsets.items() if p.topic == self.topics.state})

    async def _pass(self, offsets: Mapping[TopicPartition, int]) -> None:
        async with self._advanced:
            await self._advanced.wait_for(
                lambda: all(self._positions.get(partition, 0) > at for partition, at in offsets.items())
            )

    async def _follow(
        self,
        partitions: list[TopicPartition],
        keep: Callable[[Store, Sequence[Received]], None],
        obstacles: MutableMapping[str, str],
    ) -> None:
        consumer = AIOKafkaConsumer(
            **client_options(self._settings), isolation_level="read_committed", auto_offset_reset="earliest"
        )
        async with started(consumer):
            consumer.assign(partitions)
            moved_at = time.time()
            while True:
                batches = await consumer.getmany(timeout_ms=_POLL_MS)
                # Past the last message, a position also counts the marks that end transactions.
                positions = {partition: await consumer.position(partition) for partition in partitions}
                if messages := [Received.of(record) for batch in batches.values() for record in batch]:
                    if self.log in batches:
                        await self._let_fires_go_first()
                    await until_stored(partial(asyncio.to_thread, keep, self.store, messages), obstacles)
                if time.time() - moved_at > TOMBSTONE_LIFE_S / 2:
                    raise OSError("this worker stood still for so long that it may have missed deletions")
                moved_at = time.time()
                async with self._advanced:
                    self._positions |= positions
                    self._advanced.notify_all()

    async def _let_fires_go_first(self) -> None:
        """Whoever hears of an alert asks for its fire next. No alert is held back long for that."""
        with suppress(TimeoutError, StoreError):
            await asyncio.wait_for(
                self.catch_up([self.state_partitions[StatePartition.TRACKING]]), _FIRE_BEFORE_ALERT_S
            )


@asynccontextmanager
async def mirroring(settings: KafkaSettings, store: Store) -> AsyncIterator[Mirror]:
    """The caller runs it."""
    # This client reads uncommitted, so its ends lie past a transaction that is still being closed.
    async with started(AIOKafkaConsumer(**client_options(settings))) as ends:
        yield Mirror(settings, store, ends)
