"""The live fires, found by place and by the time at which they expire."""

import heapq
import math
from collections.abc import Iterable, Iterator
from operator import attrgetter

import numpy as np

from alerts.storage.records import Changes
from alerts.tracking.fire.ground import BURNING_S, HALF_DIAGONAL
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.settings import TrackingSettings
from processors.arrays import FloatArray, IntArray
from processors.detections import Source
from processors.kernels import kernel, reads

_CUBE_KM = 12.0
_ACROSS = 2048  # the Earth is 1,100 cubes across, so a cube's three numbers fit one
_id_of = attrgetter("id")


class FireIndex:
    """Every answer is in order of id, so that none depends on how the index came to be."""

    def __init__(self, settings: TrackingSettings, fires: Iterable[Fire]) -> None:
        self._settings = settings
        self._kept_s = settings.least_kept_s
        self._fires: dict[str, Fire] = {}
        self._cubes: dict[int, set[Fire]] = {}
        self._listed: dict[str, tuple[object, list[int]]] = {}  # each fire's box, and the cubes that it meets
        self._named: dict[str, set[Fire]] = {}
        self._names: dict[str, str] = {}
        self._expiries: list[tuple[float, str]] = []
        self._changed: dict[str, Fire | None] = {}
        self._unstored: set[str] = set()
        for fire in fires:
            self.save(fire)
        self._changed.clear()
        self._unstored.clear()

    def __len__(self) -> int:
        return len(self._fires)

    def __contains__(self, fire_id: str) -> bool:
        return fire_id in self._fires

    def __iter__(self) -> Iterator[Fire]:
        return iter(self._fires.values())

    def get(self, fire_id: str) -> Fire | None:
        return self._fires.get(fire_id)

    def is_named(self, name: str, time: float) -> bool:
        """Whether a fire that may still be burning goes by this name."""
        bearers = self._named.get(name, ())
        return any(time <= f.last_seen + max(f.claims_for_s, BURNING_S) for f in bearers)

    def save(self, fire: Fire) -> None:
        """Call after any change to a fire."""
        key = fire.key
        if fire.id not in self._fires:
            if key not in self._changed:
                self._unstored.add(fire.id)
            self._fires[fire.id] = fire
            self._watch(fire, fire.last_seen)
        self._changed[key] = fire
        if fire.name and fire.name != self._names.get(fire.id):
            self._unname(fire)
            self._names[fire.id] = fire.name
            self._named.setdefault(fire.name, set()).add(fire)
        box, cubes = self._listed.get(fire.id, (None, []))
        if box is not fire.ground.box:
            (x0, y0, z0), (x1, y1, z1) = box = fire.ground.box
            met = _cubes_between(x0, y0, z0, x1, y1, z1, HALF_DIAGONAL * fire.ground.coarsest_km).tolist()
            if met != cubes:
                self._unlist(fire)
                for cube in met:
                    self._cubes.setdefault(cube, set()).add(fire)
            self._listed[fire.id] = box, met

    def remove(self, fire: Fire) -> None:
        self._changed[fire.key] = None
        if fire.id in self._unstored:
            # There is no record to delete, and a replay that stores nothing must not collect such notes.
            self._unstored.remove(fire.id)
            del self._changed[fire.key]
        del self._fires[fire.id]
        self._unname(fire)
        self._unlist(fire)

    def expiry(self, fire: Fire) -> float:
        settings = self._settings
        if not fire.announced:
            return fire.last_seen + min(settings.forget_after, BURNING_S)
        if fire.source is Source.WILDFIRE:
            return fire.last_seen + max(self._kept_s, min(fire.claims_for_s, settings.forget_after))
        # A flow that has cooled is bare lava, so it is remembered as long as a static site.
        lasts = fire.source is Source.STATIC or (fire.status is Status.INACTIVE and fire.volcano_active)
        return fire.last_seen + max(self._kept_s, settings.static.forget_after * lasts)

    def near(self, points: FloatArray, km: float, time: float) -> list[Fire]:
        """The fires that may claim heat at that time within `km` of a point, footprints included."""
        found = self._in(_cubes_around(np.ascontiguousarray(points, np.float64), km).tolist())
        return self._alive([f for f in found if f.smoulders or time <= f.last_seen + f.claims_for_s], time)

    def around(self, point: list[float], km: float, time: float, least_km2: float = 0.0) -> list[Fire]:
        """The fires alive at that time which may be within `km` of the point, whether they claim or not."""
        x, y, z = point
        found = self._in(_cubes_between(x, y, z, x, y, z, km).tolist())
        return self._alive([fire for fire in found if fire.ground.sure_km2 >= least_km2], time)

    def on_record(self, point: list[float], km: float) -> list[Fire]:
        """As `around`, with those that are over and wait only for the clock to retire them."""
        x, y, z = point
        return sorted(self._in(_cubes_between(x, y, z, x, y, z, km).tolist()), key=_id_of)

    def expired(self, time: float) -> list[Fire]:
        """The caller must remove them, or `keep` them."""
        due: dict[str, Fire] = {}
        while self._expiries and self._expiries[0][0] < time:
            if not (fire := self._fires.get(heapq.heappop(self._expiries)[1])):
                continue
            if self.expiry(fire) < time:
                due[fire.id] = fire
            else:
                self._watch(fire, max(time, fire.last_seen))
        return [due[fire_id] for fire_id in sorted(due)]

    def keep(self, fire: Fire) -> None:
        """As `save`, for one whose expiry has fallen, or that had expired and has been given a later one."""
        self._watch(fire, fire.last_seen)
        self.save(fire)

    def take_changes(self) -> Changes:
        changed, self._changed, self._unstored = self._changed, {}, set()
        return {key: fire.to_record() if fire else None for key, fire in changed.items()}

    def _watch(self, fire: Fire, time: float) -> None:
        """A long-lived fire is looked at as often as any, in case it has become a short-lived one."""
        heapq.heappush(self._expiries, (min(self.expiry(fire), time + self._kept_s), fire.id))

    def _in(self, cubes: list[int]) -> set[Fire]:
        return set().union(*filter(None, map(self._cubes.get, cubes)))

    def _alive(self, fires: list[Fire], time: float) -> list[Fire]:
        born_by, kept_since = time + BURNING_S, time - self._kept_s
        alive = [
            fire
            for fire in fires
            if (fire.first_seen <= born_by or fire.first_seen <= time + min(fire.claims_for_s, self._kept_s))
            and ((fire.last_seen >= kept_since and fire.told.sequence) or time <= self.expiry(fire))
        ]
        return sorted(alive, key=_id_of)

    def _unname(self, fire: Fire) -> None:
        if name := self._names.pop(fire.id, None):
            self._named[name].discard(fire)
            if not self._named[name]:
                del self._named[name]

    def _unlist(self, fire: Fire) -> None:
        for cube in self._listed.pop(fire.id, (None, []))[1]:
            self._cubes[cube].discard(fire)
            if not self._cubes[cube]:
                del self._cubes[cube]


