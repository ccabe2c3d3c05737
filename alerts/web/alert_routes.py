"""The alert log over HTTP: as a FeatureCollection, and as server-sent events."""

import asyncio
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import orjson
from aiohttp import web

from alerts.actions.action import ACTIONS
from alerts.delivery.routing.selection import Selection
from alerts.delivery.routing.silences import SILENCES
from alerts.storage.ledger import wake_on
from alerts.storage.store import MAX_POSITION, Logged, Store, StoreError
from alerts.storage.unlogged import find_alert
from alerts.web.app import GEOJSON, RequestError, json_reply
from alerts.web.auth import RECHECK
from alerts.web.query import FILTERS, alert_filter, require_only, selection, whole_number

DEFAULT_LIMIT = 1000
MAX_LIMIT = 10_000
HEARTBEAT_S = 15.0  # under the idle time-outs of common proxies
CATCH_UP_S = 2.0
STREAM_BATCH = 500
ALERT_ID = "{id:a-[0-9a-f]+}"


def routes(store: Store, region_names: Callable[[], Collection[str]]) -> list[web.RouteDef]:
    log = _AlertLog(store, region_names)
    return [
        web.get("/alerts", log.collection),
        web.get("/alerts/stream", log.stream, allow_head=False),
        web.get(f"/alerts/{ALERT_ID}", log.one),
        # One stream for the page, because a browser opens only six connections to a host for all its tabs.
        web.get("/map/stream", replace(log, tells_of=(ACTIONS, SILENCES)).stream, allow_head=False),
    ]


def known_alert(store: Store, request: web.Request) -> Logged:
    if not (entry := find_alert(store, request.match_info["id"])):
        raise RequestError(404, "no alert has this id, or it is past retention")
    return entry


@dataclass(frozen=True)
class _AlertLog:
    store: Store
    region_names: Callable[[], Collection[str]]
    tells_of: tuple[str, ...] = ()  # a change in these records is an event `changed`

    async def collection(self, request: web.Request) -> web.Response:
        """The latest alerts, or with `after` or `since` the first from there; oldest first either way."""
        require_only(request, *FILTERS, "after", "limit")
        wanted = selection(request, self.store, alert_filter(request, self.region_names()))
        limit = whole_number(request.query.get("limit", str(DEFAULT_LIMIT)), "limit", MAX_LIMIT, least=1)
        end = self.store.last_position()
        if "after" in request.query or "since" in request.query:
            after = whole_number(request.query.get("after", "0"), "after", MAX_POSITION)
            found = await _first(wanted.after(after), limit + 1)
            page = found[:limit]
        else:
            found = await _first(wanted.newest_first(), limit + 1)
            page = found[:limit][::-1]
        collection = {
            "type": "FeatureCollection",
            "features": [orjson.Fragment(entry.body) for entry in page],
            "position": page[-1].position if page else end,
            "more": len(found) > limit,
        }
        return json_reply(collection, content_type=GEOJSON)

    async def one(self, request: web.Request) -> web.Response:
        return web.Response(body=known_alert(self.store, request).body, content_type=GEOJSON)

    async def stream(self, request: web.Request) -> web.StreamResponse:
        require_only(request, *FILTERS, "after")
        fresh = replace(alert_filter(request, self.region_names()), with_stale=False)
        wanted = selection(request, self.store, fresh)
        position = await self._resume_position(request)
        response = web.StreamResponse(
            headers={"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"}
        )
        await response.prepare(request)
        # Either way the client reconnects with its last id, and loses nothing.
        with suppress(ConnectionError, StoreError, RequestError):
            # An id without data: a client that drops before its first alert also resumes from here.
            await response.write(b"retry: 1000\nid: %d\n\n" % position)
            await self._follow(response, position, wanted)
        return response

    async def _resume_position(self, request: web.Request) -> int:
        given = request.headers.get("Last-Event-ID") or request.query.get("after")
        if given is None:
            return self.store.last_position()
        if entry := self.store.alert(given):
            return entry.position
        position = whole_number(given, "Last-Event-ID or after", MAX_POSITION)
        if position > self.store.last_position():
            await asyncio.sleep(
                CATCH_UP_S
            )  # a cluster worker may be a moment behind the one that gave the id
        # An id from beyond the end belongs to another log, so all of this one is news.
        return position if position <= self.store.last_position() else 0

    async def _follow(self, response: web.StreamResponse, position: int, wanted: Selection) -> None:
        with (
            wake_on(self.store, prefixes=self.tells_of) as changed,
            wake_on(self.store, alerts=True, prefixes=self.tells_of) as logged,
        ):
            while True:
                logged.clear()
                RECHECK.get()()
                if changed.is_set():
                    changed.clear()
                    await response.write(b"event: changed\ndata:\n\n")
                end = self.store.last_position()
                batch = await _first(wanted.after(position), STREAM_BATCH)
                if batch:
                    position = batch[-1].position
                    await response.write(
                        b"".join(b"id: %d\ndata: %s\n\n" % (e.position, e.body) for e in batch)
                    )
                    continue
                position = max(position, end)
                try:
                    await asyncio.wait_for(logged.wait(), HEARTBEAT_S)
                except TimeoutError:
                    await response.write(b": alive\n\n")


async def _first(entries: Iterator[Logged], count: int) -> list[Logged]:
    return await asyncio.to_thread(lambda: list(islice(entries, count)))
