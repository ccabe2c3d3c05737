"""How long a fire's heat has stayed in one place, and whether it burns at night."""

from __future__ import annotations

from dataclasses import dataclass, field

from processors.times import DAY_S, HOUR_S


def in_small_hours(time: float, longitude: float) -> bool:
    """From 22:00 to 06:00 solar time, when burns that somebody tends are out."""
    return not 6 <= solar_hour(time, longitude) < 22


def solar_hour(time: float, longitude: float) -> float:
    return (time / HOUR_S + longitude / 15) % 24


@dataclass
class Persistence:
    """How much of the heat came from ground that had been hot before. Lava and flares stay; fires move on."""

    total_mw: float = 0.0
    lasting_mw: float = 0.0  # strong heat on ground first hot days before
    lasting_by_night_mw: float = 0.0
    recurring_mw: float = 0.0  # any heat on ground first hot weeks before
    days: int = 0  # with any heat, with lasting heat, with recurring heat
    lasting_days: int = 0
    recurring_days: int = 0
    counted: list[int] = field(default_factory=lambda: [-1, -1, -1])  # the last day in each of those counts
    at_night: bool = False
    earlier_fires: int = 0  # small ones at this very place, since retired
    earlier_days: int = 0
    earlier_since: float | None = None
    overnight: bool = False  # seen in the small hours, by when a burn that somebody tends is out
    glints: int = 0  # lone daytime looks at this very place, in a row before it

    def add(
        self, time: float, longitude: float, total_mw: float, lasting_mw: float, recurring_mw: float
    ) -> None:
        self.total_mw += total_mw
        self.lasting_mw += lasting_mw
        # By the clock and not the sun, so that night is half of every day at any latitude.
        if not 8 <= solar_hour(time, longitude) < 20:
            self.lasting_by_night_mw += lasting_mw
            self.overnight = self.overnight or in_small_hours(time, longitude)
        self.recurring_mw += recurring_mw
        day = int(time // DAY_S)
        if day > self.counted[0]:
            self.days, self.counted[0] = self.days + 1, day
        if lasting_mw and day > self.counted[1]:
            self.lasting_days, self.counted[1] = self.lasting_days + 1, day
        if recurring_mw and day > self.counted[2]:
            self.recurring_days, self.counted[2] = self.recurring_days + 1, day

    def absorb(self, other: Persistence) -> None:
        self.total_mw += other.total_mw
        self.lasting_mw += other.lasting_mw
        self.lasting_by_night_mw += other.lasting_by_night_mw
        self.recurring_mw += other.recurring_mw
        self.overnight |= other.overnight
