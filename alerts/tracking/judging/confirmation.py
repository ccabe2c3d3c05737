"""Whether heat from a geostationary fire product is believed yet.

By day such products take sunlit cloud, solar farms and hot ground for fire, mostly in one pixel of one scan,
at the same places day after day, and to one satellite alone, since a glint has a direction.
"""

from collections.abc import Sequence
from itertools import pairwise

from alerts.tracking.fire.history import Look
from alerts.tracking.fire.land import Setting, setting_of
from alerts.tracking.fire.record import Fire
from processors.geometry.sun import sun_elevation_deg
from processors.times import HOUR_S

_LOW_CONFIDENCE = 0.35  # the product's own classes of medium and low probability
_SURE_CONFIDENCE = 0.95
_STRONG_MW = 100.0
_GLINT_LASTS_S = 35 * 60  # the sun moves on by 9 degrees, out of any mirror
_NIGHT_BELOW_DEG = -6.0
_LOW_SUN_DEG = 15.0
_SLANTED_DEG = 55.0
_MOST_SCANS, _MOST_SLOW_SCANS = 6, 4
_SLOW_FROM_S = 12 * 60


def weigh(fire: Fire, look: Look, view_zenith_deg: float) -> tuple[bool, str]:
    """Evidence is counted in ordinary looks."""
    recent = [other for other in fire.history.looks if abs(look.time - other.time) <= HOUR_S]
    evidence = sum(map(_worth, recent))
    satellites = {other.satellite for other in recent}
    evidence += 2 * (len(satellites) > 1)
    mw = look.frp_mw or 0.0
    evidence += mw >= _STRONG_MW
    needed, doubts = _needed(fire, look, view_zenith_deg)
    needed = min(needed, most_scans(recent))
    seen = f"{len(recent)} looks within an hour" if len(recent) > 1 else "one look"
    seen += f" by {' and '.join(sorted(satellites))}" + (f", now {mw:,.0f} MW" if mw else "")
    if evidence >= needed:
        return True, f"new heat in {seen}"
    return False, f"{seen}: too little for a product with false alarms {doubts}, so it waits for more"


def most_scans(recent: Sequence[Look]) -> int:
    """As many as come within an hour at the sensor's pace, so that a fire on doubted ground is told."""
    slow = all(later.time - earlier.time >= _SLOW_FROM_S for earlier, later in pairwise(recent))
    return _MOST_SLOW_SCANS if slow and len(recent) >= _MOST_SLOW_SCANS else _MOST_SCANS


def in_low_sun(fire: Fire, look: Look, view_zenith_deg: float) -> bool:
    """Whether a slanted view meets the light that cloud scatters forwards at dawn and dusk."""
    if not view_zenith_deg > _SLANTED_DEG:
        return False
    return (
        _NIGHT_BELOW_DEG
        <= sun_elevation_deg(look.time, fire.spot.longitude, fire.spot.latitude)
        < _LOW_SUN_DEG
    )


def _worth(look: Look) -> float:
    if look.confidence is None:
        return 1.0
    return 0.4 if look.confidence < _LOW_CONFIDENCE else 2.0 if look.confidence >= _SURE_CONFIDENCE else 1.0


def _needed(fire: Fire, look: Look, view_zenith_deg: float) -> tuple[float, str]:
    sun_deg = sun_elevation_deg(look.time, fire.spot.longitude, fire.spot.latitude)
    if sun_deg < _NIGHT_BELOW_DEG:
        return 1.0, "in its classes of low probability"
    here, around = fire.days_with_doubts
    repeats = max(here, around // 2) * (
        look.time - fire.first_seen < _GLINT_LASTS_S or fire.land_cover == "barren"
    )
    doubts = {
        f"around here on {around} earlier days": repeats,
        "on bare ground": 4 * (setting_of(fire.land_cover) is Setting.BARREN),
        "under a low sun": 2 * in_low_sun(fire, look, view_zenith_deg),
    }
    named = ", ".join(doubt for doubt, weight in doubts.items() if weight)
    return 2.0 + sum(doubts.values()), named or "by day"
