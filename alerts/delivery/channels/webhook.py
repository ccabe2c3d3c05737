"""HTTP POST, signed as the Standard Webhooks specification says."""

import base64
import ssl
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from ipaddress import ip_address
from typing import ClassVar

from standardwebhooks import Webhook
from yarl import URL

from alerts.delivery.channels.addresses import ForbiddenAddressError, look_up
from alerts.delivery.channels.contract import Blame, DeliveryError, Destination, Parcel
from alerts.delivery.channels.http_connection import HttpConnection, NoReplyError, Reply
from alerts.delivery.channels.own_thread import OwnThread
from alerts.storage.backoff import retry_after_s

SHORTEST_KEY_BYTES = 24
_BLAME = dict.fromkeys((400, 406, 409, 413, 415, 422), Blame.ALERT) | {410: Blame.GONE, 500: Blame.UNCLEAR}


class WebhookChannel:
    options: ClassVar = frozenset({"format", "secret", "authorization"})

    def __init__(self, destination: Destination) -> None:
        subscription = destination.subscription
        self._destination = destination
        self._url = url = _parsed(destination.url)
        self.host = url.raw_host or ""
        self._numeric = _is_address(self.host)
        self._tls = _tls() if url.scheme == "https" else None
        self._signer = _signer(subscription.secret.get_secret_value()) if subscription.secret else None
        headers = {"Host": url.host_port_subcomponent, "User-Agent": "Emberwatch", "Accept": "*/*"}
        headers["Content-Type"] = destination.media_type
        if subscription.authorization:
            value = subscription.authorization.get_secret_value()
            if not value.isprintable() or url.user or url.password:
                raise ValueError("authorization must be one line, and url must then hold no user or password")
            headers["Authorization"] = value
        elif url.user or url.password:
            headers["Authorization"] = _basic(f"{url.user or ''}:{url.password or ''}")
        self._head = f"POST {url.raw_path_qs} HTTP/1.1\r\n" + "".join(
            f"{n}: {v}\r\n" for n, v in headers.items()
        )
        self._connection: HttpConnection | None = None
        self._thread = OwnThread()  # a name server that hangs holds up this subscriber alone

    async def send(self, messages: Sequence[Parcel]) -> None:
        [message] = messages
        if not message.id.isprintable():
            raise DeliveryError("the alert's id cannot stand in a header", Blame.ALERT)
        body, now = self._destination.payload(message), datetime.now(UTC)
        head = f"{self._head}webhook-id: {message.id}\r\nwebhook-timestamp: {int(now.timestamp())}\r\n"
        if self._signer:
            head += f"webhook-signature: {self._signer.sign(message.id, now, body.decode())}\r\n"
        try:
            reply = await self._post(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
        except NoReplyError as error:
            raise DeliveryError(f"no valid HTTP answer: {error}") from None
        if not 200 <= reply.status < 300:
            hint = "; redirects are not followed, so change the url" if 300 <= reply.status < 400 else ""
            blame = _BLAME.get(reply.status, Blame.ENDPOINT)
            raise DeliveryError(f"HTTP {reply.status}{hint}", blame, retry_after_s(reply.retry_after))

    async def close(self) -> None:
        if self._connection:
            self._connection.close()

    async def _post(self, request: bytes) -> Reply:
        if self._connection and self._connection.is_reusable:
            # The server may close the idle connection just as it is reused, which is no reason to wait.
            with suppress(NoReplyError):
                return await self._connection.ask(request)
        await self.close()
        addresses = await self._addresses()
        self._connection = await HttpConnection.open(
            addresses, self._url.port or 0, self._tls, self.host.rstrip(".")
        )
        return await self._connection.ask(request)

    async def _addresses(self) -> Sequence[str]:
        guard = self._destination.guard
        find = guard.look_up if guard else look_up
        found = [self.host] if self._numeric else await self._thread.run(lambda: find(self.host))
        # An event loop written in C can connect without the guard's audit hook hearing of it.
        if not (permitted := [address for address in found if not guard or guard.permits(address)]):
            raise ForbiddenAddressError
        return permitted


@cache
def _tls() -> ssl.SSLContext:
    context = ssl.create_default_context()
    context.set_alpn_protocols(["http/1.1"])
    return context


def _is_address(host: str) -> bool:
    try:
        ip_address(host)
    except ValueError:
        return False
    return True


def _basic(credentials: str) -> str:
    encoding = "latin-1" if max(credentials) <= "\xff" else "utf-8"
    return f"Basic {base64.b64encode(credentials.encode(encoding)).decode()}"


def _parsed(text: str) -> URL:
    try:
        url = URL(text)
        if url.host and url.port and text.isprintable() and " " not in url.host:
            return url
    except ValueError:
        pass
    raise ValueError("url is not a web address; write it like https://dispatch.example.org/alerts")


def _signer(secret: str) -> Webhook:
    encoded = secret.removeprefix("whsec_")
    try:
        key = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except ValueError:
        key = b""
    if len(key) < SHORTEST_KEY_BYTES:
        raise ValueError(
            f"secret must be whsec_ and {SHORTEST_KEY_BYTES} or more bytes in base64;"
            " make one with: echo whsec_$(openssl rand -base64 32)"
        )
    return Webhook(key)
