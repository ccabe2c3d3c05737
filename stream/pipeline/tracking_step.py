"""Overpasses in, alerts and state changes out: the tracker as both engines and `replay` drive it."""

from __future__ import annotations

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from alerts.alert import Alert
from alerts.incidents.index import IncidentIndex
from alerts.incidents.telling import LiveLists, PastReports
from alerts.pictures.album import pictures_noted
from alerts.places import Places
from alerts.regions.index import Regions
from alerts.storage.feeds import satellites_seen
from alerts.storage.past_fires import past_fires_noted
from alerts.storage.records import Changes
from alerts.storage.store import Store
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.tracker import CORRECTION_PREFIX, STATE_PREFIX, Tracker
from processors.overpass import Overpass
from stream.pipeline.latency import arrivals_noted

if TYPE_CHECKING:  # it brings the web client, which a replay would wait for in vain
    from stream.runtime import Runtime

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Step:
    """Store `alerts` and `changes` together, and only then acknowledge the input."""

    alerts: Sequence[Alert]
    changes: Changes
    held_back: Counter[str]
    detections: int
    arrived_at: float
    overpasses: Sequence[Overpass] = ()


class StoredTracker:
    """A tracker that goes on from a store. Each Step must be in the store before the next is taken."""

    def __init__(self, store: Store, settings: TrackingSettings, regions: Regions, places: Places) -> None:
        self._store = store
        self.regions = regions
        self.tracker = Tracker(settings, regions, places, store.records(STATE_PREFIX))

    def step(
        self,
        overpasses: Iterable[Overpass],
        is_stale: Callable[[Overpass], bool],
        is_enough: Callable[[Sequence[Alert]], bool] = lambda _: False,
        reports: PastReports | None = None,
        arrival_time: Callable[[Overpass], float] | None = None,
    ) -> Step:
        """Takes overpasses until there are no more, or the alerts so far are enough for one step.

        `arrival_time` stands in for the wall clock.
        """
        began_at = time.time()
        self.tracker.apply_corrections(self._store.records(CORRECTION_PREFIX))
        alerts: list[Alert] = []
        looks: list[tuple[Overpass, Sequence[Alert]]] = []
        held_back: Counter[str] = Counter()
        for overpass in overpasses:
            arrived_at = arrival_time(overpass) if arrival_time else None
            if reports and (
                told := reports.tell(self.tracker, arrived_at or overpass.observed_at, arrived_at)
            ):
                alerts += [replace(alert, stale=is_stale(overpass)) for alert in told]
            outcome = self.tracker.observe(overpass, arrived_at or time.time(), stale=is_stale(overpass))
            alerts += outcome.alerts
            if outcome.held_back:
                held_back.update(outcome.held_back)
            looks.append((overpass, outcome.alerts))
            if is_enough(alerts):
                break
        # The album keeps the cut-outs, and only the latest.
        taken = [replace(each, cutouts=None) if each.cutouts else each for each, _ in looks]
        tracked = self.tracker.take_changes()
        changes = {
            **tracked,
            **past_fires_noted(self._store, tracked, alerts),
            **satellites_seen(self._store, taken, time.time()),
            **pictures_noted(self._store, looks),
        }
        return Step(alerts, changes, held_back, sum(len(o.detections) for o in taken), began_at, taken)


class TrackingStep:
    """The tracker of a running service. Takes one call at a time, each once the last Step is stored."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self.incidents = LiveLists(runtime.store)
        self.incidents.refresh()
        self._told: IncidentIndex | None = None
        self._restore()

    def apply(self, overpasses: Sequence[Overpass], arrived_at: float) -> Step:
        """Blocks, so call it on a thread. After an exception the tracker is as the store has it."""
        runtime = self._runtime
        if self._ahead_of_store or self._stored.regions is not runtime.regions:
            self._restore()
        with self.undone_on_failure(), runtime.metrics.stage.labels("track").time():
            told = self._tell_incidents()
            step = self._stored.step(overpasses, self._is_stale)
            step = replace(step, alerts=[*told, *step.alerts])
            changes = {**step.changes, **arrivals_noted(runtime.store, step.alerts, arrived_at)}
        return replace(step, changes=changes, arrived_at=arrived_at)

    @contextmanager
    def undone_on_failure(self) -> Iterator[None]:
        """Store a Step inside this block. If that fails, the next one starts from the store."""
        try:
            yield
        except Exception:
            self._ahead_of_store = True
            raise

    def report(self, step: Step, scan_id: str) -> None:
        """Count and log a step once it is stored."""
        metrics, now = self._runtime.metrics, time.time()
        if step.overpasses:
            self._runtime.pulse.beat.set()
        metrics.live_fires.set(self._stored.tracker.live_fires)
        metrics.detections.inc(step.detections)
        for reason, count in step.held_back.items():
            metrics.held_back.labels(reason).inc(count)
        for alert in step.alerts:
            about = {"scan": scan_id, "fire_id": alert.fire_id, "alert_id": alert.id}
            log.info("%s %s alert (%s): %s", alert.kind, alert.source, alert.reason, alert.place, extra=about)
            metrics.alerts.labels(alert.kind, alert.source).inc()
            if step.overpasses:  # a report's update is no measure of the satellites' delay
                metrics.observation_to_alert.observe(now - alert.observed_at)
                metrics.arrival_to_alert.observe(now - step.arrived_at)
        if stale := sum(alert.stale for alert in step.alerts):
            metrics.stale_alerts.inc(stale)
            advice = "are recorded but page nobody, being older than --max-age; 0 turns that limit off"
            log.warning("%d alerts %s", stale, advice, extra={"scan": scan_id})

    def _tell_incidents(self) -> Sequence[Alert]:
        index, now = self.incidents.index, time.time()
        if index is self._told:
            return ()
        try:
            alerts = self._stored.tracker.apply_incidents(index, now, now).alerts
        except Exception:  # an agency's list must not stop the tracking
            log.exception("the tracker failed on the list of incidents, and goes on without it")
            self._restore()
            alerts = []
        self._told = index
        return alerts

    def _restore(self) -> None:
        runtime = self._runtime
        self._stored = StoredTracker(
            runtime.store, runtime.settings.tracking, runtime.regions, runtime.places
        )
        self._ahead_of_store = False
        self._told = None
        runtime.metrics.live_fires.set(self._stored.tracker.live_fires)

    def _is_stale(self, overpass: Overpass) -> bool:
        return 0 < self._runtime.settings.max_age < time.time() - overpass.observed_at
