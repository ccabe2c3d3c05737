"""The ground that a fire has covered, as marks: about one for each pixel's worth of new ground."""

from __future__ import annotations

import base64
import math

import numpy as np

from alerts.tracking.fire.spread import Spread as Spread
from alerts.tracking.fire.spread import head_spread
from processors.arrays import FloatArray, IntArray
from processors.kernels import kernel, reads, writes
from processors.times import DAY_S

XYZ = slice(0, 3)
SIZE, AREA, FIRST, LAST = 3, 4, 5, 6
"""A mark's columns: kilometres, square kilometres, and seconds since the ground's `origin`."""

COLUMNS = 7
BURNING_S = 2 * DAY_S  # flames leave a pixel within this time
MAX_MARKS = 1000  # bounds a record, and the work for one fire however large it grows
FINER = 2.0  # a pixel overrules one that is this many times as wide
HALF_DIAGONAL = 0.71  # of a square pixel, in sides
BLUR_PIXELS = 1.5  # heat shows in a pixel whose centre is this far from it, by the optics and by parallax
SURE_KM2 = 0.25  # a coarse pixel says no more of how much has burned than a fine one or two
_FINEST_GRAIN_KM = 0.25
_STORED = np.dtype("<f4")


class Ground:
    """Held in the precision in which it is stored, so that a restart changes no decision.

    A mark without area is a coarse pixel that finer ones have explained. It serves to know that pixel again.
    """

    __slots__ = (
        "_box",
        "area_km2",
        "coarsest_km",
        "grain_km",
        "marks",
        "middle",
        "origin",
        "pixel_km",
        "radius_km",
        "sure_km2",
    )

    area_km2: float
    sure_km2: float  # the area that the marks vouch for, however coarse they are
    pixel_km: float  # the size of the pixels that the area rests on
    coarsest_km: float
    middle: list[float]  # of the box
    radius_km: float  # no mark's centre is farther from the middle
    _box: tuple[list[float], list[float]]

    def __init__(self, origin: float, marks: FloatArray, grain_km: float = 0.0) -> None:
        self.origin = origin
        self.grain_km = grain_km  # the spacing to which a large fire's marks were thinned
        self._set(marks.astype(_STORED, "C"), len(marks))

    @property
    def box(self) -> tuple[list[float], list[float]]:
        """The least and the greatest x, y and z."""
        return self._box

    def distance_km(self, points: FloatArray) -> float:
        """From the nearest of the points to the nearest mark."""
        return _least_km(self.marks, np.ascontiguousarray(points, np.float64))

    def patches_since(self, time: float) -> FloatArray:
        """x, y, z and size of the marks hot since then, without those that finer ones explain."""
        return _patches(self.marks, time - self.origin)

    def hot_since(self, time: float) -> FloatArray:
        """The marks on which heat has been seen since then."""
        return self.marks[self.marks[:, LAST] >= time - self.origin]

    def sure_area_km2(self, marks: FloatArray) -> float:
        """As `sure_km2`, for some of the marks."""
        return float(np.minimum(marks[:, AREA], max(SURE_KM2, self.grain_km**2)).sum())

    def rows_under(self, points: FloatArray) -> IntArray:
        """The nearest mark to each point."""
        return np.asarray(np.square(points[:, None] - self.marks[:, XYZ]).sum(2).argmin(1))

    def touch(self, rows: IntArray, time: float) -> None:
        _touch(self.marks, np.ascontiguousarray(rows, np.int64), time - self.origin)

    def rewind(self, time: float) -> None:
        np.minimum(self.marks[:, FIRST:], time - self.origin, out=self.marks[:, FIRST:])

    def extend(self, marks: FloatArray, replaced: IntArray | None = None) -> None:
        """`marks` count their times from 1970."""
        added = marks.copy()
        added[:, FIRST:] -= self.origin
        kept = self.marks if replaced is None else np.delete(self.marks, replaced, axis=0)
        self._set(np.concatenate([kept, added], dtype=_STORED), len(kept))

    def absorb(self, other: Ground) -> None:
        marks = other.marks.astype(np.float64)
        marks[:, FIRST:] += other.origin
        self.grain_km = max(self.grain_km, other.grain_km)
        self.extend(marks)

    def spread(self, since: float, *, scanned: bool = False) -> Spread | None:
        """How the head has moved since a look, if beyond its error. `scanned` is every few minutes."""
        marks = self.marks
        fresh = marks[:, FIRST] > since + 1 - self.origin
        moved = fresh & (marks[:, AREA] > 0)
        if np.count_nonzero(moved) < 2 or fresh.all():
            return None
        rows = marks[:, [0, 1, 2, SIZE, FIRST]].astype(np.float64)
        return head_spread(rows[~fresh], rows[moved], since - self.origin, scanned=scanned)

    def pack(self) -> tuple[float, float, str]:
        return self.origin, self.grain_km, base64.b64encode(self.marks.tobytes()).decode()

    @staticmethod
    def unpack(origin: float, grain_km: float, text: str) -> Ground:
        marks = np.frombuffer(base64.b64decode(text), _STORED).reshape(-1, COLUMNS)
        return Ground(origin, marks, grain_km)

    def _set(self, marks: FloatArray, settled: int) -> None:
        """The first `settled` marks have been weighed against each other already."""
        if settled < len(marks):
            _overrule(marks, settled, self.grain_km)
        if len(marks) > MAX_MARKS:
            self.grain_km = max(self.grain_km, _FINEST_GRAIN_KM)
            marks = marks[marks[:, AREA] > 0]
            while len(thinned := _thin(marks, self.grain_km)) > MAX_MARKS * 3 // 4:
                self.grain_km *= 1.25
            marks = thinned.astype(_STORED)
        self.marks = marks
        *ends, self.area_km2, self.sure_km2, self.pixel_km, self.coarsest_km = _measure(
            marks, self.grain_km
        ).tolist()
        (x0, y0, z0), (x1, y1, z1) = self._box = ends[:3], ends[3:]
        self.middle, self.radius_km = [(x0 + x1) / 2, (y0 + y1) / 2, (z0 + z1) / 2], math.dist(*self._box) / 2


