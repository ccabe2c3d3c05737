"""Spot fires: which heat is taken for one, and their gathering into few alerts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alerts.alert import Kind
from alerts.places import nearest_town
from alerts.tracking import policy
from alerts.tracking.announcer import Announcer
from alerts.tracking.fire.ground import XYZ
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.record import AlertPoint, Fire, Status
from alerts.tracking.judging.priority import TOWN_EDGE_KM
from alerts.tracking.linking import claims
from alerts.tracking.linking.sighting import Sighting
from alerts.tracking.policy import Held, Hold, Reason, Send
from alerts.tracking.settings import TrackingSettings
from processors.detections import Source
from processors.geometry.sphere import to_point


class _Found(NamedTuple):
    look: Look
    spot: AlertPoint
    why: str
    seen: Sighting


class SpotFires:
    """For one overpass. Heat beyond a gap stays a fire of its own on record, so that it can outgrow this."""

    def __init__(self, settings: TrackingSettings, fires: FireIndex, announcer: Announcer) -> None:
        self._settings = settings
        self._fires = fires
        self._announcer = announcer
        self._found: dict[str, list[_Found]] = {}

    def consider(self, fire: Fire, look: Look, seen: Sighting, news: Send) -> Send | Held:
        """For heat that is fit to be announced: as news, or held back as another fire's spot fire."""
        was_spot, found = fire.parent_id is not None, self._parent(fire, seen.look.time)
        if not found or claims.outgrown(fire, look, *found):
            fire.parent_id = None
            return (
                news._replace(why="heat that was taken for a spot fire is a fire of its own")
                if was_spot
                else news
            )
        parent, km = found
        why = f"detached heat {km:.1f} km from a fire of {parent.ground.area_km2:,.1f} km2"
        fire.parent_id, fire.status = parent.id, Status.ACTIVE
        entered = not {*fire.regions} <= {*parent.regions}
        parent.regions, parent.clear_looks = sorted({*parent.regions, *fire.regions}), 0
        powers = [(each.frp_mw or 0.0) >= self._settings.policy.spot_frp_mw for each in fire.history.looks]
        flared = powers[-1] and not any(powers[:-1]) and not seen.seen_before
        if entered or flared or not was_spot:
            self._found.setdefault(parent.id, []).append(_Found(seen.look, seen.spot, why, seen))
        self._fires.save(parent)
        return Held(Hold.SPOT_FIRE, f"{why}, {parent.id}, with whose alerts it is reported")

    def gather_patches(self, fire: Fire, seen: Sighting) -> None:
        why = "heat on new ground, apart from the rest of the fire"
        found = [_Found(look, spot, why, seen) for look, spot in seen.detached]
        if seen.rekindled and len(fire.history.looks) > 1 and claims.burns_elsewhere(fire):
            why = "heat again at a part of the fire that had long been cold"
            found = [_Found(seen.look, seen.spot, why, seen)]
        if found:
            self._found.setdefault(fire.id, []).extend(found)

    def report(self) -> None:
        """One alert at most for each fire, at the spot fire that matters most."""
        for fire_id, found in self._found.items():
            if fire := self._fires.get(fire_id):
                self._report(fire, found)
                self._fires.save(fire)
        self._found.clear()

    def _parent(self, fire: Fire, time: float) -> tuple[Fire, float] | None:
        """The nearest announced fire whose embers can have come this far, and how far."""
        settings, ground = self._settings, fire.ground
        known = self._fires.get(fire.parent_id or "")
        if known and known.source is Source.WILDFIRE and time <= known.last_seen + known.holds_for_s:
            return known, ground.distance_km(known.ground.marks[:, XYZ])
        within_km = ground.radius_km + settings.max_spotting_km
        found = [
            (other, km)
            for other in self._fires.around(ground.middle, within_km, time, claims.SMALL_KM2)
            if other.announced
            and other.status is Status.ACTIVE
            and other.source is Source.WILDFIRE
            and (km := claims.ember_km(other, fire, time, settings)) is not None
        ]
        return min(found, key=lambda pair: pair[1], default=None)

    def _report(self, fire: Fire, found: list[_Found]) -> None:
        announcer, told = self._announcer, fire.told
        matters, _, at = max(
            (self._matters(each), each.look.frp_mw or 0.0, -at) for at, each in enumerate(found)
        )
        look, spot, why, seen = found[-at]
        told.spots += len(found)
        overdue = policy.overdue(fire, announcer.stale)
        waited_s = look.time - told.spots_at
        if not (matters or overdue or not 0 <= waited_s < self._settings.policy.spot_interval):
            why = f"{why}, but spot fires were reported {waited_s / 60:.0f} minutes before"
            announcer.hold(fire, look.time, Held(Hold.RATE_LIMITED, why))
            return
        if told.spots > 1:
            why += f"; it is one of {told.spots} spot fires since the last alert"
        news = Send(Kind.UPDATE, Reason.SPOT_FIRE, why)
        fire.spot, told.spots_at = spot, look.time
        news = overdue if overdue and overdue.kind is Kind.NEW else news
        announcer.send(fire, news, replace(seen, look=look, spot=spot), spot_fires=told.spots)

    def _matters(self, found: _Found) -> bool:
        if (found.look.frp_mw or 0.0) >= self._settings.policy.spot_frp_mw:
            return True
        town = nearest_town(np.array([(*to_point(found.spot.longitude, found.spot.latitude), 0.0)]))
        return town is not None and town.distance_km <= TOWN_EDGE_KM
