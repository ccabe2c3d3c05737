"""Starts a cluster worker's parts in order, and drains them on the way out."""

import asyncio
import logging
import shutil
import threading
from collections.abc import Collection, Iterator
from contextlib import AsyncExitStack, ExitStack, contextmanager
from functools import partial

from alerts.storage.backoff import backoff_s, until_stored
from alerts.storage.store import Store
from stream.cluster.agent import Agent, Stage
from stream.cluster.connection import BrokerError, BrokerLostError
from stream.cluster.detect_stage import detect
from stream.cluster.granules import KafkaIntake
from stream.cluster.lag import watch_lag
from stream.cluster.leased import deliver, feed, feed_group
from stream.cluster.ledger import KafkaLedger
from stream.cluster.mirror import mirroring
from stream.cluster.publisher import publishing
from stream.cluster.roles import Role
from stream.cluster.takeover import SuccessorWorker
from stream.cluster.tasks import alongside
from stream.cluster.topics import create_missing, ensure_topics, plan
from stream.cluster.track_stage import track
from stream.cluster.worker_context import WorkerContext
from stream.config.settings import Settings
from stream.runtime import Runtime, stop_on_signals
from stream.service.dead_man import run_dead_man
from stream.service.housekeeping import run_housekeeping
from stream.service.http import serving_http
from stream.service.reloading import run_reloading
from stream.service.state import locking

CACHE_FOLDER = "emberwatch-cache"  # it is deleted at each start, so the name must be nobody else's
_TRIES_AT_START = 6  # over 15 s, by when Kafka has stopped naming a dead broker

log = logging.getLogger(__name__)


async def run_worker(settings: Settings, roles: Collection[Role]) -> None:
    """Until SIGTERM or SIGINT. If any part fails, the failure is raised with nothing unfinished committed."""
    stop = stop_on_signals()
    roles = set(Role) if Role.ALL in roles else roles
    async with AsyncExitStack() as stack:
        store = stack.enter_context(_empty_cache(settings))
        await _ensure_topics(settings)
        mirror = await stack.enter_async_context(mirroring(settings.kafka, store))
        publisher = await stack.enter_async_context(publishing(settings.kafka))
        runtime = Runtime(settings, KafkaLedger(mirror, publisher))
        intake = KafkaIntake(mirror.topics, publisher, runtime.ledger)
        context = WorkerContext(runtime, mirror.topics, mirror, publisher, intake)
        await stack.enter_async_context(serving_http(runtime, intake))
        await stack.enter_async_context(alongside(mirror.run(runtime.obstacles), watch_lag(context)))
        agents = await _prepare(context, roles, stack.enter_context(ExitStack()))
        if not stop.is_set():
            async with alongside(_serve(context, agents, stop)):
                await _run_all(agents, stop)


async def _ensure_topics(settings: Settings) -> None:
    for failures in range(1, _TRIES_AT_START):
        try:
            return await asyncio.to_thread(ensure_topics, settings.kafka)
        except BrokerLostError as error:
            log.warning("%s; trying again", error)
            await asyncio.sleep(backoff_s(failures))
    return await asyncio.to_thread(ensure_topics, settings.kafka)


@contextmanager
def _empty_cache(settings: Settings) -> Iterator[Store]:
    """An old copy could hold records whose deletion Kafka no longer remembers."""
    with locking(settings.state):
        shutil.rmtree(settings.state / CACHE_FOLDER, ignore_errors=True)
        with Store(settings.state / CACHE_FOLDER) as store:
            yield store


async def _prepare(context: WorkerContext, roles: Collection[Role], stack: ExitStack) -> list[Agent]:
    """Load all that the roles need before asking for work, which may be taken from a worker that has it."""
    runtime, topics = context.runtime, context.topics
    stages: list[tuple[str, str, Stage]] = []
    if Role.DETECT in roles:
        worker = SuccessorWorker(runtime)
        stack.callback(worker.close)
        await worker.warm_up()
        stages.append((topics.detect_group, topics.granules, partial(detect, context, worker)))
    if Role.TRACK in roles or Role.DELIVER in roles:  # both name places
        await asyncio.to_thread(runtime.places.load)
    if Role.TRACK in roles:
        await asyncio.to_thread(_add_topics, runtime)
        runtime.on_reload.append(
            lambda: threading.Thread(target=_add_topics, args=[runtime], daemon=True).start()
        )
        stages.append((topics.track_group, topics.detections, partial(track, context)))
    if Role.DELIVER in roles:
        stages.append((topics.deliver_group, topics.leases, partial(deliver, context)))
    if group := feed_group(runtime.settings):
        stages.append((group, topics.leases, partial(feed, context)))
    settings = runtime.settings
    return [Agent(settings.kafka, *stage, settings.state / CACHE_FOLDER) for stage in stages]


def _add_topics(runtime: Runtime) -> None:
    """So that a subscriber can follow a region before its first alert."""
    try:
        create_missing(runtime.settings.kafka, plan(runtime.settings.kafka, runtime.regions.names))
    except BrokerError as error:
        log.error("%s", error)


async def _serve(context: WorkerContext, agents: Collection[Agent], stop: asyncio.Event) -> None:
    runtime = context.runtime
    # Stages wait only for the records that they need. HTTP also needs the alerts.
    await until_stored(context.mirror.catch_up, runtime.obstacles)
    for agent in agents:
        await agent.joined.wait()
    async with alongside(run_reloading(runtime), run_housekeeping(runtime), run_dead_man(runtime)):
        del runtime.obstacles["start"]
        log.info("ready")
        await stop.wait()
        log.info("draining")
        runtime.obstacles["stop"] = "draining"


async def _run_all(agents: Collection[Agent], stop: asyncio.Event) -> None:
    running = [asyncio.create_task(agent.run(stop)) for agent in agents]
    try:
        await asyncio.wait(running, return_when=asyncio.FIRST_EXCEPTION)
    finally:
        stop.set()
        await asyncio.wait(running)
    for task in running:
        task.result()
