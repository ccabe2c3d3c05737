"""Which places a geostationary satellite is watching, so that a fire there is seen again in minutes."""

import math
from collections.abc import Mapping

from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.tracking.fire import STATE_PREFIX
from processors.hotspots.satellites import station_longitude
from processors.overpass import Overpass
from processors.sensors import is_geostationary
from processors.times import HOUR_S

_KEY = f"{STATE_PREFIX}scanners"
_SILENT_S = 6 * HOUR_S  # a hotspot list has no rows while nothing burns, so a shorter gap is no outage
# From the point below the satellite. The view is then 60 degrees from the vertical, a pixel is nearly three
# times as large, and a fire under 50 MW is seldom seen.
_SEES_WELL = math.cos(math.radians(52.5))


class Scanners:
    """The latest scan of each such satellite."""

    def __init__(self, records: Mapping[str, bytes]) -> None:
        self._latest: dict[str, float] = unpack_record(records[_KEY])["latest"] if _KEY in records else {}
        self._changed = False

    def note(self, overpass: Overpass) -> None:
        if is_geostationary(overpass.sensor) and overpass.observed_at > self._latest.get(
            overpass.satellite, 0
        ):
            self._latest[overpass.satellite], self._changed = float(overpass.observed_at), True

    def watch(self, longitude: float, latitude: float, time: float) -> bool:
        stations = (
            station_longitude(name) for name, latest in self._latest.items() if latest >= time - _SILENT_S
        )
        return any(
            math.cos(math.radians(latitude)) * math.cos(math.radians(longitude - station)) >= _SEES_WELL
            for station in stations
            if station is not None
        )

    def take_changes(self) -> Changes:
        changed, self._changed = self._changed, False
        return {_KEY: pack_record({"latest": self._latest})} if changed else {}
