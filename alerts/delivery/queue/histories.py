"""What one subscriber has heard of each fire. Routing keeps no other memory of it."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.records import TOLD
from alerts.formats.message import Reference, References
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import Store
from alerts.tracking.telling.due import Heard

_VERSION = 2
_NOTHING = Heard()


class _Entry(NamedTuple):
    references: References  # the alerts that were queued and are still in force
    heard: Heard
    changed_at: float


class Histories:
    def __init__(self, key: str, journal: Journal, store: Store) -> None:
        self._journal = journal
        self._prefix = f"{TOLD}{key}/"
        records = store.records(self._prefix).items()
        self._fires = {name.removeprefix(self._prefix): _read(value) for name, value in records}

    def __contains__(self, fire_id: str) -> bool:
        return fire_id in self._fires

    def heard(self, fire_id: str) -> Heard:
        return entry.heard if (entry := self._fires.get(fire_id)) else _NOTHING

    def references(self, fire_id: str) -> References:
        return entry.references if (entry := self._fires.get(fire_id)) else ()

    def open_fires(self) -> Iterator[str]:
        """Those about which a message can become due without an alert in the log."""
        return (fire_id for fire_id, entry in self._fires.items() if is_open(entry.heard))

    def note(self, fire_id: str, heard: Heard, references: References | None = None) -> None:
        """A subscriber knows a fire exactly if some alert of it has been queued, and has not failed."""
        before = self.references(fire_id), self.heard(fire_id)
        references = before[0] if references is None else references
        if heard.knows != bool(references):
            heard = heard._replace(knows=bool(references))
        if (references, heard) == before:
            return
        if references or is_open(heard):
            entry = self._fires[fire_id] = _Entry(references, heard, time.time())
            fields = {"alerts": list(map(list, references)), "heard": list(heard), "at": entry.changed_at}
            self._journal.stage({self._prefix + fire_id: pack_record(fields, _VERSION)})
        elif self._fires.pop(fire_id, None):
            self._journal.stage({self._prefix + fire_id: None})

    def close(self, fire_id: str) -> None:
        """Nothing more is owed of a fire that has ended, merged or retired."""
        if is_open(heard := self.heard(fire_id)):
            self.note(fire_id, heard._replace(missed=None, on_call=False, waiting_since=None))

    def forget(self, quiet_since: float) -> None:
        for fire_id in [fire for fire, entry in self._fires.items() if entry.changed_at < quiet_since]:
            self.note(fire_id, _NOTHING, ())


def is_open(heard: Heard) -> bool:
    return heard.on_call or heard.missed is not None


def _read(record: bytes) -> _Entry:
    fields = unpack_record(record, _VERSION)
    references = tuple(Reference(*pair) for pair in fields["alerts"])
    if fields["v"] == 1:  # it counts as woken for all that burned by then, so that an upgrade wakes nobody
        return _Entry(references, Heard(True, woke_at=references[-1].issued_at), references[-1].issued_at)
    return _Entry(references, Heard(*fields["heard"]), fields["at"])
