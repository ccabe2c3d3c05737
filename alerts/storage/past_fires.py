"""The last records of fires that the tracker has let go, so that the map can still show them as they were."""

from collections.abc import Sequence
from itertools import islice

import orjson

from alerts.alert import Alert
from alerts.formats.message import absorbed_fires
from alerts.storage.ledger import with_room_made
from alerts.storage.records import Changes
from alerts.storage.store import Store
from alerts.tracking.fire.ground import BURNING_S
from alerts.tracking.fire.record import FIRE_PREFIX

PAST_FIRES = "tracker/past/"  # by the time of their last heat
MOST_PAST_FIRES = 2000  # most take 2 kB


def past_fires_noted(store: Store, changes: Changes, alerts: Sequence[Alert]) -> Changes:
    """Takes a step's changes before they are stored. A merged fire lives on in the one that took it in."""
    merged = {FIRE_PREFIX + fire_id for alert in alerts for fire_id in absorbed_fires(alert)}
    gone = (key for key, value in changes.items() if value is None and key.startswith(FIRE_PREFIX))
    kept = {}
    for key in islice((key for key in gone if key not in merged), MOST_PAST_FIRES):
        if (record := store.record(key)) and (fields := orjson.loads(record))["told"]["sequence"]:
            kept[f"{PAST_FIRES}{fields['last_seen']:012.0f}/{fields['id']}"] = record
    return with_room_made(store, PAST_FIRES, kept, MOST_PAST_FIRES, _oldest_key)


def _oldest_key(first: Alert) -> str:
    """The map's history begins at the first alert, and shows the fires that had burned lately then."""
    return f"{PAST_FIRES}{first.observed_at - BURNING_S:012.0f}"
