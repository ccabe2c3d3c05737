"""The outline of a fire's ground, as an RFC 7946 geometry."""

import math
from typing import Any

import numpy as np
import shapely

from alerts.tracking.fire.ground import AREA, FIRST, LAST, SIZE, XYZ, Ground
from processors.arrays import FloatArray
from processors.geometry.base import EARTH_RADIUS_KM, KM_PER_DEGREE
from processors.geometry.sphere import east_and_north, to_lonlat
from processors.times import DAY_S

_GAP_SHARE = 0.1  # of the width
_WIDEST_GAP_KM = 1.5
_MANY_MARKS = 40
_FLEETING_SHARE = 0.5
_INSET_PIXELS = 0.3
_ONE_PASS_S = 600.0
_DECIMALS = 5
_FARTHEST_LATITUDE = 89.0


def outline(ground: Ground) -> dict[str, Any]:
    """The marks' footprints, with narrow gaps closed; wound anticlockwise, and cut at 180 degrees.

    Coarse pixels that finer ones explain are left out.
    """
    longitude, latitude = to_lonlat(ground.middle)
    marks = _burned(ground)
    if abs(latitude) > _FARTHEST_LATITUDE or len(ground.marks) == 1:
        return _square(longitude, latitude, ground.radius_km + float(marks[:, SIZE].max()) / 2)
    axes = east_and_north(longitude, latitude)
    middle = np.array(ground.middle)
    middle *= EARTH_RADIUS_KM / np.linalg.norm(middle)
    east, north = ((marks[:, XYZ] - middle) @ axes).T
    pixel_km = float(np.median(marks[:, SIZE]))
    # Between two passes a front crosses ground that is cold by the second, and the larger the fire the more.
    gap = max(pixel_km / 2, min(_GAP_SHARE * math.sqrt(ground.sure_km2), _WIDEST_GAP_KM))
    half = marks[:, SIZE] / 2 + gap
    grown = shapely.union_all(shapely.box(east - half, north - half, east + half, north + half))
    # The pixels along an edge have burned only in part.
    inset = _INSET_PIXELS * pixel_km * (len(marks) >= _MANY_MARKS)
    flat = grown.buffer(-gap - inset, join_style="mitre").simplify(pixel_km * 0.3)

    def to_degrees(km: FloatArray) -> FloatArray:
        x, y, z = (middle + km @ axes.T).T
        turn = (np.degrees(np.arctan2(y, x)) - longitude + 180) % 360 - 180
        return np.column_stack([longitude + turn, np.degrees(np.arctan2(z, np.hypot(x, y)))])

    return _geometry(shapely.transform(flat, to_degrees))


def _burned(ground: Ground) -> FloatArray:
    """Where most ground stayed hot for another look, a pixel that never was again was the smoke's heat."""
    marks = ground.marks[ground.marks[:, AREA] > 0]
    once = marks[:, LAST] - marks[:, FIRST] < _ONE_PASS_S
    if len(marks) < _MANY_MARKS or once.mean() > _FLEETING_SHARE:
        return marks if len(marks) else ground.marks
    return np.asarray(marks[~once | (marks[:, LAST] > marks[:, LAST].max() - DAY_S)])


def _square(longitude: float, latitude: float, half_km: float) -> dict[str, Any]:
    tall = half_km / KM_PER_DEGREE
    wide = min(tall / max(math.cos(math.radians(latitude)), 1e-9), 179)
    edges = longitude - wide, max(latitude - tall, -90), longitude + wide, min(latitude + tall, 90)
    west, south, east, north = (round(edge, _DECIMALS) for edge in edges)
    if west < -180 or east > 180:
        return _geometry(shapely.box(west, south, east, north))
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [ring]}


def _geometry(shape: shapely.Geometry) -> dict[str, Any]:
    """From longitudes that may run past 180 degrees."""
    shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    west, _, east, _ = shape.bounds
    if west < -180 or east > 180:
        turns = [shapely.transform(shape, lambda xy, by=by: xy + np.array([by, 0])) for by in (-360, 0, 360)]
        shape = shapely.union_all(_polygons(shapely.intersection(turns, shapely.box(-180, -90, 180, 90))))
    parts = shapely.orient_polygons(_polygons(shapely.set_precision(shape, 10.0**-_DECIMALS)))
    polygons = [
        [shapely.get_coordinates(ring).round(_DECIMALS).tolist() for ring in shapely.get_rings(part)]
        for part in parts
    ]
    if len(polygons) == 1:
        return {"type": "Polygon", "coordinates": polygons[0]}
    return {"type": "MultiPolygon", "coordinates": polygons}


def _polygons(shapes: Any) -> Any:
    parts = shapely.get_parts(shapes)
    return parts[shapely.area(parts) > 0]