@kernel(*[reads("float64", 0)] * 7)
def _cubes_between(x0: float, y0: float, z0: float, x1: float, y1: float, z1: float, km: float) -> IntArray:
    """Those within `km` of a box."""
    x0, y0, z0, x1, y1, z1 = x0 - km, y0 - km, z0 - km, x1 + km, y1 + km, z1 + km
    return np.array(
        [
            (x * _ACROSS + y) * _ACROSS + z
            for x in range(math.floor(x0 / _CUBE_KM), math.floor(x1 / _CUBE_KM) + 1)
            for y in range(math.floor(y0 / _CUBE_KM), math.floor(y1 / _CUBE_KM) + 1)
            for z in range(math.floor(z0 / _CUBE_KM), math.floor(z1 / _CUBE_KM) + 1)
        ]
    )


@kernel(reads("float64", 2), reads("float64", 0))
def _cubes_around(points: FloatArray, km: float) -> IntArray:
    cubes = set()
    for at in points:
        for x in range(math.floor((at[0] - km) / _CUBE_KM), math.floor((at[0] + km) / _CUBE_KM) + 1):
            for y in range(math.floor((at[1] - km) / _CUBE_KM), math.floor((at[1] + km) / _CUBE_KM) + 1):
                for z in range(math.floor((at[2] - km) / _CUBE_KM), math.floor((at[2] + km) / _CUBE_KM) + 1):
                    cubes.add((x * _ACROSS + y) * _ACROSS + z)
    return np.array(list(cubes))
