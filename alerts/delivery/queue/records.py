"""The dispatcher's durable state: how far it has routed, each queue, and the delivery log."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from operator import attrgetter

from alerts.formats.message import Reference, References
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import MAX_POSITION, Store

CURSOR = "dispatch/cursor"  # the last log position that was routed
TOLD = "dispatch/told/"  # subscriber/fire: what the subscriber has been told of the fire
QUEUE = "dispatch/queue/"  # subscriber/position
LOG = "dispatch/log/"  # subscriber/position
GONE = "dispatch/gone/"  # subscriber: its webhook has answered 410
REDELIVERIES = "dispatch/redelivery/"  # requests from the API, deleted once queued

NOTICE = "notice"
"""What stands for the fire in the delivery of a notice."""

Slot = tuple[int, int]
"""A place in a queue: a position of the alert log, and a step past it for what is not in the log."""

_REFERENCES = ("earlier", "absorbed")
_RARE = ("step", "body", "reached")


class Status(StrEnum):
    QUEUED = "queued"
    SENT = "sent"
    FAILED = "failed"
    SILENCED = "silenced"


@dataclass(slots=True, kw_only=True)
class Delivery:
    """One alert on its way to one subscriber."""

    position: int
    alert_id: str
    fire_id: str
    queued_at: float
    earlier: References = ()  # empty if this is the first that the subscriber hears of the fire
    absorbed: References = ()  # what it heard of the fires that this one takes in
    status: Status = Status.QUEUED
    attempts: int = 0
    refusals: int = 0
    finished_at: float | None = None
    note: str | None = None  # the last failure, or the silence
    step: int = 0
    body: str | None = None  # the JSON of a notice, or of an alert that the log does not have in this form
    reached: tuple[str, ...] = ()  # the recipients that have it, where there are several

    @property
    def slot(self) -> Slot:
        return self.position, self.step

    @property
    def is_notice(self) -> bool:
        return self.fire_id == NOTICE

    def to_record(self) -> bytes:
        fields = dict(zip(self.__slots__, _values(self), strict=True))
        for name in _RARE:
            if not fields[name]:
                del fields[name]
        for name in _REFERENCES:
            fields[name] = list(map(list, fields[name]))
        return pack_record(fields)

    @staticmethod
    def from_record(value: bytes) -> Delivery:
        fields = unpack_record(value)
        del fields["v"]
        for name in _REFERENCES:
            fields[name] = tuple(Reference(*pair) for pair in fields[name])
        fields["status"] = Status(fields["status"])
        fields["reached"] = tuple(fields.get("reached", ()))
        return Delivery(**fields)


_values = attrgetter(*Delivery.__slots__)


def delivery_key(prefix: str, subscriber_key: str, position: int, step: int = 0) -> str:
    return f"{prefix}{subscriber_key}/{position:019d}" + (f".{step:019d}" if step else "")


def routed_position(store: Store) -> int | None:
    """None before the dispatcher's first start."""
    value = store.record(CURSOR)
    return int(unpack_record(value)["position"]) if value else None


def settled_position(store: Store) -> int:
    """Up to here no subscriber still waits for an alert, so the log may be pruned."""
    # The cursor is read first: what is routed between the two reads lies beyond it.
    routed = routed_position(store)
    waiting = (int(key.rpartition("/")[2].partition(".")[0]) - 1 for key in store.records(QUEUE))
    return min([MAX_POSITION if routed is None else routed, *waiting])
