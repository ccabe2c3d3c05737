"""Starts the embedded service's parts in order, and drains them on the way out."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass

from alerts.storage.ledger import LocalLedger
from stream.config.settings import Settings
from stream.embedded.engine import Engine
from stream.embedded.inbox import Inbox
from stream.ingest.all_sources import Feeding
from stream.pipeline.scan_worker import ScanWorker
from stream.pipeline.tracking_step import TrackingStep
from stream.runtime import Runtime, stop_on_signals
from stream.service.dead_man import run_dead_man
from stream.service.delivery import run_delivery
from stream.service.housekeeping import run_housekeeping
from stream.service.http import serving_http
from stream.service.reloading import run_reloading
from stream.service.state import owning_state

DRAIN_S = 15.0  # with the last pushes, inside Kubernetes's default 30 s; what is left stays queued

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Service:
    url: str
    runtime: Runtime
    inbox: Inbox


@asynccontextmanager
async def running_service(settings: Settings) -> AsyncIterator[Service]:
    """Warm and ready inside the block. If any part fails, the block is cancelled and the failure raised."""
    async with AsyncExitStack() as stack:
        runtime = Runtime(settings, LocalLedger(stack.enter_context(owning_state(settings.state))))
        worker = ScanWorker(runtime)
        stack.callback(worker.close)
        inbox = Inbox(runtime.ledger, runtime.metrics, worker.uses)
        feeding = Feeding(runtime, inbox)
        url = await stack.enter_async_context(serving_http(runtime, inbox))
        await asyncio.gather(worker.warm_up(), asyncio.to_thread(runtime.places.load))
        engine = Engine(runtime, inbox, worker, await asyncio.to_thread(TrackingStep, runtime))
        await feeding.catch_up()
        stop_delivery = asyncio.Event()
        async with asyncio.TaskGroup() as tasks:
            working = tasks.create_task(engine.scheduler.run())
            tasks.create_task(run_delivery(runtime, stop_delivery))
            chores = [
                tasks.create_task(chore)
                for chore in (
                    feeding.run(),
                    engine.follow_incidents(),
                    run_reloading(runtime),
                    run_housekeeping(runtime),
                    run_dead_man(runtime),
                )
            ]
            del runtime.obstacles["start"]
            log.info("ready")
            yield Service(url, runtime, inbox)
            log.info("draining")
            runtime.obstacles["stop"] = "draining"
            for task in chores:
                task.cancel()
            engine.scheduler.drain()
            with suppress(TimeoutError):
                async with asyncio.timeout(DRAIN_S):
                    await working
            stop_delivery.set()


async def run_service(settings: Settings) -> None:
    """Until SIGTERM or SIGINT."""
    stop = stop_on_signals()
    async with running_service(settings):
        await stop.wait()
