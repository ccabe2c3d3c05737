"""Choosing alerts by what their fire amounts to, the same for subscriptions, the API and the commands."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from alerts.alert import Alert, Kind, Priority
from alerts.formats.message import absorbed_fires, as_news
from alerts.storage.store import EVERY_ALERT, MAX_POSITION, AlertFilter, Logged, Store

INCIDENT_MATCHED = "incident_matched"
ESCALATED = "escalated"

_PAGE = 500


@dataclass(frozen=True)
class FireFilter:
    """Which fires matter to a reader. What is unknown passes: a missed fire is the worst failure."""

    min_priority: Priority | None = None
    unreported: bool = False

    def __bool__(self) -> bool:
        return self.min_priority is not None or self.unreported

    def met_by(self, properties: Mapping[str, Any]) -> bool:
        """Takes the properties of an alert or of a fire."""
        if self.unreported and properties.get("incident"):
            return False
        return self.min_priority is None or self.min_priority.reached_by(properties.get("priority"))

    def has_had(self, alert: Alert) -> bool:
        """Whether one who knows the fire has just had the same look, as its rise in priority."""
        return bool(self and alert.details.get("after_rise") and alert.reason != "entered_region")

    def shown(self, alert: Alert, knows: Callable[[str], bool]) -> Alert | None:
        """The alert for one who `knows` only the fires that have met the concern before."""
        told = knows(alert.fire_id)
        if (told and self.has_had(alert)) or not (self.met_by(alert.details) or is_last_word(alert, knows)):
            return None
        return alert if told else as_news(alert)


def is_last_word(alert: Alert, knows: Callable[[str], bool]) -> bool:
    """Whether it says what became of a fire that the reader knows, who then needs it however weak it is."""
    if alert.kind is Kind.MERGED:
        return any(map(knows, (alert.fire_id, *absorbed_fires(alert))))
    return (alert.kind is Kind.INACTIVE or alert.reason == INCIDENT_MATCHED) and knows(alert.fire_id)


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
        if not (self.concern.met_by(alert.details) or is_last_word(alert, lambda _: True)):
            return None

        def knows(fire_id: str) -> bool:
            earlier = replace(self._stored, fire_id=fire_id, since=None, until=None)
            found = (each.alert for each in self.store.latest_alerts(earlier, before=entry.position)[::-1])
            return any(self.concern.met_by(a.details) and (not self.within or self.within(a)) for a in found)

        return self.concern.shown(alert, knows)
