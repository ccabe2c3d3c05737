"""The picture behind an alert, and the scans of its loop. Each is drawn when it is asked for."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from aiohttp import web

from alerts.alert import Alert
from alerts.pictures.album import evidence_of, recent_scans
from alerts.pictures.drawing import MEDIA_TYPE, draw
from alerts.pictures.evidence import Exhibit
from alerts.storage.store import Store
from alerts.web.alert_routes import ALERT_ID, known_alert
from alerts.web.app import RequestError, json_reply
from alerts.web.query import require_only
from processors.times import format_time


def routes(store: Store) -> list[web.RouteDef]:
    pictures = _Pictures(store)
    return [
        web.get(f"/alerts/{ALERT_ID}.png", pictures.own),
        web.get(f"/map/alerts/{ALERT_ID}/scans", pictures.loop),
        web.get(f"/map/alerts/{ALERT_ID}/scans/{{time}}", pictures.frame),
    ]


@dataclass(frozen=True)
class _Pictures:
    store: Store
    # Its own, so that a crowd of viewers never takes the threads that track and store alerts.
    _thread: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(1, "draw"))

    async def own(self, request: web.Request) -> web.Response:
        require_only(request)
        alert = known_alert(self.store, request).alert
        evidence = await asyncio.get_running_loop().run_in_executor(
            self._thread, evidence_of, self.store, alert
        )
        return await self._drawn(alert, evidence)

    async def loop(self, request: web.Request) -> web.Response:
        scans = await self._scans(known_alert(self.store, request).alert)
        return json_reply(list(scans))

    async def frame(self, request: web.Request) -> web.Response:
        alert = known_alert(self.store, request).alert
        if not (scan := (await self._scans(alert)).get(request.match_info["time"])):
            raise RequestError(404, "this scan is not kept")
        return await self._drawn(alert, scan)

    async def _scans(self, alert: Alert) -> dict[str, Exhibit]:
        scans = await asyncio.get_running_loop().run_in_executor(
            self._thread, recent_scans, self.store, alert
        )
        return {format_time(scan.observed_at): scan for scan in scans}

    async def _drawn(self, alert: Alert, evidence: Exhibit | None) -> web.Response:
        body = await asyncio.get_running_loop().run_in_executor(self._thread, draw, alert, evidence)
        return web.Response(body=body, content_type=MEDIA_TYPE)
