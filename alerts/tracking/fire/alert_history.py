"""What the alert log has last said of a fire."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class AlertHistory:
    sequence: int = 0
    at: float = 0.0  # the fire's latest look, at the last alert about the whole fire
    area_km2: float = 0.0
    peak_mw: dict[str, float] = field(default_factory=dict)  # the last day's, by the sensor that measured it
    satellites: int = 0
    place: str | None = None  # in the first alert
    regions: list[str] = field(default_factory=list)
    # Stale alerts page nobody, so the next four leave them out.
    paged: bool = False
    paged_regions: list[str] = field(default_factory=list)
    missed: str | None = None  # the reason of a stale update, to be given again
    woke_at: float = 0.0  # the fire's latest look, at the last alert that woke people
    source: str | None = None
    priority: str | None = None
    episode: int = 1
    incident_id: str | None = None
    spot_fires: int = 0  # how many of them have been reported
    spots_at: float = 0.0  # the look of the last spot fire that was reported
    untold_mergers: dict[str, str | None] = field(default_factory=dict)  # each fire's name, by its id

    def absorb(self, other: AlertHistory) -> None:
        self.regions = sorted({*self.regions, *other.regions})
        self.woke_at = max(self.woke_at, other.woke_at)
        self.spot_fires += other.spot_fires
        self.untold_mergers |= other.untold_mergers
        # The two fires together have neither grown nor become stronger.
        self.area_km2 += other.area_km2
        for sensor, mw in other.peak_mw.items():
            self.peak_mw[sensor] = self.peak_mw.get(sensor, 0.0) + mw
