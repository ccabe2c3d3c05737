"""What one look showed around a point, and its record."""

from __future__ import annotations

import base64
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from alerts.storage.records import pack_record, unpack_record
from processors.arrays import Column, FloatArray
from processors.cutouts import Cutouts
from processors.geometry.base import KM_PER_DEGREE
from processors.overpass import Overpass
from processors.sensors import nominal_pixel_km

REACH_PIXELS = 16
_MOST_FOOTPRINTS = 300
_FOOTPRINT = ("longitude", "latitude", "along_scan_km", "along_track_km", "frp_mw")


@dataclass(frozen=True)
class Exhibit:
    observed_at: float
    satellite: str
    sensor: str
    longitude: float
    latitude: float
    cutouts: Cutouts | None = None
    # Without a cut-out, a row for each hot pixel: kilometres east and north, its width and height, its power.
    footprints: FloatArray = field(default_factory=lambda: np.zeros((0, 5)))

    def to_record(self) -> bytes:
        cutouts = self.cutouts and {name: _packed(values) for name, values in self.cutouts.columns.items()}
        return pack_record({**vars(self), "cutouts": cutouts, "footprints": _packed(self.footprints)})

    @staticmethod
    def from_record(value: bytes) -> Exhibit:
        fields = unpack_record(value)
        del fields["v"]
        if cutouts := fields["cutouts"]:
            fields["cutouts"] = Cutouts.from_columns(**{name: _unpacked(*cutouts[name]) for name in cutouts})
        fields["footprints"] = _unpacked(*fields["footprints"]).reshape(-1, 5).astype(np.float64)
        return Exhibit(**fields)


class Seen:
    """An overpass, ready to give the evidence at many points."""

    def __init__(self, overpass: Overpass) -> None:
        self._overpass = overpass
        self._pixel_km = nominal_pixel_km(overpass.sensor)
        self._pixels = np.array([overpass.detections[name] for name in _FOOTPRINT], np.float64).T

    def at(self, longitude: float, latitude: float) -> Exhibit | None:
        overpass = self._overpass
        look = float(overpass.observed_at), overpass.satellite, overpass.sensor, longitude, latitude
        if cutout := overpass.cutouts and overpass.cutouts.around(longitude, latitude):
            return Exhibit(*look, cutout)
        reach_km = 1.5 * REACH_PIXELS * self._pixel_km
        near = self._pixels[np.abs(self._pixels[:, 1] - latitude) <= reach_km / KM_PER_DEGREE]
        east_km = KM_PER_DEGREE * math.cos(math.radians(latitude))
        near[:, 0] = ((near[:, 0] - longitude + 180) % 360 - 180) * east_km
        near[:, 1] = (near[:, 1] - latitude) * KM_PER_DEGREE
        near = near[np.abs(near[:, 0]) <= reach_km]
        if len(near) > _MOST_FOOTPRINTS:
            near = near[np.argsort(np.hypot(near[:, 0], near[:, 1]))[:_MOST_FOOTPRINTS]]
        return Exhibit(*look, None, np.minimum(near, 60_000).astype("<f2")) if len(near) else None


def _packed(values: Column) -> tuple[str, str]:
    return values.dtype.str, base64.b64encode(values.tobytes()).decode()


def _unpacked(dtype: str, text: str) -> Any:
    return np.frombuffer(base64.b64decode(text), dtype)
