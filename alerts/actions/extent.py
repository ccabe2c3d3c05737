"""What a fire amounted to when an officer answered for it, and whether it has clearly outgrown that."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from alerts.tracking.fire.episodes import MARKED_FACTOR
from alerts.tracking.fire.ground import BLUR_PIXELS, SIZE, XYZ
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.situation import describe

# The same heat reads up to twice as strong from one look or sensor to the next.
POWER_FACTOR, POWER_MARGIN_MW = 3.0, 30.0
AREA_FACTOR, AREA_MARGIN_KM2 = 2.0, 1.0
SPREAD_MARGIN_KM = 2.0


@dataclass(frozen=True)
class Extent:
    """Within an episode each of its measures can only grow, so a fire that has outgrown it stays so."""

    fire_ids: list[str]
    last_seen: float
    peak_mw: float | None  # of the episode
    area_km2: float
    middle: list[float]
    radius_km: float
    spot_fires: int = 0

    @staticmethod
    def of(fire: Fire) -> Extent:
        ground = fire.ground
        edges_km = np.linalg.norm(ground.marks[:, XYZ] - ground.middle, axis=1) + ground.marks[:, SIZE] / 2
        return Extent(
            [fire.id, *fire.merged_ids],
            fire.last_seen,
            describe(fire).peak.frp_mw,
            ground.sure_km2,
            ground.middle,
            float(edges_km.max()),
            fire.spot_fires,
        )

    @staticmethod
    def at_upgrade(fire: Fire, fire_id: str) -> Extent:
        """For an acknowledgement that an earlier release stored without one: the fire as it was then."""
        peak_mw = fire.history.peak_between(fire.episode.started_at - 1, fire.upgraded_at)
        return Extent([fire.id, fire_id], fire.upgraded_at, peak_mw, np.inf, fire.ground.middle, np.inf)

    def is_of_episode(self, fire: Fire) -> bool:
        """What was answered before an upgrade holds for the episode that the upgrade found."""
        return fire.episode.started_at <= max(self.last_seen, fire.upgraded_at)

    def is_about(self, fire: Fire) -> bool:
        """For an acknowledgement. Whoever gave it expects the fire to grow, so only a marked rise ends it."""
        return (
            self.is_of_episode(fire)
            and not self._power_beyond(fire, MARKED_FACTOR)
            and fire.ground.sure_km2 < MARKED_FACTOR * max(self.area_km2, AREA_MARGIN_KM2)
        )

    def outgrown_by(self, fire: Fire) -> str | None:
        """For a dismissal: how, in words."""
        if not {fire.id, *fire.merged_ids} <= {*self.fire_ids}:
            return "it has merged with another fire"
        if not self.is_of_episode(fire):
            return "it has started again after a lull"
        if now_mw := self._power_beyond(fire, POWER_FACTOR):
            then_mw = self.peak_mw or 0.0
            return f"its power has reached {now_mw:,.0f} MW" + f", from {then_mw:,.0f} MW" * (then_mw >= 1)
        marks = fire.ground.marks
        if fire.ground.sure_km2 >= max(AREA_FACTOR * self.area_km2, self.area_km2 + AREA_MARGIN_KM2):
            return "its area has more than doubled"
        sure_km = np.linalg.norm(marks[:, XYZ] - self.middle, axis=1) - BLUR_PIXELS * marks[:, SIZE]
        if (beyond_km := float(sure_km.max()) - self.radius_km) >= SPREAD_MARGIN_KM:
            return f"its heat has spread {beyond_km:.0f} km farther"
        # Earlier releases did not count spot fires, and kept only the time of the last.
        has_thrown = fire.spot_fires > self.spot_fires or fire.told.spots_at > self.last_seen
        return "it has thrown a spot fire" if has_thrown else None

    def _power_beyond(self, fire: Fire, factor: float) -> float | None:
        then_mw, now_mw = self.peak_mw or 0.0, describe(fire).peak.mw
        return now_mw if now_mw >= max(factor * then_mw, then_mw + POWER_MARGIN_MW) else None
