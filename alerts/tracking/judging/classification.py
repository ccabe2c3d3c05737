"""Wildfire, volcano or static source: what a fire's behaviour says. In doubt it is a wildfire."""

import math
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from alerts.tracking.fire.history import is_geostationary
from alerts.tracking.fire.land import WOODED, Setting, land_cover, setting_of
from alerts.tracking.fire.persistence import Persistence
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.judging.sites import Sites
from alerts.tracking.linking.sighting import Sighting
from alerts.tracking.settings import StaticSettings
from processors.detections import Source
from processors.times import DAY_S

SMALL_RADIUS_KM = 2.0  # one source, as the scattered centres of kilometre pixels show it

_LAVA_DAYS_IF_ACTIVE = 2
_LAVA_DAYS_IF_DORMANT = 5
_RECURRING_DAYS = 3
_SMOULDERS_S = 60 * DAY_S  # in woodland, a wildfire's logs, roots and peat stay hot for this long
_RETURNS = 2  # a field is burnt once or twice a year, and by day
_RETURN_DAYS = 4
WORKS_KM = 5.0  # across an oil field or a mine
_FLARE_UP_FACTOR = 5.0
_FLARE_UP_MW = 300.0  # more than all but the largest gas flares give
_LARGEST_USUAL_MW = 200.0
_RISE_A_DAY = 1.1  # a works grows over months, and a blaze within hours


class Basis(StrEnum):
    AT_VENT = "at_vent"
    LASTING = "lasting"
    MOVED_ON = "moved_on"
    LISTED = "listed"
    RECURRING = "recurring"
    CORRECTED = "corrected"
    FLARED_UP = "flared_up"
    FLAGGED = "flagged"


class Classification(NamedTuple):
    source: Source
    basis: Basis
    why: str


def first_basis(source: Source) -> Basis | None:
    return {Source.VOLCANO: Basis.AT_VENT, Source.STATIC: Basis.LISTED}.get(source)


def first_why(fire: Fire) -> str:
    if fire.source is Source.VOLCANO:
        return f"new heat at the vent of {fire.volcano}, or near it on ground that cannot burn"
    if fire.basis == Basis.RECURRING:
        return "new heat on bare ground, beside a static source"
    if fire.basis == Basis.FLAGGED:
        return "new heat that its product flags as a persistent source"
    return "new heat in a listed site"


def joins_works(fire: Fire, seen: Sighting, neighbours: Iterable[Fire]) -> bool:
    """Whether new heat on ground that cannot burn is one more source of a works that has been learned."""
    return (seen.look.frp_mw or 0) < _FLARE_UP_MW and any(
        other.source is Source.STATIC
        and other.basis == Basis.RECURRING
        and math.dist(other.ground.middle, fire.ground.middle) <= WORKS_KM
        for other in neighbours
    )


