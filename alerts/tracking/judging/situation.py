"""Describing: how a fire stands now, from its record alone."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from alerts.tracking.fire.episodes import episode_start
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.land import Setting, setting_of
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.classification import Basis
from processors.detections import Source
from processors.times import DAY_S

_time_of = attrgetter("time")


class Situation(NamedTuple):
    fire: Fire  # for its source, ground, surroundings and incident
    setting: Setting | None
    looks: Sequence[Look]  # of its present episode, oldest first
    peak: Look  # the strongest of them
    day_peak: Look  # the strongest in the day up to the latest

    @property
    def latest(self) -> Look:
        return self.looks[-1]

    @property
    def satellites(self) -> list[str]:
        return list(dict.fromkeys(look.satellite for look in self.looks))


def describe(fire: Fire) -> Situation:
    looks = fire.history.looks[episode_start(fire.history, fire.episode.cold_after) :]
    last_day = looks[bisect_right(looks, looks[-1].time - DAY_S, key=_time_of) :]
    day_peak = _strongest(last_day)
    peak = day_peak if len(last_day) == len(looks) else _strongest(looks)
    return Situation(fire, setting(fire), looks, peak, day_peak)


def setting(fire: Fire) -> Setting | None:
    """Heat is industrial if it is a static source, or has blazed up in one."""
    if fire.source is Source.STATIC or fire.basis == Basis.FLARED_UP:
        return Setting.INDUSTRIAL
    return setting_of(fire.origin.land_cover)


def _strongest(looks: Sequence[Look]) -> Look:
    """The latest of equals. One that states a power goes before one that does not."""
    powers = [-1.0 if look.frp_mw is None else look.frp_mw for look in reversed(looks)]
    return looks[-1 - powers.index(max(powers))]
