"""Alerts that were made for some subscribers and are not in the log, kept so that their links work."""

from alerts.alert import Alert
from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.storage.store import Logged, Store

UNLOGGED = "dispatch/unlogged/"


def unlogged_record(alert: Alert, position: int) -> Changes:
    """`position` is how far the log had come."""
    fields = {"alert": alert.to_json().decode(), "position": position, "issued_at": alert.issued_at}
    return {UNLOGGED + alert.id: pack_record(fields)}


def find_alert(store: Store, alert_id: str) -> Logged | None:
    """In the log or beside it. One beside it has the position of the next alert."""
    if entry := store.alert(alert_id):
        return entry
    record = store.record(UNLOGGED + alert_id)
    fields = record and unpack_record(record)
    return Logged(fields["position"] + 1, fields["alert"].encode()) if fields else None


def unlogged_expired(store: Store, before: float) -> Changes:
    return {
        key: None
        for key, value in store.records(UNLOGGED).items()
        if unpack_record(value)["issued_at"] < before
    }
