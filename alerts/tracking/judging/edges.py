"""Where a fire's edge is: at which town it comes nearest, and where it leads."""

import math
from typing import NamedTuple

import numpy as np

from alerts.places import NearTown, nearest_town
from alerts.tracking.fire.ground import AREA, BLUR_PIXELS, FIRST, LAST, SIZE, XYZ
from alerts.tracking.fire.record import Fire
from processors.geometry.sphere import east_and_north, to_lonlat
from processors.times import HOUR_S

ADVANCE_OVER_S = 3 * HOUR_S

_ALIGHT_S = 13 * HOUR_S  # so that an orbiter's last pass counts, which saw the edges that a scan misses


class LeadingEdge(NamedTuple):
    longitude: float
    latitude: float
    distance_km: float  # from where the fire was first seen
    bearing_deg: int  # likewise
    advance_km: float  # beyond the ground that had been hot before; 0 within a pixel's blur


def town_at_risk(fire: Fire) -> NearTown | None:
    """The nearest to the edge of the ground that has been hot in the fire's last hours."""
    patches = fire.ground.patches_since(fire.last_seen - _ALIGHT_S)
    return nearest_town(patches if len(patches) else fire.ground.patches_since(-np.inf))


def leading_edge(fire: Fire) -> LeadingEdge | None:
    """Of the ground that was hot in the last three hours, that which lies farthest from the earlier ground.

    Where the fire has taken no new ground, it is that which lies farthest from the start. A fire that
    still keeps to the ground of its first look has none.
    """
    marks = fire.ground.marks.astype(np.float64)
    since = fire.last_seen - fire.ground.origin - ADVANCE_OVER_S
    is_first = marks[:, FIRST] == marks[:, FIRST].min()
    start, earlier = marks[is_first, XYZ].mean(0), marks[is_first | (marks[:, FIRST] <= since), XYZ]
    hot = marks[(marks[:, LAST] > since) & ~is_first]
    # A coarse pixel that finer ones explain is blur.
    if not len(hot := hot[hot[:, AREA] > 0] if hot[:, AREA].any() else hot):
        return None
    advance_km = np.linalg.norm(hot[:, None, XYZ] - earlier, axis=2).min(1)
    advance_km[advance_km <= BLUR_PIXELS * hot[:, SIZE]] = 0
    offsets = (hot[:, XYZ] - start) @ east_and_north(*to_lonlat(start.tolist()))
    head = np.lexsort((np.hypot(*offsets.T), advance_km))[-1]
    (east, north), (longitude, latitude) = offsets[head].tolist(), to_lonlat(hot[head, XYZ].tolist())
    return LeadingEdge(
        round(longitude, 5),
        round(latitude, 5),
        round(math.hypot(east, north), 1),
        round(math.degrees(math.atan2(east, north))) % 360,
        round(advance_km.item(head), 1),
    )
