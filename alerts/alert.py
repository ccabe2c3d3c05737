"""The alert, and its GeoJSON form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import orjson

from processors.detections import Source
from processors.times import format_time, parse_time

SCHEMA_VERSION = 1


class Kind(StrEnum):
    NEW = "new"
    UPDATE = "update"
    MERGED = "merged"
    INACTIVE = "inactive"


class Priority(StrEnum):
    LOW = "low"  # record it
    MEDIUM = "medium"  # look at it
    HIGH = "high"  # act on it

    @property
    def rank(self) -> int:
        return _RANKS[self]

    def reached_by(self, priority: object) -> bool:
        """One that is unknown, as in an alert of an earlier release, reaches every level."""
        return _RANKS.get(str(priority), self.rank) >= self.rank


_RANKS: dict[str, int] = {priority: rank for rank, priority in enumerate(Priority)}


@dataclass(frozen=True, slots=True, kw_only=True)
class Alert:
    id: str
    longitude: float
    latitude: float
    kind: Kind
    reason: str
    source: Source
    fire_id: str
    sequence: int
    observed_at: float
    issued_at: float
    satellite: str
    sensor: str
    confidence: float | None
    frp_mw: float | None
    pixels: int
    location_error_km: float
    place: str | None
    regions: tuple[str, ...]
    stale: bool = False  # observed longer ago than `max_age`: recorded, but pages nobody
    details: Mapping[str, Any] = field(default_factory=dict)  # further properties, as JSON values

    @property
    def reasons(self) -> Sequence[str]:
        """All that its look brought, `reason` among them."""
        reasons: Sequence[str] = self.details.get("reasons") or (self.reason,)
        return reasons

    @property
    def wakes(self) -> bool:
        """Whether it should wake somebody. In an alert of an earlier release, every `high` one did."""
        is_high = self.details.get("priority") == Priority.HIGH and self.kind is not Kind.INACTIVE
        return bool(self.details.get("wake", is_high))

    def to_feature(self) -> dict[str, Any]:
        return {
            "type": "Feature",
            "id": self.id,
            "geometry": {"type": "Point", "coordinates": [self.longitude, self.latitude]},
            "properties": {
                "schema": SCHEMA_VERSION,
                "kind": self.kind.value,
                "reason": self.reason,
                "source": self.source.value,
                "fire_id": self.fire_id,
                "sequence": self.sequence,
                "observed_at": format_time(self.observed_at),
                "issued_at": format_time(self.issued_at),
                "satellite": self.satellite,
                "sensor": self.sensor,
                "confidence": self.confidence,
                "frp_mw": self.frp_mw,
                "pixels": self.pixels,
                "location_error_km": self.location_error_km,
                "place": self.place,
                "regions": list(self.regions),
                "stale": self.stale,
                **self.details,
            },
        }

    def to_json(self) -> bytes:
        return orjson.dumps(self.to_feature())

    @staticmethod
    def from_json(data: bytes | str) -> Alert:
        feature = orjson.loads(data)
        rest = feature["properties"]
        if (version := rest.pop("schema")) > SCHEMA_VERSION:
            raise ValueError(f"alert schema {version} was written by a newer Emberwatch; upgrade")
        longitude, latitude = feature["geometry"]["coordinates"]
        return Alert(
            id=feature["id"],
            longitude=longitude,
            latitude=latitude,
            kind=Kind(rest.pop("kind")),
            source=Source(rest.pop("source")),
            observed_at=parse_time(rest.pop("observed_at")),
            issued_at=parse_time(rest.pop("issued_at")),
            regions=tuple(rest.pop("regions")),
            **{name: rest.pop(name) for name in _VERBATIM},
            details=rest,
        )


_VERBATIM = (
    "reason",
    "fire_id",
    "sequence",
    "satellite",
    "sensor",
    "confidence",
    "frp_mw",
    "pixels",
    "location_error_km",
    "place",
    "stale",
)
