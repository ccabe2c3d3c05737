"""Making, changing and testing subscriptions."""

import asyncio
import base64
import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import quote

from aiohttp import web
from pydantic import SecretStr

from alerts.delivery.channels.addresses import ForbiddenAddressError, LookUp
from alerts.delivery.channels.contract import DeliveryError, Destination
from alerts.delivery.channels.own_thread import OwnThread
from alerts.delivery.channels.registry import build_channel, channel_name
from alerts.delivery.channels.trial import send_test
from alerts.delivery.checks import region_problems
from alerts.delivery.queue.courier import GONE_NOTE
from alerts.delivery.queue.records import GONE, QUEUE, Delivery
from alerts.delivery.routing.renamed_regions import region_trouble
from alerts.delivery.settings import ADMIN, DeliverySettings, Subscription
from alerts.delivery.subscribers import ROSTER, SUBSCRIPTIONS, Subscriber, registered, usable
from alerts.formats.settings import FormatSettings
from alerts.storage.ledger import Ledger
from alerts.storage.records import unpack_record
from alerts.storage.store import Store
from alerts.web.app import RequestError, json_reply
from alerts.web.auth import Guard, reaches
from alerts.web.limits import read_object, validated
from alerts.web.query import require_only


def find_subscription(store: Store, caller: str, name: str) -> tuple[str, dict[str, Any]]:
    """Its key and description. Another token's subscription looks like none at all."""
    if (subscriber := registered(store, name)) and reaches(caller, subscriber.owner):
        return subscriber.key, subscriber.describe()
    if caller == ADMIN and (described := _configured(store.record(ROSTER + name))):
        return name, described
    raise RequestError(404, "no subscription has this name")


def _configured(listing: bytes | None) -> dict[str, Any] | None:
    described = unpack_record(listing)["subscription"] if listing else None
    return described if described and described["owner"] is None else None


@dataclass(frozen=True)
class SubscriptionRoutes:
    ledger: Ledger
    guard: Guard
    delivery: DeliverySettings
    formats: FormatSettings
    region_names: Callable[[], Collection[str]]
    resolver: LookUp
    _writing: asyncio.Lock = field(default_factory=asyncio.Lock)

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/subscriptions", self._listing),
            web.post("/subscriptions", self._create),
            web.get("/subscriptions/{name}", self._show),
            web.patch("/subscriptions/{name}", self._change),
            web.delete("/subscriptions/{name}", self._delete),
            web.post("/subscriptions/{name}/test", self._test),
        ]

    async def _listing(self, request: web.Request) -> web.Response:
        caller = self.guard.caller(request)
        require_only(request)
        return json_reply({"subscriptions": await asyncio.to_thread(self._reachable, caller)})

    async def _show(self, request: web.Request) -> web.Response:
        found = find_subscription(self.ledger.store, self.guard.caller(request), request.match_info["name"])
        return json_reply(self._with_queue(*found))

    async def _create(self, request: web.Request) -> web.Response:
        caller, store = self.guard.caller(request), self.ledger.store
        subscription, once = _signed(validated(Subscription, await read_object(request)))
        name = subscription.name
        subscriber = Subscriber(subscription, f"{name}~{secrets.token_hex(4)}", caller, store.last_position())
        await self._vet(subscriber)
        async with self._writing:
            if registered(store, name) or _configured(store.record(ROSTER + name)):
                raise RequestError(409, "name: it is taken; choose another")
            if caller != ADMIN:
                owners = [unpack_record(value)["owner"] for value in store.records(SUBSCRIPTIONS).values()]
                self.guard.require_room(caller, owners.count(caller), "subscriptions")
            await self.ledger.write({SUBSCRIPTIONS + name: subscriber.to_record()})
        reply = json_reply(self._with_queue(subscriber.key, subscriber.describe()) | once, 201)
        reply.headers["Location"] = f"/subscriptions/{quote(name)}"
        return reply

    async def _change(self, request: web.Request) -> web.Response:
        """Only the fields given change, so secrets need not be sent again. The queue is kept."""
        old = self._changeable(request)
        name = old.subscription.name
        changed = validated(Subscription, dict(old.subscription) | await read_object(request))
        if changed.name != name:
            raise RequestError(400, "name: it cannot be changed; make a new subscription")
        subscription, once = _signed(changed)
        subscriber = replace(old, subscription=subscription)
        await self._vet(subscriber)
        async with self._writing:
            if self._changeable(request) != old:
                raise RequestError(409, "another request changed the subscription meanwhile; try again")
            await self.ledger.write({SUBSCRIPTIONS + name: subscriber.to_record()})
        return json_reply(self._with_queue(subscriber.key, subscriber.describe()) | once)

    async def _delete(self, request: web.Request) -> web.Response:
        async with self._writing:
            await self.ledger.write({SUBSCRIPTIONS + self._changeable(request).subscription.name: None})
        return web.Response(status=204)

    async def _test(self, request: web.Request) -> web.Response:
        try:
            alert = await send_test(self._destination(self._changeable(request)))
        except DeliveryError as error:
            raise RequestError(502, f"the test alert was not delivered: {error}") from None
        return json_reply({"alert_id": alert.id})

    def _changeable(self, request: web.Request) -> Subscriber:
        name = request.match_info["name"]
        find_subscription(self.ledger.store, self.guard.caller(request), name)
        if subscriber := registered(self.ledger.store, name):
            return subscriber
        raise RequestError(
            409, "it is in the config file; edit that, and test it with `emberwatch send-test`"
        )

    async def _vet(self, subscriber: Subscriber) -> None:
        if problems := region_problems(subscriber.subscription.regions, self.region_names()):
            raise RequestError(400, "; ".join(problems))
        destination = self._destination(subscriber)

        def check() -> None:
            if (host := build_channel(destination).host) and destination.guard:
                destination.guard.check_host(host)

        try:
            await OwnThread().run(check)
        except (ValueError, ForbiddenAddressError) as error:
            raise RequestError(400, str(error)) from None

    def _destination(self, subscriber: Subscriber) -> Destination:
        return subscriber.destination(self.delivery, self.formats, self.resolver)

    def _reachable(self, caller: str) -> list[dict[str, Any]]:
        store = self.ledger.store
        subscribers = filter(None, (usable(*each) for each in store.records(SUBSCRIPTIONS).items()))
        found = [(s.key, s.describe()) for s in subscribers if reaches(caller, s.owner)]
        if caller == ADMIN:
            found += [(d["name"], d) for d in map(_configured, store.records(ROSTER).values()) if d]
        return sorted((self._with_queue(*each) for each in found), key=lambda each: each["name"])

    def _with_queue(self, key: str, described: dict[str, Any]) -> dict[str, Any]:
        store, prefix = self.ledger.store, f"{QUEUE}{key}/"
        notes = [Delivery.from_record(value).note for value in store.records(prefix, 1).values()]
        gone = store.record(GONE + key) is not None
        causes = [
            GONE_NOTE if gone else None,
            *notes,
            region_trouble(store, described["regions"], self.region_names()),
        ]
        error = "; ".join(cause for cause in causes if cause) or None
        return described | {"queued": store.count_records(prefix), "error": error, "gone": gone}


def _signed(subscription: Subscription) -> tuple[Subscription, dict[str, str]]:
    """A webhook that has no signing key gets one, which is shown in this one reply."""
    if subscription.secret is not None or channel_name(subscription) != "webhook":
        return subscription, {}
    secret = f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
    return subscription.model_copy(update={"secret": SecretStr(secret)}), {"secret": secret}
