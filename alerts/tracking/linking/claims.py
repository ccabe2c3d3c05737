"""How long and how far a fire claims heat, from what it has shown itself to be. In doubt heat is new."""

import math

import numpy as np

from alerts.places import NEAR_KM
from alerts.places.towns import towns
from alerts.tracking.fire.episodes import FLAMES_MW, MARKED_FACTOR
from alerts.tracking.fire.ground import BURNING_S, FINER, SURE_KM2
from alerts.tracking.fire.history import is_geostationary
from alerts.tracking.fire.land import WOODED
from alerts.tracking.fire.persistence import in_small_hours
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.classification import may_be_flare
from alerts.tracking.linking.sighting import Sighting, Touch
from alerts.tracking.settings import TrackingSettings
from processors.detections import Source
from processors.times import DAY_S, HOUR_S

SMALL_KM2 = 1.0  # of sure ground: a field or two, or one source as its scattered pixels show it
_LEAST_CLAIM_S = 15 * HOUR_S  # from a noon pass to the night's, but not to the next afternoon's burning
_CLAIM_PER_KM_S = 2 * DAY_S  # for each kilometre across that is alight in the night
_WOOD_FACTOR = 2.0  # logs and duff smoulder on when grass and stubble are out
_COMPACT_KM = 3.0
_SOLID_SHARE = 0.05  # of the circle around it, that one fire burns and a chain of fields does not
_HABIT_DAYS = 3  # a field is not burnt on so many days in a fortnight

EMBERS_MW = 15.0  # what logs and stumps give off in a few pixels
_FEW_PIXELS = 4  # as one small fire at their corner lights


def renew_claim(fire: Fire, seen: Sighting, settings: TrackingSettings) -> None:
    """Call after each look. A fire that burns late at night claims longer: tended burns are out then."""
    if fire.source is not Source.WILDFIRE:
        fire.claims_for_s, fire.smoulders = max(settings.forget_after, settings.static.forget_after), True
        return
    time = seen.look.time
    if in_small_hours(time, seen.spot.longitude):
        across_km = math.sqrt(seen.look.pixels * min(seen.pixel_km**2, SURE_KM2))
        if fire.ground.radius_km <= _COMPACT_KM and fire.origin.is_quiet:
            across_km = max(across_km, 1.0)
        elif across_km < 1:
            across_km = 0.0
        claim_s = across_km * _CLAIM_PER_KM_S * (_WOOD_FACTOR if fire.origin.land_cover in WOODED else 1)
        fire.claims_until = max(fire.claims_until, time + claim_s)
    fire.claims_for_s = min(max(fire.claims_until - fire.last_seen, _LEAST_CLAIM_S), settings.forget_after)
    fire.smoulders = fire.stands_alone and (fire.persistence.overnight or may_be_flare(fire))


def claims(touch: Touch, seen: Sighting) -> bool:
    """Whether heat that touches a fire is that fire's."""
    fire = touch.fire
    if fire.source is Source.VOLCANO or seen.look.time <= fire.claims_all_until:
        return True
    if fire.source is Source.STATIC:
        return not _beside_site(fire, seen)
    return touch.held or _embers(fire, seen)


def _embers(fire: Fire, seen: Sighting) -> bool:
    """Or a works that is not yet known. By day, heat among scattered old fields is as likely a new burn."""
    if not fire.smoulders:
        return False
    if _is_remote(fire):
        return True
    if seen.look.frp_mw is None and seen.look.pixels > _FEW_PIXELS:
        return False
    mw, peak_mw = seen.look.mw, fire.history.highest_mw
    if _is_habit(fire):
        return mw <= max(EMBERS_MW, MARKED_FACTOR * peak_mw)
    by_night = in_small_hours(seen.look.time, seen.spot.longitude)
    if fire.ground.radius_km <= _COMPACT_KM and fire.ground.sure_km2 <= SMALL_KM2:
        if seen.look.time - fire.last_seen > 2 * BURNING_S:
            return by_night and mw <= EMBERS_MW
        return mw <= max(EMBERS_MW, min(2 * peak_mw, FLAMES_MW))
    if fire.ground.sure_km2 >= _SOLID_SHARE * math.pi * fire.ground.radius_km**2:
        return mw <= 2 * EMBERS_MW
    return by_night and mw <= EMBERS_MW


def _is_remote(fire: Fire) -> bool:
    """Far from any town few fires are lit, so heat of any power on a fire's own ground is that fire again."""
    return towns().nearest(np.array([(*fire.ground.middle, 0.0)]), within_km=NEAR_KM)[0] < 0


def _is_habit(fire: Fire) -> bool:
    """Heat that has been in one place day after day, be it one flare or a field of them."""
    seen = fire.persistence
    if seen.days + seen.earlier_days < _HABIT_DAYS:
        return False
    return may_be_flare(fire) or 2 * seen.lasting_mw > seen.total_mw


def _beside_site(site: Fire, seen: Sighting) -> bool:
    """A coarse pixel holds the land around a site too, and heat far above the site's own comes from there."""
    coarse = is_geostationary(seen.look.sensor) and seen.pixel_km > FINER * site.ground.pixel_km
    mw = seen.look.mw
    return coarse and mw > 2 * (site.usual_mw or mw)
