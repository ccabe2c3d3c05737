"""When the file behind each recent alert arrived, so that the worker that delivers it can time the whole."""

from collections.abc import Sequence
from contextlib import suppress

from alerts.alert import Alert
from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.storage.store import Store, StoreError

KEY = "timing/arrivals"
REMEMBERED_ALERTS = 500


def arrivals_noted(store: Store, alerts: Sequence[Alert], arrived_at: float) -> Changes:
    if not alerts:
        return {}
    times = _recent(store) | dict.fromkeys((alert.id for alert in alerts), arrived_at)
    return {KEY: pack_record({"arrived_at": dict(list(times.items())[-REMEMBERED_ALERTS:])})}


class ArrivalTimes:
    """An alert goes to many subscribers, so the store is read only for one that is not known yet."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[str, float] = {}

    def of(self, alert: Alert) -> float | None:
        if alert.id not in self._known:
            with suppress(StoreError):
                self._known = _recent(self._store)
        return self._known.get(alert.id)


def _recent(store: Store) -> dict[str, float]:
    value = store.record(KEY)
    return dict(unpack_record(value)["arrived_at"]) if value else {}
