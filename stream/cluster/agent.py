"""A Faust agent that hands a topic's messages to a stage, and commits only what the stage has finished.

Faust's own acknowledgements are off. They pass an event whose agent raised, one that was skipped during a
rebalance, and an unfinished one that lies between finished ones.
"""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import faust
from aiokafka import TopicPartition
from aiokafka.errors import KafkaError
from faust.transport.drivers import aiokafka as driver

from alerts.storage.backoff import backoff_s
from alerts.storage.store import StoreError
from processors.times import DAY_S
from stream.cluster.assignment import Assignment
from stream.cluster.connection import client_options
from stream.cluster.message import Received
from stream.config.kafka import KafkaSettings

DRAIN_S = 12.0  # with the last commit and the closing, within the 30 s that Kubernetes allows after SIGTERM
_COMMIT_EVERY_S = 0.25
_COMMIT_TIMEOUT_S = 5.0
_BUFFERED_MESSAGES = 128
_CENTURY_S = 100 * 365 * DAY_S

Stage = Callable[[Assignment], Coroutine[Any, Any, None]]
"""Runs for as long as one assignment of partitions lasts. After StoreError it is begun anew."""

log = logging.getLogger(__name__)


class Agent:
    """One member of a consumer group. Each stage has a group of its own, so it rebalances alone."""

    def __init__(self, settings: KafkaSettings, group: str, topic: str, stage: Stage, folder: Path) -> None:
        self.group = group
        self.joined = asyncio.Event()
        self._topic = topic
        self._stage = stage
        self._inbox: Assignment | None = None
        self._working: asyncio.Task[None] | None = None
        self._failure: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._setbacks = 0
        self._stopping = False
        self._app = _build_app(settings, group, folder, self._assigned, self._revoked)

        async def hand_over(stream: Any) -> None:
            try:
                async for event in stream.events():
                    if self._inbox:
                        await self._inbox.put(Received.of(event.message))
            except Exception as error:  # Faust would restart the agent, and go on after the event
                self._fail(error)
                await asyncio.Event().wait()

        channel = self._app.topic(topic, acks=False, allow_empty=True)
        self._app.agent(channel, name=group)(hand_over)

    async def run(self, stop: asyncio.Event) -> None:
        """Raises what the stage or Faust raised, with nothing unfinished committed."""
        faust_ended = asyncio.create_task(self._run_faust())
        stopped = asyncio.create_task(stop.wait())
        try:
            endings = (faust_ended, stopped, self._failure)
            for ended in (await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED))[0]:
                ended.result()
        finally:
            self._stopping = True
            stopped.cancel()
            faust_ended.cancel()
            await self._revoked()
            # Leaving the group hands the work over at once. If the broker is away, the session runs out.
            with suppress(TimeoutError):
                await asyncio.wait_for(self._app.stop(), _COMMIT_TIMEOUT_S)

    async def _run_faust(self) -> None:
        await self._app.start()
        await self._app.wait_for_stopped()
        raise OSError(f"the consumer group {self.group} cannot go on: {self._app.crash_reason!r}")

    async def _assigned(self, partitions: Iterable[int]) -> None:
        await self._revoked()
        if (numbers := sorted(partitions)) and not self._stopping:
            log.info("took partitions %s of %s", numbers, self._topic, extra={"group": self.group})
            self._inbox = Assignment(numbers)
            self._working = asyncio.create_task(self._work(self._inbox))
        self.joined.set()

    async def _revoked(self) -> None:
        inbox, working, self._inbox, self._working = self._inbox, self._working, None, None
        if inbox is None or working is None:
            return
        inbox.close()
        await asyncio.wait([working], timeout=DRAIN_S)
        working.cancel()
        await asyncio.wait([working])
        await self._commit(inbox)

    async def _work(self, inbox: Assignment) -> None:
        committing = asyncio.create_task(self._keep_committing(inbox))
        try:
            await self._stage(inbox)
        except StoreError as error:
            await self._join_again(inbox, error)
        except Exception as error:
            self._fail(error)
        finally:
            committing.cancel()

    def _fail(self, error: Exception) -> None:
        if not self._failure.done():
            self._failure.set_exception(error)

    async def _join_again(self, inbox: Assignment, error: StoreError) -> None:
        """Only the group can say whether the work is still this worker's, or it has been replaced."""
        log.warning("%s; asking the group for work again", error, extra={"group": self.group})
        self._setbacks += 1
        with suppress(TimeoutError):
            await asyncio.wait_for(inbox.closed.wait(), backoff_s(self._setbacks, longest_s=10))
        if not inbox.closed.is_set():
            await self._app.consumer.join_again()

    async def _keep_committing(self, inbox: Assignment) -> None:
        committed: dict[int, int] = {}
        while True:
            await asyncio.sleep(_COMMIT_EVERY_S)
            if (offsets := inbox.finished_offsets()) != committed and await self._commit(inbox):
                committed, self._setbacks = offsets, 0

    async def _commit(self, inbox: Assignment) -> bool:
        offsets = {TopicPartition(self._topic, p): offset for p, offset in inbox.finished_offsets().items()}
        try:
            if offsets:
                await asyncio.wait_for(self._app.consumer.commit_exactly(offsets), _COMMIT_TIMEOUT_S)
        except (KafkaError, TimeoutError) as error:
            log.debug("offsets not committed, so some messages may be read again: %r", error)
            return False
        return True


