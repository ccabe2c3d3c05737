"""Writes the log's alerts for one overpass, and notes on each fire what was said and what was not."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from alerts.alert import Alert, Kind
from alerts.places import Places
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.record import AlertPoint, Fire, Status, derive_id
from alerts.tracking.judging.situation import Situation
from alerts.tracking.settings import PolicySettings
from alerts.tracking.telling.changes import changes
from alerts.tracking.telling.due import Barrier, Heard, News, Reader, due
from alerts.tracking.telling.reasons import Reason, SuppressReason
from alerts.tracking.telling.wording import alert_why
from alerts.tracking.views.features import fire_facts
from processors.detections import Source


@dataclass
class Outcome:
    alerts: list[Alert] = field(default_factory=list)
    held_back: Counter[str] = field(default_factory=Counter)  # sightings without an alert, by reason
    forgotten: list[Fire] = field(default_factory=list)


@dataclass(slots=True)
class AlertWriter:
    places: Places
    issued_at: float
    stale: bool
    outcome: Outcome = field(default_factory=Outcome)

    def tell(self, now: Situation, policy: PolicySettings, why: str = "", reported_at: float = 0.0) -> bool:
        """Writes the one alert that the log is due, if any. False if nothing is due or waiting.

        `why` is for a first alert or a reclassification. An agency's report gives its alert its time.
        """
        fire, told = now.fire, now.fire.told
        reasons, waiting = changes(now, told, policy)
        given: dict[str, str] = dict.fromkeys([Reason.RECLASSIFIED] if told.sequence else reasons, why)
        if Reason.RECLASSIFIED in reasons and fire.source is Source.WILDFIRE:
            told.paged, told.woke_at = False, 0.0  # it is news on the fire topics
        elif told.sequence and not (told.paged or self.stale):
            reasons.insert(0, Reason.STILL_BURNING)
        answer = due(
            self._news(fire, reasons),
            Heard(told.paged, told.missed, told.woke_at),
            self._log_as_reader(fire, reasons),
        )
        # A stale alert is logged all the same, but what was missed before waits for fresh data.
        if answer.kind and (reasons or not self.stale):
            if told.missed and not reasons:
                given = {told.missed: "an earlier update was too old to page anybody"}
            why = alert_why(now, told, answer.reasons, given)
            heard = answer.heard
            told.paged, told.missed, told.woke_at = heard.knows, heard.missed, heard.woke_at
            self._write_news(now, answer.kind, answer.reasons, why, reported_at, wake=answer.wake)
            return True
        if waiting:
            ago = f"the last alert was {(fire.last_seen - told.at) / 60:.0f} minutes before"
            why = f"{alert_why(now, told, waiting, {})}, but {ago}"
            self.suppress(fire, fire.last_seen, SuppressReason.RATE_LIMITED, why)
        return bool(waiting)

    def close(self, fire: Fire, reason: Reason, why: str, look: Look, **details: Any) -> None:
        """Tell those who have heard of the fire that no more is to come."""
        fire.status, fire.dangerous = Status.INACTIVE, False
        self.write(fire, Kind.INACTIVE, [reason], why, look, fire.spot, details)

    def suppress(self, fire: Fire, time: float, reason: SuppressReason, why: str) -> None:
        self.outcome.held_back[reason.value] += 1
        if reason is not SuppressReason.DUPLICATE:
            fire.note(time, f"held/{reason}", why)

    def write(
        self,
        fire: Fire,
        kind: Kind,
        reasons: Sequence[str],
        why: str,
        look: Look,
        point: AlertPoint,
        details: Mapping[str, Any],
    ) -> None:
        told, reason = fire.told, str(reasons[0])
        told.sequence += 1
        place = self.places.describe(point.longitude, point.latitude)
        told.place = told.place or place
        fire.note(look.time, f"{kind}/{reason}", why)
        said: dict[str, Any] = {"why": why, "reasons": list(map(str, reasons)), "wake": False}
        said |= {"phase": look.phase, "frp_is_lower_bound": look.lower_bound}
        alert = Alert(
            id=derive_id("a", 16, fire.id, told.sequence, reason, round(look.time)),
            longitude=point.longitude,
            latitude=point.latitude,
            kind=kind,
            reason=reason,
            source=fire.source,
            fire_id=fire.id,
            sequence=told.sequence,
            observed_at=look.time,
            issued_at=self.issued_at,
            satellite=look.satellite,
            sensor=look.sensor,
            confidence=look.confidence,
            frp_mw=look.frp_mw,
            pixels=look.pixels,
            location_error_km=point.error_km,
            place=place,
            regions=tuple(told.regions),
            stale=self.stale,
            details={**said, **fire_facts(fire), **details},
        )
        self.outcome.alerts.append(alert)

    def _news(self, fire: Fire, reasons: Sequence[Reason]) -> News:
        is_wildfire_again = Reason.RECLASSIFIED in reasons and fire.source is Source.WILDFIRE
        is_new = not fire.announced or is_wildfire_again or Reason.STILL_BURNING in reasons
        kind = Kind.NEW if is_new else Kind.MERGED if Reason.MERGED in reasons else Kind.UPDATE
        episode = fire.episode
        return News(
            kind,
            reasons,
            fire.dangerous and not self.stale,
            episode.number,
            episode.started_at,
            fire.last_seen,
        )

    def _log_as_reader(self, fire: Fire, reasons: Sequence[Reason]) -> Reader:
        """The log takes everything. But old data pages nobody, so its news is given again with fresh data."""
        again = (each for each in reasons if fire.told.paged and each is not Reason.MERGED)
        return Reader(Barrier(next(again, None)) if self.stale else None)

    def _write_news(
        self, now: Situation, kind: Kind, reasons: Sequence[str], why: str, reported_at: float, *, wake: bool
    ) -> None:
        """The alert has the latest look's figures, whichever look brought the news."""
        fire, told = now.fire, now.fire.told
        look = replace(now.latest, time=max(now.latest.time, reported_at))
        point, spot = fire.spot, fire.spot_fire
        details: dict[str, Any] = {"wake": wake}
        if told.untold_mergers:
            details |= {"merged_ids": [*told.untold_mergers], "merged_names": [*told.untold_mergers.values()]}
        if spot and Reason.SPOT_FIRE in reasons:
            details["spot_fire"] = {
                "longitude": spot.point.longitude,
                "latitude": spot.point.latitude,
                "place": self.places.describe(spot.point.longitude, spot.point.latitude),
                "frp_mw": spot.look.frp_mw,
                "pixels": spot.look.pixels,
            }
            details["spot_fires"] = fire.spot_fires - told.spot_fires
            told.spot_fires, told.spots_at = fire.spot_fires, max(told.spots_at, spot.look.time)
        if spot and reasons[0] == Reason.SPOT_FIRE:
            look, point = spot.look, spot.point
        note_told(fire, now.day_peak, reasons, stale=self.stale)
        self.write(fire, kind, reasons, why, look, point, details)


def note_told(fire: Fire, day_peak: Look, reasons: Sequence[str], *, stale: bool) -> None:
    """Later news is measured from this. A spot fire or a report puts off no update of the whole fire."""
    told = fire.told
    if reasons[0] not in (Reason.SPOT_FIRE, Reason.INCIDENT_MATCHED):
        told.at, told.area_km2 = fire.last_seen, fire.ground.area_km2
        told.peak_mw = {day_peak.sensor: day_peak.mw}
    if reasons[0] != Reason.INCIDENT_MATCHED:
        told.satellites = len(fire.history.satellites)
    told.source, told.priority, told.episode = fire.source.value, fire.priority, fire.episode.number
    told.incident_id, told.untold_mergers = fire.incident["id"] if fire.incident else None, {}
    told.regions = sorted({*told.regions, *fire.regions})
    told.paged_regions = told.paged_regions if stale else told.regions
