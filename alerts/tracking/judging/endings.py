"""How a fire ends: seen to be cold, or unseen for so long that it is retired."""

from dataclasses import dataclass

import numpy as np

from alerts.tracking.fire.ground import HALF_DIAGONAL
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.fire.retired import RetiredFires, leaves_trace
from alerts.tracking.linking.pixels import Pixels
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.telling.reasons import Reason
from alerts.tracking.telling.writer import AlertWriter
from processors.coverage import Coverage
from processors.detections import Source
from processors.overpass import Overpass
from processors.times import DAY_S, HOUR_S

_CLEAR_FRACTION = 0.9
_CLEAR_LOOKS = 3
_CLEAR_LOOKS_APART_S = 4 * HOUR_S  # so that they span the day: a fire lies low at night
_REPORT_DAYS = 3


@dataclass(frozen=True)
class Endings:
    settings: TrackingSettings
    fires: FireIndex
    past: RetiredFires

    def retire(self, fire: Fire, now: float, overpass: Overpass, writer: AlertWriter) -> None:
        if _is_open(fire):
            # A silent feed says nothing about the fire. One that reports its neighbours does.
            until = self.fires.expiry(fire)
            days = self.past.days_reported_around(fire, until)
            if days >= _REPORT_DAYS and not fire.scanned:
                why = (
                    f"not seen for {(until - fire.last_seen) / DAY_S:.0f} days, while other heat was"
                    f" reported nearby on {days} of them; cloud cannot be ruled out"
                )
                _close(fire, Reason.NOT_SEEN, why, overpass, writer)
            if fire.source is Source.VOLCANO:
                _end_episode(fire)
        if self.fires.expiry(fire) >= now:
            self.fires.keep(fire)
            return
        if self.settings.static.learn and leaves_trace(fire):
            self.past.leave_trace(fire)
        if (parent := self.fires.get(fire.parent_id or "")) and parent.source is Source.WILDFIRE:
            parent.ground.absorb(fire.ground)
            self.fires.save(parent)
            self.fires.remove(fire)
        else:
            self.forget(fire, writer)

    def forget(self, fire: Fire, writer: AlertWriter) -> None:
        if fire.announced:
            self.past.close(fire)
        self.fires.remove(fire)
        writer.outcome.forgotten.append(fire)

    def count_clear_looks(self, overpass: Overpass, coverage: Coverage, writer: AlertWriter) -> None:
        time = overpass.observed_at
        # Only a sensor that has seen a fire can be trusted to miss it for a reason.
        watched = [
            fire
            for fire in self.fires
            if _is_open(fire)
            and fire.last_seen < time <= self.fires.expiry(fire)
            and overpass.sensor in {*fire.history.peak_mw, *(look.sensor for look in fire.history.looks[-8:])}
        ]
        warm = self._still_warm(overpass, watched)
        due = [f for f in watched if max(f.last_seen, f.last_clear_at) + _CLEAR_LOOKS_APART_S <= time]
        due = sorted((fire for fire in due if fire.id not in warm), key=lambda fire: fire.id)
        longitude, latitude = np.array([(f.spot.longitude, f.spot.latitude) for f in due]).reshape(-1, 2).T
        for at in np.flatnonzero(coverage.clear_fraction(longitude, latitude) >= _CLEAR_FRACTION):
            fire = due[at]
            fire.clear_looks, fire.last_clear_at = fire.clear_looks + 1, float(time)
            cold_s = time - max(fire.last_seen, fire.warm_at)
            if fire.clear_looks >= _CLEAR_LOOKS and cold_s >= self.settings.policy.inactive_after:
                why = f"no heat in {fire.clear_looks} clear looks over {cold_s / HOUR_S:.0f} hours"
                _close(fire, Reason.SEEN_CLEAR, why, overpass, writer)
            self.fires.save(fire)

    def _still_warm(self, overpass: Overpass, fires: list[Fire]) -> set[str]:
        """Heat that the detector saw on a fire's ground and then refused is no sign that the fire is out."""
        if not (fires and overpass.rejected):
            return set()
        refused, warm = Pixels.of(overpass.rejected, overpass.sensor), set()
        northwards = refused.points[refused.points[:, 2].argsort()]
        heights, error_km = northwards[:, 2].copy(), float(refused.error_km.max())
        for fire in fires:
            reach_km = error_km + HALF_DIAGONAL * fire.ground.coarsest_km
            low, high = fire.ground.box
            first, last = heights.searchsorted((low[2] - reach_km, high[2] + reach_km))
            if fire.ground.distance_km(northwards[first:last]) <= reach_km:
                fire.clear_looks, fire.warm_at = 0, float(overpass.observed_at)
                self.fires.save(fire)
                warm.add(fire.id)
        return warm


def _is_open(fire: Fire) -> bool:
    return fire.status is Status.ACTIVE and fire.source is not Source.STATIC and fire.announced


def _end_episode(fire: Fire) -> None:
    """Any later heat starts the next one."""
    fire.status = Status.INACTIVE
    fire.episode.cold_after = fire.episode.settled_until = fire.last_seen


def _close(fire: Fire, reason: Reason, why: str, overpass: Overpass, writer: AlertWriter) -> None:
    _end_episode(fire)
    no_heat = Look(float(overpass.observed_at), overpass.satellite, overpass.sensor, 0, None, None)
    writer.close(fire, reason, why, no_heat)
