"""The surroundings in which a fire started."""

from __future__ import annotations

from dataclasses import dataclass

from alerts.tracking.fire.history import Look
from alerts.tracking.fire.land import land_cover
from alerts.tracking.fire.neighbourhood import BURNS, DOUBTS, STARTS, Neighbourhoods

_QUIET_DAYS = 3


@dataclass(frozen=True)
class Origin:
    """Taken at the strongest pixel of the earliest look, whenever that look arrives."""

    time: float = 0.0
    pixel_mw: float = 0.0
    land_cover: str | None = None
    # Earlier days on which heat started in its own cell, and in that or those around: see Neighbourhoods.
    days_with_starts: tuple[int, int] = (0, 0)
    days_with_doubts: tuple[int, int] = (0, 0)  # of a geostationary fire product
    days_with_burns: int = 0  # of fires with flames, in its district

    @staticmethod
    def at(longitude: float, latitude: float, look: Look, pixel_mw: float, past: Neighbourhoods) -> Origin:
        place = longitude, latitude, look.time
        return Origin(
            look.time,
            pixel_mw,
            land_cover(longitude, latitude),
            past.days(STARTS, *place),
            past.days(DOUBTS, *place) if look.unscreened else (0, 0),
            past.days(BURNS, *place)[1],
        )

    @property
    def is_quiet(self) -> bool:
        """Fires seldom start around it, so heat on the fire's ground is hardly another's."""
        here, around = self.days_with_starts
        return around - here <= _QUIET_DAYS

    def earlier(self, other: Origin) -> Origin:
        return min(self, other, key=lambda origin: (origin.time, -origin.pixel_mw))
