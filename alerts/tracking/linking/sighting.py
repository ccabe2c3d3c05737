"""What one overpass saw of one fire, summed up for all of the overpass's fires at once."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from alerts.tracking.fire.ground import AREA, BURNING_S, COLUMNS, FINER, FIRST, HALF_DIAGONAL, LAST, SIZE
from alerts.tracking.fire.history import Look, same_look_s
from alerts.tracking.fire.record import AlertPoint, Fire
from alerts.tracking.linking.detached import detached_patches
from alerts.tracking.linking.links import SOURCES, Links
from alerts.tracking.linking.pixels import Pixels
from alerts.tracking.settings import TrackingSettings
from processors.arrays import BoolArray, Column, FloatArray, IntArray
from processors.detections import Source
from processors.geometry.sun import sun_elevation_deg
from processors.kernels import kernel, reads
from processors.overpass import Overpass
from processors.times import HOUR_S

LASTING_MW = 30.0  # more than the embers give off that stay in a pixel when the flames have left
_THIN_FUEL_BURNING_S = 9 * HOUR_S  # grass and scrub burn out within hours: from one pass to the next
NIGHT_BELOW_DEG = -6.0  # the sun's height at the end of twilight
_SLANTED_DEG = 55.0
_FORWARD_DEG = 130.0  # the sun's zenith angle and the satellite's together: beyond it, both graze the cloud
_MOST_MW_PER_KM2 = 56_700.0  # a pixel that is all flame, at 1,000 K
_UNKNOWN_MW = 1.0
_STATIC = SOURCES.index(Source.STATIC)

_FLAGS = ("needs_second_look", "unscreened", "steady", "saturated", "frp_is_lower_bound", "thin_fuel")
_SUSPECT, _UNSCREENED, _STEADY, _SATURATED, _LOWER_BOUND, _THIN_FUEL = range(len(_FLAGS))
_GIVEN_POWER, _GIVEN_CONFIDENCE, _GIVEN_COUNTED = range(len(_FLAGS), len(_FLAGS) + 3)  # rows after the flags

# What is added up over a sighting's pixels: the flags above, and then these.
(
    _PIXELS,
    _MEASURED,
    _POWER,
    _WEIGHT,
    _LASTING,
    _RECURRING,
    _NEW,
    _REFINES,
    _TOUCHING,
    _HELD,
    _ANNOUNCED,
    _KNOWN,
    _REPEATED,
    _REPEATED_MW,
    _IMPOSSIBLE,
    _SUMS,
) = range(len(_FLAGS), len(_FLAGS) + 16)


@dataclass(slots=True)
class Touch:
    """The marks of one known fire that a sighting fell on."""

    fire: Fire
    rows: IntArray
    refined: IntArray | None  # coarse marks that finer pixels take the place of
    held: bool = True  # some of them are on ground that the fire still holds


@dataclass(slots=True)
class Sighting:
    look: Look
    source: Source
    spot: AlertPoint
    rows: IntArray  # of the overpass's pixels
    new_marks: FloatArray  # with times since 1970
    touches: list[Touch]
    detached: list[tuple[Look, AlertPoint]]  # its patches that are spot fires
    repeated: tuple[int, float]  # its pixels, and their power, on ground that was marked in this same look
    rekindled: bool  # it touches only ground that has long been cold
    power_mw: tuple[float, float, float]  # in all, lasting and recurring: see Persistence
    suspect: bool  # the detector doubts every one of its pixels
    at_vent: bool
    volcano: str | None
    volcano_active: bool
    phase: str | None
    lower_bound: bool
    marks: FloatArray = field(default_factory=lambda: np.zeros((0, COLUMNS)))  # one for each of its pixels

    @property
    def seen_before(self) -> bool:
        return 2 * self.repeated[0] >= self.look.pixels

    @property
    def pixel_km(self) -> float:
        return float(self.marks[0, SIZE])


def sightings(
    overpass: Overpass, pixels: Pixels, links: Links, fires: Sequence[Fire], settings: TrackingSettings
) -> Iterator[Sighting]:
    """Those on held ground first, and the strongest first: a fire must exist before its spot fires."""
    time, columns, contacts = float(overpass.observed_at), pixels.table.columns, links.contacts
    given = np.zeros((len(_FLAGS) + 3, len(pixels)))
    given[_GIVEN_COUNTED] = -1 if pixels.counted is None else pixels.counted
    for at, name in enumerate((*_FLAGS, "frp_mw", "confidence")):
        if name in columns:
            given[at] = columns[name]
    known = np.array([(fire.ground.grain_km, fire.announced) for fire in fires], np.float64).reshape(-1, 2)
    limits = time, same_look_s(overpass.sensor), max(settings.static.learn_after, 1.0), _MOST_MW_PER_KM2
    ground = (pixels.points, pixels.size_km, pixels.error_km, links.source)
    touched = (contacts.fire, contacts.km, contacts.mark, contacts.cold)
    marks, facts = _facts(*ground, *touched, known, given, *limits)
    order, patch = _ordered(pixels, links, facts, settings.link_km)
    marks, sums, confidences = _summed(marks, facts, given[_GIVEN_CONFIDENCE], links.group, order)
    totals, start, found = sums.tolist(), 0, []
    for total, confidence in zip(totals, confidences.tolist(), strict=True):
        count, lead = int(total[_PIXELS]), order.item(start)
        rows, own_marks = order[start : start + count], marks[start : start + count]
        start += count
        frp_mw = round(total[_POWER], 1) if total[_MEASURED] else None
        volcano, point = _cell(columns, "volcano", lead), point_of(pixels, lead)
        look = Look(
            *(time, overpass.satellite, overpass.sensor, count, frp_mw, _rounded(confidence)),
            suspect=total[_SUSPECT] == count,
            steady=total[_STEADY] == count,
            unscreened=total[_UNSCREENED] > 0,
            low_sun=total[_UNSCREENED] > 0 and in_low_sun(time, point, columns["view_zenith_deg"].item(lead)),
            lower_bound=total[_SATURATED] + total[_LOWER_BOUND] > 0,
            phase=_cell(columns, "phase", lead),
            impossible=total[_IMPOSSIBLE] > 0,
        )
        seen = Sighting(
            look,
            SOURCES[links.source.item(lead)],
            point,
            rows,
            own_marks[: int(total[_NEW])],
            _touches(rows, links, fires, facts if total[_REFINES] else None) if total[_TOUCHING] else [],
            [] if patch is None or count == 1 else _patches(overpass, pixels, rows, patch, facts),
            (int(total[_REPEATED]), total[_REPEATED_MW]),
            total[_TOUCHING] > 0 and not total[_HELD],
            (total[_WEIGHT], total[_LASTING], total[_RECURRING]),
            look.suspect,
            bool(volcano) and 2 * int((columns["source"][rows] == Source.VOLCANO.value).sum()) >= count,
            volcano,
            bool(volcano and _cell(columns, "volcano_active", lead)),
            look.phase,
            look.lower_bound,
            own_marks,
        )
        rank = not total[_HELD], not total[_ANNOUNCED], -total[_WEIGHT]
        found.append((rank, point.longitude, point.latitude, start, seen))
    return (entry[-1] for entry in sorted(found))


def _ordered(
    pixels: Pixels, links: Links, facts: FloatArray, link_km: float
) -> tuple[IntArray, IntArray | None]:
    """The pixels group by group, and each one's detached patch if there are any.

    Within a group those on new ground come first, and among them the strongest: that is where to look.
    """
    if len(facts) == 1:
        return np.zeros(1, np.int64), None
    table, known = pixels.table, facts[:, _KNOWN] > 0
    keys = [table["latitude"], table["longitude"], -facts[:, _POWER], -facts[:, _NEW], links.group]
    patch = None
    if 0 < np.count_nonzero(known) < len(known):
        patch = detached_patches(pixels, links.group, known, link_km)
        if np.count_nonzero(patch):
            keys.insert(3, patch > 0)
        else:
            patch = None
    return np.lexsort(keys), patch


@kernel(
    reads("float64", 2),
    reads("float64"),
    reads("float64"),
    reads("int64"),
    reads("int64"),
    reads("float64"),
    reads("float64", 2),
    reads("boolean"),
    reads("float64", 2),
    reads("float64", 2),
    reads("float64", 0),
    reads("float64", 0),
    reads("float64", 0),
    reads("float64", 0),
)
def _facts(
    points: FloatArray,
    size_km: FloatArray,
    error_km: FloatArray,
    source: IntArray,
    fire: IntArray,
    km: FloatArray,
    touched: FloatArray,
    cold: BoolArray,
    fires: FloatArray,
    given: FloatArray,
    time: float,
    same_look_s: float,
    recurring_s: float,
    most_mw_per_km2: float,
) -> tuple[FloatArray, FloatArray]:
    """Each pixel as a mark, and what it adds to its sighting. A fire is its grain and `announced`."""
    marks, facts = np.empty((len(points), COLUMNS)), np.zeros((len(points), _SUMS))
    for at in range(len(points)):
        size, mark, fact, touching = size_km[at], touched[at], facts[at], fire[at] >= 0
        coarser = max(size, mark[SIZE])
        on_mark = km[at] <= HALF_DIAGONAL * coarser
        may_grow = not touching or source[at] != _STATIC
        refines = on_mark and may_grow and mark[SIZE] > FINER * max(size, fires[fire[at], 0])
        repeated = given[_GIVEN_COUNTED, at] > 0
        if given[_GIVEN_COUNTED, at] < 0:
            # The pass may be too old to be remembered, so a pixel that was hot then may be a repeat.
            overlaps = km[at] <= error_km[at] + HALF_DIAGONAL * mark[SIZE]
            repeated = overlaps and time - mark[LAST] <= same_look_s
        for axis in range(3):
            marks[at, axis] = points[at, axis]
        marks[at, SIZE], marks[at, LAST] = size, time
        marks[at, AREA] = size**2 * (1.0 if refines else min(km[at] / coarser, 1.0))
        marks[at, FIRST] = min(mark[FIRST], time) if refines else time
        for flag in range(_PIXELS):
            fact[flag] = given[flag, at] > 0
        fact[_IMPOSSIBLE] = given[_GIVEN_POWER, at] > most_mw_per_km2 * size**2
        measured = math.isfinite(given[_GIVEN_POWER, at]) and not fact[_IMPOSSIBLE]
        power = given[_GIVEN_POWER, at] if measured else 0.0
        weight, age = power if measured else _UNKNOWN_MW, (time - mark[FIRST]) * on_mark
        flames_s = _THIN_FUEL_BURNING_S if fact[_THIN_FUEL] else BURNING_S
        fact[_PIXELS], fact[_MEASURED], fact[_POWER], fact[_WEIGHT] = 1, measured, power, weight
        fact[_LASTING] = weight * (age >= flames_s and power >= LASTING_MW)
        fact[_RECURRING] = weight * (age >= recurring_s)
        fact[_NEW], fact[_REFINES] = (may_grow and not on_mark) or refines, refines
        fact[_TOUCHING], fact[_HELD] = touching, touching and not cold[at]
        fact[_ANNOUNCED] = touching and fires[fire[at], 1] > 0
        fact[_KNOWN] = on_mark or repeated
        fact[_REPEATED], fact[_REPEATED_MW] = repeated, power * repeated
    return marks, facts


@kernel(reads("float64", 2), reads("float64", 2), reads("float64"), reads("int64"), reads("int64"))
def _summed(
    marks: FloatArray, facts: FloatArray, confidence: FloatArray, group: IntArray, order: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The marks in that order, and for each group its sums and its highest confidence."""
    ordered, sums, highest = np.empty_like(marks), np.zeros_like(facts), np.full(len(order), np.nan)
    groups = 0
    for place, at in enumerate(order):
        groups += place == 0 or group[at] != group[order[place - 1]]
        for column in range(COLUMNS):
            ordered[place, column] = marks[at, column]
        for column in range(_SUMS):
            sums[groups - 1, column] += facts[at, column]
        if confidence[at] > highest[groups - 1] or math.isnan(highest[groups - 1]):
            highest[groups - 1] = confidence[at]
    return ordered, sums[:groups], highest[:groups]


