"""What a fire amounted to when an officer dismissed it, and whether its heat has clearly outgrown that."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from alerts.tracking.fire.ground import BLUR_PIXELS, SIZE, XYZ
from alerts.tracking.fire.record import Fire

# The same heat reads up to twice as strong from one look or sensor to the next.
POWER_FACTOR, POWER_MARGIN_MW = 3.0, 30.0
AREA_FACTOR, AREA_MARGIN_KM2 = 2.0, 1.0
SPREAD_MARGIN_KM = 2.0


@dataclass(frozen=True)
class Extent:
    """Each of its measures can only grow, so a fire that has outgrown it stays so."""

    fire_ids: list[str]
    last_seen: float
    peak_mw: float | None
    area_km2: float
    middle: list[float]
    radius_km: float

    @staticmethod
    def of(fire: Fire) -> Extent:
        ground = fire.ground
        edges_km = np.linalg.norm(ground.marks[:, XYZ] - ground.middle, axis=1) + ground.marks[:, SIZE] / 2
        return Extent(
            [fire.id, *fire.merged_ids],
            fire.last_seen,
            max(fire.history.peak_mw.values(), default=None),
            ground.sure_km2,
            ground.middle,
            float(edges_km.max()),
        )

    def outgrown_by(self, fire: Fire) -> str | None:
        """How, in words."""
        if not {fire.id, *fire.merged_ids} <= {*self.fire_ids}:
            return "it has merged with another fire"
        then_mw, now_mw = self.peak_mw or 0.0, max(fire.history.peak_mw.values(), default=0.0)
        if now_mw >= max(POWER_FACTOR * then_mw, then_mw + POWER_MARGIN_MW):
            return f"its power has reached {now_mw:,.0f} MW" + f", from {then_mw:,.0f} MW" * (then_mw >= 1)
        marks = fire.ground.marks
        if fire.ground.sure_km2 >= max(AREA_FACTOR * self.area_km2, self.area_km2 + AREA_MARGIN_KM2):
            return "its area has more than doubled"
        sure_km = np.linalg.norm(marks[:, XYZ] - self.middle, axis=1) - BLUR_PIXELS * marks[:, SIZE]
        if (beyond_km := float(sure_km.max()) - self.radius_km) >= SPREAD_MARGIN_KM:
            return f"its heat has spread {beyond_km:.0f} km farther"
        return "it has thrown a spot fire" if fire.told.spots_at > self.last_seen else None
