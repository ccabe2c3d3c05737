"""A fire's ground as it was at an earlier time, and the part of it that was burning."""

import numpy as np

from alerts.tracking.fire.ground import AREA, FIRST, LAST, SIZE, Ground
from processors.times import HOUR_S

HOT_FOR_S = 13 * HOUR_S  # from one pass of an orbiter to its next
_ROUNDING_S = 1.0


def ground_at(ground: Ground, time: float) -> Ground | None:
    """None before it was first seen."""
    then = ground.marks[:, FIRST] <= time + _ROUNDING_S - ground.origin
    if then.all() or not then.any():
        return ground if then.any() else None
    marks = ground.marks[then].astype(np.float64)
    # A coarse pixel counted until finer ones explained it, so they are all weighed again.
    explained = marks[:, AREA] == 0
    marks[explained, AREA] = marks[explained, SIZE] ** 2
    earlier = Ground(ground.origin, marks[:1], ground.grain_km)
    marks[:, FIRST:] += ground.origin
    earlier.extend(marks[1:])
    return earlier


def burning_at(ground: Ground, time: float) -> Ground | None:
    """Of `ground_at`. A mark is taken to have burned all the while from its first heat to its last."""
    hot = ground.marks[ground.marks[:, LAST] >= time - HOT_FOR_S - ground.origin]
    if not len(hot):
        return None
    # Where only a coarse pixel is hot, it is all that is known of the flames.
    marks = hot[hot[:, AREA] > 0] if hot[:, AREA].any() else hot
    marks[:, AREA] = np.maximum(marks[:, AREA], 1e-6)
    return Ground(ground.origin, marks, ground.grain_km)
