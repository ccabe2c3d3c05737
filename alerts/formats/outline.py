"""A fire's outline, short enough for a message."""

from collections.abc import Mapping, Sequence
from typing import Any

import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from alerts.alert import Alert
from alerts.storage.store import Store
from alerts.tracking.views.stored import feature_of
from processors.times import format_time

MOST_VERTICES = 100  # keeps a message small enough for gateways

Rings = Sequence[Sequence[tuple[float, float]]]
"""Closed rings of longitude and latitude, without holes."""


def outline_at(store: Store, alert: Alert) -> Rings:
    """Empty unless the store has the fire as the alert tells of it: only its present outline is kept."""
    try:
        fire = feature_of(store, alert.fire_id)
        if fire is None:
            return ()
        alerts, last_seen = fire["properties"]["alerts"], fire["properties"]["last_seen"]
        same_look = alerts > alert.sequence and last_seen <= format_time(alert.observed_at)
        return short_rings(fire["geometry"]) if alerts == alert.sequence or same_look else ()
    except ShapelyError:
        return ()  # the alert must go out all the same


def short_rings(geometry: Mapping[str, Any]) -> Rings:
    """Rings that cover a GeoJSON geometry. Empty if they cannot be kept short."""
    exact = area = _filled(shape(geometry))
    tolerance_deg = 0.001
    while shapely.get_num_coordinates(area) > MOST_VERTICES or not area.covers(exact):
        if tolerance_deg > 1:
            return ()
        # Grown first, so that simplifying cuts nothing off the fire.
        grown = exact.buffer(1.5 * tolerance_deg, quad_segs=2).simplify(tolerance_deg)
        area = _filled(grown.intersection(shapely.box(-180, -90, 180, 90)))
        tolerance_deg *= 2
    return [list(part.exterior.coords) for part in shapely.get_parts(area)]


def _filled(area: shapely.Geometry) -> shapely.Geometry:
    polygons = (part for part in shapely.get_parts(area) if part.geom_type == "Polygon")
    return shapely.union_all([shapely.Polygon(polygon.exterior) for polygon in polygons])
