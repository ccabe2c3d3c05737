"""An officer's action, and its record. The tracker never reads these."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from alerts.actions.extent import Extent
from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.storage.store import Store
from alerts.tracking.fire.record import FIRE_PREFIX
from alerts.tracking.judging.sites import Site
from processors.times import format_time

ACTIONS = "action/"
"""By fire and id. Each action has a record to itself, so two workers never overwrite each other's."""

_VERSION = 2  # version 1 has an extent for dismissals alone


class Verb(StrEnum):
    ACKNOWLEDGE = "acknowledge"
    CONFIRM = "confirm"
    FALSE_ALARM = "false_alarm"
    PRESCRIBED_BURN = "prescribed_burn"
    STATIC = "static"
    NAME = "name"
    NOTE = "note"
    REOPEN = "reopen"


DISMISSALS = {
    Verb.FALSE_ALARM: "a false alarm",
    Verb.PRESCRIBED_BURN: "a prescribed burn",
    Verb.STATIC: "an industrial site",
}
"""The verdicts that stop a fire from paging, in words."""


@dataclass(frozen=True, kw_only=True)
class Action:
    id: str
    fire_id: str  # at the time; it may since have been merged into another
    verb: Verb
    by: str  # the token's name
    at: float
    note: str | None = None
    priority: str | None = None  # the fire's, at the time
    extent: Extent | None = None  # what the officer saw, for an acknowledgement or a verdict
    site: Site | None = None  # the correction that `static` made
    undone_by: str | None = None
    undone_at: float | None = None
    regions: list[str] | None = None  # the token's and the fire's at the time, unless it acts everywhere

    @property
    def key(self) -> str:
        return f"{ACTIONS}{self.fire_id}/{self.id}"

    def to_record(self) -> Changes:
        return {self.key: pack_record(asdict(self), _VERSION)}

    @staticmethod
    def from_record(value: bytes) -> Action:
        fields = unpack_record(value, _VERSION)
        del fields["v"]
        extent, site = fields["extent"], fields["site"]
        fields.update(
            verb=Verb(fields["verb"]), extent=extent and Extent(**extent), site=site and Site(**site)
        )
        return Action(**fields)

    def describe(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "fire_id": self.fire_id,
            "action": self.verb.value,
            "note": self.note,
            "by": self.by,
            "at": format_time(self.at),
            "undone_by": self.undone_by,
            "undone_at": self.undone_at and format_time(self.undone_at),
        }


class Casebook:
    """Every action as it stood at one moment, for a reader of many fires."""

    def __init__(self, actions: Iterable[Action] = ()) -> None:
        self.by_fire: dict[str, list[Action]] = {}
        for action in actions:
            self.by_fire.setdefault(action.fire_id, []).append(action)

    @staticmethod
    def read(store: Store) -> Casebook:
        return Casebook(map(Action.from_record, store.records(ACTIONS).values()))

    def on(self, *fire_ids: str) -> list[Action]:
        """Oldest first. Give a fire's own id and its `merged_ids`."""
        found = (action for fire_id in fire_ids for action in self.by_fire.get(fire_id, ()))
        return sorted(found, key=lambda action: (action.at, action.id))


def actions_on(store: Store, *fire_ids: str) -> list[Action]:
    """As `Casebook.on`, for one fire."""
    records = (value for fire_id in fire_ids for value in store.records(f"{ACTIONS}{fire_id}/").values())
    return Casebook(map(Action.from_record, records)).on(*fire_ids)


def actions_expired(store: Store, before: float) -> Changes:
    """Deletes those of fires that are no longer tracked, and on which nobody has acted since then."""
    cases = Casebook.read(store).by_fire
    old = [fire_id for fire_id, actions in cases.items() if max(action.at for action in actions) < before]
    fires = store.records(FIRE_PREFIX).values() if old else ()
    # A fire's record names those that it has taken in.
    gone = (
        fire_id
        for fire_id in old
        if not store.record(FIRE_PREFIX + fire_id) and not any(fire_id.encode() in fire for fire in fires)
    )
    return {action.key: None for fire_id in gone for action in cases[fire_id]}


def regions_outside(own: Iterable[str], regions: Iterable[str]) -> list[str]:
    folded = {name.casefold() for name in own}
    return [name for name in regions if name.casefold() not in folded]
