"""The pixels of recent overpasses, so that a pass that comes in pieces, or twice, counts each pixel once."""

import base64
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Mapping
from itertools import takewhile
from operator import itemgetter

import numpy as np

from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.tracking.fire import STATE_PREFIX
from alerts.tracking.fire.ground import HALF_DIAGONAL
from alerts.tracking.fire.history import same_look_s
from alerts.tracking.linking.pixels import Pixels
from processors.arrays import BoolArray, FloatArray
from processors.kernels import kernel, reads, writes
from processors.overpass import Overpass

_PREFIX = f"{STATE_PREFIX}pass/"
_MOST_PIXELS = 20_000  # of one piece: a record must fit a Kafka message
_STORED = np.dtype("<f4")
_time_of = itemgetter(0)


class RecentPasses:
    """A record for each piece, with its pixels' positions from south to north."""

    def __init__(self, records: Mapping[str, bytes]) -> None:
        self._pieces: defaultdict[str, list[tuple[float, str, FloatArray]]] = defaultdict(list)
        self._added: dict[str, tuple[str, float, FloatArray]] = {}
        self._dropped: list[str] = []
        for key, value in sorted(records.items()):
            if key.startswith(_PREFIX):
                fields = unpack_record(value)
                points = np.frombuffer(base64.b64decode(fields["points"]), _STORED).reshape(-1, 3)
                insort(self._pieces[fields["satellite"]], (fields["time"], key, points), key=_time_of)

    def count(self, overpass: Overpass, pixels: Pixels) -> BoolArray | None:
        """Notes the pixels, and says which an earlier piece of the pass had. None without such a piece."""
        time, within_s = float(overpass.observed_at), same_look_s(overpass.sensor)
        pieces = self._pieces[overpass.satellite]
        later = pieces[bisect_left(pieces, time - within_s, key=_time_of) :]
        same_pass = list(takewhile(lambda piece: piece[0] <= time + within_s, later))
        counted = np.zeros(len(pixels), bool)
        for other_time, _, points in same_pass:
            # With the same time, the next pixel is a neighbour. With another, it may be a version that has
            # moved, as when a feed replaces its first rough position.
            moved_km = pixels.error_km + HALF_DIAGONAL * pixels.size_km
            _mark_near(counted, pixels.points, pixels.size_km / 2 if other_time == time else moved_km, points)
        if len(pixels) <= _MOST_PIXELS:
            number = sum(other_time == time for other_time, _, _ in same_pass)
            key = f"{_PREFIX}{overpass.satellite}/{time}/{number}"
            points = pixels.points[pixels.points[:, 2].argsort()].astype(_STORED)
            insort(pieces, (time, key, points), key=_time_of)
            self._added[key] = overpass.satellite, time, points
        return counted if same_pass else None

    def forget_before(self, time: float) -> None:
        for pieces in self._pieces.values():
            old = slice(bisect_left(pieces, time, key=_time_of))
            self._dropped += [key for _, key, _ in pieces[old] if not self._added.pop(key, None)]
            del pieces[old]

    def take_changes(self) -> Changes:
        changes: dict[str, bytes | None] = dict.fromkeys(self._dropped)
        for key, (satellite, time, points) in self._added.items():
            text = base64.b64encode(points.tobytes()).decode()
            changes[key] = pack_record({"satellite": satellite, "time": time, "points": text})
        self._added, self._dropped = {}, []
        return changes


@kernel(writes("boolean"), reads("float64", 2), reads("float64"), reads("float32", 2))
def _mark_near(near: BoolArray, points: FloatArray, km: FloatArray, others: FloatArray) -> None:
    for at, point in enumerate(points):
        for other in others[np.searchsorted(others[:, 2], point[2] - km[at]) :]:
            if near[at] or other[2] > point[2] + km[at]:
                break
            squared = (point[0] - other[0]) ** 2 + (point[1] - other[1]) ** 2 + (point[2] - other[2]) ** 2
            near[at] = squared <= km[at] ** 2
