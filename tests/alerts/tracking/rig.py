"""Made-up heat on a plain, placed in kilometres and hours, and a tracker that watches it."""

from dataclasses import replace

import numpy as np
import pyproj

from alerts.regions.index import Regions
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.tracker import Tracker
from processors.coverage import Coverage, cell_of
from processors.detections import Detections
from processors.overpass import Overpass
from processors.times import parse_time

START = parse_time("2022-07-01T01:00:00Z")  # night on the plain
PLAIN = (20.25, 45.25)
FOREST = (-123.35, 41.45)  # the Klamath Mountains, far from any town
DAY = 24
SATELLITES = {
    "Suomi NPP": ("viirs", 0.375),
    "NOAA-20": ("viirs", 0.375),
    "Aqua": ("modis", 1.0),
    "GOES-18": ("abi", 2.0),
}
_GEOD = pyproj.Geod(ellps="WGS84")


def position(east_km, north_km=0.0, origin=PLAIN):
    bearing = np.degrees(np.arctan2(east_km, north_km))
    return _GEOD.fwd(*origin, bearing, np.hypot(east_km, north_km) * 1000)[:2]


def block(wide, tall, east_km=0.0, north_km=0.0, step=0.375):
    return [(east_km + x * step, north_km + y * step) for x in range(wide) for y in range(tall)]


def look(hours, *places, satellite="Suomi NPP", origin=PLAIN, coverage=None, **columns):
    """A place is kilometres east, or east and north."""
    sensor, side = SATELLITES[satellite]
    where = np.reshape([position(*np.atleast_1d(place), origin=origin) for place in places], (-1, 2))
    given = {"frp_mw": 10.0, "confidence": 0.8, "along_scan_km": side, "along_track_km": side, **columns}
    time = START + hours * 3600
    return Overpass(f"{satellite}-{time}", satellite, sensor, time, Detections(*where.T, **given), coverage)


def sky(cloud):
    """A scan of the plain's cell, with this share of it under cloud."""
    counts = (np.array([count]) for count in (100, 0, round(100 * cloud), 0, 0))
    return Coverage(cell_of(*np.array([PLAIN]).T), np.ones(1), *counts)


class Nowhere:
    def describe(self, longitude, latitude):
        return None


class Watch:
    def __init__(self, regions=None, volcanoes=None, **settings):
        self._made_of = TrackingSettings(**settings), Regions(regions), Nowhere()
        self._volcanoes = volcanoes
        self.tracker = Tracker(*self._made_of)
        self.records, self.alerts, self.held = {}, [], None

    def see(self, *overpasses, stale=False, at=None):
        """The alerts that they give, each as `kind/reason`. They arrive `at` that hour, or much later."""
        before = len(self.alerts)
        for overpass in overpasses:
            labelled = self._volcanoes.label(overpass) if self._volcanoes else overpass
            outcome = self.tracker.observe(
                labelled, START + 3600 * (10_000 * DAY if at is None else at), stale
            )
            self.alerts += outcome.alerts
            self.held = outcome.held_back
        return [f"{alert.kind}/{alert.reason}" for alert in self.alerts[before:]]

    @property
    def wake_ups(self):
        return [alert for alert in self.alerts if alert.wakes]

    def save(self):
        records = self.records | self.tracker.take_changes()
        self.records = {key: value for key, value in records.items() if value is not None}
        return self.records

    def restart(self):
        self.tracker = Tracker(*self._made_of, self.save())

    def pass_time(self, hours):
        """Scans of nothing: the tracker's clock believes a time once three agree."""
        return self.see(*(replace(look(hours + step / 60), satellite="another") for step in range(3)))

    @property
    def fires(self):
        return [feature["properties"] for feature in self.tracker.features()]

    @property
    def fire(self):
        [only] = self.fires
        return only
