"""Whether a sighting is worth an alert. Every answer, either way, has a named reason and says why."""

import math
from enum import StrEnum
from typing import NamedTuple

from alerts.alert import Kind
from alerts.tracking.fire.ground import BURNING_S
from alerts.tracking.fire.history import Look, is_geostationary, same_look_s
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.judging.confirmation import weigh
from alerts.tracking.settings import PolicySettings
from processors.detections import Source
from processors.times import DAY_S, HOUR_S


class Reason(StrEnum):
    """Why an alert was sent."""

    FIRST_DETECTION = "first_detection"
    CONFIRMED = "confirmed"
    STILL_BURNING = "still_burning"
    RECLASSIFIED = "reclassified"
    GREW = "grew"
    INTENSIFIED = "intensified"
    SPOT_FIRE = "spot_fire"
    ENTERED_REGION = "entered_region"
    REACTIVATED = "reactivated"
    MERGED = "merged"
    SEEN_CLEAR = "seen_clear"
    NOT_SEEN = "not_seen"
    ESCALATED = "escalated"
    INCIDENT_MATCHED = "incident_matched"


class Hold(StrEnum):
    """Why none was."""

    UNCONFIRMED = "unconfirmed"
    NO_CHANGE = "no_change"
    RATE_LIMITED = "rate_limited"
    DUPLICATE = "duplicate"
    LATE = "late"
    STATIC = "static"
    ALREADY_RETIRED = "already_retired"
    INVALID = "invalid"
    SPOT_FIRE = "spot_fire"


class Send(NamedTuple):
    kind: Kind
    reason: Reason
    why: str


class Held(NamedTuple):
    reason: Hold
    why: str


# Heat that only brightens, or flickers, widens from one pixel to three.
_BLUR_WIDTH_PIXELS = 2.05

_GLINTS = 2  # a field is not burnt a third time within weeks

DUPLICATE = Held(Hold.DUPLICATE, "this look had been counted already")
LATE = Held(Hold.LATE, "it arrived after a later look, so it only adds to the record")
_UNCHANGED = Held(Hold.NO_CHANGE, "seen again, without enough growth or rise in power for an update")
_STATIC = Held(Hold.STATIC, "seen again at a static site")


def announcement(
    fire: Fire,
    look: Look,
    policy: PolicySettings,
    *,
    suspect: bool,
    unscreened: bool = False,
    view_zenith_deg: float = math.nan,
) -> Send | Held:
    """For a fire that nobody has been told of. `suspect` heat may be a fault of the instrument.

    `unscreened` heat comes from a geostationary fire product, with that product's false alarms.
    """
    seconded = any(_confirms(other, look) for other in fire.history.looks)
    if fire.parent_id:
        return Send(Kind.NEW, Reason.CONFIRMED, "it had been confirmed as a spot fire")
    if unscreened and fire.source is Source.WILDFIRE:
        trusted, why = weigh(fire, look, view_zenith_deg)
        reason = Reason.CONFIRMED if seconded else Reason.FIRST_DETECTION
        return Send(Kind.NEW, reason, why) if trusted else Held(Hold.UNCONFIRMED, why)
    glints = fire.persistence.glints
    if glints >= _GLINTS and not (
        seconded or fire.persistence.at_night or (look.frp_mw or 0) >= policy.strong_frp_mw
    ):
        why = f"this very place has shown in one daytime look {glints} times lately, as a glint does"
        return Held(Hold.UNCONFIRMED, f"{why}, so it waits for a second look")
    if not suspect and (strength := _strength(look, policy)):
        return Send(Kind.NEW, Reason.CONFIRMED if seconded else Reason.FIRST_DETECTION, strength)
    if seconded:
        return Send(Kind.NEW, Reason.CONFIRMED, f"doubtful heat, seen a second time by {look.satellite}")
    if suspect:
        return Held(Hold.UNCONFIRMED, "heat that the detector doubts, so it waits for a second look")
    if not (policy.orbiters_wait or is_geostationary(look.sensor)):
        return Send(Kind.NEW, Reason.FIRST_DETECTION, "weak heat, but an orbiter's second look is hours away")
    why = (
        f"confidence {look.confidence:.2f} is under {policy.strong_confidence:g} and the power is not"
        f" {policy.strong_frp_mw:g} MW, so it waits for a second look"
    )
    return Held(Hold.UNCONFIRMED, why)


