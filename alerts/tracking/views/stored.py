"""Fires as any process sees them that has the store."""

import threading
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import orjson

from alerts.storage.records import unpack_record
from alerts.storage.store import Store
from alerts.tracking.fire.ground import SIZE, Ground
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.record import FIRE_PREFIX, RECORD_VERSION, Fire
from alerts.tracking.views.features import fire_feature, fire_properties
from alerts.tracking.views.outline import outline
from processors.geometry.sphere import to_lonlat
from processors.times import format_time


def find_fire(store: Store, fire_id: str) -> Fire | None:
    """The live fire with this id, or the one that it was merged into."""
    if value := store.record(FIRE_PREFIX + fire_id):
        return Fire.from_record(value)
    quoted = orjson.dumps(fire_id)
    mentions = (Fire.from_record(value) for value in store.records(FIRE_PREFIX).values() if quoted in value)
    return next((fire for fire in mentions if fire_id in fire.merged_ids), None)


def feature_of(store: Store, fire_id: str) -> dict[str, Any] | None:
    """A live fire with its outline as it is now. None once the fire is merged or retired."""
    value = store.record(FIRE_PREFIX + fire_id)
    return fire_feature(Fire.from_record(value)) if value else None


def stored_fires(store: Store) -> list[Fire]:
    return [Fire.from_record(value) for value in store.records(FIRE_PREFIX).values()]


class FireView:
    """One record. `summary` is cheap; the outline and the nearest town wait until they are asked for."""

    def __init__(self, record: bytes) -> None:
        fields = unpack_record(record, RECORD_VERSION)
        if fields["v"] < RECORD_VERSION:
            record = Fire.from_record(record).to_record()
            fields = unpack_record(record, RECORD_VERSION)
        self._record = record
        self.ids: tuple[str, ...] = (fields["id"], *fields["merged_ids"])
        self.ground = Ground.unpack(*fields["ground"])
        self.summary = _summary(fields, self.ground.area_km2)

    @property
    def fire(self) -> Fire:
        return Fire.from_record(self._record)

    @cached_property
    def middle(self) -> tuple[float, float]:
        return to_lonlat(self.ground.middle)

    @cached_property
    def radius_km(self) -> float:
        return self.ground.radius_km + float(self.ground.marks[:, SIZE].max())

    @cached_property
    def properties(self) -> dict[str, Any]:
        return fire_properties(self.fire)

    @cached_property
    def geometry(self) -> orjson.Fragment:
        return orjson.Fragment(orjson.dumps(outline(self.ground)))

    @property
    def feature(self) -> bytes:
        return orjson.dumps(self.feature_with({}))

    def feature_with(self, more: Mapping[str, Any]) -> dict[str, Any]:
        properties = {**self.properties, **more}
        return {"type": "Feature", "id": self.ids[0], "geometry": self.geometry, "properties": properties}


def _summary(fields: dict[str, Any], area_km2: float) -> dict[str, Any]:
    """From the record's own fields, because making a Fire of each of 10,000 takes most of a second."""
    latest, spot, told = Look(*fields["history"]["looks"][-1]), fields["spot"], fields["told"]
    return {
        "fire_id": fields["id"],
        "longitude": spot["longitude"],
        "latitude": spot["latitude"],
        "first_seen": format_time(fields["first_seen"]),
        "last_seen": format_time(fields["last_seen"]),
        "frp_mw": latest.frp_mw,
        "area_km2": round(area_km2, 3),
        "confidence": latest.confidence,
        "place": told["place"],
        "paged": told["paged"],
        "status": fields["status"],
        "source": fields["source"],
        "regions": fields["regions"],
        "name": fields["name"],
        "priority": fields["priority"],
        "incident": fields["incident"],
        "spot_fire_of": fields["parent_id"],
        "dangerous": fields["dangerous"],
        "episode": fields["episode"]["number"],
        "wake": fields["dangerous"] and told["woke_at"] >= fields["episode"]["started_at"],
    }


class FireCache:
    """Decodes again only the fires whose records have changed."""

    def __init__(self, store: Store, prefix: str = FIRE_PREFIX) -> None:
        self.store = store
        self._prefix = prefix
        self._lock = threading.Lock()
        self._views: dict[bytes, FireView] = {}

    def current(self) -> list[FireView]:
        with self._lock:
            records = self.store.records(self._prefix).values()
            self._views = {value: self._views.get(value) or FireView(value) for value in records}
            return list(self._views.values())