def _build_app(
    settings: KafkaSettings,
    group: str,
    folder: Path,
    assigned: Callable[[Iterable[int]], Awaitable[None]],
    revoked: Callable[[], Awaitable[None]],
) -> Any:
    class Consumer(_Consumer):
        logger = logging.getLogger("faust.consumer")

        async def on_partitions_revoked(self, partitions: Any) -> None:
            # Faust leaves the flow on for a worker that had no partitions, and then drops what comes early.
            self.stop_flow()
            await revoked()
            await super().on_partitions_revoked(partitions)

        async def on_partitions_assigned(self, partitions: Any, generation_id: int = 0) -> None:
            await assigned(partition.partition for partition in partitions)
            await super().on_partitions_assigned(partitions, generation_id)

    app = faust.App(
        group,
        loop=asyncio.get_running_loop(),
        broker=[f"kafka://{broker}" for broker in settings.brokers],
        # Members are sorted by this id, so a job for one stays with the oldest worker when others join.
        broker_client_id=f"{settings.prefix}-{time.time_ns()}",
        # A worker that stands by fetches nothing, and would leave its group for good after this long.
        broker_max_poll_interval=_CENTURY_S,
        broker_credentials=_credentials(client_options(settings)),
        broker_session_timeout=settings.failover_after,
        broker_heartbeat_interval=min(1.0, settings.failover_after / 6),
        broker_request_timeout=settings.failover_after + 90,
        consumer_auto_offset_reset="earliest",
        datadir=folder / "faust",
        env_prefix="EMBERWATCH_FAUST_",  # or a stray BROKER_URL would win over the settings
        key_serializer="raw",
        value_serializer="raw",
        stream_buffer_maxsize=_BUFFERED_MESSAGES,
        stream_wait_empty=False,
        table_standby_replicas=0,
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
    )
    app.boot_strategy.enable_kafka_producer = False
    app.transport.Consumer = Consumer
    return app


class _ConsumerThread(driver.AIOKafkaConsumerThread):  # type: ignore[misc]
    logger = logging.getLogger("faust.consumer")

    async def on_thread_stop(self) -> None:
        with suppress(asyncio.CancelledError):  # aiokafka lets it out if it is stopped between two retries
            await super().on_thread_stop()


class _Consumer(driver.Consumer):  # type: ignore[misc]
    async def commit_exactly(self, offsets: dict[TopicPartition, int]) -> None:
        """Faust's own commit ends the worker on most errors, though a failed commit does no harm."""
        await self._in_thread(self._thread._ensure_consumer().commit(offsets))

    async def join_again(self) -> None:
        self._thread.thread_loop.call_soon_threadsafe(
            self._thread._ensure_consumer()._coordinator.request_rejoin
        )

    async def seek_to_committed(self) -> Any:
        """Faust relies on this to get back what it drops in a rebalance, but skips offset 0."""
        committed = await super().seek_to_committed()
        if unread := [TopicPartition(*partition) for partition, offset in committed.items() if not offset]:
            await self._thread.seek_to_beginning(*unread)
        return committed

    def _new_consumer_thread(self) -> Any:
        return _ConsumerThread(self, loop=self.loop, beacon=self.beacon)

    def verify_event_path(self, now: float, partition: Any) -> None:
        """Silenced: it takes a quiet topic for a stalled one. The lag metric tells them apart."""

    async def _in_thread(self, call: Coroutine[Any, Any, None]) -> None:
        await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(call, self._thread.thread_loop))


def _credentials(options: dict[str, Any]) -> Any:
    if "sasl_mechanism" in options:
        return faust.SASLCredentials(
            username=options["sasl_plain_username"],
            password=options["sasl_plain_password"],
            mechanism=options["sasl_mechanism"],
            ssl_context=options["ssl_context"],
        )
    return faust.SSLCredentials(options["ssl_context"]) if options["ssl_context"] else None
