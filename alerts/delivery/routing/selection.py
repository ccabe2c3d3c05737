"""Choosing alerts by what their fire amounts to, the same for subscriptions, the API and the commands."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from alerts.alert import Alert, Kind, Priority
from alerts.formats.message import absorbed_fires, as_news
from alerts.storage.store import EVERY_ALERT, MAX_POSITION, AlertFilter, Logged, Store
from alerts.tracking.telling.reasons import Reason

_LAST_WORDS = frozenset({Reason.INCIDENT_MATCHED, Reason.DOWNGRADED, Reason.FLARED_UP, Reason.RECLASSIFIED})
_PAGE = 500


@dataclass(frozen=True)
class FireFilter:
    """Which fires matter to a reader. What is unknown passes: a missed fire is the worst failure."""

    min_priority: Priority | None = None
    unreported: bool = False
    wake_only: bool = False

    def __bool__(self) -> bool:
        return self.min_priority is not None or self.unreported or self.wake_only

    def met_by(self, properties: Mapping[str, Any]) -> bool:
        """Takes the properties of an alert or of a fire."""
        if self.unreported and properties.get("incident"):
            return False
        if self.wake_only and not properties.get("dangerous", properties.get("priority") == Priority.HIGH):
            return False
        return self.min_priority is None or self.min_priority.reached_by(properties.get("priority"))

    def shown(self, alert: Alert, knows: Callable[[str], bool]) -> Alert | None:
        """The alert for one who `knows` only the fires that have passed the filter before."""
        told = knows(alert.fire_id)
        # An earlier release logged a rise in priority, and then the same look's update with `after_rise`.
        if told and alert.details.get("after_rise") and alert.reason != "entered_region":
            return None
        knows_any = told or any(map(knows, absorbed_fires(alert)))
        if not (self.met_by(alert.details) or (knows_any and is_last_word(alert))):
            return None
        shown = alert if told else as_news(alert)
        return shown if shown.wakes or not self.wake_only else None


def is_last_word(alert: Alert) -> bool:
    """Whether it says what became of a fire. One who knows the fire needs that, however weak the heat is."""
    return alert.kind in (Kind.MERGED, Kind.INACTIVE) or not _LAST_WORDS.isdisjoint(alert.reasons)


class StreamFilter:
    """Applies a concern to alerts as they come, for a reader without the log."""

    def __init__(self, concern: FireFilter) -> None:
        self._concern = concern
        self._known: set[str] = set()

    def shown(self, body: bytes) -> bytes | None:
        if not self._concern:
            return body
        alert = self._concern.shown(Alert.from_json(body), self._known.__contains__)
        if alert and alert.kind is not Kind.INACTIVE:
            self._known.add(alert.fire_id)
        return alert.to_json() if alert else None


@dataclass(frozen=True)
class Selection:
    """Reads the log through the store's own filter, and then through what only an alert's body shows."""

    store: Store
    wanted: AlertFilter = EVERY_ALERT
    concern: FireFilter = FireFilter()
    within: Callable[[Alert], bool] | None = None

    def after(self, position: int = 0) -> Iterator[Logged]:
        """Oldest first."""
        while page := self.store.alerts_after(position, self._stored, _PAGE):
            yield from self._chosen(page)
            position = page[-1].position

    def newest_first(self) -> Iterator[Logged]:
        position = MAX_POSITION
        while page := self.store.latest_alerts(self._stored, _PAGE, position):
            yield from self._chosen(page[::-1])
            position = page[0].position

    @property
    def _stored(self) -> AlertFilter:
        # An update can become news, so its kind is judged afterwards.
        return replace(self.wanted, kinds=frozenset()) if self.concern else self.wanted

    def _chosen(self, page: Sequence[Logged]) -> Iterator[Logged]:
        for entry in page:
            if self.within and not self.within(entry.alert):
                continue
            if not self.concern:
                yield entry
            elif (alert := self._shown(entry)) and alert.kind in (self.wanted.kinds or Kind):
                yield Logged(entry.position, alert.to_json())

    def _shown(self, entry: Logged) -> Alert | None:
        alert = entry.alert
        if not (self.concern.met_by(alert.details) or is_last_word(alert)):
            return None

        def knows(fire_id: str) -> bool:
            earlier = replace(self._stored, fire_id=fire_id, since=None, until=None)
            found = (each.alert for each in self.store.latest_alerts(earlier, before=entry.position)[::-1])
            return any(self.concern.met_by(a.details) and (not self.within or self.within(a)) for a in found)

        return self.concern.shown(alert, knows)
