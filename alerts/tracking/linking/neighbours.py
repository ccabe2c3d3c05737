"""Joins the pixels of one overpass whose footprints come close to each other."""

import math

import numpy as np

from alerts.tracking.linking.pixels import Pixels
from processors.arrays import BoolArray, FloatArray, IntArray
from processors.kernels import kernel, reads


def connected(
    pixels: Pixels, node: IntArray, kind: IntArray, cannot_merge: BoolArray, gap_km: float
) -> IntArray:
    """For each pixel, the least node that it is connected with.

    Pixels of one node are one already. Only those of one `kind` join, and never two that `cannot_merge`.
    """
    return _connect(
        pixels.points, pixels.error_km, pixels.points[:, 2].argsort(), node, kind, cannot_merge, gap_km
    )


@kernel(
    reads("float64", 2),
    reads("float64"),
    reads("int64"),
    reads("int64"),
    reads("int64"),
    reads("boolean"),
    reads("float64", 0),
)
def _connect(
    points: FloatArray,
    error_km: FloatArray,
    northwards: IntArray,
    node: IntArray,
    kind: IntArray,
    cannot_merge: BoolArray,
    gap_km: float,
) -> IntArray:
    parent = np.arange(node.max() + 1)

    def root(at: int) -> int:
        while parent[at] != at:
            parent[at] = parent[parent[at]]
            at = parent[at]
        return at

    farthest_km = gap_km + 2 * error_km.max()
    for place, a in enumerate(northwards):
        for b in northwards[place + 1 :]:
            if points[b, 2] - points[a, 2] > farthest_km:
                break
            if node[a] == node[b] or kind[a] != kind[b] or (cannot_merge[a] and cannot_merge[b]):
                continue
            x, y, z = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
            if math.sqrt(x * x + y * y + z * z) <= gap_km + error_km[a] + error_km[b]:
                one, other = root(node[a]), root(node[b])
                parent[max(one, other)] = min(one, other)
    labels = np.empty(len(node), np.int64)
    for at in range(len(node)):
        labels[at] = root(node[at])
    return labels
