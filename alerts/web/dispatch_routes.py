"""Every route by which other systems take alerts: subscriptions, silences, exports and their descriptions."""

from collections.abc import Callable, Collection

from aiohttp import web

from alerts.delivery.channels.addresses import LookUp, look_up
from alerts.delivery.settings import DeliverySettings
from alerts.formats.settings import FormatSettings
from alerts.regions.index import Regions
from alerts.storage.ledger import Ledger
from alerts.web import delivery_routes, export_routes, silence_routes, token_routes
from alerts.web.auth import Guard
from alerts.web.openapi import document
from alerts.web.subscription_routes import SubscriptionRoutes


def routes(
    ledger: Ledger,
    guard: Guard,
    delivery: DeliverySettings,
    formats: FormatSettings,
    regions: Callable[[], Regions],
    *,
    resolver: LookUp = look_up,
) -> list[web.RouteDef]:
    def region_names() -> Collection[str]:
        return regions().names

    return [
        *SubscriptionRoutes(ledger, guard, delivery, formats, region_names, resolver).routes(),
        *delivery_routes.routes(ledger, guard),
        *silence_routes.routes(ledger, guard, region_names),
        *token_routes.routes(ledger, guard, region_names),
        *export_routes.routes(ledger.store, formats, regions),
        *document.routes(),
    ]
