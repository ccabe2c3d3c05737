"""Runs past overpasses through a tracker of its own, and keeps what lies in the region and the period."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from alerts.tracking.fire.ground import SIZE, XYZ
from alerts.tracking.fire.record import FIRE_PREFIX, Fire
from alerts.tracking.linking.pixels import MAX_PIXEL_KM
from alerts.tracking.tracker import Tracker
from processors.arrays import BoolArray, FloatArray, IntArray
from processors.coverage import CELL_DEG, Coverage
from processors.geometry.sphere import to_points
from processors.overpass import Overpass
from processors.products.grid.sums import RECORDED
from processors.times import DAY_S

NO_FIRE = -1

_MARGIN_DEG = 1.0  # a fire that comes in over the border is followed from this far out
_PIXEL = np.dtype(
    [("longitude", "f8"), ("latitude", "f8"), ("frp_mw", "f4"), ("time", "f8"), ("platform", "i4")]
)


@dataclass(frozen=True)
class Scope:
    name: str
    area: Any  # a shapely geometry in degrees, or None for everywhere
    since: float
    until: float


class Survey:
    """Give it overpasses from before the period too: they date old fires, and tell lava and flares apart."""

    def __init__(self, scope: Scope, tracker: Tracker) -> None:
        self.scope = scope
        self.platforms: dict[tuple[str, str], int] = {}  # satellite and sensor
        self.times: list[float] = []  # of the observations that could have shown a fire
        self.lists = 0  # overpasses that do not say what they saw
        self.scanned: Counter[str] = Counter()  # scans, and their pixels over the region: all and hidden
        self._tracker = tracker
        self._retired: list[Fire] = []
        self._pixels: list[Any] = []
        self._margin = self._touching = None
        if scope.area is not None:
            rough = shapely.simplify(scope.area, CELL_DEG / 10)
            self._margin, self._touching = (
                shapely.buffer(rough, by, quad_segs=2) for by in (_MARGIN_DEG, CELL_DEG * 0.8)
            )
            shapely.prepare([scope.area, self._margin, self._touching])

    @property
    def days(self) -> set[int]:
        """Since 1970."""
        return {int(time // DAY_S) for time in self.times}

    def add(self, overpass: Overpass) -> None:
        table, time = overpass.detections, overpass.observed_at
        table = table.select(within(self._margin, table["longitude"], table["latitude"]))
        near = Overpass(overpass.id, overpass.satellite, overpass.sensor, time, table, overpass.coverage)
        self._retired += self._tracker.observe(near, time).forgotten
        if time < self.scope.since or not self._looked(overpass):
            return
        self.times.append(time)
        table = table.select(within(self.scope.area, table["longitude"], table["latitude"]))
        pixels = np.empty(len(table), _PIXEL)
        for name in ("longitude", "latitude", "frp_mw"):
            pixels[name] = table[name]
        pixels["time"] = time
        pixels["platform"] = self.platforms.setdefault(
            (overpass.satellite, overpass.sensor), len(self.platforms)
        )
        self._pixels.append(pixels)

    def finish(self) -> tuple[list[Fire], Any, IntArray]:
        """The fires, the pixels in order of time, and each pixel's index into the fires."""
        records = self._tracker.take_changes().items()
        live = [Fire.from_record(value) for key, value in records if value and key.startswith(FIRE_PREFIX)]
        fires, pixels = [*self._retired, *live], np.concatenate([np.empty(0, _PIXEL), *self._pixels])
        return (
            fires,
            pixels,
            _owners(fires, to_points(pixels["longitude"], pixels["latitude"]), pixels["time"]),
        )

    def _looked(self, overpass: Overpass) -> bool:
        coverage: Coverage | None = overpass.coverage
        if coverage is None:
            self.lists += bool(len(overpass.detections))
            return bool(len(overpass.detections))
        over = within(self._touching, *RECORDED.centres(coverage.cell))
        hidden = (coverage.missing + coverage.cloud + coverage.unknown)[over].sum()
        self.scanned.update(scans=int(over.any()), pixels=int(coverage.total[over].sum()), hidden=int(hidden))
        return bool(over.any())


def within(area: Any, longitude: FloatArray, latitude: FloatArray) -> BoolArray:
    if area is None:
        return np.asarray(np.isfinite(longitude) & (np.abs(latitude) <= 90))
    return np.asarray(shapely.intersects_xy(area, longitude, latitude))


def _owners(fires: list[Fire], points: FloatArray, times: FloatArray) -> IntArray:
    """A pixel belongs to the fire, of those burning at its time, whose ground is nearest."""
    owner, nearest_km = np.full(len(points), NO_FIRE), np.full(len(points), np.inf)
    tree = cKDTree(points)
    for number, fire in enumerate(fires):
        ground = fire.ground
        reach_km = float(ground.marks[:, SIZE].max()) + MAX_PIXEL_KM
        rows = np.array(tree.query_ball_point(ground.middle, ground.radius_km + reach_km), int)
        rows = rows[(times[rows] >= fire.first_seen) & (times[rows] <= fire.last_seen)]
        km = cKDTree(ground.marks[:, XYZ]).query(points[rows], distance_upper_bound=reach_km)[0]
        nearer = km < nearest_km[rows]
        owner[rows[nearer]], nearest_km[rows[nearer]] = number, km[nearer]
    return owner
