"""Judging: how much a fire matters. Its episode's highest power is held against a bar.

docs/tracking.md has these rules as a table, and `python -m benchmarks rules` measures each.
"""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from alerts.alert import Priority
from alerts.places.towns import towns
from alerts.tracking.fire.episodes import FLAMES_MW
from alerts.tracking.fire.history import Look, is_geostationary
from alerts.tracking.fire.land import Setting
from alerts.tracking.fire.persistence import in_small_hours
from alerts.tracking.judging.confirmation import most_scans
from alerts.tracking.judging.situation import Situation
from processors.arrays import FloatArray
from processors.detections import Source
from processors.times import HOUR_S

LARGE_MW = 1000.0  # several kilometres of running front
TOWN_EDGE_KM = 2.0  # from its point, which is its middle
SCATTER = 2.0  # between two looks at the same heat

_LOW_BAR_SHARE = 0.4  # of the bar. That is 20 MW: more than embers or a burn pile give
_BARREN_FACTOR = 10  # little can burn there, so heat is nearly always a works or a glint
_USUAL_FIRES_A_DAY = 10  # by day, across a region: a dry summer's wildfires
_USUAL_BURN_DAYS = 3  # in a month, in one district
_CROPLAND_WEIGHT = 2  # stubble is burnt in the same weeks as the neighbours', and a wildfire keeps no season
_MOST_TENDED_MW = 500.0  # few tended burns give more. Only glint is as bright, and our detector rejects glint


class Rule(StrEnum):
    """Which rule gave the priority."""

    STATIC = "static"
    VOLCANO = "volcano"
    IN_BURN = "in_burn"
    STEADY = "steady"
    NEAR_TOWN = "near_town"
    POWER = "power"
    AT_NIGHT = "at_night"
    UNWATCHED = "unwatched"
    EARLIER = "earlier"  # a part of it was high when it merged, or an earlier release found it high
    UNPROVEN = "unproven"
    BELOW_BAR = "below_bar"


class Judgement(NamedTuple):
    priority: Priority
    rule: Rule
    # It is high, its episode has not died down, and it calls for an answer of its own.
    dangerous: bool = False


def judge(now: Situation) -> Judgement:
    """From all the looks of the episode, so the order in which they came makes no difference."""
    priority, rule = _rank(now)
    is_known = now.fire.run_of is not None or now.peak.mw < now.fire.episode.known_up_to_mw
    return Judgement(priority, rule, priority is Priority.HIGH and not (is_known or has_died_down(now)))


def has_died_down(now: Situation) -> bool:
    """After a day without flames. A fire that never had strong ones must also have lost half its power."""
    return now.day_peak.mw < min(FLAMES_MW, now.peak.mw / SCATTER)


def is_near_town(patches: FloatArray) -> bool:
    """A patch of heat is a row of x, y, z and its width, in kilometres."""
    return towns().nearest(np.ascontiguousarray(patches), within_km=TOWN_EDGE_KM)[0] >= 0


def burning_factors(now: Situation) -> tuple[float, float]:
    """How many times more burning than usual there is across its region, and in its district."""
    weight = _CROPLAND_WEIGHT if now.setting is Setting.CROPLAND else 1
    return (
        weight * now.fire.fires_a_day / _USUAL_FIRES_A_DAY,
        weight * now.fire.origin.days_with_burns / _USUAL_BURN_DAYS,
    )


def _rank(now: Situation) -> tuple[Priority, Rule]:
    fire = now.fire
    if fire.source is Source.STATIC:
        return Priority.LOW, Rule.STATIC
    if fire.source is Source.VOLCANO:
        return Priority.MEDIUM, Rule.VOLCANO
    if fire.in_burn:
        return Priority.LOW, Rule.IN_BURN
    if _is_steady(now):
        return Priority.LOW, Rule.STEADY
    burning, ground = max(1.0, *burning_factors(now)), _BARREN_FACTOR if now.setting is Setting.BARREN else 1
    bar_mw = ground * min(burning * FLAMES_MW, _MOST_TENDED_MW)
    low_bar_mw = ground * min(burning * FLAMES_MW * _LOW_BAR_SHARE, _MOST_TENDED_MW)
    if (rule := _rule_met(now, bar_mw, low_bar_mw)) and _is_proven(now):
        return Priority.HIGH, rule
    if fire.episode.high_ids:
        return Priority.HIGH, Rule.EARLIER
    # Without a power there is nothing to call it small by.
    is_medium = rule or now.peak.mw >= _LOW_BAR_SHARE * bar_mw or now.peak.frp_mw is None
    return Priority.MEDIUM if is_medium else Priority.LOW, Rule.UNPROVEN if rule else Rule.BELOW_BAR


def _is_steady(now: Situation) -> bool:
    mw = now.peak.mw
    return mw < FLAMES_MW and any(look.steady and mw <= SCATTER * look.mw for look in now.looks)


def _rule_met(now: Situation, bar_mw: float, low_bar_mw: float) -> Rule | None:
    mw = now.peak.mw
    if mw >= low_bar_mw and now.fire.near_town:
        return Rule.NEAR_TOWN
    if mw >= bar_mw:
        return Rule.POWER
    # A fire that outlasts the day's burns is none of them, so the season cannot raise its bar far.
    if mw >= min(low_bar_mw, FLAMES_MW) and _burns_at_night(now):
        return Rule.AT_NIGHT
    if not now.fire.watched and any(look.mw >= low_bar_mw for look in now.looks if _is_by_orbiter(look)):
        return Rule.UNWATCHED
    return None


def _burns_at_night(now: Situation) -> bool:
    """In wild land, where nobody tends a fire then and no works runs."""
    longitude = now.fire.history.longitude
    return now.setting is Setting.WILDLAND and any(in_small_hours(look.time, longitude) for look in now.looks)


def _is_by_orbiter(look: Look) -> bool:
    return not is_geostationary(look.sensor)


def _is_proven(now: Situation) -> bool:
    """One look of an orbiter is enough, since its next is hours away. A scan waits for the next."""
    looks, is_barren = now.looks, now.setting is Setting.BARREN
    agreed = any(look.satellite != looks[0].satellite for look in looks)
    if is_barren and not agreed:
        return False  # a solar farm's glint, which has a direction, is far likelier there
    if any(map(_is_by_orbiter, looks)):
        return True
    often_false, first = is_barren or now.fire.origin.days_with_doubts[0] > 0, 0
    for at, look in enumerate(looks):
        while looks[first].time < look.time - HOUR_S:
            first += 1
        hour, doubtful = looks[first : at + 1], often_false or look.low_sun
        # Where false heat is common, a second satellite counts for three scans.
        if _is_too_strong_to_wait(look, doubtful=doubtful) or (
            len(hour) + 3 * agreed >= most_scans(hour) if doubtful else len(hour) > 1
        ):
            return True
    return False


def _is_too_strong_to_wait(look: Look, *, doubtful: bool) -> bool:
    return look.mw >= _MOST_TENDED_MW if not look.unscreened else look.mw >= LARGE_MW and not doubtful
