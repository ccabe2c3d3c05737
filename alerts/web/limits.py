"""Limits on how often a client may ask and how much it may send, and the reading of bodies within them."""

import asyncio
import math
import time
from collections import OrderedDict
from typing import Any, TypeVar

import orjson
from aiohttp import web
from aiohttp.typedefs import Handler, Middleware
from pydantic import BaseModel, ValidationError

from alerts.delivery.secret import FROM_API
from alerts.web.app import RequestError
from alerts.web.settings import ApiSettings

Model = TypeVar("Model", bound=BaseModel)

UNCOUNTED = frozenset({"/healthz", "/readyz", "/metrics"})
MOST_CLIENTS = 10_000
BODY_TIMEOUT_S = 30.0


class _RateLimit:
    """A bucket for each client, which holds a minute's requests and refills evenly."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def charge(self, client: str) -> None:
        now = time.monotonic()
        left, then = self._buckets.pop(client, (self._per_minute, now))
        left = min(self._per_minute, left + (now - then) * self._per_minute / 60)
        self._buckets[client] = (left - 1 if left >= 1 else left, now)
        if len(self._buckets) > MOST_CLIENTS:
            self._buckets.popitem(last=False)
        if left < 1:
            wait_s = math.ceil((1 - left) * 60 / self._per_minute)
            raise RequestError(
                429,
                f"more than {self._per_minute} requests a minute (api.requests_per_minute); wait {wait_s} s",
                {"Retry-After": str(wait_s)},
            )


def limits(settings: ApiSettings) -> Middleware:
    rate = _RateLimit(settings.requests_per_minute)
    too_large = f"the body is larger than {settings.max_body_bytes} bytes (api.max_body_bytes)"

    @web.middleware
    async def enforce(request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.path not in UNCOUNTED:
            rate.charge(request.remote or "")
        if (request.content_length or 0) > settings.max_body_bytes:
            raise RequestError(413, too_large)
        if request.body_exists:
            if request.headers.get("Content-Encoding", "identity").lower() != "identity":
                raise RequestError(415, "send the body uncompressed, without Content-Encoding")
            # A chunked body shows its size only as it is read.
            request = request.clone(client_max_size=settings.max_body_bytes)
        try:
            return await handler(request)
        except web.HTTPRequestEntityTooLarge:
            raise RequestError(413, too_large) from None

    return enforce


async def read_body(request: web.Request) -> bytes:
    try:
        return await asyncio.wait_for(request.read(), BODY_TIMEOUT_S)
    except TimeoutError:
        raise RequestError(408, f"the body did not arrive within {BODY_TIMEOUT_S:g} s") from None
    except web.RequestPayloadError:
        raise RequestError(400, "the body is not encoded as its headers say") from None


async def read_object(request: web.Request) -> dict[str, Any]:
    try:
        fields = orjson.loads((await read_body(request)).removeprefix(b"\xef\xbb\xbf"))
    except orjson.JSONDecodeError as error:
        raise RequestError(400, f"the body is not JSON: {error}") from None
    if not isinstance(fields, dict):
        raise RequestError(400, "the body must be a JSON object")
    return fields


def validated(model: type[Model], fields: dict[str, Any]) -> Model:
    """A refusal names each field and its fault, but never its value."""
    try:
        return model.model_validate(fields, context=FROM_API)
    except ValidationError as error:
        faults = [
            f"{'.'.join(map(str, fault['loc'])) or 'body'}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()[:10]
        ]
        raise RequestError(400, "; ".join(faults)) from None