def _strength(look: Look, policy: PolicySettings) -> str | None:
    if look.confidence is None:
        return "new heat, from a product that states no confidence"
    if look.confidence >= policy.strong_confidence:
        return f"new heat with confidence {look.confidence:.2f}, enough to alert at once"
    if look.frp_mw is not None and look.frp_mw >= policy.strong_frp_mw:
        return f"new heat of {look.frp_mw:,.0f} MW, enough to alert at once"
    return None


def _confirms(other: Look, look: Look) -> bool:
    """Among a day's thousand scans, noise or a glint comes twice to one place; a fire comes again soon."""
    if other.satellite != look.satellite:
        return True
    apart_s = abs(other.time - look.time)
    return apart_s > same_look_s(look.sensor) and (apart_s <= HOUR_S or not is_geostationary(look.sensor))


def overdue(fire: Fire, stale: bool) -> Send | None:
    """What people have yet to hear of an announced fire, however little it has changed."""
    told = fire.told
    if told.paged and not (fire.regions or told.missed):
        return None
    if not stale and not told.paged:
        return Send(Kind.NEW, Reason.STILL_BURNING, "its earlier alerts were too old to page anybody")
    heard = told.regions if stale else told.paged_regions
    if entered := [region for region in fire.regions if region not in heard]:
        return Send(Kind.UPDATE, Reason.ENTERED_REGION, f"its heat has reached {', '.join(entered)}")
    if not stale and told.missed:
        return Send(Kind.UPDATE, Reason(told.missed), "an earlier update was too old to page anybody")
    return None


def waking(fire: Fire, quiet_s: float, *, rekindled: bool) -> Send | None:
    """Heat where the flames had died may be a new start, so it is never passed over."""
    if fire.status is Status.INACTIVE:
        return Send(Kind.UPDATE, Reason.REACTIVATED, "heat again, after it was reported inactive")
    if fire.source is not Source.WILDFIRE:
        return None
    if quiet_s > BURNING_S:
        return Send(Kind.UPDATE, Reason.REACTIVATED, f"heat again, after {quiet_s / DAY_S:.0f} days unseen")
    if rekindled:
        return Send(Kind.UPDATE, Reason.SPOT_FIRE, "heat again at a part of the fire that had long been cold")
    return None


def update(fire: Fire, look: Look, policy: PolicySettings) -> Send | Held:
    """For an announced fire's latest look. A change that must wait is still there at the next one."""
    if fire.source is Source.STATIC:
        return _STATIC
    change = _growth(fire, policy) or _power_rise(fire, look, policy) or _confirmation(fire)
    if not change:
        return _UNCHANGED
    if (waited_s := look.time - fire.told.at) < policy.update_interval:
        return Held(
            Hold.RATE_LIMITED, f"{change.why}, but the last alert was {waited_s / 60:.0f} minutes before"
        )
    return change


def _growth(fire: Fire, policy: PolicySettings) -> Send | None:
    was, now = fire.told.area_km2, fire.ground.area_km2
    needed = min(max(was * (policy.growth_factor - 1), policy.least_growth_km2), policy.large_growth_km2)
    if now - was < needed or now <= was:
        return None
    if (math.sqrt(now) - math.sqrt(was)) / fire.ground.pixel_km <= _BLUR_WIDTH_PIXELS:
        return None
    return Send(Kind.UPDATE, Reason.GREW, f"its area grew from {was:,.1f} to {now:,.1f} km2")


def _power_rise(fire: Fire, look: Look, policy: PolicySettings) -> Send | None:
    was, now = fire.told.peak_mw.get(look.sensor), look.frp_mw
    if was is None or now is None or now < max(was * policy.power_factor, was + policy.least_power_rise_mw):
        return None
    return Send(
        Kind.UPDATE, Reason.INTENSIFIED, f"its power rose from {was:,.0f} to {now:,.0f} MW ({look.sensor})"
    )


def _confirmation(fire: Fire) -> Send | None:
    satellites = fire.history.satellites
    if fire.told.satellites > 1 or len(satellites) < 2:
        return None
    return Send(Kind.UPDATE, Reason.CONFIRMED, f"{satellites[1]} has seen it too")
