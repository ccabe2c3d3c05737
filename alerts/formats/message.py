"""An alert with what a format needs to know beyond it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from alerts.alert import Alert, Kind
from alerts.formats.outline import Rings, outline_at
from alerts.storage.store import AlertFilter, Logged, Store
from processors.times import DAY_S

LIFETIME_S = DAY_S
"""How long after its issue a message is in force."""

_MOST_REFERENCES = 1000  # a replay issues a whole season's alerts within one lifetime


class Reference(NamedTuple):
    """An earlier message about the same fire."""

    alert_id: str
    issued_at: float


References = tuple[Reference, ...]


@dataclass(frozen=True)
class Message:
    alert: Alert
    earlier: References = ()
    absorbed: References = ()  # the messages about each fire that this one takes in
    outline: Rings = ()
    picture: Callable[[], bytes | None] | None = field(default=None, compare=False)  # it blocks

    @property
    def id(self) -> str:
        return self.alert.id

    @cached_property
    def geojson(self) -> bytes:
        return self.alert.to_json()


def as_news(alert: Alert) -> Alert:
    """An update or a merger, for a reader who has not heard of the fire. The id stays."""
    if alert.kind not in (Kind.UPDATE, Kind.MERGED):
        return alert
    details = {**alert.details, "original_kind": alert.kind.value}
    if alert.kind is Kind.UPDATE and details.get("dangerous") and not alert.stale:
        details["wake"] = True  # it is the first that this reader hears of a dangerous fire
    return replace(alert, kind=Kind.NEW, details=details)


def is_test(alert: Alert) -> bool:
    return bool(alert.details.get("test"))


def absorbed_fires(alert: Alert) -> Sequence[str]:
    fire_ids: Sequence[str] = alert.details.get("merged_ids", ())
    return fire_ids


def in_force(references: References, at: float) -> References:
    """Those that have not expired, which an update must name. If all have, the last."""
    return tuple(each for each in references if each.issued_at + LIFETIME_S > at) or references[-1:]


def logged_message(store: Store, entry: Logged) -> Message:
    """The message for a reader of the whole log."""
    alert = entry.alert

    def previous(fire_id: str) -> References:
        entries = store.latest_alerts(AlertFilter(fire_id=fire_id), _MOST_REFERENCES, before=entry.position)
        return in_force(
            tuple(Reference(a.id, a.issued_at) for a in (e.alert for e in entries)), alert.issued_at
        )

    absorbed = tuple(each for fire_id in absorbed_fires(alert) for each in previous(fire_id))
    return Message(alert, previous(alert.fire_id), absorbed, outline_at(store, alert))
