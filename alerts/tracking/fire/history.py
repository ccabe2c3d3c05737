"""The looks that a fire has had, and the energy that they add up to."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, fields
from functools import cache
from operator import attrgetter

from processors.sensors import is_geostationary as is_geostationary
from processors.times import DAY_S, HOUR_S

MAX_LOOKS = 120
_PASS_S = 600.0  # a polar orbiter is over a place for less than this, and away for 100 minutes
_SCAN_S = 25.0  # under the 30 s between the quickest geostationary scans
_LONGEST_BRIDGED_S = 14 * HOUR_S  # from a day pass to a night pass; power across longer gaps is unknown
_time_of = attrgetter("time")


@cache
def same_look_s(sensor: str) -> float:
    """Observations by one satellite that are this close in time are one look."""
    return _SCAN_S if is_geostationary(sensor) else _PASS_S


def fire_day(time: float, longitude: float) -> int:
    """Days counted from 06:00 solar time, when fires are weakest, so a night belongs to its afternoon."""
    return int(time / DAY_S + longitude / 360 - 0.25)


@dataclass
class Look:
    time: float
    satellite: str
    sensor: str
    pixels: int
    frp_mw: float | None
    confidence: float | None
    suspect: bool = False  # the detector doubts every one of its pixels
    steady: bool = False  # faint heat that the detector has seen unchanged in earlier scans
    unscreened: bool = False  # from a geostationary fire product, which has not had our tests for false heat
    low_sun: bool = False  # such a product's slanted view at dawn or dusk, when cloud looks like fire
    lower_bound: bool = False  # the sensor saturated
    phase: str | None = None
    impossible: bool = False  # a pixel's stated power was more than it can radiate, and is left out

    @property
    def mw(self) -> float:
        """For comparing: an unknown power is none."""
        return self.frp_mw or 0.0

    def copy(self) -> Look:
        return Look(*look_values(self))


look_values = attrgetter(*(each.name for each in fields(Look)))


@dataclass
class FireHistory:
    """`looks` is in order of time. A long history keeps its recent looks and a sample of the rest."""

    looks: list[Look] = field(default_factory=list)
    count: int = 0
    thinned_until: float = 0.0
    satellites: list[str] = field(default_factory=list)
    peak_mw: dict[str, float] = field(default_factory=dict)  # by sensor: two sensors see the same heat
    energy_mj: dict[str, float] = field(default_factory=dict)
    longitude: float = 0.0  # says when its days begin

    def find(self, time: float, satellite: str, sensor: str) -> Look | None:
        """The look that an observation at this time is part of."""
        within = same_look_s(sensor)
        if not self.looks or self.looks[-1].time < time - within:
            return None
        for at in range(bisect_left(self.looks, time - within, key=_time_of), len(self.looks)):
            look = self.looks[at]
            if look.time > time + within:
                break
            if (look.satellite, look.sensor) == (satellite, sensor):
                return look
        return None

    @property
    def highest_mw(self) -> float:
        """Of its whole life, by any sensor."""
        return max(self.peak_mw.values(), default=0.0)

    def peak_between(self, start: float, end: float) -> float:
        """The highest power that any sensor measured then."""
        first, last = (bisect_right(self.looks, time, key=_time_of) for time in (start, end))
        return max([look.mw for look in self.looks[first:last]], default=0.0)

    def add(self, look: Look) -> None:
        self.count += 1
        in_turn = not self.looks or self.looks[-1].time <= look.time
        at = len(self.looks) if in_turn else bisect_right(self.looks, look.time, key=_time_of)
        self.looks.insert(at, look)
        if look.satellite not in self.satellites:
            self.satellites.append(look.satellite)
        self._account(at, 1)
        if len(self.looks) > MAX_LOOKS:
            self.thin(MAX_LOOKS * 3 // 4)

    def revise(self, look: Look, other: Look, repeated: tuple[int, float] = (0, 0.0)) -> None:
        """Fold in more of a look, of which `repeated` pixels and megawatts may be in it already."""
        at = bisect_left(self.looks, look.time, key=_time_of)
        while self.looks[at] is not look:
            at += 1
        self._account(at, -1)
        pixels, mw = repeated
        look.pixels = max(look.pixels, pixels) + other.pixels - pixels
        if other.frp_mw is not None:
            look.frp_mw = round(max(look.frp_mw or 0.0, mw) + other.frp_mw - mw, 1)
        look.confidence = max((c for c in (look.confidence, other.confidence) if c is not None), default=None)
        look.suspect, look.steady = look.suspect and other.suspect, look.steady and other.steady
        look.lower_bound |= other.lower_bound
        look.impossible |= other.impossible
        self._account(at, 1)

    def drop_after(self, time: float) -> None:
        while len(self.looks) > 1 and self.looks[-1].time > time:
            self._account(len(self.looks) - 1, -1)
            self.looks.pop()
            self.count -= 1

    def absorb(self, other: FireHistory) -> None:
        """The two fires burned different ground, so their powers and energies add."""
        energy = {s: self.energy_mj.get(s, 0.0) + mj for s, mj in other.energy_mj.items()}
        energy = self.energy_mj | energy
        for look in other.looks:
            if own := self.find(look.time, look.satellite, look.sensor):
                self.revise(own, look)
            else:
                self.add(look)
        self.energy_mj = energy
        self.count = max(self.count, other.count)
        self.thinned_until = max(self.thinned_until, other.thinned_until)

    def thin(self, keep: int) -> None:
        """Of the older looks, drop those that follow their sensor's previous one most closely.

        Each day's strongest look goes last, because episodes are found from those.
        """
        older = self.looks[: len(self.looks) - keep // 2]
        previous: dict[str, float] = {}
        strongest: dict[int, int] = {}
        gaps = []
        for at, look in enumerate(older):
            gaps.append((look.time - previous.get(look.sensor, -1e18), at))
            previous[look.sensor], day = look.time, fire_day(look.time, self.longitude)
            strongest[day] = max(strongest.get(day, at), at, key=lambda each: older[each].mw)
        peaks = list(strongest.values())
        # Every second one first, or a run of evenly spaced looks would vanish whole.
        others = [at for _, at in (*sorted(gaps[1::2]), *sorted(gaps[::2])) if at not in peaks]
        dropped = {*[*others, *peaks][: len(self.looks) - keep]}
        self.thinned_until = max([self.thinned_until, *(older[at].time for at in dropped)])
        self.looks = [look for at, look in enumerate(self.looks) if at not in dropped]

    def _account(self, at: int, sign: int) -> None:
        """Put a look into its sensor's trapezoid sum, or take it out."""
        look = self.looks[at]
        if look.frp_mw is None:
            return
        self.peak_mw[look.sensor] = max(self.peak_mw.get(look.sensor, 0.0), look.frp_mw)
        before = self._measured(look.sensor, range(at - 1, -1, -1))
        change = _energy_mj(before, look)
        if after := self._measured(look.sensor, range(at + 1, len(self.looks))):
            change += _energy_mj(look, after) - _energy_mj(before, after)
        self.energy_mj[look.sensor] = self.energy_mj.get(look.sensor, 0.0) + sign * change

    def _measured(self, sensor: str, indices: range) -> Look | None:
        for at in indices:
            look = self.looks[at]
            if look.sensor == sensor and look.frp_mw is not None:
                return look
        return None


def _energy_mj(start: Look | None, end: Look) -> float:
    if start is None or end.time - start.time > _LONGEST_BRIDGED_S:
        return 0.0
    return (end.time - start.time) * ((start.frp_mw or 0.0) + (end.frp_mw or 0.0)) / 2
