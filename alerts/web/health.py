"""Whether the service lives, whether it can work, and whether data reaches it."""

import time
from collections.abc import Callable, Sequence

from aiohttp import web

from alerts.storage.feeds import is_watching, read_feeds
from alerts.storage.store import Store
from alerts.web.app import json_reply
from alerts.web.query import require_only
from processors.times import format_time


def routes(store: Store, obstacles: Callable[[], Sequence[str]]) -> list[web.RouteDef]:
    """`obstacles` names what keeps the service from working just now."""

    async def alive(_: web.Request) -> web.Response:
        return json_reply({"status": "alive"})

    async def ready(_: web.Request) -> web.Response:
        if found := obstacles():
            return json_reply({"status": "not ready", "obstacles": found}, 503)
        return json_reply({"status": "ready", "watching": is_watching(read_feeds(store), time.time())})

    async def feeds(request: web.Request) -> web.Response:
        require_only(request)
        now, found = time.time(), read_feeds(store)
        described = [feed.describe(now) for feed in found]
        return json_reply({"now": format_time(now), "watching": is_watching(found, now), "feeds": described})

    return [web.get("/healthz", alive), web.get("/readyz", ready), web.get("/feeds", feeds)]
