"""The static sources as an operator sees them: learned, listed and corrected, in one list."""

import csv
import io
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import compress
from typing import Any

import numpy as np

from alerts.seeding.recurring import SEEDED
from alerts.storage.records import Changes
from alerts.storage.store import Store
from alerts.tracking.fire.ground import HALF_DIAGONAL, SIZE, XYZ
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.classification import SMALL_RADIUS_KM, Basis
from alerts.tracking.judging.sites import CORRECTION_PREFIX, Site, Sites, configured_sites, corrected_sites
from alerts.tracking.settings import StaticSettings
from alerts.tracking.views.stored import find_fire, stored_fires
from processors.detections import Source
from processors.errors import InputError
from processors.geometry.sphere import to_lonlat, to_points
from processors.text.inert import inert
from processors.times import format_time


class Origin(StrEnum):
    LEARNED = "learned"
    FILE = "file"
    ADDED = "added"
    REMOVED = "removed"
    SEEDED = "seeded"


@dataclass(frozen=True)
class Entry:
    id: str
    origin: Origin
    site: Site
    fire: Fire | None = None  # of a learned one

    def describe(self) -> dict[str, Any]:
        site, fire = self.site, self.fire
        return {
            "id": self.id,
            "origin": self.origin.value,
            "latitude": site.latitude,
            "longitude": site.longitude,
            "radius_km": site.radius_km,
            "first_seen": fire and format_time(fire.first_seen),
            "last_seen": fire and format_time(fire.last_seen),
            "name": site.name,
        }

    def circles(self) -> Iterator[Site]:
        """One circle around a row of flares would take in the fields beside it, so each gets its own."""
        if self.fire is None or self.fire.ground.radius_km <= SMALL_RADIUS_KM:
            yield self.site
            return
        for mark in self.fire.ground.marks:
            yield _site(mark[XYZ].tolist(), HALF_DIAGONAL * float(mark[SIZE]), self.site.name)


def site_around(fire: Fire) -> Site:
    ground = fire.ground
    return _site(
        ground.middle, max(ground.radius_km, float(ground.marks[:, SIZE].min()) / 2), fire.told.place
    )


def list_sites(store: Store, settings: StaticSettings) -> list[Entry]:
    """What a correction has removed is left out at once, though the tracker learns of it at the next heat."""
    corrected = corrected_sites(store.records(CORRECTION_PREFIX))
    removed = {site.id for site in corrected if not site.static}
    sites = Sites(corrected)
    learned = (
        fire
        for fire in stored_fires(store)
        if fire.source is Source.STATIC and fire.basis == Basis.RECURRING and not sites.exempt(fire)
    )
    return [
        *(Entry(fire.id, Origin.LEARNED, site_around(fire), fire) for fire in learned if settings.learn),
        *(Entry(site.id, Origin.FILE, site) for site in configured_sites(settings) if site.id not in removed),
        *(Entry(site.id, _origin(site), site) for site in corrected),
    ]


def site_named(store: Store, settings: StaticSettings, identifier: str) -> Site:
    """The circle of a live fire, or of an entry of the list."""
    if fire := find_fire(store, identifier):
        return site_around(fire)
    for entry in list_sites(store, settings):
        if entry.id == identifier:
            return entry.site
    raise InputError(identifier, "no live fire or static source has this id; `static list` shows the sources")


def removals_over(store: Store, site: Site) -> list[Site]:
    """The corrections that overrule a site, in whole or in part."""
    here = to_points(site.longitude, site.latitude)
    return [
        other
        for other in corrected_sites(store.records(CORRECTION_PREFIX))
        if not other.static
        and other.id != site.id
        and math.dist(here, to_points(other.longitude, other.latitude)) < site.radius_km + other.radius_km
    ]


def seeding_changes(store: Store, sites: list[Site], *, replace: bool) -> Changes:
    """Adds the sites at which nothing stands yet. With `replace`, those of earlier seedings go."""
    corrected = corrected_sites(store.records(CORRECTION_PREFIX))
    dropped = {site.id for site in corrected if replace and _origin(site) is Origin.SEEDED}
    standing = Sites(Site(s.longitude, s.latitude, s.radius_km) for s in corrected if s.id not in dropped)
    centres = to_points([site.longitude for site in sites], [site.latitude for site in sites])
    taken = standing.are_static(centres, np.zeros(len(sites)))
    changes: dict[str, bytes | None] = {CORRECTION_PREFIX + identifier: None for identifier in dropped}
    for site in compress(sites, ~taken):
        changes |= site.to_record()
    return changes


def sites_table(entries: Iterable[Entry]) -> str:
    """The static ones, as CSV."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["latitude", "longitude", "radius_km", "name", "origin"])
    for entry in entries:
        for site in entry.circles() if entry.site.static else ():
            writer.writerow([site.latitude, site.longitude, site.radius_km, inert(site.name), entry.origin])
    return text.getvalue()


def _origin(corrected: Site) -> Origin:
    if not corrected.static:
        return Origin.REMOVED
    return Origin.SEEDED if (corrected.name or "").startswith(SEEDED) else Origin.ADDED


def _site(point: list[float], radius_km: float, name: str | None) -> Site:
    longitude, latitude = to_lonlat(point)
    return Site(round(longitude, 5), round(latitude, 5), round(radius_km + 0.005, 2), name)
