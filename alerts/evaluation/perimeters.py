"""How well a season's alerts match the fire perimeters that were mapped afterwards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from alerts.alert import Alert, Kind
from processors.arrays import IntArray
from processors.detections import Source
from processors.overpass import Overpass

BUFFER_DEG = 0.02


@dataclass(frozen=True)
class SeasonScore:
    """A perimeter is seen if it holds a hotspot, announced if a `new` wildfire alert, covered if any."""

    seen: int
    announced: int
    covered: int
    new_inside: int  # `new` wildfire alerts inside any perimeter
    new_alerts: int
    wildfire_alerts: int

    @property
    def repeats(self) -> float | None:
        """`new` alerts for each announced fire."""
        return self.new_inside / self.announced if self.announced else None


def score_season(
    perimeters: Sequence[BaseGeometry],
    overpasses: Sequence[Overpass],
    alerts: Sequence[Alert],
    buffer_deg: float = BUFFER_DEG,
) -> SeasonScore:
    """Perimeters are in degrees, and may be invalid or overlap."""
    shapes = shapely.buffer(shapely.make_valid(np.array(perimeters, object)), buffer_deg)
    wildfire = [alert for alert in alerts if alert.source is Source.WILDFIRE]
    new = [alert for alert in wildfire if alert.kind is Kind.NEW]
    hotspots = [np.column_stack([o.detections["longitude"], o.detections["latitude"]]) for o in overpasses]

    def inside(positions: object) -> tuple[IntArray, IntArray]:
        points = shapely.points(np.reshape(np.asarray(positions, float), (-1, 2)))
        shape, point = shapely.STRtree(points).query(shapes, "intersects")
        return np.unique(shape), np.unique(point)

    announced, new_inside = inside([(alert.longitude, alert.latitude) for alert in new])
    return SeasonScore(
        seen=len(inside(np.concatenate(hotspots) if hotspots else [])[0]),
        announced=len(announced),
        covered=len(inside([(alert.longitude, alert.latitude) for alert in wildfire])[0]),
        new_inside=len(new_inside),
        new_alerts=len(new),
        wildfire_alerts=len(wildfire),
    )