def _thin(marks: FloatArray, grain_km: float) -> FloatArray:
    """One mark for each cube of that side, with the area and the times of all that were in it."""
    cubes = np.floor(marks[:, XYZ] / grain_km).astype(np.int64)
    keys = (cubes[:, 0] << 40) + (cubes[:, 1] << 20) + cubes[:, 2]
    order = np.argsort(keys, kind="stable")
    marks = marks[order].astype(np.float64)
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    thinned = np.add.reduceat(marks, starts)
    thinned[:, XYZ] /= counts[:, None]
    widest = np.minimum(np.sqrt(thinned[:, AREA]), grain_km)
    thinned[:, SIZE] = np.maximum(np.maximum.reduceat(marks[:, SIZE], starts), widest)
    thinned[:, FIRST] = np.minimum.reduceat(marks[:, FIRST], starts)
    thinned[:, LAST] = np.maximum.reduceat(marks[:, LAST], starts)
    return thinned


@kernel(writes("float32", 2), reads("int64", 0), reads("float64", 0))
def _overrule(marks: FloatArray, settled: int, grain_km: float) -> None:
    """Takes the area from each coarse mark whose heat may be a finer mark's. A thinned one is no pixel."""
    finest_km = marks[:, SIZE].min()
    for coarse in range(len(marks)):
        size = marks[coarse, SIZE]
        if marks[coarse, AREA] == 0 or size <= max(FINER * finest_km, 1.01 * grain_km):
            continue
        for fine in range(settled if coarse < settled else 0, len(marks)):
            if FINER * marks[fine, SIZE] < size:
                squared = 0.0
                for axis in range(3):
                    squared += (marks[coarse, axis] - marks[fine, axis]) ** 2
                if squared <= (BLUR_PIXELS * size) ** 2:
                    marks[coarse, AREA] = 0
                    break


@kernel(reads("float32", 2), reads("float64", 0))
def _measure(marks: FloatArray, grain_km: float) -> FloatArray:
    """The box's two corners, the area, the sure area, and the usual and the greatest size of pixel."""
    found = np.zeros(10)
    found[:3], found[3:6] = np.inf, -np.inf
    for mark in marks:
        for axis in range(3):
            found[axis], found[3 + axis] = min(found[axis], mark[axis]), max(found[3 + axis], mark[axis])
        found[6] += mark[AREA]
        found[7] += min(mark[AREA], max(SURE_KM2, grain_km**2))
        found[8] += mark[AREA] * mark[SIZE]
        found[9] = max(found[9], mark[SIZE])
    found[8] /= max(found[6], 1e-9)
    return found


@kernel(writes("float32", 2), reads("int64"), reads("float64", 0))
def _touch(marks: FloatArray, rows: IntArray, time: float) -> None:
    for row in rows:
        if not -len(marks) <= row < len(marks):
            raise IndexError("no such mark")
        marks[row, LAST] = max(marks[row, LAST], time)


@kernel(reads("float32", 2), reads("float64", 2))
def _least_km(marks: FloatArray, points: FloatArray) -> float:
    least = np.inf
    for mark in marks:
        for at in points:
            least = min(least, (mark[0] - at[0]) ** 2 + (mark[1] - at[1]) ** 2 + (mark[2] - at[2]) ** 2)
    return math.sqrt(least)


@kernel(reads("float32", 2), reads("float64", 0))
def _patches(marks: FloatArray, since: float) -> FloatArray:
    patches, count = np.empty((len(marks), 4)), 0
    for with_area in (True, False):
        for mark in marks:
            if mark[LAST] >= since and (mark[AREA] > 0) == with_area:
                for column in range(4):
                    patches[count, column] = mark[column]
                count += 1
        if count:
            break
    return patches[:count]
