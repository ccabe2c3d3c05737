"""New heat that is probably a known fire's run: the ground between had cooled by the next look."""

from alerts.tracking.fire.episodes import FLAMES_MW, MARKED_FACTOR
from alerts.tracking.fire.ground import XYZ
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.priority import LARGE_MW
from processors.times import HOUR_S

_RUN_KM = 5.0  # as far as a strong front runs, or throws embers, between two passes
_RUNNING_MW = MARKED_FACTOR * FLAMES_MW  # a weaker fire does neither
_LATELY_S = 14 * HOUR_S  # from a day pass to a night pass


def running_neighbour(fire: Fire, mw: float, fires: FireIndex) -> Fire | None:
    """A stronger fire beside it, for which the same people have been woken. It then wakes nobody itself.

    It stays a fire of its own, since it may be one, and wakes people once it is large or the stronger.
    """
    if mw >= LARGE_MW:
        return None
    since = fire.last_seen - _LATELY_S
    for other in fires.around(fire.ground.middle, fire.ground.radius_km + _RUN_KM, fire.last_seen):
        if other is fire or not (other.dangerous and other.told.woke_at >= other.episode.started_at):
            continue
        other_mw = other.history.peak_between(since, other.last_seen)
        is_stronger = other_mw > max(mw, _RUNNING_MW) and {*fire.regions} <= {*other.regions}
        if is_stronger and fire.ground.distance_km(other.ground.hot_since(since)[:, XYZ]) <= _RUN_KM:
            return other
    return None
