"""An overpass's detections as the tracker needs them: points in space, with a size and an error."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processors.arrays import BoolArray, Column, FloatArray
from processors.detections import Detections
from processors.geometry.base import EARTH_RADIUS_KM
from processors.kernels import kernel, reads
from processors.sensors import nominal_pixel_km

MAX_PIXEL_KM = 12.0  # a geostationary pixel at the limb is longer, but must not join fires that far apart
_USUAL_HEIGHT_KM = 0.5  # of the ground above the ellipsoid, which shifts a slanted view
_MAX_PARALLAX_KM = 2.0
_LOCATED_ON_TERRAIN = ("modis", "viirs", "viirs-m", "slstr", "oli")  # by their makers
_GEOMETRY = ("longitude", "latitude", "along_scan_km", "along_track_km", "view_zenith_deg")
_NO_NUMBERS = np.zeros(0)


@dataclass(slots=True)
class Pixels:
    table: Detections
    points: FloatArray
    size_km: FloatArray  # the side of a square with the footprint's area
    error_km: FloatArray  # how far from the centre the heat can be
    counted: BoolArray | None = None  # came in an earlier piece of the pass; None if no such piece is known

    @staticmethod
    def of(table: Detections, sensor: str) -> Pixels:
        columns = table.columns
        numbers = np.array([columns[name] for name in _GEOMETRY], np.float64)
        parallax_km = np.ascontiguousarray(columns.get("parallax_km", _NO_NUMBERS), np.float64)
        height_km = _USUAL_HEIGHT_KM * (sensor not in _LOCATED_ON_TERRAIN)
        return Pixels(table, *_place(numbers, parallax_km, nominal_pixel_km(sensor), height_km))

    def __len__(self) -> int:
        return len(self.points)

    def text(self, name: str) -> Column:
        """A column that only some stages add."""
        return self.table[name] if name in self.table else np.zeros(len(self), "U1")

    def flag(self, name: str) -> BoolArray:
        return self.table[name].astype(bool) if name in self.table else np.zeros(len(self), bool)


@kernel(reads("float64", 2), reads("float64"), reads("float64", 0), reads("float64", 0))
def _place(
    numbers: FloatArray, parallax_km: FloatArray, nominal_km: float, height_km: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """`parallax_km` is what the terrain correction has left, and is empty or NaN where there was none."""
    count = numbers.shape[1]
    points, size_km, error_km = np.empty((count, 3)), np.empty(count), np.empty(count)
    for at in range(count):
        lam, phi = math.radians(numbers[0, at]), math.radians(numbers[1, at])
        points[at, 0] = EARTH_RADIUS_KM * math.cos(phi) * math.cos(lam)
        points[at, 1] = EARTH_RADIUS_KM * math.cos(phi) * math.sin(lam)
        points[at, 2] = EARTH_RADIUS_KM * math.sin(phi)
        scan = min(numbers[2, at], MAX_PIXEL_KM) if numbers[2, at] > 0 else nominal_km
        track = min(numbers[3, at], MAX_PIXEL_KM) if numbers[3, at] > 0 else nominal_km
        shift_km = 0.0
        if len(parallax_km) and parallax_km[at] >= 0:
            shift_km = parallax_km[at]
        elif math.isfinite(numbers[4, at]):
            shift_km = min(height_km * abs(math.tan(math.radians(numbers[4, at]))), _MAX_PARALLAX_KM)
        size_km[at] = math.sqrt(scan * track)
        error_km[at] = math.hypot(math.hypot(scan, track) / 2, shift_km)
    return points, size_km, error_km
