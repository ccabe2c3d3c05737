"""How long and how far a fire claims heat, from what it has shown itself to be. In doubt heat is new."""

import math

from alerts.tracking.fire.ground import BURNING_S, FINER, SURE_KM2, XYZ
from alerts.tracking.fire.history import Look, is_geostationary
from alerts.tracking.fire.land import WOODED
from alerts.tracking.fire.record import Fire, in_small_hours
from alerts.tracking.judging.classification import Basis, may_be_flare
from alerts.tracking.judging.priority import FLAMES_MW
from alerts.tracking.linking.sighting import Sighting, Touch
from alerts.tracking.settings import TrackingSettings
from processors.detections import Source
from processors.times import DAY_S, HOUR_S

SMALL_KM2 = 1.0  # of sure ground: a field or two, or one source as its scattered pixels show it
_LEAST_HOLD_S = (
    15 * HOUR_S
)  # reaches from a noon pass to the night's, but not to the next afternoon's burning
_HOLD_PER_KM_S = 2 * DAY_S  # for each kilometre across that is alight in the night
_WOOD_FACTOR = 2.0  # logs and duff smoulder on when grass and stubble are out
_COMPACT_KM = 3.0
_SOLID_SHARE = 0.05  # of the circle around it, that one fire burns and a chain of fields does not
_HABIT_DAYS = 3  # a field is not burnt on so many days in a fortnight

_EMBERS_MW = 15.0  # what logs and stumps give off in a few pixels
_OUTBREAK_FACTOR = 5.0  # well beyond the scatter between two looks at steady heat
_RAMP_S = 3 * HOUR_S  # a new fire takes this long to build up, so it is compared with what came before
_FEW_PIXELS = 4  # as one small fire at their corner lights
_PARENT_FACTOR = 4
_OVERRUN_KM = 3.0  # a large fire runs so far between two passes
_OWN_FIRE_MW = 2 * _EMBERS_MW
_LARGE_FIRE_MW = 1000.0


def renew_hold(fire: Fire, seen: Sighting, settings: TrackingSettings) -> None:
    """Call after each look. A hold is earned by burning in the small hours, when tended burns are out."""
    if fire.source is not Source.WILDFIRE:
        fire.holds_for_s, fire.smoulders = max(settings.forget_after, settings.static.forget_after), True
        return
    time, history = seen.look.time, fire.persistence
    if in_small_hours(time, seen.spot.longitude):
        across_km = math.sqrt(seen.look.pixels * min(seen.pixel_km**2, SURE_KM2))
        if fire.ground.radius_km <= _COMPACT_KM and fire.in_quiet_place:
            across_km = max(across_km, 1.0)
        elif across_km < 1:
            across_km = 0.0
        earned_s = across_km * _HOLD_PER_KM_S * (_WOOD_FACTOR if fire.land_cover in WOODED else 1)
        fire.holds_until = max(fire.holds_until, time + earned_s)
    fire.holds_for_s = min(max(fire.holds_until - time, _LEAST_HOLD_S), settings.forget_after)
    fire.smoulders = fire.announced and (history.overnight or may_be_flare(fire))


def claims(touch: Touch, seen: Sighting) -> bool:
    """Whether heat that touches a fire is that fire's."""
    fire, mw = touch.fire, seen.look.frp_mw or 0.0
    if fire.source is Source.VOLCANO or seen.look.time <= max(fire.last_seen, fire.claims_all_until):
        return True
    if fire.source is Source.STATIC:
        return not _beside_site(fire, seen, mw)
    if not touch.held:
        return _embers(fire, seen, mw)
    return mw < FLAMES_MW or not _outbreak(fire, seen, mw)


def _embers(fire: Fire, seen: Sighting, mw: float) -> bool:
    """Or a works that is not yet known. By day, heat among scattered old fields is as likely a new burn."""
    if not fire.smoulders or (seen.look.frp_mw is None and seen.look.pixels > _FEW_PIXELS):
        return False
    peak_mw = max(fire.history.peak_mw.values(), default=0.0)
    if _is_habit(fire):
        return mw <= max(_EMBERS_MW, _OUTBREAK_FACTOR * peak_mw)
    by_night = in_small_hours(seen.look.time, seen.spot.longitude)
    if fire.ground.radius_km <= _COMPACT_KM and fire.ground.sure_km2 <= SMALL_KM2:
        if seen.look.time - fire.last_seen > 2 * BURNING_S:
            return by_night and mw <= _EMBERS_MW
        return mw <= max(_EMBERS_MW, min(2 * peak_mw, FLAMES_MW))
    if fire.ground.sure_km2 >= _SOLID_SHARE * math.pi * fire.ground.radius_km**2:
        return mw <= 2 * _EMBERS_MW
    return by_night and mw <= _EMBERS_MW


