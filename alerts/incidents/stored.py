"""The polled lists as records: one for each incident, and one that heads each source's list."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import shapely

from alerts.incidents.incident import Incident
from alerts.incidents.index import IncidentIndex
from alerts.incidents.presets import PRESETS
from alerts.incidents.territory import territory_of
from alerts.regions.shapes import box_shape
from alerts.storage.feeds import read_feeds
from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.storage.store import Store

INCIDENT_PREFIX = "incident/"
LIST_PREFIX = "incident-list/"

_TIME_MOVES = {preset.name for preset in PRESETS if preset.time_moves}


@dataclass(frozen=True)
class ListState:
    source: str
    head: bytes  # changes whenever the list does
    working: bool


def list_changes(
    store: Store,
    source: str,
    incidents: Iterable[Incident],
    preset: str | None,
    covers: Collection[float] | None,
) -> Changes:
    """What makes a source's stored list this one. The head comes last, so that it tells of a whole list."""
    prefix = f"{INCIDENT_PREFIX}{source}/"
    stored, wanted = store.records(prefix), {}
    for incident in incidents:
        key = prefix + incident.id
        first = _incident(stored[key]) if incident.preset in _TIME_MOVES and key in stored else incident
        reported_at = min(incident.reported_at, first.reported_at)
        wanted[key] = pack_record(replace(incident, reported_at=reported_at).to_fields())
    digest = hashlib.sha256(b"".join(sorted(wanted.values()))).hexdigest()
    head = pack_record({"digest": digest, "preset": preset, "covers": covers})
    return {
        **dict.fromkeys(stored.keys() - wanted.keys()),
        **{key: value for key, value in wanted.items() if stored.get(key) != value},
        **({} if store.record(LIST_PREFIX + source) == head else {LIST_PREFIX + source: head}),
    }


def lists_removed(store: Store, configured: Collection[str]) -> Changes:
    """Deletes the lists of sources that are no longer in the config."""
    gone = {key.removeprefix(LIST_PREFIX) for key in store.records(LIST_PREFIX)} - set(configured)
    return {
        key: None
        for source in gone
        for key in (*store.records(f"{INCIDENT_PREFIX}{source}/"), LIST_PREFIX + source)
    }


def list_states(store: Store, now: float) -> list[ListState]:
    """Cheap to ask for. While it stays the same, so does `stored_index`."""
    if not (heads := store.records(LIST_PREFIX)):
        return []
    return [
        ListState(feed.name, heads[LIST_PREFIX + feed.name], not feed.is_stale(now))
        for feed in read_feeds(store)
        if feed.kind == "source" and LIST_PREFIX + feed.name in heads
    ]


def stored_index(store: Store, states: Iterable[ListState]) -> IncidentIndex:
    """A feed that has stopped still names fires, but no longer vouches that the others are unreported."""
    incidents, grounds = [], []
    for state in states:
        own = [_incident(value) for value in store.records(f"{INCIDENT_PREFIX}{state.source}/").values()]
        incidents += own
        head = unpack_record(state.head)
        if state.working:
            presets = filter(None, [head["preset"]])
            grounds.append(box_shape(*head["covers"]) if head["covers"] else territory_of(own, presets))
    return IncidentIndex(incidents, shapely.union_all(grounds))


def _incident(record: bytes) -> Incident:
    fields = unpack_record(record)
    del fields["v"]
    return Incident.from_fields(fields)
