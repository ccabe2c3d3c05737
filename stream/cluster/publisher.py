"""Sending from a worker. A call returns once the brokers have confirmed it, or raises StoreError."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any

from aiokafka import AIOKafkaProducer, TopicPartition
from aiokafka.errors import KafkaError, ProducerFenced
from aiokafka.producer.message_accumulator import BatchBuilder

from alerts.storage.store import StoreError
from stream.cluster.connection import MAX_RECORD_BYTES, client_options
from stream.cluster.message import Message
from stream.config.kafka import KafkaSettings

Offsets = dict[TopicPartition, int]
"""The offset of the last message written to each partition."""

TRANSACTION_TIMEOUT_S = 30
"""How long a dead writer's open transaction holds up readers, if no successor ends it sooner."""

_CLOSE_TIMEOUT_S = 3.0
_BATCH_BYTES = 256 << 10


class Publisher:
    """At least once: a message whose confirmation was lost is sent again."""

    def __init__(self, producer: AIOKafkaProducer) -> None:
        self._producer = producer

    async def send(self, messages: Sequence[Message]) -> Offsets:
        with as_store_error():
            return await _send(self._producer, messages)

    async def send_whole(self, messages: Sequence[Message]) -> Offsets:
        """As one batch for each partition, which a broker keeps whole or not at all."""
        batches: dict[tuple[str, int | None], list[BatchBuilder]] = {}
        for message in messages:
            filling = batches.setdefault((message.topic, message.partition), [])
            fields = {"key": message.key, "value": message.value, "headers": list(message.headers.items())}
            while not filling or filling[-1].append(timestamp=None, **fields) is None:
                filling.append(BatchBuilder(MAX_RECORD_BYTES, compression_type=0))
        offsets: Offsets = {}
        with as_store_error():
            for (topic, partition), filled in batches.items():
                for batch in filled:
                    first = await (await self._producer.send_batch(batch, topic, partition=partition))
                    offsets[first.topic_partition] = first.offset + batch.record_count() - 1
        return offsets

    async def partition_count(self, topic: str) -> int:
        with as_store_error():
            return len(await self._producer.partitions_for(topic))


class Transactions:
    """The one writer under an id. Starting another with that id ends this one's right to write, for good."""

    def __init__(self, producer: AIOKafkaProducer) -> None:
        self._producer = producer
        self._lock = asyncio.Lock()
        self._failure: StoreError | None = None
        self._failed = asyncio.Event()

    async def send_whole(self, messages: Sequence[Message]) -> Offsets:
        """After a failure nobody knows whether it was committed, so the writer must be replaced."""
        async with self._lock:
            if self._failure:
                raise StoreError(*self._failure.args)
            try:
                with as_store_error():
                    return await self._commit(messages)
            except BaseException as error:
                self._failure = (
                    error if isinstance(error, StoreError) else StoreError("a write was cut short")
                )
                self._failed.set()
                raise

    async def raise_on_failure(self) -> None:
        """For a caller whose writes are repeated for ever."""
        await self._failed.wait()
        raise StoreError(self._failure)

    async def _commit(self, messages: Sequence[Message]) -> Offsets:
        try:
            await self._producer.begin_transaction()
        except AssertionError as error:  # how aiokafka reports that it has been fenced since the last call
            raise ProducerFenced from error
        async with asyncio.timeout(2 * TRANSACTION_TIMEOUT_S):
            offsets = await _send(self._producer, messages)
            await self._producer.commit_transaction()
        return offsets


@asynccontextmanager
async def publishing(settings: KafkaSettings) -> AsyncIterator[Publisher]:
    async with started(_producer(settings)) as producer:
        yield Publisher(producer)


@asynccontextmanager
async def sole_writer(settings: KafkaSettings, name: str) -> AsyncIterator[Transactions]:
    """On entry the previous writer of this name is fenced off, and its open transaction undone."""
    producer = _producer(settings, transactional_id=name, transaction_timeout_ms=TRANSACTION_TIMEOUT_S * 1000)
    async with started(producer):
        yield Transactions(producer)


@asynccontextmanager
async def started(client: Any, stop: Callable[[], Awaitable[None]] | None = None) -> AsyncIterator[Any]:
    try:
        with as_store_error():
            await client.start()
        yield client
    finally:
        # A client that has something to flush waits for an absent broker for ever.
        with suppress(TimeoutError, KafkaError):
            await asyncio.wait_for((stop or client.stop)(), _CLOSE_TIMEOUT_S)


@contextmanager
def as_store_error() -> Iterator[None]:
    try:
        yield
    except ProducerFenced as error:
        raise StoreError("this worker was fenced off, so its write was refused") from error
    except (KafkaError, TimeoutError) as error:
        raise StoreError(f"Kafka: {error!r}") from error


def _producer(settings: KafkaSettings, **options: object) -> AIOKafkaProducer:
    return AIOKafkaProducer(
        **client_options(settings),
        acks="all",
        max_batch_size=_BATCH_BYTES,
        max_request_size=MAX_RECORD_BYTES,
        retry_backoff_ms=50,
        **options,
    )


async def _send(producer: AIOKafkaProducer, messages: Sequence[Message]) -> Offsets:
    queued: list[Awaitable[Any]] = []
    try:
        for message in messages:
            queued.append(await producer.send(**message.send_options()))
    finally:
        confirmed = await asyncio.gather(*queued)
    return {result.topic_partition: result.offset for result in confirmed}
