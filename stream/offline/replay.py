"""Overpasses from files through the tracker, with or without a state folder."""

import asyncio
import time
from collections.abc import Iterable, Iterator, Sequence

from alerts.alert import Alert
from alerts.incidents.index import IncidentIndex
from alerts.incidents.telling import PastReports
from alerts.places import Places
from alerts.regions.index import Regions
from alerts.storage.store import Store
from alerts.tracking.tracker import Tracker
from processors.overpass import Overpass
from stream.config.settings import Settings
from stream.offline.arrival_order import arrival_time, in_arrival_order
from stream.pipeline.tracking_step import StoredTracker

COMMIT_EVERY_S = 1.0


def replayed(
    overpasses: Iterable[Overpass],
    settings: Settings,
    regions: Regions,
    incidents: IncidentIndex | None = None,
    *,
    as_live: bool = False,
) -> Iterator[Alert]:
    """The alerts alone: nothing is kept. `as_live` tracks each overpass when it would have arrived."""
    tracker = Tracker(settings.tracking, regions, Places())
    reports = None if incidents is None else PastReports(incidents)
    for overpass in in_arrival_order(overpasses) if as_live else overpasses:
        arrived_at = arrival_time(overpass) if as_live else None
        if reports:
            yield from reports.tell(tracker, arrived_at or overpass.observed_at, arrived_at)
        yield from tracker.observe(overpass, arrived_at or time.time()).alerts


def replayed_into(
    store: Store,
    overpasses: Iterable[Overpass],
    settings: Settings,
    regions: Regions,
    *,
    stale: bool,
    in_step: bool = False,
    pushing: bool = False,
    incidents: IncidentIndex | None = None,
    as_live: bool = False,
) -> Iterator[Alert]:
    """Goes on from the store's fires, and yields each alert once it is stored.

    `stale` alerts page nobody when a service later runs on this store. With `in_step`, the store holds
    each fire as it was at the alert that is being yielded. With `pushing`, subscribers are judged at each
    overpass, as in the service.
    """
    if as_live:
        overpasses = in_arrival_order(overpasses)
    if pushing:
        from stream.offline.pushing import pushed_in_step

        overpasses = pushed_in_step(overpasses, store, settings)
    tracker, left = StoredTracker(store, settings.tracking, regions, Places()), iter(overpasses)
    reports = None if incidents is None else PastReports(incidents)

    def is_enough(alerts: Sequence[Alert]) -> bool:
        return pushing or bool(in_step and alerts) or time.monotonic() >= due

    while True:
        due = time.monotonic() + COMMIT_EVERY_S
        step = tracker.step(left, lambda _: stale, is_enough, reports, arrival_time if as_live else None)
        yield from (entry.alert for entry in store.commit(step.changes, step.alerts, step.overpasses))
        if not step.overpasses:
            return


async def push(store: Store, settings: Settings) -> int:
    """Deliver the store's alerts to the subscribers, and count those that an endpoint did not take."""
    from stream.offline.pushing import replay_dispatcher

    dispatcher = replay_dispatcher(store, settings)
    async with asyncio.TaskGroup() as tasks:
        delivering = tasks.create_task(dispatcher.run())
        left = await dispatcher.drain()
        delivering.cancel()
    return left
