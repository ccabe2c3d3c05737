"""Heat that lies close enough to a fire to be part of it, and yet apart from it: a spot fire."""

import numpy as np

from alerts.tracking.linking.neighbours import connected
from alerts.tracking.linking.pixels import Pixels
from processors.arrays import BoolArray, IntArray


def detached_patches(pixels: Pixels, group: IntArray, on_mark: BoolArray, link_km: float) -> IntArray:
    """Numbers each patch that lies on new ground, away from the rest of its fire's heat; 0 elsewhere.

    Only the same look can show a gap. Between two looks it may be an error of position, or the fire's run.
    """
    loose = (np.bincount(group, on_mark) > 0)[group] & ~on_mark
    # Node 0 stands for all the heat on known ground.
    node = np.arange(1, len(pixels) + 1) * loose
    return connected(pixels, node, np.asarray(group, np.int64), ~loose, link_km)
