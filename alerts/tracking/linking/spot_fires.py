"""Spot fires: heat apart from a fire that its embers have probably lit.

Heat beyond a gap has a record of its own, so that it is judged like any fire and can outgrow its parent.
"""

import math

import numpy as np

from alerts.alert import Priority
from alerts.tracking.fire.episodes import FLAMES_MW
from alerts.tracking.fire.ground import XYZ
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.record import AlertPoint, Fire, SpotFire, Status
from alerts.tracking.judging.priority import LARGE_MW, is_near_town
from alerts.tracking.linking.claims import EMBERS_MW, SMALL_KM2
from alerts.tracking.linking.linker import SeenFire
from alerts.tracking.settings import TrackingSettings
from processors.detections import Source
from processors.geometry.sphere import to_point
from processors.times import DAY_S

_OVERRUN_KM = 3.0  # a large fire runs so far between two passes


class SpotFires:
    """Those of one overpass. `parents` are the fires that have got one."""

    def __init__(self, settings: TrackingSettings, fires: FireIndex) -> None:
        self.parents: dict[str, Fire] = {}
        self._settings = settings
        self._fires = fires

    def assign_parent(self, linked: SeenFire) -> str | None:
        """For a confirmed fire that has had no alert. If it is a spot fire, says why."""
        fire, look = linked.fire, linked.seen.look
        was_spot, found = fire.parent_id is not None, self._parent(fire, look.time)
        if not found or needs_own_crews(fire, look, *found):
            fire.parent_id = None
            return None
        parent, km = found
        why = f"detached heat {km:.1f} km from a fire of {parent.ground.area_km2:,.1f} km2"
        has_flared = linked.earlier_peak_mw < self._settings.policy.spot_frp_mw <= look.mw
        if not was_spot or has_flared or not {*fire.regions} <= {*parent.regions}:
            self._add(parent, look, linked.seen.spot, why)
        fire.parent_id = parent.id
        parent.regions, parent.clear_looks = sorted({*parent.regions, *fire.regions}), 0
        self._fires.save(parent)
        return f"{why}, {parent.id}, with whose alerts it is reported"

    def note_patches(self, linked: SeenFire) -> None:
        """Heat that is linked to the fire, and yet apart from the rest of it."""
        for look, point in linked.detached:
            self._add(linked.fire, look, point, "heat on new ground, apart from the rest of the fire")

    def _add(self, parent: Fire, look: Look, point: AlertPoint, why: str) -> None:
        place = np.array([(*to_point(point.longitude, point.latitude), 0.0)])
        matters = look.mw >= self._settings.policy.spot_frp_mw or is_near_town(place)
        rival = parent.spot_fire if parent.id in self.parents else None
        if not rival or (matters, look.mw) > (rival.matters, rival.look.mw):
            parent.spot_fire = SpotFire(look.copy(), point, matters, why)
        parent.spot_fires += 1
        self.parents[parent.id] = parent

    def _parent(self, fire: Fire, time: float) -> tuple[Fire, float] | None:
        """The nearest fire whose embers can have come this far, and how far."""
        settings, ground = self._settings, fire.ground
        known = self._fires.get(fire.parent_id or "")
        if known and _throws_embers(known) and time <= known.last_seen + known.claims_for_s:
            return known, ground.distance_km(known.ground.marks[:, XYZ])
        within_km = ground.radius_km + settings.max_spotting_km
        found = [
            (other, km)
            for other in self._fires.around(ground.middle, within_km, time, SMALL_KM2)
            if other is not fire
            and _throws_embers(other)
            and (km := ember_km(other, fire, time, settings)) is not None
        ]
        return min(found, key=lambda pair: pair[1], default=None)


def _throws_embers(fire: Fire) -> bool:
    return fire.stands_alone and fire.status is Status.ACTIVE and fire.source is Source.WILDFIRE


def ember_km(parent: Fire, fire: Fire, time: float, settings: TrackingSettings) -> float | None:
    """How far apart the two are, if the parent has enough ground alight to have thrown embers that far."""
    ground = fire.ground
    between_km = math.dist(ground.middle, parent.ground.middle) - ground.radius_km - parent.ground.radius_km
    if between_km > _reach_km(parent.ground.sure_km2, fire, settings):
        return None
    # Not all its ground, or in farmland a summer's small burns would add up to swallow every new one.
    alight = parent.ground.hot_since(time - min(parent.claims_for_s, DAY_S))
    alight_km2 = parent.ground.sure_area_km2(alight)
    # Embers start small fires. Heat that rivals its neighbour has a cause of its own.
    if alight_km2 < max(SMALL_KM2, ground.sure_km2):
        return None
    km = ground.distance_km(alight[:, XYZ])
    return km if km <= _reach_km(alight_km2, fire, settings) else None


def _reach_km(alight_km2: float, fire: Fire, settings: TrackingSettings) -> float:
    thrown_km = settings.link_km + settings.spotting_factor * math.sqrt(alight_km2)
    return min(fire.spot.error_km + thrown_km, settings.max_spotting_km)


def needs_own_crews(spot_fire: Fire, look: Look, parent: Fire, parent_km: float) -> bool:
    """Then it is a fire of its own. One that is close to a dangerous fire is about to be overrun anyway."""
    if spot_fire.priority is Priority.HIGH and not parent.dangerous:
        return True
    if look.mw >= FLAMES_MW and look.mw > parent.history.peak_between(look.time - DAY_S, math.inf):
        return True
    is_far = parent_km - spot_fire.spot.error_km > _OVERRUN_KM
    has_taken_hold = spot_fire.ground.sure_km2 > SMALL_KM2 or look.mw >= 2 * EMBERS_MW
    return look.mw >= LARGE_MW or (is_far and has_taken_hold)
