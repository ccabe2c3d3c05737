"""How fast and which way a fire's head has run, where that is more than its pixels' blur."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processors.arrays import FloatArray
from processors.geometry.sphere import east_and_north, to_lonlat
from processors.times import HOUR_S

# A fire that only brightens lights the pixels around its own, and the diagonal ones lie 1.4 pixels off.
_LEAST_PIXELS = 1.9
_LEAST_SCANNED_PIXELS = 2.9  # a geostationary pixel is up to half as long again as it is wide
_WIDEST_GAP_PIXELS = 2.5  # a front burns the ground that it crosses; beyond a gap lies another fire
_WIDEST_GAP_KM = 1.6  # as much may have burned out between two passes
_LONGEST_PAUSE_S = HOUR_S
_LEAST_HOURS = 0.75  # less, and the delay with which a pixel lights up outweighs the run
_FAST_KM_H = 5.0
# A front 1 km wide in thin grass, 0.2 kg/m2, at 0.368 kg for each megajoule radiated (Wooster et al. 2005).
_LEAST_MW_PER_KM_H = 150.0
_FASTEST_KM_H = 25.0  # about the fastest run of a grass fire on record


@dataclass(frozen=True)
class Spread:
    bearing_deg: float
    km_per_hour: float


def head_spread(old: FloatArray, new: FloatArray, since: float, *, scanned: bool) -> Spread | None:
    """Rows are x, y, z, the pixel's size and when it was first hot. `old` had burned at the time `since`."""
    least = _LEAST_SCANNED_PIXELS if scanned else _LEAST_PIXELS
    squared = sum(np.subtract.outer(new[:, axis], old[:, axis]) ** 2 for axis in range(3))
    nearest = np.argmin(squared, axis=1)
    behind = old[nearest]
    axes = east_and_north(*to_lonlat(new[0, :3].tolist()))
    moves = (new[:, :3] - behind[:, :3]) @ axes
    km, pixel_km = np.hypot(*moves.T), np.maximum(new[:, 3], behind[:, 3])
    front = _unbroken(km, pixel_km)
    if not (beyond := front & (km >= least * pixel_km)).any():
        return None
    # From the whole of the old front, since the steps from its nearest pixels follow the grid.
    east, north = ((new[beyond, :3].mean(0) - old[np.unique(nearest[front]), :3].mean(0)) @ axes).tolist()
    ahead = np.where(front, moves @ (np.array([east, north]) / (math.hypot(east, north) or 1)), 0)
    head = int(ahead.argmax())
    # Blur, and a change of sensor, widen a fire on every side.
    if ahead[head] + min(ahead.min(), 0) < least * pixel_km[head]:
        return None
    # Between scans a front goes pixel by pixel. One jump is a flicker.
    if scanned and _advances(ahead, new[:, 4], pixel_km[head] / 2) < 2:
        return None
    # A coarse pixel is first hot when the front enters it, which may be well before `since`.
    leading = ahead >= ahead[head] - pixel_km[head] * (1.0 if scanned else 0.5)
    hours = (new[leading, 4] - np.maximum(behind[leading, 4], since - _LONGEST_PAUSE_S)).mean() / HOUR_S
    if hours < _LEAST_HOURS:
        return None
    return Spread(math.degrees(math.atan2(east, north)) % 360, float(ahead[leading].mean() / hours))


def is_borne_out(spread: Spread, peak_mw: float) -> bool:
    """A fast run burns much fuel in a short time, so weak heat that seems to race is no front."""
    speed = spread.km_per_hour
    return speed <= _FAST_KM_H or (speed <= _FASTEST_KM_H and peak_mw >= speed * _LEAST_MW_PER_KM_H)


def _unbroken(km: FloatArray, pixel_km: FloatArray) -> FloatArray:
    """Whether each distance is reached from the old ground without a gap."""
    order = np.argsort(km)
    gaps = np.flatnonzero(
        np.diff(km[order], prepend=0) > np.maximum(_WIDEST_GAP_PIXELS * pixel_km[order], _WIDEST_GAP_KM)
    )
    return np.asarray(km < (km[order[gaps[0]]] if len(gaps) else np.inf))


def _advances(ahead: FloatArray, times: FloatArray, least_km: float) -> int:
    reached, count = 0.0, 0
    for time in np.unique(times).tolist():
        if (farthest := ahead[times == time].max()) > reached + least_km:
            reached, count = farthest, count + 1
    return count
