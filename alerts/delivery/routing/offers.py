"""The forms in which a subscriber can get a fire: a logged alert, or the fire as its record has it."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from alerts.actions.action import Casebook
from alerts.actions.response import ResponseState
from alerts.alert import Alert, Kind, Priority
from alerts.places import Places
from alerts.storage.store import Store, StoreError
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.record import FIRE_PREFIX, Fire, Status, derive_id
from alerts.tracking.telling.due import Due, Heard, News
from alerts.tracking.telling.reasons import PushReason, Reason
from alerts.tracking.views.features import fire_facts, latest_heat
from alerts.tracking.views.stored import find_fire
from processors.arrays import FloatArray
from processors.times import HOUR_S, parse_time

T = TypeVar("T")

_LATEST_ARRIVAL_S = 6 * HOUR_S  # by which one feed usually trails another
_OWED_WHY: Mapping[str, str] = {
    PushReason.QUALIFIED: "it now meets this subscription's filters",
    PushReason.SILENCE_ENDED: "a silence or a dismissal no longer holds it back",
    Reason.ESCALATED: "its priority is now high",
}

log = logging.getLogger(__name__)


class FireCase:
    """A fire's record and the officers' actions on it, read only if some subscriber needs them."""

    def __init__(self, store: Store, cases: Casebook, last_logged: Alert) -> None:
        self.last_logged = last_logged
        self._store = store
        self._cases = cases

    @cached_property
    def fire(self) -> Fire | None:
        return self._read(self._find, None)

    @cached_property
    def response(self) -> ResponseState:
        if not self._cases.by_fire:
            return ResponseState()
        ids = (self.fire.id, *self.fire.merged_ids) if self.fire else (self.last_logged.fire_id,)
        return self._read(lambda: ResponseState.of(self._cases.on(*ids), self.fire), ResponseState())

    @cached_property
    def heat(self) -> FloatArray | None:
        """Longitudes and latitudes, in the latest look."""
        return latest_heat(self.fire) if self.fire else None

    @cached_property
    def looks(self) -> list[Alert]:
        """The latest look as an alert, then each recent one that was stronger or surer than all after it.

        Several looks can come between two readings, and the fire must not slip through between them.
        """
        return self._read(self._best_offers, [])

    def _read(self, read: Callable[[], T], otherwise: T) -> T:
        """A fire that cannot be read must stop no other, and its own logged alerts must still go out."""
        try:
            return read()
        except StoreError:
            raise
        except Exception:
            log.exception("the record of fire %s cannot be read", self.last_logged.fire_id)
            return otherwise

    def _find(self) -> Fire | None:
        fire_id = self.last_logged.fire_id
        if fire_id in self._cases.by_fire:  # its actions count for the fire that it may have merged into
            return find_fire(self._store, fire_id)
        return Fire.from_record(record) if (record := self._store.record(FIRE_PREFIX + fire_id)) else None

    def _best_offers(self) -> list[Alert]:
        fire, last = self.fire, self.last_logged
        # A record that is ahead of the log has an alert on its way.
        is_in_step = fire and (fire.id, fire.told.sequence) == (last.fire_id, last.sequence)
        if not (fire and is_in_step and fire.status == Status.ACTIVE):
            return []
        point = fire.spot.longitude, fire.spot.latitude
        present = replace(
            moved(last, point),
            kind=Kind.UPDATE,
            reason=PushReason.QUALIFIED.value,  # until `as_due` gives the subscriber's own
            location_error_km=fire.spot.error_km,
            stale=False,
            details={**fire_facts(fire), "wake": False},
        )
        since = min(last.observed_at, fire.last_seen) - _LATEST_ARRIVAL_S
        return [_of_look(present, look) for look in _best_looks(fire, since)]


def news_in(alert: Alert, *, logged: bool) -> News:
    """An alert of an earlier release has no episodes, and is dangerous if it is high."""
    facts = alert.details
    is_high = facts.get("priority") == Priority.HIGH and alert.kind is not Kind.INACTIVE
    started_at, last_seen = (facts.get(name) for name in ("episode_started_at", "last_seen"))
    return News(
        alert.kind if logged else Kind.UPDATE,
        alert.reasons if logged else (),
        facts.get("dangerous", is_high),
        facts.get("episode", 1),
        parse_time(started_at) if started_at else 1.0,
        parse_time(last_seen) if last_seen else alert.observed_at,
        logged and facts.get("wake", False),
    )


def moved(alert: Alert, point: tuple[float, float]) -> Alert:
    """Pointing at another part of its fire. The nearest town, which may be at the far end, is left out."""
    details = {**alert.details, "nearest_town": None}
    return replace(
        alert, longitude=point[0], latitude=point[1], place=Places().describe(*point), details=details
    )


def at_spot_fire(alert: Alert) -> Alert | None:
    """For an alert about the whole fire that also tells of a spot fire: the same alert about that spot."""
    if alert.reason == Reason.SPOT_FIRE or not (spot := alert.details.get("spot_fire")):
        return None
    there = moved(alert, (spot["longitude"], spot["latitude"]))
    return replace(there, reason=Reason.SPOT_FIRE.value, frp_mw=spot["frp_mw"], pixels=spot["pixels"])


def as_due(offer: Alert, answer: Due, before: Heard, case: FireCase, now: float, *, logged: bool) -> Alert:
    """The offer as one subscriber gets it. It is the very same object if nothing differs."""
    response, reason, changed = case.response, str(answer.reasons[0]), dict[str, Any]()
    if answer.heard.outgrown != before.outgrown:
        changed |= {"why": f"it was marked as {response.marked_as}, but {response.outgrown}"}
        changed |= {"outgrown": response.outgrown}
    if reason == PushReason.UNACKNOWLEDGED:
        waited_s = now - (before.waiting_since or now)
        waited = f"{waited_s / 60:.0f} minutes" if waited_s >= 90 else f"{waited_s:.0f} s"
        lapsed = "it has outgrown what was acknowledged, and " * response.lapsed
        changed["why"] = f"{lapsed}nobody has acknowledged it in {waited}"
    if response.name:
        changed["name"] = response.name
    if answer.wake != offer.wakes:
        changed["wake"] = answer.wake
    if answer.kind is Kind.NEW and offer.kind is not Kind.NEW:
        changed["original_kind"] = offer.kind.value
    if not logged or reason == PushReason.UNACKNOWLEDGED:
        last = case.last_logged
        changed = {"why": _OWED_WHY.get(reason, ""), **changed, "reasons": [reason], "follows": last.id}
        own_id = derive_id("a", 16, last.id, reason, offer.observed_at, offer.satellite, before.waiting_since)
        offer = replace(offer, id=own_id, issued_at=now)
    elif offer.reason != case.last_logged.reason:  # it is the alert's spot fire
        reason = offer.reason
    if not changed and (answer.kind, reason) == (offer.kind, offer.reason):
        return offer
    return replace(offer, kind=answer.kind or offer.kind, reason=reason, details={**offer.details, **changed})


def _best_looks(fire: Fire, since: float) -> Iterator[Look]:
    later: list[tuple[float, float]] = []
    for look in (each for each in reversed(fire.history.looks) if each.time >= since):
        power, sure = (float("inf") if each is None else each for each in (look.frp_mw, look.confidence))
        if not any(power <= other_power and sure <= other_sure for other_power, other_sure in later):
            later.append((power, sure))
            yield look


def _of_look(alert: Alert, look: Look) -> Alert:
    return replace(
        alert,
        observed_at=look.time,
        satellite=look.satellite,
        sensor=look.sensor,
        confidence=look.confidence,
        frp_mw=look.frp_mw,
        pixels=look.pixels,
    )