def _is_habit(fire: Fire) -> bool:
    """Heat that has been in one place day after day, be it one flare or a field of them."""
    seen = fire.persistence
    if not fire.smoulders or seen.days + seen.earlier_days < _HABIT_DAYS:
        return False
    return may_be_flare(fire) or 2 * seen.lasting_mw > seen.total_mw


def _beside_site(site: Fire, seen: Sighting, mw: float) -> bool:
    """A coarse pixel holds the land around a site too, and heat far above the site's own comes from there."""
    coarse = is_geostationary(seen.look.sensor) and seen.pixel_km > FINER * site.ground.pixel_km
    return coarse and mw > 2 * (site.usual_mw or mw)


def _outbreak(fire: Fire, seen: Sighting, mw: float) -> bool:
    """Flames where only embers or a works have been for days are news, whether or not those lit them."""
    time = seen.look.time
    if time - fire.first_seen < BURNING_S or not fire.announced or fire.basis == Basis.FLARED_UP:
        return False
    history, habit = fire.history, _is_habit(fire)
    if time - fire.last_seen > BURNING_S and 2 * seen.on_marks > seen.look.pixels:
        # Flames on the very ground where flames were last seen: cloud has hidden the fire meanwhile.
        return (history.looks[-1].frp_mw or 0.0) < FLAMES_MW
    before_mw = history.peak_between(-math.inf if habit else time - BURNING_S, time - _RAMP_S)
    just_woken = time - fire.woke_at <= BURNING_S and not habit and fire.ground.sure_km2 <= SMALL_KM2
    return before_mw < FLAMES_MW and (just_woken or mw >= _OUTBREAK_FACTOR * before_mw)


def yield_ground(fire: Fire) -> None:
    """An outbreak takes the ground, or the old fire would take it back at the next look."""
    if fire.source is Source.WILDFIRE:
        fire.holds_for_s = fire.holds_until = 0.0


def ember_km(parent: Fire, fire: Fire, time: float, settings: TrackingSettings) -> float | None:
    """How far apart the two are, if the parent has enough ground alight to have thrown embers that far."""
    ground = fire.ground
    between_km = math.dist(ground.middle, parent.ground.middle) - ground.radius_km - parent.ground.radius_km
    if between_km > _reach_km(parent.ground.sure_km2, fire, settings):
        return None
    # Not all its ground, or in farmland a summer's small burns would add up to swallow every new one.
    alight = parent.ground.hot_since(time - min(parent.holds_for_s, DAY_S))
    alight_km2 = parent.ground.sure_area_km2(alight)
    # Embers start small fires. Heat of many pixels that rivals its neighbour has a cause of its own.
    if alight_km2 < max(
        SMALL_KM2, ground.sure_km2 * (1 if len(ground.marks) <= _FEW_PIXELS else _PARENT_FACTOR)
    ):
        return None
    km = ground.distance_km(alight[:, XYZ])
    return km if km <= _reach_km(alight_km2, fire, settings) else None


def outgrown(spot_fire: Fire, look: Look, parent: Fire, parent_km: float) -> bool:
    """Whether a spot fire needs crews of its own. One close by is about to be overrun anyway."""
    mw, far = look.frp_mw or 0.0, parent_km - spot_fire.spot.error_km > _OVERRUN_KM
    if mw >= FLAMES_MW and mw > parent.history.peak_between(look.time - DAY_S, math.inf):
        return True
    return mw >= _LARGE_FIRE_MW or (far and (spot_fire.ground.sure_km2 > SMALL_KM2 or mw >= _OWN_FIRE_MW))


def burns_elsewhere(fire: Fire) -> bool:
    """Whether a large fire still held ground when its latest look came."""
    before, latest = fire.history.looks[-2:]
    return fire.ground.sure_km2 > SMALL_KM2 and latest.time - before.time <= BURNING_S


def _reach_km(alight_km2: float, fire: Fire, settings: TrackingSettings) -> float:
    thrown_km = settings.link_km + settings.spotting_factor * math.sqrt(alight_km2)
    return min(fire.spot.error_km + thrown_km, settings.max_spotting_km)
