"""How a fire differs from what the log last said of it. Which look made the difference does not matter."""

import math
from typing import NamedTuple

from alerts.alert import Priority
from alerts.tracking.fire.alert_history import AlertHistory
from alerts.tracking.fire.episodes import FLAMES_MW
from alerts.tracking.fire.ground import AREA, BURNING_S
from alerts.tracking.judging.priority import LARGE_MW
from alerts.tracking.judging.situation import Situation
from alerts.tracking.settings import PolicySettings
from alerts.tracking.telling.reasons import Reason
from processors.detections import Source
from processors.times import DAY_S, HOUR_S

REPORT_AFTER_S = 2.5 * HOUR_S  # so that a few missing scans do not make it more than three hours

_BLUR_WIDTH_PIXELS = 2.05  # heat that only brightens, or flickers, widens from one pixel to three
_RISE_TAKES_S = 6 * HOUR_S  # a fire builds up over hours, so it is compared with the day before those


class Changes(NamedTuple):
    due: list[Reason]  # the most important first
    waiting: list[Reason]  # too soon after the last alert. They are still there at the next look


def changes(now: Situation, told: AlertHistory, policy: PolicySettings) -> Changes:
    fire = now.fire
    if not told.sequence:
        return Changes([Reason.CONFIRMED if fire.history.count > 1 else Reason.FIRST_DETECTION], [])
    at_once = _of_status(now, told)
    if fire.source is Source.STATIC:
        return Changes([each for each in at_once if each in (Reason.RECLASSIFIED, Reason.ENTERED_REGION)], [])
    is_second_satellite = told.satellites < 2 <= len(fire.history.satellites)
    is_report_due = fire.last_seen - told.at >= REPORT_AFTER_S
    routine = {
        Reason.INTENSIFIED: has_intensified(now, told, policy),
        Reason.GREW: has_grown(now, told, policy),
        # That a large fire runs is more important than who has seen it.
        Reason.RUNNING: (is_report_due or is_second_satellite) and _is_running(now, told),
        Reason.CONFIRMED: is_second_satellite,
    }
    found = [reason for reason, has_happened in routine.items() if has_happened]
    # Each rise in power is several times the last, so a dangerous fire has few, and they need not wait.
    is_pressing = (routine[Reason.RUNNING] and is_report_due) or (
        routine[Reason.INTENSIFIED] and fire.dangerous
    )
    may_go = at_once or is_pressing or fire.last_seen - told.at >= policy.update_interval
    due, waiting = ([*at_once, *found], []) if may_go else ([], found)
    if fire.spot_fire and fire.spot_fires > told.spot_fires:
        is_time = fire.spot_fire.look.time - told.spots_at >= policy.spot_interval
        if fire.spot_fire.matters or is_time or due == [Reason.ENTERED_REGION]:
            # Its point leads, unless there is news of the whole fire.
            is_main = {*due} <= {Reason.ENTERED_REGION, Reason.CONFIRMED}
            due.insert(0 if is_main else len(due), Reason.SPOT_FIRE)
        elif fire.spot_fire.look.time >= fire.last_seen:
            waiting.append(Reason.SPOT_FIRE)
    if fire.incident and fire.incident["id"] != told.incident_id:
        due.append(Reason.INCIDENT_MATCHED)
    return Changes(due, waiting)


def _of_status(now: Situation, told: AlertHistory) -> list[Reason]:
    fire, looks = now.fire, now.fire.history.looks
    rank = (fire.priority or Priority.LOW).rank
    rise = rank - Priority(told.priority).rank if told.priority and told.source == fire.source else 0
    is_new_episode = fire.episode.number > told.episode
    has_flared = is_new_episode and now.peak.mw >= FLAMES_MW and fire.source is Source.WILDFIRE
    was_unseen = len(looks) > 1 and looks[-1].time - looks[-2].time > BURNING_S and told.at < looks[-1].time
    is_back = (was_unseen and fire.source is Source.WILDFIRE) or told.at <= fire.episode.cold_after
    status = {
        Reason.RECLASSIFIED: told.source != fire.source,
        Reason.MERGED: bool(told.untold_mergers),
        Reason.FLARED_UP: has_flared,
        Reason.ESCALATED: rise > 0,
        Reason.REACTIVATED: is_back,
        Reason.ENTERED_REGION: not {*fire.regions} <= {*told.regions},
        Reason.DOWNGRADED: rise < 0 and not has_flared,  # a new episode starts from its own priority
    }
    return [reason for reason, has_changed in status.items() if has_changed]


def earlier_mw(now: Situation, told: AlertHistory) -> float:
    """The power that a rise is measured from: that of the last alert, or of the last day if that is less."""
    told_mw, until = max(told.peak_mw.values(), default=0.0), now.latest.time - _RISE_TAKES_S
    day_mw = now.fire.history.peak_between(until - DAY_S, until) if told.at < until else 0.0
    return min(told_mw, day_mw or told_mw)


def has_intensified(now: Situation, told: AlertHistory, policy: PolicySettings) -> bool:
    if (mw := now.day_peak.mw) < policy.least_power_rise_mw or now.day_peak.frp_mw is None:
        return False
    was_mw = earlier_mw(now, told)
    return mw >= max(was_mw * policy.power_factor, was_mw + policy.least_power_rise_mw)


def has_grown(now: Situation, told: AlertHistory, policy: PolicySettings) -> bool:
    """New ground is compared with the older ground alight in the last day, not with the whole scar."""
    ground = now.fire.ground
    if (growth_km2 := ground.area_km2 - told.area_km2) <= 0 or growth_km2 < policy.least_growth_km2:
        return False
    alight_km2 = float(ground.hot_since(now.latest.time - DAY_S)[:, AREA].sum())
    was_km2 = min(told.area_km2, max(alight_km2 - growth_km2, 0.0))
    is_enough = growth_km2 >= min(was_km2 * (policy.growth_factor - 1), policy.large_growth_km2)
    widened_km = math.sqrt(was_km2 + growth_km2) - math.sqrt(was_km2)
    return is_enough and widened_km > _BLUR_WIDTH_PIXELS * ground.pixel_km


def _is_running(now: Situation, told: AlertHistory) -> bool:
    """It is high, and has been large since the last alert."""
    fire = now.fire
    since = max(told.at, fire.last_seen - _RISE_TAKES_S)
    return fire.priority is Priority.HIGH and fire.history.peak_between(since, fire.last_seen) >= LARGE_MW
