"""The page and what only it reads. Nothing under /map/ is an interface for other programs."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import orjson
from aiohttp import web
from xstatic.pkg import leaflet

from alerts.actions.action import Casebook
from alerts.delivery.routing.silences import read_silences
from alerts.places import Places
from alerts.regions.index import Regions
from alerts.storage.past_fires import PAST_FIRES
from alerts.tracking.fire.ground import BURNING_S
from alerts.tracking.views.outline import outline
from alerts.tracking.views.stored import FireCache, FireView
from alerts.web.app import RequestError, json_reply
from alerts.web.auth import Guard
from alerts.web.bounds import Bounds, bounds_of
from alerts.web.map.basemap import RESOLUTIONS, basemap
from alerts.web.map.earlier import burning_at, ground_at
from alerts.web.map.search import towns_named
from alerts.web.map.settings import MapSettings
from alerts.web.map.table import kept_from, table_at, table_now
from alerts.web.query import time_of
from alerts.web.replies import tagged_reply
from alerts.web.settings import ApiSettings
from processors.times import format_time

_STATIC = Path(__file__).with_name("static")
# Stated, because Windows may call a script plain text, which a browser will not run.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".html": "text/html"}
_FILES = {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES} | {
    name: Path(leaflet.BASE_DIR, name) for name in ("leaflet.js", "leaflet.css")
}
_TOWNS = 150
_WORLD = Bounds(-180, -90, 180, 90)


def routes(
    settings: MapSettings,
    fires: FireCache,
    places: Places,
    regions: Callable[[], Regions] = Regions,
    guard: Guard | None = None,
) -> list[web.RouteDef]:
    page = _Page(
        settings,
        fires,
        places,
        regions,
        guard or Guard(ApiSettings(), fires.store),
        FireCache(fires.store, PAST_FIRES),
    )
    return [
        web.get("/", page.index),
        web.get("/map/settings", page.tiles),
        web.get("/map/holder", page.holder),
        web.get("/map/fires", page.fire_table),
        web.get("/map/outlines", page.outlines),
        web.get("/map/towns", page.towns),
        web.get("/map/search", page.search),
        web.get(f"/map/base/{{resolution:{'|'.join(RESOLUTIONS)}}}", page.base),
        web.get("/map/static/{name}", page.file),
    ]


@dataclass(frozen=True)
class _Page:
    settings: MapSettings
    fires: FireCache
    places: Places
    regions: Callable[[], Regions]
    guard: Guard
    past_fires: FireCache

    async def index(self, request: web.Request) -> web.Response:
        reply = await _file(request, "index.html")
        images = f"img-src 'self' data: blob: {self.settings.tile_origin}".strip()
        reply.headers["Content-Security-Policy"] = f"default-src 'self'; base-uri 'none'; {images}"
        return reply

    async def file(self, request: web.Request) -> web.Response:
        return await _file(request, request.match_info["name"])

    async def tiles(self, _: web.Request) -> web.Response:
        return json_reply(self.settings.model_dump())

    async def holder(self, request: web.Request) -> web.Response:
        return json_reply(self.guard.holder(request)._asdict())

    async def fire_table(self, request: web.Request) -> web.Response:
        store, moment, holder = self.fires.store, time_of(request, "at"), self.guard.known(request)

        def body() -> bytes:
            fires = self.fires.current()
            if moment is None:
                silences = [each for each in read_silences(store) if each.applies_to(holder and holder.name)]
                table = table_now(fires, Casebook.read(store), silences, self.regions())
            else:
                table = table_at(store, self._known_at(moment), moment)
            return orjson.dumps(table | {"kept_from": kept_from(store, fires)})

        return tagged_reply(request, await asyncio.to_thread(body), "application/json")

    async def outlines(self, request: web.Request) -> web.Response:
        """For each fire in view, its ground at a time and the part of that which was burning."""
        bounds, moment = bounds_of(request) or _WORLD, time_of(request, "at") or time.time()

        def body() -> bytes:
            seen = (view for view in self._known_at(moment) if bounds.reach(*view.middle, view.radius_km))
            return orjson.dumps({view.ids[0]: _outlines(view, moment) for view in seen})

        return tagged_reply(request, await asyncio.to_thread(body), "application/json")

    async def search(self, request: web.Request) -> web.Response:
        west, south, east, north = bounds_of(request) or _WORLD
        middle = (west + east) / 2 + 180 * (west > east), (south + north) / 2
        return json_reply(await asyncio.to_thread(towns_named, request.query.get("q", "")[:100], *middle))

    async def towns(self, request: web.Request) -> web.Response:
        bounds = bounds_of(request) or _WORLD
        return json_reply(await asyncio.to_thread(self.places.largest_towns, *bounds, _TOWNS))

    async def base(self, request: web.Request) -> web.Response:
        body = await asyncio.to_thread(basemap, request.match_info["resolution"])
        return tagged_reply(request, body, "application/octet-stream")

    def _known_at(self, moment: float) -> list[FireView]:
        """The tracked fires, and those that have been let go since but had burned lately then."""
        live, since = self.fires.current(), format_time(moment - BURNING_S)
        past = (view for view in self.past_fires.current() if view.summary["last_seen"] >= since)
        return list({view.ids[0]: view for view in (*past, *live)}.values())


async def _file(request: web.Request, name: str) -> web.Response:
    if not (path := _FILES.get(name)):
        raise RequestError(404, "the map has no such file")
    return tagged_reply(
        request, await asyncio.to_thread(path.read_bytes), f"{_TYPES[path.suffix]}; charset=utf-8"
    )


def _outlines(view: FireView, moment: float) -> tuple[object, object]:
    if not (ground := ground_at(view.ground, moment)):
        return None, None
    whole = view.geometry if ground is view.ground else outline(ground)
    burning = burning_at(ground, moment)
    return whole, burning and (whole if len(burning.marks) == len(ground.marks) else outline(burning))
