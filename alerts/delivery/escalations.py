"""The high fires that wait for an acknowledgement before they go to a subscription with `escalate_after`."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from alerts.alert import Alert, Kind, Priority
from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.lane import Lane
from alerts.delivery.rulings import Rulings, named
from alerts.delivery.settings import UNACKNOWLEDGED
from alerts.formats.message import absorbed_fires
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import Store
from alerts.tracking.fire.record import Status, derive_id

ESCALATIONS = "dispatch/escalation/"  # by fire and subscriber


@dataclass(frozen=True)
class _Wait:
    alert: Alert  # the latest that the subscriber would have had
    since: float | None  # None while somebody has answered for the fire; the time starts anew if that ends


class Escalations:
    def __init__(self, journal: Journal, store: Store, lanes: Mapping[str, Lane], rulings: Rulings) -> None:
        self._journal = journal
        self._lanes = lanes
        self._rulings = rulings
        self._waits: dict[str, dict[str, _Wait]] = {}
        self._due: set[str] = set()
        for key, value in store.records(ESCALATIONS).items():
            fire_id, _, subscriber = key.removeprefix(ESCALATIONS).partition("/")
            fields = unpack_record(value)
            self._waits.setdefault(fire_id, {})[subscriber] = _Wait(
                Alert.from_json(fields["alert"]), fields["since"]
            )

    @property
    def next_at(self) -> float:
        return min(map(self._deadline, self._waits), default=math.inf)

    def note_changes(self, fire_ids: Iterable[str] | None = None) -> bool:
        """By default, of every fire. Returns whether any waits to be looked at."""
        self._due |= self._waits.keys() if fire_ids is None else self._waits.keys() & fire_ids
        return bool(self._due)

    def holds(self, lane: Lane, alert: Alert) -> bool:
        """Whether the alert is kept from this subscriber, for whom a high one starts the wait."""
        key, fires = lane.subscriber.key, (alert.fire_id, *absorbed_fires(alert))
        if lane.subscriber.subscription.escalate_after is None or any(map(lane.courier.outbox.knows, fires)):
            return False
        if alert.kind is not Kind.INACTIVE and alert.details.get("priority") == Priority.HIGH:
            waits = (self._waits.get(fire_id, {}).get(key) for fire_id in fires)
            self._keep(
                alert.fire_id,
                key,
                _Wait(alert, min([time.time(), *(w.since for w in waits if w and w.since)])),
            )
            self._due.add(alert.fire_id)
        return True

    def drop(self, fire_id: str) -> None:
        for key in list(self._waits.get(fire_id, ())):
            self._keep(fire_id, key, None)

    def release(
        self, most: int, is_silenced: Callable[[Lane, Alert], bool]
    ) -> list[tuple[Lane, Alert]] | None:
        """Look at some fires, and give what is to be sent now. None if no fire needed that."""
        now = time.time()
        self._due |= {fire_id for fire_id in self._waits if self._deadline(fire_id) <= now}
        if not (fire_ids := list(self._due)[:most]):
            return None
        cases = {fire_id: self._rulings.case(fire_id) for fire_id in fire_ids}
        self._due -= cases.keys()
        released = []
        for fire_id, (fire, standing) in cases.items():
            calm = fire is not None and (
                fire.priority is not Priority.HIGH or fire.status is not Status.ACTIVE
            )
            for key, wait in list(self._waits.get(fire_id, {}).items()):
                lane = self._lanes.get(key)
                if not lane or lane.courier.outbox.knows(fire_id):
                    self._keep(fire_id, key, None)
                elif calm or standing.acknowledged or is_silenced(lane, wait.alert):
                    self._keep(fire_id, key, replace(wait, since=None))
                elif wait.since is None:
                    self._keep(fire_id, key, replace(wait, since=now))
                elif wait.since + _after_s(lane) <= now:
                    self._keep(fire_id, key, None)
                    released.append(
                        (lane, _escalated(named(wait.alert, standing), key, now - wait.since, now))
                    )
        return released

    def _deadline(self, fire_id: str) -> float:
        waits = self._waits[fire_id].items()
        return min(
            (w.since + _after_s(self._lanes.get(key)) for key, w in waits if w.since), default=math.inf
        )

    def _keep(self, fire_id: str, key: str, wait: _Wait | None) -> None:
        waits = self._waits.setdefault(fire_id, {})
        if wait != waits.pop(key, None):
            record = (
                pack_record({"alert": wait.alert.to_json().decode(), "since": wait.since}) if wait else None
            )
            self._journal.stage({f"{ESCALATIONS}{fire_id}/{key}": record})
        if wait:
            waits[key] = wait
        elif not waits:
            del self._waits[fire_id]


def _after_s(lane: Lane | None) -> float:
    return (lane and lane.subscriber.subscription.escalate_after) or 0.0


def _escalated(alert: Alert, key: str, waited_s: float, now: float) -> Alert:
    waited = f"{waited_s / 60:.0f} minutes" if waited_s >= 90 else f"{waited_s:.0f} s"
    details = {"follows": alert.id, **alert.details, "why": f"nobody has acknowledged it in {waited}"}
    alert_id = derive_id("a", 16, alert.id, UNACKNOWLEDGED, key)
    return replace(
        alert, id=alert_id, kind=Kind.UPDATE, reason=UNACKNOWLEDGED, issued_at=now, details=details
    )
