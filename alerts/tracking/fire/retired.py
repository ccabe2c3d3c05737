"""What remains of retired fires, square degree by square degree. The map bounds its size, not time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.tracking.fire import STATE_PREFIX
from alerts.tracking.fire.history import is_geostationary
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.classification import SMALL_RADIUS_KM, may_be_flare
from alerts.tracking.settings import TrackingSettings
from processors.arrays import BoolArray, FloatArray
from processors.detections import Source
from processors.geometry.base import KM_PER_DEGREE
from processors.geometry.sphere import to_lonlat, to_points
from processors.times import DAY_S

_PREFIX = f"{STATE_PREFIX}past/"
_MARGIN_KM = 5.0  # a reprocessed pixel moves, and a coarse one lies beside the marks
_MARGIN_OF_MEMORY = 0.2  # another satellite sees the fire a little sooner or later
_MAX_RETIRED = 32
_MAX_TRACES = 100
GLINTS_RECUR_S = 17 * DAY_S  # after 16 days an orbiter has the same view, and meets the same glint
_MAX_REPORT_DAYS = 32


@dataclass
class Trace:
    """A small fire that may turn out to be a flare or a glint, if heat keeps coming back to the place."""

    point: list[float]
    fires: int
    days: int
    since: float
    until: float
    glints: int = 0  # how many times in a row it has been a single look by day


class _Retired(NamedTuple):
    """When, and within what sphere, fires burned that are now retired."""

    start: float
    end: float
    centre: list[float]
    radius_km: float

    def joined(self, other: _Retired) -> _Retired:
        larger, smaller = sorted([self, other], key=lambda each: -each.radius_km)
        radius_km = max(larger.radius_km, math.dist(self.centre, other.centre) + smaller.radius_km)
        return _Retired(
            min(self.start, other.start), max(self.end, other.end), larger.centre, round(radius_km, 1)
        )


@dataclass
class _Square:
    retired: list[_Retired] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    report_days: list[int] = field(default_factory=list)  # the latest on which any heat was reported here
    until: float = 0.0  # no retired fire burned later

    def to_record(self) -> bytes:
        retired = [tuple(each) for each in self.retired]
        return pack_record({"retired": retired, "traces": self.traces, "report_days": self.report_days})


class RetiredFires:
    def __init__(self, settings: TrackingSettings, records: Mapping[str, bytes]) -> None:
        self._settings = settings
        self._squares: dict[int, _Square] = {}
        self._changed: set[int] = set()
        for key, value in records.items():
            if key.startswith(_PREFIX):
                fields = unpack_record(value)
                traces = [Trace(**trace) for trace in fields["traces"]]
                retired = [_Retired(*each) for each in fields["retired"]]
                until = max((each.end for each in retired), default=0.0)
                square = _Square(retired, traces, fields["report_days"], until)
                self._squares[int(key.removeprefix(_PREFIX))] = square

    def admit(self, longitude: FloatArray, latitude: FloatArray, time: float) -> BoolArray:
        """Note that heat was reported. False for a pixel of a fire that is already retired."""
        places = zip(longitude.tolist(), latitude.tolist(), strict=True)
        keys = [math.floor(north) * 360 + math.floor(east) % 360 for east, north in places]
        day = int(time // DAY_S)
        admitted = np.ones(len(keys), bool)
        for key in set(keys):
            square = self._squares.get(key) or self._edit(key)
            if time <= square.until and (then := [e for e in square.retired if e.start <= time <= e.end]):
                rows = np.flatnonzero(np.equal(keys, key))
                points = to_points(longitude[rows], latitude[rows])
                for each in then:
                    admitted[rows] &= np.linalg.norm(points - each.centre, axis=1) > each.radius_km
            elif day not in square.report_days:
                self._edit(key).report_days = [*square.report_days, day][-_MAX_REPORT_DAYS:]
        return admitted

    def days_reported_around(self, fire: Fire, until: float) -> int:
        """On how many days since the fire was last seen other heat was reported within about 200 km."""
        squares = (self._squares.get(key) for key in _keys(fire.ground.middle, 1.5 * KM_PER_DEGREE))
        days = set().union(*(square.report_days for square in squares if square))
        return len(days.intersection(range(int(fire.last_seen // DAY_S) + 1, int(until // DAY_S) + 1)))

    def close(self, fire: Fire) -> None:
        margin_s = _MARGIN_OF_MEMORY * self._settings.least_kept_s
        centre = [round(km, 1) for km in fire.ground.middle]
        radius_km = round(fire.ground.radius_km + _MARGIN_KM, 1)
        closed = _Retired(fire.first_seen - margin_s, fire.last_seen + margin_s, centre, radius_km)
        for key in _keys(centre, radius_km):
            square = self._edit(key)
            square.retired, square.until = sorted([*square.retired, closed]), max(square.until, closed.end)
            if len(square.retired) > _MAX_RETIRED:
                # The two oldest, so that the present is never joined to a false future.
                square.retired[:2] = [square.retired[0].joined(square.retired[1])]

    def leave_trace(self, fire: Fire) -> None:
        trace = trace_of(fire)
        square = self._edit(next(_keys(trace.point, 0)))
        oldest = fire.last_seen - self._settings.static.forget_after
        recent = fire.last_seen - GLINTS_RECUR_S
        traces = [other for other in square.traces if other.until >= (oldest if other.fires else recent)]
        square.traces = sorted([*traces, trace], key=lambda t: (t.fires + t.glints > 1, t.until))[
            -_MAX_TRACES:
        ]

    def take_trace(self, point: list[float], km: float, time: float) -> Trace | None:
        """The nearest trace within `km`, which passes to the fire that has appeared there."""
        south, north = point[2] - km, point[2] + km
        found = [
            (distance, key, at)
            for key in _keys(point, km)
            if key in self._squares
            for at, trace in enumerate(self._squares[key].traces)
            if south <= trace.point[2] <= north
            and (distance := math.dist(point, trace.point)) <= km
            and 0 < time - trace.until <= self._settings.static.forget_after
        ]
        if not found:
            return None
        _, key, at = min(found)
        return self._edit(key).traces.pop(at)

    def take_changes(self) -> Changes:
        changed, self._changed = self._changed, set()
        return {f"{_PREFIX}{key}": self._squares[key].to_record() for key in sorted(changed)}

    def _edit(self, key: int) -> _Square:
        self._changed.add(key)
        if key not in self._squares:
            self._squares[key] = _Square()
        return self._squares[key]


def leaves_trace(fire: Fire) -> bool:
    return fire.parent_id is None and (may_be_flare(fire) or _may_be_glint(fire))


def trace_of(fire: Fire) -> Trace:
    seen, point = fire.persistence, [round(km, 2) for km in fire.ground.middle]
    fires = seen.earlier_fires + may_be_flare(fire)
    days, since = (
        (seen.earlier_days + seen.days, seen.earlier_since or fire.first_seen) if fires else (0, 0.0)
    )
    return Trace(point, fires, days, since, fire.last_seen, seen.glints + 1 if _may_be_glint(fire) else 0)


def _may_be_glint(fire: Fire) -> bool:
    """One look by an orbiter, by day."""
    lone = fire.history.count == 1 and not fire.persistence.at_night and fire.source is Source.WILDFIRE
    return (
        lone
        and not is_geostationary(fire.history.looks[0].sensor)
        and fire.ground.radius_km <= SMALL_RADIUS_KM
    )


def _keys(point: list[float], km: float) -> Iterator[int]:
    longitude, latitude = to_lonlat(point)
    tall = km / KM_PER_DEGREE
    wide = min(tall / math.cos(math.radians(min(abs(latitude) + tall, 89.9))), 179)
    for row in range(math.floor(latitude - tall), math.floor(latitude + tall) + 1):
        for column in range(math.floor(longitude - wide), math.floor(longitude + wide) + 1):
            yield row * 360 + column % 360
