"""A subscription with its owner, and the records through which the API and the dispatcher share them."""

from __future__ import annotations

import logging
import re
from dataclasses import dataclass
from typing import Any

from pydantic import SecretStr

from alerts.delivery.channels.addresses import AddressGuard, LookUp, look_up
from alerts.delivery.channels.contract import Destination
from alerts.delivery.channels.registry import channel_name
from alerts.delivery.secret import FROM_API
from alerts.delivery.settings import DeliverySettings, Subscription
from alerts.formats.settings import FormatSettings
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import Store

SUBSCRIPTIONS = "subscription/"
"""Those made through the API, by name. The API writes them."""

ROSTER = "dispatch/roster/"
"""Every subscriber that has a queue or a log, by key, without secrets. The dispatcher writes them."""

SECRET_FIELDS = ("url", "secret", "authorization")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Subscriber:
    subscription: Subscription
    key: str  # names its queue and log; whoever takes a freed name through the API gets another key
    owner: str | None = None  # the name of the token that made it; None in the config file
    after: int = 0  # the end of the alert log when it was made

    @staticmethod
    def from_config(subscription: Subscription) -> Subscriber:
        return Subscriber(subscription, key=subscription.name)

    @staticmethod
    def from_record(value: bytes) -> Subscriber:
        fields = unpack_record(value)
        subscription = Subscription.model_validate(fields["subscription"], context=FROM_API)
        return Subscriber(subscription, fields["key"], fields["owner"], fields["after"])

    def to_record(self) -> bytes:
        secrets = {
            n: value.get_secret_value() for n, value in self.subscription if isinstance(value, SecretStr)
        }
        fields = self.subscription.model_dump(mode="json") | secrets
        return pack_record(
            {"subscription": fields, "key": self.key, "owner": self.owner, "after": self.after}
        )

    def describe(self) -> dict[str, Any]:
        """What may be shown. A URL's path, and for Apprise even its host, can be a credential."""
        channel = channel_name(self.subscription)
        url = self.subscription.url.get_secret_value()
        parts = re.match(r"(\w+:(?://)?)([^/?#]*)", url)
        shown = (
            parts[1] + (parts[2] if channel in ("webhook", "mqtt") and "@" not in url else "")
            if parts
            else ""
        )
        return {
            **self.subscription.model_dump(mode="json", exclude=set(SECRET_FIELDS)),
            "channel": channel,
            "endpoint": f"{shown}...",
            "signed": self.subscription.secret is not None,
            "owner": self.owner,
        }

    def destination(
        self, delivery: DeliverySettings, formats: FormatSettings, resolver: LookUp = look_up
    ) -> Destination:
        own = {name: getattr(self.subscription, name) for name in ("timezone", "units", "home")}
        formats = formats.model_copy(update={name: value for name, value in own.items() if value})
        if self.owner is None:
            return Destination(self.subscription, delivery, formats)
        guard = AddressGuard(delivery.allowed_networks, resolver)
        return Destination(self.subscription, delivery, formats, guard, self.owner)


def usable(key: str, record: bytes) -> Subscriber | None:
    """None for one that this machine cannot serve, as when it lacks its time zone."""
    try:
        return Subscriber.from_record(record)
    except (ValueError, LookupError, TypeError) as error:
        log.error("%s cannot be used (%s); subscribe again under its name", key, type(error).__name__)
        return None


def registered(store: Store, name: str) -> Subscriber | None:
    """The subscription of this name that was made through the API."""
    value = store.record(SUBSCRIPTIONS + name)
    return usable(SUBSCRIPTIONS + name, value) if value else None
