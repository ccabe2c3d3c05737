"""The tracker. For each overpass it links pixels to fires, describes and judges those, and tells the log."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from alerts.incidents.index import IncidentIndex
from alerts.places import Places
from alerts.regions.index import Regions
from alerts.storage.records import Changes
from alerts.tracking.fire import STATE_PREFIX
from alerts.tracking.fire.clock import Clock
from alerts.tracking.fire.ground import BURNING_S
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.neighbourhood import Neighbourhoods
from alerts.tracking.fire.record import FIRE_PREFIX, Fire, Status
from alerts.tracking.fire.repeats import Repeats
from alerts.tracking.fire.retired import RetiredFires
from alerts.tracking.fire.scanners import Scanners
from alerts.tracking.fire.season import BurningSeasons
from alerts.tracking.judging.endings import Endings
from alerts.tracking.judging.incidents import IncidentMatcher
from alerts.tracking.judging.sites import CORRECTION_PREFIX, Sites, configured_sites, corrected_sites
from alerts.tracking.linking.linker import Linker
from alerts.tracking.linking.links import link
from alerts.tracking.linking.passes import RecentPasses
from alerts.tracking.linking.pixels import Pixels
from alerts.tracking.linking.sighting import sightings
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.telling.reasons import SuppressReason
from alerts.tracking.telling.writer import AlertWriter, Outcome
from alerts.tracking.updater import FireUpdater
from alerts.tracking.views.features import fire_feature
from processors.detections import Detections, Source
from processors.overpass import Overpass
from processors.times import DAY_S

__all__ = ["CORRECTION_PREFIX", "STATE_PREFIX", "Outcome", "Tracker"]

_LAST_TIME = 253_402_300_799.0  # the end of the year 9999
_FALSE_FUTURE_S = 366 * DAY_S


class Tracker:
    """One that is rebuilt from its records continues exactly as the one that wrote them."""

    def __init__(
        self,
        settings: TrackingSettings,
        regions: Regions,
        places: Places,
        records: Mapping[str, bytes] = MappingProxyType({}),
    ) -> None:
        self._settings = settings
        self._regions = regions
        self._places = places
        fires = (Fire.from_record(value) for key, value in records.items() if key.startswith(FIRE_PREFIX))
        self._fires = FireIndex(settings, fires)
        self._past = RetiredFires(settings, records)
        self._repeats = Repeats(records)
        self._passes = RecentPasses(records)
        self._clock = Clock(records)
        self._neighbourhoods = Neighbourhoods(records)
        self._seasons = BurningSeasons(records)
        self._scanners = Scanners(records)
        self._endings = Endings(settings, self._fires, self._past)
        self._matcher = IncidentMatcher()
        self._configured_sites = configured_sites(settings.static)
        self._sites = Sites(self._configured_sites)
        self._corrections: Mapping[str, bytes] = {}

    @property
    def live_fires(self) -> int:
        """Wildfires that are unconfirmed or active."""
        return sum(f.source is Source.WILDFIRE and f.status is not Status.INACTIVE for f in self._fires)

    def features(self) -> list[dict[str, Any]]:
        return [fire_feature(fire) for fire in sorted(self._fires, key=lambda fire: fire.id)]

    def apply_corrections(self, records: Mapping[str, bytes]) -> None:
        """Takes all the records under CORRECTION_PREFIX. They hold from each site's next sighting."""
        if records != self._corrections:
            self._sites = Sites([*self._configured_sites, *corrected_sites(records)])
            self._corrections = dict(records)

    def apply_incidents(
        self, incidents: IncidentIndex, issued_at: float, time: float | None = None
    ) -> Outcome:
        """Takes the agencies' present lists, and tells of the live fires that they now name.

        In a replay, `time` is the observation time up to which reports are known. Without it all are.
        """
        known_until = max([issued_at, *(each.reported_at for each in incidents)]) if time is None else time
        self._matcher = IncidentMatcher(incidents, known_until)
        outcome, since = Outcome(), (self._clock.now or 0.0) - BURNING_S
        live = (f for f in self._fires if f.last_seen >= since and f.status is Status.ACTIVE and f.announced)
        for fire in sorted(live, key=lambda fire: fire.id):
            # A report makes no look fresh.
            stale = not fire.told.paged or fire.told.missed is not None
            self._updater(AlertWriter(self._places, issued_at, stale, outcome)).apply_reports(fire)
        return outcome

    def observe(self, overpass: Overpass, issued_at: float, stale: bool = False) -> Outcome:
        writer = AlertWriter(self._places, issued_at, stale)
        if not 0 < overpass.observed_at <= _LAST_TIME:
            writer.outcome.held_back[SuppressReason.INVALID.value] += 1
            return writer.outcome
        if not self._repeats.admit(overpass):
            writer.outcome.held_back[SuppressReason.DUPLICATE.value] += 1
            return writer.outcome
        self._advance(overpass, writer)
        self._scanners.note(overpass)
        if len(table := self._admitted(overpass, writer.outcome)):
            self._track(overpass, table, writer)
        if overpass.coverage is not None:
            self._endings.count_clear_looks(overpass, overpass.coverage, writer)
        return writer.outcome

    def take_changes(self) -> Changes:
        parts = (
            self._fires,
            self._past,
            self._repeats,
            self._passes,
            self._neighbourhoods,
            self._seasons,
            self._scanners,
            self._clock,
        )
        return {key: value for part in parts for key, value in part.take_changes().items()}

    def _admitted(self, overpass: Overpass, outcome: Outcome) -> Detections:
        table = overpass.detections
        places = zip(table["longitude"].tolist(), table["latitude"].tolist(), strict=True)
        on_earth = [math.isfinite(longitude) and abs(latitude) <= 90 for longitude, latitude in places]
        if not all(on_earth):
            outcome.held_back[SuppressReason.INVALID.value] += 1
            table = table.select(np.array(on_earth))
        still_open = self._past.admit(table["longitude"], table["latitude"], overpass.observed_at)
        if np.count_nonzero(still_open) < len(still_open):
            outcome.held_back[SuppressReason.ALREADY_RETIRED.value] += 1
            table = table.select(still_open)
        return table

    def _track(self, overpass: Overpass, table: Detections, writer: AlertWriter) -> None:
        settings, time = self._settings, float(overpass.observed_at)
        pixels = Pixels.of(table, overpass.sensor)
        pixels.counted = self._passes.count(overpass, pixels)
        near = self._fires.near(pixels.points, settings.link_km + max(pixels.error_km.tolist()), time)
        listed = self._sites.are_static(pixels.points, pixels.size_km)
        links = link(pixels, near, listed, settings.link_km, time)
        scanned = overpass.coverage is not None
        linker = Linker(
            self._fires, self._past, self._neighbourhoods, self._regions, pixels, scanned, writer.issued_at
        )
        self._updater(writer).update(linker.link(sightings(overpass, pixels, links, near, settings)))

    def _updater(self, writer: AlertWriter) -> FireUpdater:
        return FireUpdater(
            self._settings,
            self._fires,
            self._sites,
            self._neighbourhoods,
            self._matcher,
            writer,
            self._seasons,
            self._scanners,
        )

    def _advance(self, overpass: Overpass, writer: AlertWriter) -> None:
        before = self._clock.now
        if not self._clock.advance(overpass, writer.issued_at) or before is None:
            return
        now = self._clock.now or before
        for fire in self._fires.expired(now):
            self._endings.retire(fire, now, overpass, writer)
        if before // DAY_S != now // DAY_S:
            self._repeats.forget_before(now - self._settings.least_kept_s)
            self._passes.forget_before(now - BURNING_S)
            horizon = self._clock.latest + _FALSE_FUTURE_S
            false = [fire for fire in self._fires if fire.first_seen > horizon and fire.history.count == 1]
            for fire in sorted(false, key=lambda fire: fire.id):
                self._endings.forget(fire, writer)
