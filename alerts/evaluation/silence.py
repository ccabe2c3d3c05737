"""How often a very strong fire went unreported, in a replay in order of arrival."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from alerts.alert import Alert
from alerts.evaluation.events import ArrivalTime, Events
from processors.evaluation.rows import Row
from processors.geometry.sphere import to_points
from processors.overpass import Overpass
from processors.sensors import is_geostationary
from processors.times import DAY_S, HOUR_S

_RAGING_MW, _RAGING_KM = 3000.0, 15.0
_QUIET_S = 6 * HOUR_S
# An orbiter must have seen it too: a solar farm gives a scan thousands of megawatts, and an orbiter none.
_ORBITER_PIXELS, _ORBITER_KM = 10, 5.0


def score_silence(overpasses: Sequence[Overpass], high: Sequence[Alert], arrival_time: ArrivalTime) -> Row:
    """`raging` counts such fires' overpasses, and `raging_in_silence` those with no recent `high` alert."""
    orbiters = Events.of_heat(
        [each for each in overpasses if not is_geostationary(each.sensor)], arrival_time
    )
    told = Events.of_alerts(high, attrgetter("issued_at"), attrgetter("issued_at"))
    silent = []
    for overpass in overpasses:
        table, time, arrived_at = overpass.detections, overpass.observed_at, arrival_time(overpass)
        if (mw := np.nan_to_num(table["frp_mw"])).sum() < _RAGING_MW:
            continue
        points = to_points(table["longitude"], table["latitude"])
        core = points[mw.argmax()]
        is_strong = mw[np.linalg.norm(points - core, axis=1) < _RAGING_KM].sum() >= _RAGING_MW
        if is_strong and len(orbiters.near(core, _ORBITER_KM, time - DAY_S, time + DAY_S)) >= _ORBITER_PIXELS:
            silent.append(told.first(core, 2 * _RAGING_KM, arrived_at - _QUIET_S, arrived_at + 1) is None)
    return {"raging": len(silent), "raging_in_silence": sum(silent)}
