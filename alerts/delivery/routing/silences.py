"""Silences: an area and a time in which alerts are recorded but not pushed, as for a prescribed burn."""

from __future__ import annotations

import threading
from collections.abc import Callable
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any, Self

import shapely
from pydantic import AwareDatetime, Field, field_validator, model_validator
from shapely.errors import ShapelyError
from shapely.geometry import shape

from alerts.alert import Alert
from alerts.delivery.routing.areas import Box, Circle, outside_km
from alerts.delivery.settings import ADMIN, RegionNames
from alerts.formats.settings import Latitude, Longitude
from alerts.regions.index import Regions
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import Store
from processors.setting_types import Section

__all__ = ["SILENCES", "Circle", "Latitude", "Longitude", "Silence", "SilenceTerms", "read_silences"]

SILENCES = "silence/"
_preparing = threading.Lock()  # a geometry builds its index on first use, unguarded


class SilenceTerms(Section):
    """Give exactly one of `circle`, `bbox`, `geometry` and `regions`."""

    comment: str = Field(min_length=1, max_length=1000, description="Why, and whom to ask.")
    ends_at: AwareDatetime = Field(description="Then a fire that still burns is pushed.")
    starts_at: AwareDatetime | None = Field(None, description="By default it is in force at once.")
    circle: Circle | None = Field(None, description="A point and a radius.")
    bbox: Box | None = Field(
        None, description="West, south, east, north. West is the greater across 180 degrees."
    )
    geometry: dict[str, Any] | None = Field(None, description="A GeoJSON Polygon or MultiPolygon.")
    regions: RegionNames = Field((), description="Region names.")
    max_frp_mw: float | None = Field(
        None, gt=0, allow_inf_nan=False, description="A fire stronger than this is pushed all the same."
    )

    @field_validator("geometry")
    @classmethod
    def _shape_alone(cls, geometry: dict[str, Any] | None) -> dict[str, Any] | None:
        return geometry and {member: geometry.get(member) for member in ("type", "coordinates")}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if sum(bool(area) for area in (self.circle, self.bbox, self.geometry, self.regions)) != 1:
            raise ValueError("give exactly one of circle, bbox, geometry and regions")
        if self.starts_at and self.starts_at >= self.ends_at:
            raise ValueError("starts_at must be before ends_at")
        if self.geometry and not self._polygon.is_valid:
            raise ValueError(f"geometry is not valid: {shapely.is_valid_reason(self._polygon)}")
        return self

    @cached_property
    def _polygon(self) -> shapely.Geometry:
        try:
            polygon = shape(self.geometry)
        except (ShapelyError, LookupError, TypeError, ValueError, AttributeError, RecursionError):
            polygon = shapely.Point()
        if polygon.is_empty or polygon.geom_type not in ("Polygon", "MultiPolygon"):
            raise ValueError("geometry must be a GeoJSON Polygon or MultiPolygon")
        if not shapely.box(-180, -90, 180, 90).covers(polygon.envelope):
            raise ValueError("geometry must be in degrees, longitude first")
        if any(part.bounds[2] - part.bounds[0] > 180 for part in shapely.get_parts(polygon)):
            raise ValueError("geometry spans more than half the globe; split it at 180 degrees")
        shapely.intersects_xy(polygon, *polygon.centroid.coords[0])  # so that no alert waits for the index
        return polygon

    def covers(self, alert: Alert, regions: Callable[[], Regions]) -> bool:
        return self.lasts(alert.observed_at) and self.holds(
            alert.longitude, alert.latitude, alert.frp_mw, regions
        )

    def lasts(self, time: float) -> bool:
        return _seconds(self.starts_at) <= time < _seconds(self.ends_at)

    def holds(
        self, longitude: float, latitude: float, frp_mw: float | None, regions: Callable[[], Regions]
    ) -> bool:
        """Whether it holds back heat of this power at this place, while it lasts."""
        if self.max_frp_mw is not None and (frp_mw or 0) > self.max_frp_mw:
            return False
        if area := self.circle or self.bbox:
            return outside_km(area, longitude, latitude) <= 1e-9
        if self.geometry:
            with _preparing:
                return bool(shapely.intersects_xy(self._polygon, longitude, latitude))
        # By the point, not by the alert's regions: a burn that escapes keeps the one it began in.
        here = regions().at(longitude, latitude)
        return not {name.casefold() for name in self.regions}.isdisjoint(map(str.casefold, here))


class Silence(SilenceTerms):
    id: str
    owner: str = Field(description="The token that made it. Only the admin's reach every subscription.")
    created_at: AwareDatetime

    def to_record(self) -> bytes:
        return pack_record({"silence": self.model_dump(mode="json")})

    def applies_to(self, owner: str | None) -> bool:
        return self.owner in (ADMIN, owner)


def read_silences(store: Store) -> list[Silence]:
    """It can take a second, the first time that it meets large outlines."""
    return list(map(_silence, store.records(SILENCES).values()))


@lru_cache(maxsize=256)
def _silence(record: bytes) -> Silence:
    return Silence.model_validate(unpack_record(record)["silence"])


def _seconds(moment: datetime | None) -> float:
    return moment.timestamp() if moment else float("-inf")
