"""Which subscribers an alert is for."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from alerts.alert import Alert, Kind
from alerts.delivery.routing.selection import ESCALATED, INCIDENT_MATCHED, is_last_word
from alerts.delivery.settings import Subscription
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


def passes(subscription: Subscription, alert: Alert, knows: Callable[[str], bool]) -> bool:
    """`knows` says whether the subscriber has heard of a fire. If not, any sighting of it counts as news."""
    if alert.stale or alert.source not in subscription.sources:
        return False
    kinds, told = subscription.kinds, knows(alert.fire_id)
    if not _reason_wanted(subscription, alert, told=told):
        return False
    if alert.kind is Kind.INACTIVE:
        # The end of a fire has no strength to judge, and means nothing to one who missed its start.
        return alert.kind in kinds and (told or not {Kind.NEW, Kind.UPDATE}.intersection(kinds))
    if alert.kind in kinds and is_last_word(alert, knows):
        return True
    if alert.kind not in kinds and (told or Kind.NEW not in kinds):
        return False
    if told and alert.reason == ESCALATED:
        return subscription.concern.met_by(alert.details)  # a rise need not come in a strong look
    return (
        (alert.confidence is None or alert.confidence >= subscription.min_confidence)
        and (alert.frp_mw is None or alert.frp_mw >= subscription.min_frp_mw)
        and subscription.concern.met_by(alert.details)
    )


def _reason_wanted(subscription: Subscription, alert: Alert, *, told: bool) -> bool:
    if reasons := subscription.reasons:
        return alert.reason in reasons or (not told and "first_detection" in reasons)
    if told and subscription.concern.has_had(alert):
        return False
    # These say nothing new of the heat, so they are for those who choose fires by priority or report.
    return not told or alert.reason not in (ESCALATED, INCIDENT_MATCHED) or bool(subscription.concern)