def _cell(columns: dict[str, Column], name: str, row: int) -> Any:
    """Of a column that only some stages add; None if it is empty."""
    return (columns[name].item(row) or None) if name in columns else None


def in_low_sun(time: float, point: AlertPoint, view_zenith_deg: float) -> bool:
    """Whether a slanted view meets the light that cloud scatters forwards from a low sun."""
    if not view_zenith_deg > _SLANTED_DEG:
        return False
    sun_deg = sun_elevation_deg(time, point.longitude, point.latitude)
    return sun_deg >= NIGHT_BELOW_DEG and 90 - sun_deg + view_zenith_deg > _FORWARD_DEG


def _rounded(confidence: float) -> float | None:
    return None if math.isnan(confidence) else round(confidence, 2)


def point_of(pixels: Pixels, row: int) -> AlertPoint:
    columns = pixels.table.columns
    longitude, latitude = columns["longitude"].item(row), columns["latitude"].item(row)
    return AlertPoint(
        round((longitude + 180) % 360 - 180, 5), round(latitude, 5), round(pixels.error_km.item(row), 2)
    )


def _patches(
    overpass: Overpass, pixels: Pixels, rows: IntArray, patch: IntArray, facts: FloatArray
) -> list[tuple[Look, AlertPoint]]:
    """`rows` come strongest first."""
    table, found, rows = pixels.table, [], rows[patch[rows] > 0]
    for number in dict.fromkeys(patch[rows].tolist()):
        own = rows[patch[rows] == number]
        power = round(float(facts[own, _POWER].sum()), 1) if facts[own, _MEASURED].any() else None
        confidence = _rounded(float(np.fmax.reduce(table["confidence"][own])))
        look = Look(
            float(overpass.observed_at), overpass.satellite, overpass.sensor, len(own), power, confidence
        )
        found.append((look, point_of(pixels, own.item(0))))
    return found


def _touches(rows: IntArray, links: Links, fires: Sequence[Fire], facts: FloatArray | None) -> list[Touch]:
    """`facts` are needed only if a pixel refines a mark."""
    contacts = links.contacts
    distinct = set(contacts.fire[rows].tolist())
    touches = []
    for owner in sorted(distinct):
        if owner >= 0:
            own = rows if len(distinct) == 1 else rows[contacts.fire[rows] == owner]
            marks = contacts.row[own]
            refined = None if facts is None else marks[facts[own, _REFINES] > 0]
            touches.append(Touch(fires[owner], marks, refined, False in contacts.cold[own].tolist()))
    return touches
