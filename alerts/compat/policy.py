"""The former `alerts.tracking.policy`, which decided look by look."""

import math
from dataclasses import replace
from typing import NamedTuple

from alerts.alert import Kind
from alerts.tracking.fire.ground import BURNING_S
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.judging.confirmation import confirm
from alerts.tracking.judging.situation import describe
from alerts.tracking.linking.sighting import in_low_sun
from alerts.tracking.settings import PolicySettings
from alerts.tracking.telling.changes import changes
from alerts.tracking.telling.reasons import Reason as Reason
from alerts.tracking.telling.reasons import SuppressReason
from alerts.tracking.telling.wording import alert_why
from processors.detections import Source
from processors.times import DAY_S

Hold = SuppressReason


class Send(NamedTuple):
    kind: Kind
    reason: Reason
    why: str


class Held(NamedTuple):
    reason: Hold
    why: str


DUPLICATE = Held(Hold.DUPLICATE, "this look had been counted already")
LATE = Held(Hold.LATE, "it arrived after a later look, so it only adds to the record")


def announcement(
    fire: Fire,
    look: Look,
    policy: PolicySettings,
    *,
    suspect: bool,
    unscreened: bool = False,
    view_zenith_deg: float = math.nan,
) -> Send | Held:
    low_sun = unscreened and in_low_sun(look.time, fire.spot, view_zenith_deg)
    believed, why = confirm(
        fire, replace(look, suspect=suspect, unscreened=unscreened, low_sun=low_sun), policy
    )
    reason = Reason.CONFIRMED if fire.history.count > 1 else Reason.FIRST_DETECTION
    return Send(Kind.NEW, reason, why) if believed else Held(Hold.UNCONFIRMED, why)


def overdue(fire: Fire, stale: bool) -> Send | None:
    told = fire.told
    if not (stale or told.paged):
        return Send(Kind.NEW, Reason.STILL_BURNING, "its earlier alerts were too old to page anybody")
    if entered := [
        each for each in fire.regions if each not in (told.regions if stale else told.paged_regions)
    ]:
        return Send(Kind.UPDATE, Reason.ENTERED_REGION, f"its heat has reached {', '.join(entered)}")
    if told.missed and not stale:
        return Send(Kind.UPDATE, Reason(told.missed), "an earlier update was too old to page anybody")
    return None


def waking(fire: Fire, quiet_s: float, *, rekindled: bool) -> Send | None:
    is_wildfire = fire.source is Source.WILDFIRE
    if fire.status is Status.INACTIVE or (is_wildfire and quiet_s > BURNING_S):
        return Send(Kind.UPDATE, Reason.REACTIVATED, f"heat again, after {quiet_s / DAY_S:.0f} days unseen")
    if is_wildfire and rekindled:
        return Send(Kind.UPDATE, Reason.SPOT_FIRE, "heat again at a part of the fire that had long been cold")
    return None


def update(fire: Fire, look: Look, policy: PolicySettings) -> Send | Held:
    """`look` must be in the fire's history, which is what is judged."""
    if fire.source is Source.STATIC:
        return Held(Hold.STATIC, "seen again at a static site")
    now, routine = describe(fire), (Reason.GREW, Reason.INTENSIFIED, Reason.CONFIRMED)
    due, waiting = changes(now, fire.told, policy)
    if not (reason := next((each for each in routine if each in (*due, *waiting)), None)):
        return Held(Hold.NO_CHANGE, "seen again, without enough growth or rise in power for an update")
    why = alert_why(now, fire.told, [reason], {})
    is_time = look.time - fire.told.at >= policy.update_interval
    return Send(Kind.UPDATE, reason, why) if is_time else Held(Hold.RATE_LIMITED, why)
