"""Whether new heat is believed yet, or waits for another look.

By day, geostationary fire products take sunlit cloud, solar farms and hot ground for fire. They mostly do so
in one pixel of one scan, at the same places day after day, and for one satellite alone, since a glint has a
direction.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from alerts.tracking.fire.history import Look, is_geostationary, same_look_s
from alerts.tracking.fire.land import Setting, setting_of
from alerts.tracking.fire.record import Fire
from alerts.tracking.linking.sighting import NIGHT_BELOW_DEG
from alerts.tracking.settings import PolicySettings
from processors.detections import Source
from processors.geometry.sun import sun_elevation_deg
from processors.times import HOUR_S

_GLINTS = 2  # a field is not burnt a third time within weeks
_LOW_CONFIDENCE = 0.35  # the product's own classes of medium and low probability
_SURE_CONFIDENCE = 0.95
_STRONG_MW = 100.0
_GLINT_LASTS_S = 35 * 60  # the sun moves on by 9 degrees, out of any mirror
_MOST_SCANS, _MOST_SLOW_SCANS = 6, 4
_SLOW_FROM_S = 12 * 60


class Confirmation(NamedTuple):
    believed: bool
    why: str


def confirm(fire: Fire, look: Look, policy: PolicySettings) -> Confirmation:
    """For an unconfirmed fire, and one look of its history."""
    if look.unscreened and fire.source is Source.WILDFIRE:
        return _weigh_product(fire, look)
    seconded = any(_seconds(other, look) for other in fire.history.looks)
    glints = fire.persistence.glints
    if glints >= _GLINTS and not (seconded or fire.persistence.at_night or look.mw >= policy.strong_frp_mw):
        why = f"this very place has shown in one daytime look {glints} times lately, as a glint does"
        return Confirmation(False, f"{why}, so it waits for a second look")
    if not look.suspect and (strength := _strength(look, policy)):
        return Confirmation(True, strength)
    if seconded:
        return Confirmation(True, f"doubtful heat, seen a second time by {look.satellite}")
    if look.suspect:
        return Confirmation(False, "heat that the detector doubts, so it waits for a second look")
    if not (policy.orbiters_wait or is_geostationary(look.sensor)):
        return Confirmation(True, "weak heat, but an orbiter's second look is hours away")
    why = f"confidence {look.confidence:.2f} is under {policy.strong_confidence:g}"
    return Confirmation(
        False, f"{why} and the power is not {policy.strong_frp_mw:g} MW, so it waits for a second look"
    )


def most_scans(recent: Sequence[Look]) -> int:
    """As many as come within an hour at the sensor's pace, so that a fire on doubted ground is told."""
    slow = all(later.time - earlier.time >= _SLOW_FROM_S for earlier, later in pairwise(recent))
    return _MOST_SLOW_SCANS if slow and len(recent) >= _MOST_SLOW_SCANS else _MOST_SCANS


def _strength(look: Look, policy: PolicySettings) -> str | None:
    if look.confidence is None:
        return "new heat, from a product that states no confidence"
    if look.confidence >= policy.strong_confidence:
        return f"new heat with confidence {look.confidence:.2f}, enough to alert at once"
    if look.frp_mw is not None and look.frp_mw >= policy.strong_frp_mw:
        return f"new heat of {look.frp_mw:,.0f} MW, enough to alert at once"
    return None


def _seconds(other: Look, look: Look) -> bool:
    """Among a day's thousand scans, noise or a glint comes twice to one place; a fire comes again soon."""
    if other.satellite != look.satellite:
        return True
    apart_s = abs(other.time - look.time)
    return apart_s > same_look_s(look.sensor) and (apart_s <= HOUR_S or not is_geostationary(look.sensor))


def _weigh_product(fire: Fire, look: Look) -> Confirmation:
    """Evidence is counted in ordinary looks."""
    recent = [other for other in fire.history.looks if abs(look.time - other.time) <= HOUR_S]
    satellites = {other.satellite for other in recent}
    evidence = sum(map(_worth, recent)) + 2 * (len(satellites) > 1) + (look.mw >= _STRONG_MW)
    needed, doubts = _needed(fire, look)
    seen = f"{len(recent)} looks within an hour" if len(recent) > 1 else "one look"
    seen += f" by {' and '.join(sorted(satellites))}" + (f", now {look.mw:,.0f} MW" if look.mw else "")
    if evidence >= min(needed, most_scans(recent)):
        return Confirmation(True, f"new heat in {seen}")
    return Confirmation(
        False, f"{seen}: too little for a product with false alarms {doubts}, so it waits for more"
    )


def _worth(look: Look) -> float:
    if look.confidence is None:
        return 1.0
    return 0.4 if look.confidence < _LOW_CONFIDENCE else 2.0 if look.confidence >= _SURE_CONFIDENCE else 1.0


def _needed(fire: Fire, look: Look) -> tuple[float, str]:
    if sun_elevation_deg(look.time, fire.spot.longitude, fire.spot.latitude) < NIGHT_BELOW_DEG:
        return 1.0, "in its classes of low probability"
    (here, around), cover = fire.origin.days_with_doubts, fire.origin.land_cover
    may_be_glint = look.time - fire.first_seen < _GLINT_LASTS_S or cover == "barren"
    doubts = {
        f"around here on {around} earlier days": max(here, around // 2) * may_be_glint,
        "on bare ground": 4 * (setting_of(cover) is Setting.BARREN),
        "under a low sun": 2 * look.low_sun,
    }
    named = ", ".join(doubt for doubt, weight in doubts.items() if weight)
    return 2.0 + sum(doubts.values()), named or "by day"
