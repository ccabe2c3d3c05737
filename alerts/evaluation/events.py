"""Things that happened at a place and a time, found by both."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from alerts.alert import Alert
from processors.arrays import FloatArray
from processors.geometry.sphere import to_points
from processors.overpass import Overpass

ArrivalTime = Callable[[Overpass], float]


class Events:
    """A row is a longitude, a latitude, when it happened, and when it became known."""

    def __init__(self, rows: FloatArray | Sequence[tuple[float, float, float, float]]) -> None:
        table = np.reshape(np.asarray(rows, np.float64), (-1, 4))
        table = table[table[:, 2].argsort(kind="stable")]
        self.points, self.times, self._known_at = (
            to_points(table[:, 0], table[:, 1]),
            table[:, 2],
            table[:, 3],
        )

    @staticmethod
    def of_heat(overpasses: Sequence[Overpass], known_at: ArrivalTime) -> Events:
        tables = [overpass.detections for overpass in overpasses]
        places = [
            np.concatenate([[], *(table[name] for table in tables)]) for name in ("longitude", "latitude")
        ]
        times = np.reshape([(overpass.observed_at, known_at(overpass)) for overpass in overpasses], (-1, 2))
        return Events(np.column_stack([*places, np.repeat(times, list(map(len, tables)), axis=0)]))

    @staticmethod
    def of_alerts(
        alerts: Sequence[Alert], time: Callable[[Alert], float], known_at: Callable[[Alert], float]
    ) -> Events:
        return Events([(alert.longitude, alert.latitude, time(alert), known_at(alert)) for alert in alerts])

    def __len__(self) -> int:
        return len(self.times)

    def near(self, point: FloatArray, km: float, start: float, end: float) -> FloatArray:
        """When each of those near the point, and between the two times, became known."""
        span = slice(self.times.searchsorted(start, "right"), self.times.searchsorted(end))
        return np.asarray(self._known_at[span][np.linalg.norm(self.points[span] - point, axis=1) < km])

    def first(self, point: FloatArray, km: float, start: float, end: float) -> float | None:
        return min(self.near(point, km, start, end).tolist(), default=None)
