"""Writes the alerts of one overpass, and notes on each fire what was said and what was held back."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from alerts.alert import Alert, Kind
from alerts.places import Places
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.record import Fire, Status, derive_id
from alerts.tracking.linking.sighting import Sighting
from alerts.tracking.policy import Held, Hold, Reason, Send
from alerts.tracking.views.features import fire_facts

# Only subscribers who ask get these, so they stand in for no other alert.
_ON_REQUEST = (Reason.ESCALATED, Reason.INCIDENT_MATCHED)


@dataclass
class Outcome:
    alerts: list[Alert] = field(default_factory=list)
    held_back: Counter[str] = field(default_factory=Counter)  # sightings without an alert, by reason
    forgotten: list[Fire] = field(default_factory=list)


@dataclass(slots=True)
class Announcer:
    places: Places
    issued_at: float
    stale: bool
    outcome: Outcome = field(default_factory=Outcome)

    def hold(self, fire: Fire, time: float, held: Held) -> None:
        self.outcome.held_back[held.reason.value] += 1
        if held.reason is not Hold.DUPLICATE:
            fire.note(time, f"held/{held.reason}", held.why)

    def send(self, fire: Fire, send: Send, seen: Sighting, **details: Any) -> None:
        if send.reason not in _ON_REQUEST:
            fire.status = Status.ACTIVE
            fire.told.regions = sorted({*fire.told.regions, *fire.regions})
        details = {"phase": seen.phase, "frp_is_lower_bound": seen.lower_bound, **details}
        told = fire.told
        if told.spots and send.reason is Reason.GREW:
            plural = "s" * (told.spots > 1)
            send = send._replace(why=f"{send.why}, with {told.spots} spot fire{plural} not reported before")
        if send.reason in (Reason.GREW, Reason.SPOT_FIRE):
            told.spots = 0
        self._write(fire, send, seen.look, details)
        if send.reason in _ON_REQUEST:
            told.rise_missed |= self.stale and send.reason is Reason.ESCALATED
            return
        # A spot fire's alert is not about the whole fire, so it must not put off one that is.
        if send.reason is not Reason.SPOT_FIRE:
            told.at = max(told.at, seen.look.time)
            told.area_km2 = fire.ground.area_km2
            told.peak_mw = dict(fire.history.peak_mw)
            told.satellites = len(fire.history.satellites)
        if not self.stale:
            told.paged, told.paged_regions, told.missed = True, list(told.regions), None
        elif send.kind is Kind.UPDATE:
            told.missed = send.reason.value

    def tell(self, fire: Fire, send: Send, time: float) -> None:
        """News that no look has brought. It bears the time of its cause, and the latest look's figures."""
        look = fire.history.looks[-1]
        self._write(fire, send, replace(look, time=max(look.time, time)), {})

    def close(self, fire: Fire, reason: Reason, why: str, look: Look, **details: Any) -> None:
        """Tell those who have heard of the fire that no more is to come."""
        fire.status = Status.INACTIVE
        self._write(fire, Send(Kind.INACTIVE, reason, why), look, details)

    def _write(self, fire: Fire, send: Send, look: Look, details: dict[str, Any]) -> None:
        told, spot = fire.told, fire.spot
        told.sequence += 1
        place = self.places.describe(spot.longitude, spot.latitude)
        told.place = told.place or place
        fire.note(look.time, f"{send.kind}/{send.reason}", send.why)
        alert = Alert(
            id=derive_id("a", 16, fire.id, told.sequence, send.reason, round(look.time)),
            longitude=spot.longitude,
            latitude=spot.latitude,
            kind=send.kind,
            reason=send.reason.value,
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
            location_error_km=spot.error_km,
            place=place,
            regions=tuple(told.regions),
            stale=self.stale,
            details={"why": send.why, **fire_facts(fire), **details},
        )
        self.outcome.alerts.append(alert)
