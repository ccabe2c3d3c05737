"""Draw docs/images/map.png: the FIRMS hotspots of August 2020 in the sample data, on the evening of the 22nd.

python -m scripts.screenshot_map
"""

import asyncio
import shutil
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from unittest.mock import patch

from aiohttp.test_utils import TestServer
from playwright.async_api import Browser, async_playwright

from alerts.places import Places
from alerts.storage.feeds import list_read
from alerts.storage.store import Store
from alerts.tracking.views.stored import FireCache, stored_fires
from alerts.web import alert_routes, fire_routes, health, picture_routes
from alerts.web.app import build_app
from alerts.web.map import routes as map_routes
from benchmarks.figures import ROOT, SAMPLES
from processors.hotspots.registry import read_hotspots
from processors.times import parse_time
from stream.config.checks import checked_regions
from stream.config.settings import load_settings
from stream.offline.replay import replayed_into

NOW = parse_time("2020-08-22T22:15:00Z")
OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
)


@asynccontextmanager
async def showing(files: Iterable[Path], now: float) -> AsyncIterator[tuple[Browser, str, Store]]:
    """A browser, and the address and store of a map of these hotspots as it stood at that time."""
    settings = load_settings(regions={"files": [SAMPLES / "regions" / "CA_counties.geojson"]})
    regions = checked_regions(settings)
    overpasses = [each for file in files for each in read_hotspots(file).overpasses if each.observed_at < now]
    overpasses.sort(key=lambda overpass: (overpass.observed_at, overpass.id))
    with TemporaryDirectory() as folder, Store(Path(folder)) as store:
        list(replayed_into(store, overpasses, settings, regions, stale=False))
        store.commit(list_read(now))
        fires = FireCache(store)
        routes = [
            *alert_routes.routes(store, lambda: regions.names),
            *fire_routes.routes(store, fires, lambda: regions),
            *map_routes.routes(settings.map, fires, Places()),
            *picture_routes.routes(store),
            *health.routes(store, list),
        ]
        with patch.object(health, "time", SimpleNamespace(time=lambda: now)):
            async with TestServer(build_app(routes)) as server, async_playwright() as playwright:
                browser = await playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=OFFLINE
                )
                yield browser, str(server.make_url("/")), store


async def main() -> None:
    async with showing((SAMPLES / "hotspots" / "us-west-2020-08").iterdir(), NOW) as (browser, url, store):
        near_napa = (fire for fire in stored_fires(store) if "Napa" in fire.regions)
        fire = max(near_napa, key=lambda fire: fire.ground.area_km2)
        page = await browser.new_page(
            viewport={"width": 1360, "height": 860}, timezone_id="America/Los_Angeles", locale="en-US"
        )
        await page.goto(f"{url}#fire={fire.id}")
        await page.wait_for_selector(".plot")
        await page.wait_for_timeout(5000)
        await page.screenshot(path=ROOT / "docs" / "images" / "map.png")


if __name__ == "__main__":
    asyncio.run(main())
