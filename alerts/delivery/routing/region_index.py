"""Which subscribers an alert is for."""

from collections import defaultdict
from collections.abc import Iterable

from alerts.alert import Alert
from alerts.delivery.subscribers import Subscriber


class RegionIndex:
    """Finds the subscribers of an alert's regions without asking each one."""

    def __init__(self, subscribers: Iterable[Subscriber]) -> None:
        self._everywhere: list[str] = []
        self._by_region: defaultdict[str, list[str]] = defaultdict(list)
        for subscriber in subscribers:
            if not subscriber.subscription.regions:
                self._everywhere.append(subscriber.key)
            for region in subscriber.subscription.regions:
                self._by_region[region.casefold()].append(subscriber.key)

    def keys_for(self, alert: Alert) -> list[str]:
        regional = (key for region in alert.regions for key in self._by_region.get(region.casefold(), ()))
        return [*dict.fromkeys(regional), *self._everywhere]
