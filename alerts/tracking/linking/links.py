"""Which of an overpass's pixels belong together, and which known fires they touch."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from alerts.tracking.fire.ground import AREA, BURNING_S, COLUMNS, FIRST, HALF_DIAGONAL, LAST, SIZE
from alerts.tracking.fire.record import Fire
from alerts.tracking.linking.neighbours import connected
from alerts.tracking.linking.pixels import Pixels
from processors.arrays import BoolArray, Column, FloatArray, IntArray
from processors.detections import Source
from processors.kernels import kernel, reads, writes

SOURCES = (Source.WILDFIRE, Source.VOLCANO, Source.STATIC)
_WILDFIRE, _VOLCANO, _STATIC = range(3)
_CODES: dict[str, int] = {source: code for code, source in enumerate(SOURCES)}

_MARKS, _SOURCE, _ORIGIN, _CLAIM = range(4)  # the columns of a row that describes a fire
_SAME_SIZE = 1.25  # an overruled mark serves only to know a pixel like its own
_NO_MARKS = np.zeros((0, COLUMNS), np.float32)


@dataclass
class Contacts:
    """For each pixel, the mark that it touches. Where it touches none, `fire` is -1."""

    fire: IntArray
    row: IntArray  # among that fire's marks
    km: FloatArray
    mark: FloatArray  # with times since 1970
    cold: BoolArray = field(default_factory=lambda: np.zeros(0, bool))  # on ground that is no longer held

    def __post_init__(self) -> None:
        if len(self.cold) != len(self.fire):
            self.cold = np.zeros(len(self.fire), bool)

    def drop(self, rows: BoolArray) -> None:
        self.fire[rows], self.km[rows] = -1, np.inf

    def take(self, rows: BoolArray, other: Contacts) -> None:
        for name, column in vars(self).items():
            column[rows] = getattr(other, name)[rows]


@dataclass(slots=True)
class Links:
    contacts: Contacts
    source: IntArray  # an index into SOURCES
    group: IntArray


def link(
    pixels: Pixels, fires: Sequence[Fire], listed_static: BoolArray, link_km: float, time: float
) -> Links:
    """Pixels of one group have one source. A group that touches several fires may merge them."""
    source = np.array([_CODES.get(name, _WILDFIRE) for name in pixels.table["source"].tolist()], np.int64)
    may_be_lava = source == _VOLCANO
    described = [(len(f.ground.marks), _CODES[f.source], f.ground.origin, f.claims_for_s) for f in fires]
    if any(fire[_SOURCE] == _VOLCANO for fire in described):
        may_be_lava |= pixels.text("volcano") != ""
    fire, row, km, mark, cold, node, cannot_merge = _touch(
        pixels.points,
        pixels.size_km,
        pixels.error_km,
        may_be_lava,
        listed_static,
        source,
        np.concatenate([fire.ground.marks for fire in fires]) if fires else _NO_MARKS,
        np.array(described, np.float64).reshape(-1, 4),
        link_km,
        time,
    )
    group = connected(pixels, node, source, cannot_merge, link_km) if len(node) > 1 else node
    return Links(Contacts(fire, row, km, mark, cold), source, group)


@kernel(
    reads("float64", 2),
    reads("float64"),
    reads("float64"),
    reads("boolean"),
    reads("boolean"),
    writes("int64"),
    reads("float32", 2),
    reads("float64", 2),
    reads("float64", 0),
    reads("float64", 0),
)
def _touch(  # noqa: C901 (a compiled loop calls no other function)
    points: FloatArray,
    size_km: FloatArray,
    error_km: FloatArray,
    may_be_lava: BoolArray,
    listed_static: BoolArray,
    source: IntArray,
    marks: FloatArray,
    fires: FloatArray,
    link_km: float,
    time: float,
) -> tuple[Column, ...]:
    """Gives each pixel to the nearest fire that it touches: one that holds the ground before one that did.

    Returns the columns of Contacts, then `node` and `cannot_merge` as `connected` takes them.
    """
    count = len(points)
    fire, row, km = np.full(count, -1), np.zeros(count, np.int64), np.full(count, np.inf)
    mark, cold = np.zeros((count, COLUMNS)), np.zeros(count, np.bool_)
    low, high, end = np.empty(3), np.empty(3), 0
    for each in range(len(fires)):
        start, end = end, end + int(fires[each, _MARKS])
        low[:], high[:] = np.inf, -np.inf
        for at in range(start, end):
            for axis in range(3):
                low[axis] = min(low[axis], marks[at, axis] - marks[at, SIZE])
                high[axis] = max(high[axis], marks[at, axis] + marks[at, SIZE])
        held_since = time - fires[each, _ORIGIN] - fires[each, _CLAIM]
        burning_since = max(held_since, time - fires[each, _ORIGIN] - BURNING_S)
        # Fire crosses a gap only from ground that still burns. A static site reaches only as its blur.
        static = fires[each, _SOURCE] == _STATIC
        for pixel in range(count):
            x, y, z = points[pixel, 0], points[pixel, 1], points[pixel, 2]
            gap_km = min(link_km, size_km[pixel] / 2) if static else link_km
            outside_km = max(low[0] - x, x - high[0], low[1] - y, y - high[1], low[2] - z, z - high[2])
            if outside_km > gap_km + error_km[pixel]:
                continue
            if fires[each, _SOURCE] == _VOLCANO and not may_be_lava[pixel]:
                continue
            nearest, nearest_km, touches, held = 0, np.inf, False, False
            for at in range(start, end):
                squared = (marks[at, 0] - x) ** 2 + (marks[at, 1] - y) ** 2 + (marks[at, 2] - z) ** 2
                reach_km = error_km[pixel] + HALF_DIAGONAL * marks[at, SIZE]
                if squared > (reach_km + gap_km) ** 2:
                    continue
                if marks[at, AREA] == 0 and marks[at, SIZE] > _SAME_SIZE * size_km[pixel]:
                    continue
                apart_km = math.sqrt(squared)
                if apart_km < nearest_km:
                    nearest, nearest_km = at, apart_km
                if apart_km <= reach_km or static or marks[at, LAST] >= burning_since:
                    touches, held = True, held or marks[at, LAST] >= held_since
            rival_holds = fire[pixel] >= 0 and not cold[pixel]
            if touches and (held if held != rival_holds else nearest_km < km[pixel]):
                fire[pixel], row[pixel], km[pixel], cold[pixel] = each, nearest - start, nearest_km, not held
                for column in range(COLUMNS):
                    mark[pixel, column] = marks[nearest, column] + fires[each, _ORIGIN] * (column >= FIRST)
    # Each fire is one node, and so is each pixel that touches no held ground.
    node, cannot_merge = np.arange(count), np.zeros(count, np.bool_)
    for pixel in range(count):
        if fire[pixel] < 0:
            source[pixel] = _STATIC if listed_static[pixel] and source[pixel] != _VOLCANO else source[pixel]
            continue
        source[pixel] = int(fires[fire[pixel], _SOURCE])
        cannot_merge[pixel] = source[pixel] == _STATIC  # each site keeps its own shape
        node[pixel] = pixel if cold[pixel] else count + fire[pixel]
    return fire, row, km, mark, cold, node, cannot_merge
