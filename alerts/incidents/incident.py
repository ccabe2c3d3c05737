"""One incident of an agency's list, and the ground and the days that it can account for."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from processors.arrays import FloatArray
from processors.geometry.sphere import east_and_north, to_points
from processors.times import DAY_S, format_time

IncidentType: TypeAlias = Literal["wildfire", "prescribed_burn", "other"]

POINT_ERROR_KM = 1.0  # a point is often the nearest address or gate, and a perimeter is some hours old
FRESH_S = 2 * DAY_S  # cloud, or the gaps between overpasses, can hide a fire this long
_LONGEST_LIFE_S = 150 * DAY_S  # a season
_DAYS_PER_KM = 3.0  # of the burnt area's side: 30 ha stays hot for days, 30,000 ha for two months
_USUAL_BURN_KM2 = 1.0  # taken for a prescribed burn of unstated size
# For each kilometre across. A burn of 1 km2 with 1.5 kg of fuel to the square metre, lit over three hours,
# gives 380 MW at 0.368 kg for each megajoule radiated (Wooster et al. 2005). A larger one has longer lines.
_BURN_MW_PER_KM = 400.0


@dataclass(frozen=True)
class Incident:
    id: str
    name: str  # blank if the agency gives none
    type: IncidentType
    reported_at: float
    longitude: float
    latitude: float
    perimeter: BaseGeometry | None = None  # in degrees
    area_ha: float | None = None
    active_at: float | None = None  # when the agency last said that it was not contained
    ended_at: float | None = None
    preset: str | None = None  # the agency's format that it was read from

    def describe(self) -> dict[str, str]:
        """An alert's `incident`."""
        time = format_time(self.reported_at)
        return {"id": self.id, "name": self.name or self.id, "type": self.type, "reported_at": time}

    def holds(self, points: FloatArray, error_km: float, area_km2: float) -> bool:
        """Whether a fire is still within this burn. `error_km` is that of its coarsest pixels."""
        planned_km2 = self.area_km2 or _USUAL_BURN_KM2
        # Pixels overstate an area by a rim as wide as their error.
        if math.sqrt(area_km2) > math.sqrt(planned_km2) + 2 * error_km:
            return False
        extent_km = 0.0 if self.perimeter else _diameter_km(planned_km2)
        return bool(self.distances_km(points).max() <= extent_km + POINT_ERROR_KM + error_km)

    @property
    def most_burn_mw(self) -> float:
        """The most power that a prescribed burn of its size gives."""
        return _BURN_MW_PER_KM * math.sqrt(self.area_km2 or _USUAL_BURN_KM2)

    @property
    def flames_until(self) -> float:
        """A prescribed burn is lit in a day or two, and then smoulders, unless it is listed as active."""
        return max(self.reported_at, self.active_at or 0.0) + FRESH_S

    def distances_km(self, points: FloatArray) -> FloatArray:
        """From the perimeter, inside which it is zero, or else from the point."""
        offsets = points - self.point
        if self._outline is None:
            return np.asarray(np.sqrt(np.square(offsets).sum(1)))
        return np.asarray(shapely.distance(self._outline, shapely.points(offsets @ self._axes)))

    def joined(self, other: Incident) -> Incident:
        """With what a second record of the same incident adds, as a perimeter does to a point."""
        return replace(
            self,
            reported_at=min(self.reported_at, other.reported_at),
            perimeter=shapely.union_all([self.perimeter, other.perimeter]) or None,
            area_ha=max(filter(None, (self.area_ha, other.area_ha)), default=None),
            active_at=max(filter(None, (self.active_at, other.active_at)), default=None),
        )

    @cached_property
    def point(self) -> FloatArray:
        return to_points(self.longitude, self.latitude)

    @cached_property
    def area_km2(self) -> float:
        """Zero if unknown."""
        return max((self.area_ha or 0.0) / 100, self._outline.area if self._outline else 0.0)

    @cached_property
    def extent_km(self) -> float:
        """How far its ground may lie from where `distances_km` starts. A fire's origin is at its edge."""
        unmapped_km2 = self.area_km2 - (self._outline.area if self._outline else 0.0)
        if self._outline is None:
            return _diameter_km(unmapped_km2)
        return _diameter_km(self.area_km2) - _diameter_km(self.area_km2 - unmapped_km2)

    @cached_property
    def radius_km(self) -> float:
        """None of its ground is farther from the point."""
        corners = shapely.get_coordinates(self._outline)
        return float(np.hypot(*corners.T).max(initial=0.0)) + self.extent_km

    @cached_property
    def life_s(self) -> float:
        """How long an incident of its size gives off heat."""
        return min(FRESH_S + _DAYS_PER_KM * DAY_S * math.sqrt(self.area_km2), _LONGEST_LIFE_S)

    @cached_property
    def open_until(self) -> float:
        """Heat that first shows after this is another fire."""
        likely = max(self.reported_at + self.life_s, (self.active_at or 0.0) + FRESH_S)
        # Some lists give only the day on which a fire was out.
        return likely if self.ended_at is None else min(likely, max(self.ended_at, self.reported_at) + DAY_S)

    def to_fields(self) -> dict[str, Any]:
        stored = {field.name: getattr(self, field.name) for field in fields(self)}
        return stored | {"perimeter": self.perimeter and shapely.to_wkt(self.perimeter, 5)}

    @staticmethod
    def from_fields(stored: dict[str, Any]) -> Incident:
        return Incident(**stored | {"perimeter": shapely.from_wkt(stored["perimeter"])})

    @cached_property
    def _axes(self) -> FloatArray:
        return east_and_north(self.longitude, self.latitude)

    @cached_property
    def _outline(self) -> BaseGeometry | None:
        """The perimeter in kilometres east and north of the point."""
        if not self.perimeter:
            return None
        return shapely.transform(self.perimeter, lambda xy: (to_points(*xy.T) - self.point) @ self._axes)


def joined_by_id(incidents: Iterable[Incident]) -> dict[str, Incident]:
    by_id: dict[str, Incident] = {}
    for incident in incidents:
        known = by_id.get(incident.id)
        by_id[incident.id] = known.joined(incident) if known else incident
    return by_id


def _diameter_km(area_km2: float) -> float:
    return 2 * math.sqrt(area_km2 / math.pi)
