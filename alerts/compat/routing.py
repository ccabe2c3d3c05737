"""The former `alerts.delivery.routing.passes`."""

from collections.abc import Callable

from alerts.alert import Alert
from alerts.delivery.routing.barriers import meets_filters
from alerts.delivery.routing.offers import news_in
from alerts.delivery.settings import Subscription
from alerts.formats.message import absorbed_fires
from alerts.tracking.telling.due import Heard, Reader, due


def passes(subscription: Subscription, alert: Alert, knows: Callable[[str], bool]) -> bool:
    """`knows` says whether the subscriber has heard of a fire."""
    told = any(map(knows, (alert.fire_id, *absorbed_fires(alert))))
    reader = Reader(
        None, subscription.kinds, subscription.reasons, subscription.wake_only, bool(subscription.concern)
    )
    return (
        not alert.stale
        and alert.source in subscription.sources
        and meets_filters(subscription, alert, knows=told)
        and due(news_in(alert, logged=True), Heard(told, woke_at=alert.issued_at * told), reader).kind
        is not None
    )
