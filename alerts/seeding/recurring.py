"""The places of an archive where heat comes back, night after night and season after season.

Fields are burnt by day and once or twice a year, and a wildfire has left any one place within weeks.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from alerts.tracking.judging.sites import Site
from processors.arrays import FloatArray, IntArray
from processors.detections import Source
from processors.geometry.sphere import to_lonlat, to_points
from processors.geometry.sun import sun_angles
from processors.overpass import Overpass
from processors.sensors import is_geostationary
from processors.times import DAY_S, format_time

SEEDED = "Seeded:"  # begins the name of every such site
RADIUS_KM = 0.75  # the scatter of an orbiter's positions around one source
LEAST_SPAN_DAYS = 150  # longer than peat burns in one place
_LEAST_NIGHTS = 6
_LEAST_MONTHS = 4  # more than a fire and a later burn of what it left can fill
_MONTH_DAYS = 30
_CELL_KM = 0.25


@dataclass(frozen=True)
class NightHeat:
    points: FloatArray
    nights: IntArray  # days since 1970, counted from local noon


def night_heat(overpasses: Iterable[Overpass], area: BaseGeometry | None) -> NightHeat:
    """What polar orbiters saw in the dark, but for heat near an active volcano, which may be lava."""
    points: list[FloatArray] = [np.empty((0, 3))]
    nights: list[IntArray] = [np.empty(0, np.int64)]
    shapely.prepare(area)
    for overpass in overpasses:
        if is_geostationary(overpass.sensor):
            continue
        table = overpass.detections
        longitude, latitude = table["longitude"], table["latitude"]
        kept = sun_angles(overpass.observed_at, longitude, latitude).zenith_deg > 90
        kept &= ~table["volcano_active"] & (table["source"] != Source.VOLCANO.value)
        if area is not None:
            kept &= shapely.intersects_xy(area, longitude, latitude)
        points.append(to_points(longitude[kept], latitude[kept]))
        nights.append(np.floor(overpass.observed_at / DAY_S + longitude[kept] / 360 - 0.5).astype(np.int64))
    return NightHeat(np.concatenate(points), np.concatenate(nights))


def recurring_sites(heat: Iterable[NightHeat]) -> list[Site]:
    """The busiest place first. Each site needs evidence that no other has used."""
    parts = list(heat)
    points = np.concatenate([np.empty((0, 3)), *(part.points for part in parts)])
    if not len(points):
        return []
    nights = np.concatenate([part.nights for part in parts])
    tree, unused, sites = cKDTree(points), np.ones(len(points), bool), []

    def around(centre: FloatArray) -> IntArray:
        rows = np.array(tree.query_ball_point(centre, RADIUS_KM), np.intp)
        return rows[unused[rows]]

    for candidate in _candidates(points, nights):
        if len(rows := around(candidate)) < _LEAST_NIGHTS:
            continue
        centre = points[rows].mean(0)
        seen = np.unique(nights[rows := around(centre)])
        if _recurs(seen):
            unused[rows] = False
            longitude, latitude = to_lonlat(centre.tolist())
            first, last = (format_time(float(night * DAY_S))[:7] for night in (seen[0], seen[-1]))
            name = f"{SEEDED} heat on {len(seen)} nights, {first} to {last}"
            sites.append(Site(round(longitude, 4), round(latitude, 4), RADIUS_KM, name))
    return sites


def _recurs(nights: IntArray) -> bool:
    return bool(
        len(nights) >= _LEAST_NIGHTS
        and nights[-1] - nights[0] >= LEAST_SPAN_DAYS
        and len(np.unique((nights - nights[0]) // _MONTH_DAYS)) >= _LEAST_MONTHS
    )


def _candidates(points: FloatArray, nights: IntArray) -> FloatArray:
    """The small cells around which heat spans enough days, the busiest first. That leaves out most fires."""
    _, lead, cell = np.unique(np.floor(points / _CELL_KM), axis=0, return_index=True, return_inverse=True)
    first, last = nights[lead], nights[lead]
    np.minimum.at(first, cell, nights)
    np.maximum.at(last, cell, nights)
    own = np.bincount(cell)
    pairs = cKDTree(points[lead]).query_pairs(RADIUS_KM, output_type="ndarray")
    here, there = np.concatenate([pairs, pairs[:, ::-1]]).T
    np.minimum.at(first, here, first[there])
    np.maximum.at(last, here, last[there])
    count = own + np.bincount(here, own[there], len(own))
    order = np.argsort(-count, kind="stable")
    return points[lead[order[((last - first >= LEAST_SPAN_DAYS) & (count >= _LEAST_NIGHTS))[order]]]]
