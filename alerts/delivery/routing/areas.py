"""Circles and boxes, as subscriptions and silences give them."""

import math
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field

from alerts.formats.measures import course
from alerts.formats.settings import Latitude, Longitude
from processors.arrays import FloatArray
from processors.geometry.base import KM_PER_DEGREE
from processors.setting_types import Section

Edges = tuple[float, float, float, float]


class Circle(Section):
    longitude: Longitude = Field(description="Of the centre, in degrees east.")
    latitude: Latitude = Field(description="In degrees north.")
    radius_km: float = Field(gt=0, le=500, description="Up to 500.")


def _in_order(box: Edges) -> Edges:
    west, south, east, north = box
    # Swapped edges would mean the rest of the world.
    if south >= north or west == east or 0 < west - east < 180:
        raise ValueError("bbox must be west, south, east, north")
    return box


Box = Annotated[tuple[Longitude, Latitude, Longitude, Latitude], AfterValidator(_in_order)]
Area = Circle | Edges


def outside_km(area: Area, longitude: float, latitude: float) -> float:
    """How far a point lies outside the area. Inside it is negative, and least in the middle."""
    if isinstance(area, Circle):
        return course((area.longitude, area.latitude), (longitude, latitude))[1] - area.radius_km
    west, south, east, north = area
    half_width = (east - west + 360 * (west > east)) / 2
    across = (abs((longitude - west - half_width + 180) % 360 - 180) - half_width) * math.cos(
        math.radians(latitude)
    )
    return max(across, south - latitude, latitude - north) * KM_PER_DEGREE


def innermost(area: Area, points: FloatArray) -> tuple[float, float] | None:
    """Of rows of longitude and latitude, the one that lies deepest in the area, if any is in it."""
    south, north = area[1::2] if isinstance(area, tuple) else _latitudes(area)
    near = points[(points[:, 1] >= south) & (points[:, 1] <= north)].tolist()
    depths = [outside_km(area, *point) for point in near]
    if not near or min(depths) > 0:
        return None
    longitude, latitude = near[int(np.argmin(depths))]
    return round(longitude, 5), round(latitude, 5)


def _latitudes(circle: Circle) -> tuple[float, float]:
    reach = 1.01 * circle.radius_km / KM_PER_DEGREE  # a degree is shortest at the equator
    return circle.latitude - reach, circle.latitude + reach
