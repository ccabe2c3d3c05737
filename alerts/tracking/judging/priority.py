"""Judging: how much a fire matters. Its episode's highest power is held against its place's bar."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from alerts.alert import Priority
from alerts.places.towns import towns
from alerts.tracking.fire.episodes import FLAMES_MW
from alerts.tracking.fire.ground import SURE_KM2
from alerts.tracking.fire.history import is_geostationary
from alerts.tracking.fire.land import Setting
from alerts.tracking.fire.persistence import in_small_hours
from alerts.tracking.judging.confirmation import most_scans
from alerts.tracking.judging.situation import Situation
from processors.arrays import FloatArray
from processors.detections import Source
from processors.sensors import nominal_pixel_km
from processors.times import HOUR_S

LARGE_MW = 1000.0  # several kilometres of running front
TOWN_EDGE_KM = 2.0  # from its point, which is its middle

_BAR_FACTORS: dict[Setting | None, float] = {Setting.CROPLAND: 2, Setting.INDUSTRIAL: 5, Setting.BARREN: 10}
_MOST_BURN_DAYS = 10  # few tended burns give 500 MW
_BUSY_DAYS = 3
_LASTING_SHARE = 0.6  # of the bar, for heat that has lasted and that unlike sensors agree on
_MEDIUM_SHARE = 0.4
_ONE_SCAN_MW = 500.0  # only glint is as bright, and our own detector rejects glint
_SCANS = 3  # a tended burn flares and dies down within minutes, and so does a glint
_SCATTER = 2.0  # between two looks at the same heat
_WIDE_KM2 = 1.0


class Rule(StrEnum):
    """Which rule gave the priority."""

    STATIC = "static"
    VOLCANO = "volcano"
    IN_BURN = "in_burn"
    STEADY = "steady"
    NEAR_TOWN = "near_town"
    POWER = "power"
    LASTING = "lasting"
    WIDE_AT_NIGHT = "wide_at_night"
    EARLIER = "earlier"  # a part of it was high when it merged, or an earlier release found it high
    UNPROVEN = "unproven"
    BELOW_BAR = "below_bar"


class Judgement(NamedTuple):
    priority: Priority
    rule: Rule
    dangerous: bool = False  # it is high, and its episode has not died down


def judge(now: Situation) -> Judgement:
    """From all the looks of the episode, so the order in which they came makes no difference."""
    priority, rule = _rank(now)
    # A day without flames ends the danger. So does half its power, for a fire that never had strong ones.
    has_died_down = now.day_peak.mw < min(FLAMES_MW, now.peak.mw / _SCATTER)
    return Judgement(priority, rule, priority is Priority.HIGH and not has_died_down)


def is_near_town(patches: FloatArray) -> bool:
    """A patch of heat is a row of x, y, z and its width, in kilometres."""
    return towns().nearest(np.ascontiguousarray(patches), within_km=TOWN_EDGE_KM)[0] >= 0


def widest_night_km2(now: Situation) -> float:
    """The most ground that an orbiter saw alight late at night. A scan's pixels show blur, not width."""
    return max(
        (
            look.pixels * min(nominal_pixel_km(look.sensor) ** 2, SURE_KM2)
            for look in now.looks
            if look.pixels * SURE_KM2 >= _WIDE_KM2
            and not is_geostationary(look.sensor)
            and in_small_hours(look.time, now.fire.spot.longitude)
        ),
        default=0.0,
    )


def _rank(now: Situation) -> tuple[Priority, Rule]:
    fire = now.fire
    if fire.source is Source.STATIC:
        return Priority.LOW, Rule.STATIC
    if fire.source is Source.VOLCANO:
        return Priority.MEDIUM, Rule.VOLCANO
    if fire.in_burn:
        return Priority.LOW, Rule.IN_BURN
    if any(look.steady and now.peak.mw <= _SCATTER * look.mw for look in now.looks):
        return Priority.LOW, Rule.STEADY
    burn_days = fire.origin.days_with_burns
    bar_mw = FLAMES_MW * _BAR_FACTORS.get(now.setting, 1) * min(max(burn_days, 1), _MOST_BURN_DAYS)
    share = now.peak.mw / bar_mw
    if (rule := _rule_of_power(now, share)) and _is_proven(now):
        return Priority.HIGH, rule
    is_wide = now.setting is not Setting.BARREN and widest_night_km2(now) >= _WIDE_KM2
    if is_wide and burn_days < _BUSY_DAYS:
        return Priority.HIGH, Rule.WIDE_AT_NIGHT
    if fire.episode.high_ids:
        return Priority.HIGH, Rule.EARLIER
    # Without a power there is nothing to call it small by.
    is_medium = is_wide or share >= _MEDIUM_SHARE or now.peak.frp_mw is None
    return Priority.MEDIUM if is_medium else Priority.LOW, Rule.UNPROVEN if share >= 1 else Rule.BELOW_BAR


def _rule_of_power(now: Situation, share: float) -> Rule | None:
    """`share` is of the bar."""
    if share >= 0.5 and now.fire.near_town:
        return Rule.NEAR_TOWN
    if share >= 1:
        return Rule.POWER
    has_lasted = share >= _LASTING_SHARE and now.latest.time - now.looks[0].time >= HOUR_S
    if has_lasted and len(now.satellites) > 2 and len({look.sensor for look in now.looks}) > 1:
        return Rule.LASTING
    return None


def _is_proven(now: Situation) -> bool:
    """One look of an orbiter is enough, since its next is hours away. Scans must show that the heat lasts."""
    origin, looks = now.fire.origin, now.looks
    is_barren, agreed = now.setting is Setting.BARREN, len(now.satellites) > 1
    if is_barren and not agreed:
        return False  # a solar farm's glint, which has a direction, is far likelier there
    if not all(is_geostationary(look.sensor) and look.sensor == looks[0].sensor for look in looks):
        return True
    often_false, first = is_barren or origin.days_with_doubts[0] > 0, 0
    for at, look in enumerate(looks):
        if look.mw >= _ONE_SCAN_MW * (1 + look.unscreened) and not (often_false and look.unscreened):
            return True
        while looks[first].time < look.time - HOUR_S:
            first += 1
        hour = looks[first : at + 1]
        doubtful = often_false or look.low_sun or origin.days_with_burns >= _BUSY_DAYS
        # A second satellite counts for one scan, or for three where false heat is common.
        if len(hour) + agreed * (3 if doubtful else 1) >= (most_scans(hour) if doubtful else _SCANS):
            return True
    return False
