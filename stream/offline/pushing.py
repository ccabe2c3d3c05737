"""Delivery beside a replay, so that a subscriber's filters see each look as they would in the service."""

import asyncio
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from typing import Any

from alerts.delivery.dispatcher import Dispatcher
from alerts.regions.loading import load_regions
from alerts.storage.ledger import LocalLedger
from alerts.storage.store import Store
from processors.overpass import Overpass
from stream.config.settings import Settings


def replay_dispatcher(store: Store, settings: Settings) -> Dispatcher:
    return Dispatcher(
        LocalLedger(store),
        settings.delivery,
        settings.formats,
        settings.subscriptions,
        regions=cache(lambda: load_regions(settings.regions)),
        first_reach_s=float("inf"),
        notices=False,
    )


def pushed_in_step(overpasses: Iterable[Overpass], store: Store, settings: Settings) -> Iterator[Overpass]:
    """Gives the next overpass only when what the last one stored is routed. Sending goes on meanwhile."""
    dispatcher = replay_dispatcher(store, settings)
    started: Future[tuple[asyncio.AbstractEventLoop, asyncio.Event]] = Future()

    async def deliver() -> None:
        async with asyncio.TaskGroup() as tasks:
            delivering = tasks.create_task(dispatcher.run())
            await dispatcher.routed()
            started.set_result((asyncio.get_running_loop(), replayed := asyncio.Event()))
            await replayed.wait()
            await dispatcher.drain()
            delivering.cancel()

    with ThreadPoolExecutor(1, "push") as thread:
        running = thread.submit(asyncio.run, deliver())

        def wait_for(step: Future[Any]) -> None:
            wait([step, running], return_when=FIRST_COMPLETED)
            if running.done():
                running.result()

        wait_for(started)
        loop, replayed = started.result()
        try:
            for overpass in overpasses:
                yield overpass
                wait_for(asyncio.run_coroutine_threadsafe(dispatcher.routed(), loop))
        finally:
            if not running.done():
                loop.call_soon_threadsafe(replayed.set)
        running.result()
