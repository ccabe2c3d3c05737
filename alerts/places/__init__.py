"""Positions in words."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from alerts.places.borders import border_between
from alerts.places.towns import towns
from processors.arrays import FloatArray
from processors.geometry.sphere import to_lonlat, to_point
from processors.kernels import compile_kernels
from processors.products.land_cover.igbp import land_cover_name

_COMPASS = (
    "N",
    "NNE",
    "NE",
    "ENE",
    "E",
    "ESE",
    "SE",
    "SSE",
    "S",
    "SSW",
    "SW",
    "WSW",
    "W",
    "WNW",
    "NW",
    "NNW",
)
_TOWNS_TRIED = 12
NEAR_KM = 50.0  # a name that says "near" a town farther off sends people the wrong way


class NearTown(NamedTuple):
    name: str
    distance_km: float  # from the heat's edge to the town's point
    bearing_deg: int  # from there towards the town
    population: int


class Places:
    def load(self) -> None:
        """Call at start-up, on any thread, so that the first alert waits for no list and no compiler."""
        compile_kernels()
        land_cover_name(0.0, 45.0)
        town_for_name(_patch(0.0, 45.0))

    def describe(self, longitude: float, latitude: float) -> str | None:
        """Like "21 km NNE of Windsor, California"; None far from any town."""
        listed = towns()
        index, distance_km, _ = listed.nearest(_patch(longitude, latitude))
        if index < 0:
            return None
        _, name = listed.names(index)
        if distance_km < 1:
            return f"in {name}"
        bearing = _bearing_deg(listed.longitude[index], listed.latitude[index], longitude, latitude)
        return f"{distance_km:.0f} km {compass(bearing)} of {name}"

    def distance_km(self, longitude: float, latitude: float) -> float:
        """To the nearest town; infinite far from any."""
        index, distance_km, _ = towns().nearest(_patch(longitude, latitude))
        return distance_km if index >= 0 else math.inf

    def largest_towns(
        self, west: float, south: float, east: float, north: float, count: int
    ) -> list[tuple[str, float, float]]:
        """Name, longitude and latitude, the most populous first. West above east crosses 180 degrees."""
        listed = towns()
        span = east - west if west <= east else east - west + 360
        band = np.arange(listed.latitude.searchsorted(south), listed.latitude.searchsorted(north, "right"))
        inside = band[(listed.longitude[band] - west) % 360 <= span]
        largest = inside[np.argsort(-listed.population[inside], kind="stable")[:count]]
        return [
            (listed.names(index)[0], float(listed.longitude[index]), float(listed.latitude[index]))
            for index in largest.tolist()
        ]


def compass(bearing_deg: float) -> str:
    return _COMPASS[round(bearing_deg / 22.5) % 16]


def nearest_town(patches: FloatArray) -> NearTown | None:
    """A patch of heat is a row of x, y, z and its width, in kilometres."""
    listed = towns()
    index, distance_km, patch = listed.nearest(patches)
    if index < 0:
        return None
    heat = to_lonlat(patches[patch, :3].tolist())
    bearing = _bearing_deg(*heat, listed.longitude[index], listed.latitude[index])
    population = int(listed.population[index])
    return NearTown(listed.names(index)[0], round(distance_km, 1), round(bearing) % 360, population)


def town_for_name(patches: FloatArray) -> str | None:
    """Like "Windsor, California": the nearest town on the heat's own side of every border, if near."""
    listed, abroad = towns(), np.zeros(0, np.int64)
    while len(abroad) < _TOWNS_TRIED:
        index, _, patch = listed.nearest(patches, abroad, NEAR_KM)
        if index < 0:
            break
        heat = to_lonlat(patches[patch, :3].tolist())
        if not border_between(*heat, listed.longitude[index], listed.latitude[index]):
            return listed.names(index)[1]
        abroad = np.append(abroad, index)
    return None


def _patch(longitude: float, latitude: float) -> FloatArray:
    return np.array([(*to_point(longitude, latitude), 0.0)])


def _bearing_deg(from_longitude: float, from_latitude: float, longitude: float, latitude: float) -> float:
    start, end, east = map(math.radians, (from_latitude, latitude, longitude - from_longitude))
    north = math.cos(start) * math.sin(end) - math.sin(start) * math.cos(end) * math.cos(east)
    return math.degrees(math.atan2(math.sin(east) * math.cos(end), north))
