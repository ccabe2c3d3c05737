"""E-mail and chat, through Apprise."""

import asyncio
import copy
import logging
import re
from collections.abc import Sequence
from functools import partial
from hashlib import blake2b
from typing import Any, ClassVar
from urllib.parse import unquote

from apprise import Apprise, AppriseAsset, NotifyFormat, NotifyType
from apprise.attachment.memory import AttachMemory

from alerts.alert import Kind, Priority
from alerts.delivery.channels.chat_urls import chat_url
from alerts.delivery.channels.contract import Blame, DeliveryError, Destination, Parcel
from alerts.delivery.channels.own_thread import OwnThread
from alerts.formats.message import Message
from alerts.formats.notice import Notice
from alerts.formats.text import priority_of, title_and_body

API_PARAMETERS = frozenset(
    {"to", "cc", "bcc", "from", "name", "reply", "user", "pass", "smtp", "mode", "format", "overflow"}
    | {"channel", "topic", "thread", "priority", "token", "auth", "region", "sound", "tags"}
)
"""What a URL from the API may set. Others, such as `template` and `pgpkey`, make Apprise read local files."""

PATIENCE = 12
"""A reply may take this many time-outs. A server that is cut off while it thinks has often sent the mail."""

# Where each service keeps its recipients, to whom it sends one by one.
_RECIPIENTS = {
    **dict.fromkeys(("mailto", "mailtos", "tgram", "twilio", "zulip"), "targets"),
    **dict.fromkeys(("ntfy", "ntfys"), "topics"),
    "slack": "channels",
}
# Each service's own values for low, medium and high.
_PRIORITIES = {
    **dict.fromkeys(("ntfy", "ntfys"), ("low", "default", "max")),
    **dict.fromkeys(("gotify", "gotifys"), (3, 5, 8)),
    "pover": (-1, 0, 1),
}
_TYPES = (NotifyType.INFO, NotifyType.WARNING, NotifyType.FAILURE)

# Apprise quotes URLs and replies in its log. What it says of a failure is passed on with those removed.
logging.getLogger("apprise").propagate = False


class AppriseChannel:
    options: ClassVar = frozenset({"digest"})

    def __init__(self, destination: Destination) -> None:
        self._url = chat_url(destination.url) or destination.url
        if destination.guard:
            _require_allowed(self._url, destination.delivery.allowed_apprise_schemes)
        # No time-out of its own: that would move the work to a pool which all subscribers share.
        asset = AppriseAsset(app_id="Emberwatch", app_desc="Emberwatch", app_url="", service_timeout=0)
        service = Apprise.instantiate(self._url, asset=asset)
        if service is None:
            raise ValueError(
                "url is not a webhook (https://), a broker (mqtt://), a file (file:) or a valid Apprise URL,"
                " such as mailtos://user:password@example.org?to=duty@example.org"
            )
        # Many services keep a token where a URL has its host, and that must not go to a name server.
        self.host: str | None = getattr(service, "smtp_host", None)
        timeout_s = destination.delivery.timeout
        service.socket_read_timeout = PATIENCE * timeout_s
        service.socket_connect_timeout = (
            PATIENCE * timeout_s if self.host else timeout_s
        )  # mail has only this
        if self.host:
            # A mail server that wants less says so, and Apprise's pause would delay every alert of a burst.
            service.request_rate_per_sec = 0
        scheme = self._url.partition(":")[0].lower()
        self._priorities = None if re.search("[?&]priority=", self._url, re.I) else _PRIORITIES.get(scheme)
        self._asset = asset
        self._formats = destination.formats
        self._services = {name: (each, OwnThread()) for name, each in _split(service, scheme).items()}
        self.recipients = tuple(self._services)

    async def send(self, messages: Sequence[Parcel]) -> None:
        for recipient in self.recipients:
            await self.send_to(recipient, messages)

    async def send_to(self, recipient: str, messages: Sequence[Parcel]) -> None:
        service, thread = self._services[recipient]
        await thread.hand_over(messages, partial(self._notify, service))

    async def close(self) -> None:
        await asyncio.gather(*(thread.close() for _, thread in self._services.values()))

    def _notify(self, service: Any, parcels: Sequence[Parcel]) -> None:
        if isinstance(notice := parcels[0], Notice):
            title, body = notice.title, notice.text
        else:
            title, body = title_and_body([p.alert for p in parcels if isinstance(p, Message)], self._formats)
        rank = max(_urgency(parcel).rank for parcel in parcels)
        if self._priorities:
            service.priority = self._priorities[rank]
        apprise = Apprise(service, asset=self._asset)
        # Mail alone: a chat service can refuse a file, and the alert with it. Those get a link.
        attach = _picture(parcels[0]) if self.host and len(parcels) == 1 else None
        with apprise.notify(
            body, title, _TYPES[rank], body_format=NotifyFormat.TEXT, attach=attach
        ) as result:
            if not result:
                said = next((entry.message for entry in result.logs()), "the service did not take it")
                raise DeliveryError(_without_parts_of(self._url, said), Blame.UNCLEAR)


def _picture(parcel: Parcel) -> Any:
    if not isinstance(parcel, Message) or parcel.alert.kind is Kind.INACTIVE or not parcel.picture:
        return None
    png = parcel.picture()
    attachment: Any = AttachMemory  # it has no types
    return attachment(content=png, name=f"{parcel.id}.png", mimetype="image/png") if png else None


def _urgency(parcel: Parcel) -> Priority:
    """The highest, which rings through a phone's night mode, is for alerts with `wake` alone."""
    if isinstance(parcel, Notice):
        return Priority.MEDIUM if parcel.kind.is_trouble else Priority.LOW
    alert = parcel.alert
    if alert.wakes:
        return Priority.HIGH
    priority = priority_of(alert)
    is_minor = priority is Priority.LOW or (priority and alert.kind is Kind.INACTIVE)
    return Priority.LOW if is_minor else Priority.MEDIUM


def _split(service: Any, scheme: str) -> dict[str, Any]:
    """A service for each recipient, because Apprise reports one failure as that of them all."""
    attribute = _RECIPIENTS.get(scheme, "")
    targets = getattr(service, attribute, ())
    if len(targets) < 2:
        return {"": service}
    services = {}
    for target in targets:
        services[blake2b(repr(target).encode(), digest_size=4).hexdigest()] = own = copy.copy(service)
        setattr(own, attribute, [target])
    return services


def _require_allowed(url: str, schemes: Sequence[str]) -> None:
    if url.partition(":")[0].lower() not in schemes:
        raise ValueError(
            f"through the API, url must start with https, http, mqtts, mqtt or one of {', '.join(schemes)};"
            " the operator can add others to delivery.allowed_apprise_schemes"
        )
    parameters = re.split("[?&;]", url.partition("?")[2])
    if any(part.partition("=")[0].lower() not in API_PARAMETERS for part in parameters if part):
        raise ValueError(f"through the API, url may set only {', '.join(sorted(API_PARAMETERS))}")


def _without_parts_of(url: str, text: str) -> str:
    """Any word of the URL but its scheme and its parameters' names may be a secret."""
    values = re.sub(r"^\w+:|[?&]\w+=", " ", url)
    words = set(re.findall(r"\w+", f"{values} {unquote(values)}".casefold()))
    long_words = [word for word in words if len(word) > 5]

    def hidden(found: re.Match[str]) -> str:
        word = found[0].casefold()
        return "*" if word in words or any(secret in word for secret in long_words) else found[0]

    return re.sub(r"\w+", hidden, text)[:200]
