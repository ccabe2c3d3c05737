"""The alert log in other formats: files to download, CAP messages, and an Atom feed for each region."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from urllib.parse import quote

from aiohttp import web

from alerts.actions.action import Casebook
from alerts.actions.response import held_back
from alerts.delivery.routing.selection import Selection
from alerts.delivery.routing.silences import read_silences
from alerts.formats import atom, cap
from alerts.formats.exports import EXPORTS
from alerts.formats.message import logged_message
from alerts.formats.settings import FormatSettings
from alerts.regions.index import Regions
from alerts.storage.store import Store
from alerts.web.alert_routes import ALERT_ID, known_alert
from alerts.web.query import FILTERS, alert_filter, require_only, selection, whole_number

FEED_LENGTH = 200
LONGEST_FEED = 5000
PIECES_A_WRITE = 500


def routes(store: Store, settings: FormatSettings, regions: Callable[[], Regions]) -> list[web.RouteDef]:
    exports = _Exports(store, settings, regions)
    return [
        web.get(f"/alerts.{{format:{'|'.join(EXPORTS)}}}", exports.download, allow_head=False),
        web.get(f"/alerts/{ALERT_ID}.cap", exports.cap_message),
        web.get("/regions/{region:[^/]+}/feed.atom", exports.feed),
    ]


@dataclass(frozen=True)
class _Exports:
    store: Store
    settings: FormatSettings
    regions: Callable[[], Regions]

    async def download(self, request: web.Request) -> web.StreamResponse:
        name = request.match_info["format"]
        require_only(request, *FILTERS)
        wanted = selection(request, self.store, alert_filter(request, self.regions().names))
        pieces = EXPORTS[name].write(wanted.after())
        response = web.StreamResponse(
            headers={
                "Content-Type": EXPORTS[name].media_type,
                "Content-Disposition": f'attachment; filename="alerts.{name}"',
            }
        )
        while chunk := await asyncio.to_thread(lambda: b"".join(islice(pieces, PIECES_A_WRITE))):
            await response.prepare(request)
            await response.write(chunk)
        return response

    async def cap_message(self, request: web.Request) -> web.Response:
        entry = known_alert(self.store, request)
        body = await asyncio.to_thread(
            lambda: cap.render_cap(logged_message(self.store, entry), self.settings)
        )
        return web.Response(body=body, content_type=cap.MEDIA_TYPE)

    async def feed(self, request: web.Request) -> web.Response:
        region = request.match_info["region"]
        require_only(request, *(name for name in FILTERS if name != "region"), "limit")
        as_query = request.clone(rel_url=request.rel_url.update_query(region=region))
        fresh = replace(alert_filter(as_query, self.regions().names), with_stale=False)
        wanted = selection(request, self.store, fresh)
        limit = whole_number(request.query.get("limit", str(FEED_LENGTH)), "limit", LONGEST_FEED, least=1)
        base_url = (self.settings.public_url or f"{request.scheme}://{request.host}").rstrip("/")
        body = await asyncio.to_thread(self._feed, region, wanted, limit, base_url)
        return web.Response(body=body, content_type=atom.MEDIA_TYPE)

    def _feed(self, region: str, wanted: Selection, limit: int, base_url: str) -> bytes:
        # Dispatch systems page from a feed, so the admin's silences hold here as for a push.
        silences = [silence for silence in read_silences(self.store) if silence.applies_to(None)]
        cases = Casebook.read(self.store)
        alerts = [
            alert
            for alert in (entry.alert for entry in list(islice(wanted.newest_first(), limit))[::-1])
            if not held_back(self.store, cases, alert)
            and not any(
                s.created_at.timestamp() <= alert.issued_at and s.covers(alert, self.regions)
                for s in silences
            )
        ]
        path = f"/regions/{quote(region, safe='')}/feed.atom"
        return atom.render_atom(region, alerts, self.settings, base_url, path)
