"""Follows an embedded service's event stream, and resumes where it left off whenever the connection drops."""

import asyncio
from collections.abc import AsyncIterator, Callable

import aiohttp

from alerts.storage.backoff import backoff_s
from alerts.web.alert_routes import HEARTBEAT_S
from processors.errors import ConfigError


async def follow_stream(
    url: str, region: str, *, from_beginning: bool, on_status: Callable[[str], None], token: str | None = None
) -> AsyncIterator[bytes]:
    """Yields each alert's GeoJSON."""
    resume = {"Last-Event-ID": "0"} if from_beginning else {}
    bearer = {"Authorization": f"Bearer {token}"} if token else {}
    failures = 0
    timeout = aiohttp.ClientTimeout(sock_connect=10, sock_read=3 * HEARTBEAT_S)
    async with aiohttp.ClientSession(headers=bearer, timeout=timeout, read_bufsize=1 << 20) as session:
        while True:
            try:
                route = f"{url.rstrip('/')}/alerts/stream"
                async with session.get(route, params={"region": region}, headers=resume) as reply:
                    await _require_stream(reply)
                    on_status("connected again" if failures else f"following {region}")
                    failures = 0
                    async for event in _events(reply):
                        if b"data" in event:
                            yield event[b"data"]
                        if b"id" in event:
                            resume = {"Last-Event-ID": event[b"id"].decode()}
                cause = "the service closed the stream"
            except (aiohttp.InvalidURL, aiohttp.NonHttpUrlClientError):
                raise ConfigError("--url must look like http://127.0.0.1:8080") from None
            except (aiohttp.ClientError, TimeoutError) as error:
                cause = str(error) or "no answer"
            failures += 1
            on_status(f"{cause}; trying again")
            await asyncio.sleep(backoff_s(failures, longest_s=10))


async def _require_stream(reply: aiohttp.ClientResponse) -> None:
    if reply.status == 429 or reply.status >= 500:
        reply.raise_for_status()
    if reply.status == 401:
        raise ConfigError(f"{reply.url.origin()} needs a valid token; put one in EMBERWATCH_TOKEN")
    if reply.content_type == "application/json" and (error := (await reply.json()).get("error")):
        raise ConfigError(error)
    if reply.content_type != "text/event-stream":
        raise ConfigError(f"{reply.url.origin()} answers {reply.status} and no event stream; check --url")


async def _events(reply: aiohttp.ClientResponse) -> AsyncIterator[dict[bytes, bytes]]:
    """Only whole events: one that is cut off comes again after the reconnection."""
    fields: dict[bytes, bytes] = {}
    async for line in reply.content:
        if line.strip():
            name, _, value = line.partition(b":")
            fields[name] = value.strip()
        else:
            yield fields
            fields = {}
