"""Adds an overpass's sightings to their fires. A late look starts, grows and merges fires like any."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import shapely

from alerts.regions.index import Regions
from alerts.tracking.fire.ground import BURNING_S, SIZE, XYZ
from alerts.tracking.fire.history import Look, same_look_s
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.neighbourhood import DOUBTS, STARTS, Neighbourhoods
from alerts.tracking.fire.origin import Origin
from alerts.tracking.fire.record import AlertPoint, Fire, Status
from alerts.tracking.fire.retired import RetiredFires
from alerts.tracking.judging.classification import Basis
from alerts.tracking.judging.priority import is_near_town
from alerts.tracking.linking.births import born
from alerts.tracking.linking.claims import claims
from alerts.tracking.linking.pixels import Pixels
from alerts.tracking.linking.sighting import Sighting, Touch, point_of
from processors.detections import Source
from processors.geometry.sun import sun_elevation_deg
from processors.times import HOUR_S

_MISDATED_LOOKS = 3  # more than a few are no slip of the keyboard
_MISDATED_BY_S = 6 * HOUR_S  # and less may be this machine's clock


@dataclass(slots=True)
class SeenFire:
    """A fire that an overpass saw, with its strongest sighting. That sighting's look is the whole pass's."""

    fire: Fire
    seen: Sighting
    is_new_look: bool
    earlier_peak_mw: float
    detached: list[tuple[Look, AlertPoint]] = field(default_factory=list)  # patches apart from the rest


@dataclass(slots=True)
class Linker:
    """For one overpass."""

    fires: FireIndex
    past: RetiredFires
    neighbourhoods: Neighbourhoods
    regions: Regions
    pixels: Pixels
    scanned: bool
    issued_at: float

    def link(self, sightings: Iterable[Sighting]) -> list[SeenFire]:
        """In the order of each fire's first sighting."""
        found: dict[str, SeenFire] = {}
        for seen in sightings:
            fire = self._fire_of(seen)
            earlier_peak_mw = fire.history.highest_mw
            is_new_look = self._record(fire, seen)
            linked = found.setdefault(fire.id, SeenFire(fire, seen, is_new_look, earlier_peak_mw))
            linked.detached += seen.detached
            self.fires.save(fire)
        return [each for each in found.values() if each.fire.id in self.fires]

    def _fire_of(self, seen: Sighting) -> Fire:
        """The fire that takes the sighting, with its ground extended and its neighbours merged in."""
        time, at_site = seen.look.time, seen.source is Source.STATIC
        if not (touches := self._claimants(seen)):
            return self._new_fire(seen, at_site=at_site)
        main, *others = sorted(touches, key=_seniority) if len(touches) > 1 else touches
        fire = main.fire
        if _is_misdated(fire, time, self.issued_at):
            fire.rewind(time)
            self.fires.keep(fire)
        for touch in touches:
            touch.fire.ground.touch(touch.rows, time)
        if len(seen.new_marks):
            fire.ground.extend(seen.new_marks, main.refined)
        for other in (touch.fire for touch in others):
            if fire.source is Source.STATIC:  # each site keeps its own shape
                other.last_seen = max(other.last_seen, time)
                self.fires.save(other)
            else:
                fire.absorb(other)
                self.fires.remove(other)
        if time < fire.first_seen + same_look_s(seen.look.sensor):
            fire.origin = fire.origin.earlier(self._origin(seen))
        return fire

    def _new_fire(self, seen: Sighting, *, at_site: bool) -> Fire:
        fire = born(seen, self.fires, self.past, self._origin(seen))
        for kind in (STARTS, DOUBTS) if seen.look.unscreened else (STARTS,):
            self.neighbourhoods.note(kind, seen.spot.longitude, seen.spot.latitude, seen.look.time)
        if seen.source is Source.STATIC and Source.STATIC in self.pixels.table["source"][seen.rows].tolist():
            fire.basis = Basis.FLAGGED
        fire.beside_site = at_site and fire.source is Source.WILDFIRE
        return fire

    def _origin(self, seen: Sighting) -> Origin:
        powers = [mw if mw > 0 else 0.0 for mw in self.pixels.table["frp_mw"][seen.rows].tolist()]
        point = point_of(self.pixels, seen.rows.item(powers.index(max(powers))))
        return Origin.at(point.longitude, point.latitude, seen.look, max(powers), self.neighbourhoods)

    def _claimants(self, seen: Sighting) -> list[Touch]:
        touches = [touch for touch in seen.touches if touch.held]
        if not touches:
            # Embers lie in several patches, so an earlier sighting may have changed their fire's marks.
            cold = (touch.fire for touch in seen.touches if touch.fire.id in self.fires)
            latest = sorted(cold, key=lambda fire: (fire.last_seen, fire.id))[-1:]
            touches = [Touch(f, f.ground.rows_under(seen.marks[:, XYZ]), None, False) for f in latest]
        kept = [touch for touch in touches if claims(touch, seen)]
        if seen.touches and not kept:
            seen.touches, seen.detached, seen.source = [], [], Source.WILDFIRE
        return kept

    def _record(self, fire: Fire, seen: Sighting) -> bool:
        """Whether the look is a new one, and not another piece or version of one in the fire's history."""
        history, time, point = fire.history, seen.look.time, seen.spot
        look = history.find(time, seen.look.satellite, seen.look.sensor)
        # An old look that is missing from a thinned history has probably been counted.
        is_new_look = look is None and time > min(history.thinned_until, fire.last_seen - BURNING_S)
        adds_heat = is_new_look or not seen.seen_before
        if look:
            history.revise(look, seen.look, seen.repeated)
        elif is_new_look:
            history.add(seen.look.copy())
        if adds_heat:
            fire.persistence.add(time, point.longitude, *seen.power_mw)
            fire.persistence.at_night |= sun_elevation_deg(time, point.longitude, point.latitude) < 0
            fire.near_town = fire.near_town or is_near_town(seen.marks[:, : SIZE + 1])
        if time > fire.last_seen or history.count == 1:
            fire.clear_looks, fire.scanned = 0, self.scanned
        if time > fire.last_seen and fire.status is Status.INACTIVE:
            fire.status = Status.ACTIVE
        # Of a look's pieces and patches, the strongest says where to look.
        if time >= fire.last_seen and adds_heat and (not look or 2 * seen.look.mw > look.mw):
            fire.spot = point
        fire.first_seen, fire.last_seen = min(fire.first_seen, time), max(fire.last_seen, time)
        if seen.volcano and not fire.volcano_active:
            fire.volcano, fire.volcano_active = seen.volcano, seen.volcano_active
        if self.regions.names:
            fire.regions = sorted({*fire.regions, *self._regions_of(seen)})
        seen.look = history.find(time, seen.look.satellite, seen.look.sensor) or seen.look
        return is_new_look

    def _regions_of(self, seen: Sighting) -> Iterable[str]:
        if len(seen.rows) == 1:
            return self.regions.at(seen.spot.longitude, seen.spot.latitude)
        longitude, latitude = (self.pixels.table[name][seen.rows] for name in ("longitude", "latitude"))
        return self.regions.touching(shapely.multipoints(np.column_stack([longitude, latitude])))


def _seniority(touch: Touch) -> tuple[bool, bool, float, str]:
    """In a merger, the id that people have known longest goes on."""
    fire = touch.fire
    return not fire.told.paged, not fire.announced, fire.first_seen, fire.id


def _is_misdated(fire: Fire, time: float, now: float) -> bool:
    """Whether the looks after this one lie in the future. The service refuses those; a program may not."""
    if not time < now < fire.last_seen:
        return False
    ahead = [look.time for look in fire.history.looks if look.time > time]
    return 0 < len(ahead) <= _MISDATED_LOOKS and ahead[0] > now + _MISDATED_BY_S