def usual_power_mw(fire: Fire, seen: Sighting) -> float | None:
    """What a static site gives in nine looks of ten. A listed one's first look may be a blaze already."""
    earlier = sorted(look.frp_mw for look in fire.history.looks if look.frp_mw and look.time < seen.look.time)
    if earlier:
        return earlier[len(earlier) * 9 // 10]
    return seen.look.frp_mw and min(seen.look.frp_mw, _LARGEST_USUAL_MW)


def apply(verdict: Classification, fire: Fire, seen: Sighting) -> None:
    fire.source, fire.basis, fire.status = verdict.source, verdict.basis, Status.ACTIVE
    fire.parent_id, fire.episode.high_ids = None, []
    fire.usual_mw = usual_power_mw(fire, seen) if verdict.source is Source.STATIC else None
    if verdict.basis is Basis.FLARED_UP:
        # It must earn its place among the static sources anew.
        fire.persistence = Persistence(overnight=fire.persistence.overnight)


def reconsider(
    fire: Fire, seen: Sighting, usual_mw: float | None, sites: Sites, settings: StaticSettings
) -> Classification | None:
    """A new source or basis for the fire, if there is one. `usual_mw` is a static site's usual power."""
    if fire.source is Source.STATIC:
        return _no_longer_static(fire, seen, usual_mw, sites, settings)
    if fire.volcano and fire.basis != Basis.LASTING and (lava := _lava(fire)):
        return lava
    if fire.source is Source.VOLCANO:
        return _no_longer_volcanic(fire, seen)
    if sites.exempt(fire):
        return None
    if sites.cover(fire) and not _still_blazing(fire):
        if fire.announced and (blaze := _blaze(seen, usual_power_mw(fire, seen))):
            return blaze
        return Classification(Source.STATIC, Basis.LISTED, "all of its ground lies in a listed static site")
    return _recurring(fire, settings) if settings.learn else None


def may_be_flare(fire: Fire) -> bool:
    """Small heat that was seen by night or on bare ground, or has come back where such heat was.

    A geostationary pixel holds many fields, and their burning runs on into the evening.
    """
    seen = fire.persistence
    if fire.source is not Source.WILDFIRE or fire.ground.radius_km > SMALL_RADIUS_KM:
        return False
    bare = setting_of(fire.origin.land_cover) is Setting.BARREN
    again = seen.earlier_fires or ((seen.glints or seen.days > 1) and fire.origin.is_quiet)
    if not (seen.at_night or again or bare):
        return False
    scanners = [is_geostationary(sensor) for sensor in {look.sensor for look in fire.history.looks}]
    return (seen.overnight or bare or not any(scanners)) and not all(scanners)


def _lava(fire: Fire) -> Classification | None:
    seen = fire.persistence
    days = _LAVA_DAYS_IF_ACTIVE if fire.volcano_active else _LAVA_DAYS_IF_DORMANT
    if not fire.volcano or seen.lasting_days < days or 2 * seen.lasting_mw < seen.total_mw:
        return None
    # A slow fire stays in a coarse pixel for days too, but it lies low at night, and lava does not.
    if 2 * seen.lasting_by_night_mw < seen.lasting_mw:
        return None
    why = (
        f"near {fire.volcano}, {seen.lasting_mw / seen.total_mw:.0%} of the heat has come from ground that"
        f" stayed intensely hot, also by night, on {seen.lasting_days} days"
    )
    return Classification(Source.VOLCANO, Basis.LASTING, why)


def _no_longer_volcanic(fire: Fire, seen: Sighting) -> Classification | None:
    # Lava lies on its own flow, or on bare ground. A wildfire takes new ground that has fuel.
    is_spreading = 2 * len(seen.new_marks) > seen.look.pixels and _has_fuel(seen)
    if fire.basis == Basis.AT_VENT and is_spreading and not seen.at_vent:
        why = f"most of the heat has left the vent of {fire.volcano}, and it is not yet known to be lava"
        return Classification(Source.WILDFIRE, Basis.MOVED_ON, why)
    if fire.basis == Basis.LASTING and 3 * fire.persistence.lasting_mw < fire.persistence.total_mw:
        return Classification(
            Source.WILDFIRE, Basis.MOVED_ON, "most of its heat now moves on, as lava's does not"
        )
    return None


def _has_fuel(seen: Sighting) -> bool:
    return setting_of(land_cover(seen.spot.longitude, seen.spot.latitude)) is not Setting.BARREN


def _recurring(fire: Fire, settings: StaticSettings) -> Classification | None:
    seen = fire.persistence
    days, span_s = seen.earlier_days + seen.days, fire.last_seen - (seen.earlier_since or fire.first_seen)
    if fire.origin.land_cover in WOODED and span_s < _SMOULDERS_S:
        return None
    if seen.recurring_days >= _RECURRING_DAYS and 2 * seen.recurring_mw >= seen.total_mw:
        why = (
            f"{seen.recurring_mw / seen.total_mw:.0%} of the heat has come from ground first hot over"
            f" {settings.learn_after / DAY_S:g} days before, on {seen.recurring_days} days"
        )
        return Classification(Source.STATIC, Basis.RECURRING, why)
    if days < 2 or span_s < settings.learn_after or not may_be_flare(fire):
        return None
    # Where little grows, a second fire on the very ground of the first is far less likely than a works.
    if setting_of(fire.origin.land_cover) not in (Setting.BARREN, Setting.URBAN):
        often = days >= _RETURN_DAYS and (seen.earlier_fires >= _RETURNS or seen.days >= _RETURN_DAYS)
        if not often or span_s < 2 * settings.learn_after:
            return None
    why = f"small heat has kept to this place on {days} of {span_s / DAY_S:.0f} days"
    return Classification(Source.STATIC, Basis.RECURRING, why)


def _no_longer_static(
    fire: Fire, seen: Sighting, usual_mw: float | None, sites: Sites, settings: StaticSettings
) -> Classification | None:
    unlisted = fire.basis == Basis.LISTED and not sites.cover(fire)
    withdrawn = unlisted or (fire.basis == Basis.RECURRING and not settings.learn)
    if (withdrawn and seen.touches) or sites.exempt(fire):
        why = "the operator no longer counts it as a static source"
        return Classification(Source.WILDFIRE, Basis.CORRECTED, why)
    if blaze := _blaze(seen, usual_mw):
        return blaze
    mw = seen.look.frp_mw
    if mw and usual_mw and mw > usual_mw and len(fire.history.looks) > 1:
        days = min(max(seen.look.time - fire.history.looks[-2].time, 0) / DAY_S, 1)
        fire.usual_mw = min(mw, usual_mw * _RISE_A_DAY**days)
    return None


def _blaze(seen: Sighting, usual_mw: float | None) -> Classification | None:
    mw = seen.look.frp_mw
    if not (mw and usual_mw) or mw < max(_FLARE_UP_FACTOR * usual_mw, _FLARE_UP_MW):
        return None
    why = f"{mw:,.0f} MW at a static site that usually gives {usual_mw:,.0f} MW at most"
    return Classification(Source.WILDFIRE, Basis.FLARED_UP, why)


def _still_blazing(fire: Fire) -> bool:
    recent_mw = fire.history.peak_between(fire.last_seen - DAY_S, fire.last_seen)
    return (fire.basis == Basis.FLARED_UP or fire.beside_site) and recent_mw >= _FLARE_UP_MW
