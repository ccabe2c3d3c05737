"""Every configured source of arrivals, run together."""

import asyncio
from functools import partial

from alerts.incidents.stored import lists_removed
from alerts.storage.backoff import until_stored
from alerts.storage.feeds import sources_removed
from stream.arrival import Intake
from stream.ingest.folder_watch import folder_watches
from stream.ingest.sources.poller import Outlet
from stream.ingest.sources.polling import keep_polling
from stream.ingest.sources.registry import SOURCES
from stream.runtime import Runtime


class Feeding:
    def __init__(self, runtime: Runtime, intake: Intake) -> None:
        self._runtime = runtime
        self._watches = folder_watches(runtime, intake)
        self._sources = [(each, Outlet(each.label, runtime, intake)) for each in runtime.settings.sources]

    async def catch_up(self) -> None:
        """Submit what the folders already hold, so that a backlog is worked through in observation order.

        Remote sources catch up in `run`: a server that is down must not keep the service from starting.
        """
        runtime = self._runtime
        names = {watch.name for watch in self._watches} | {outlet.name for _, outlet in self._sources}
        if removed := {**sources_removed(runtime.store, names), **lists_removed(runtime.store, names)}:
            await until_stored(partial(runtime.ledger.write, removed), runtime.obstacles)
        for watch in self._watches:
            await watch.catch_up()

    async def run(self) -> None:
        """Until cancelled."""
        async with asyncio.TaskGroup() as tasks:
            for watch in self._watches:
                tasks.create_task(watch.run())
            for settings, outlet in self._sources:
                source = SOURCES[settings.type](settings, outlet)
                tasks.create_task(keep_polling(source, outlet, settings.polls_list))
            await asyncio.Event().wait()


async def run_feeding(runtime: Runtime, intake: Intake) -> None:
    """Until cancelled. In a cluster one worker at a time runs this, once its store holds every cursor."""
    feeding = Feeding(runtime, intake)
    await feeding.catch_up()
    await feeding.run()
