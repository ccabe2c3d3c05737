"""The page in Chromium, against the real service."""

import json
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files

import pytest
from playwright.sync_api import expect

from alerts.storage.store import Store
from tests.alerts.tracking.rig import Watch, block, look
from tests.alerts.web.pages import PHONE, opened, painted
from tests.made_up import write_hotspots
from tests.service import Service
from tests.support import wait_until

HOSTILE = ["<script>window.hit=1</script>", "<img src=x onerror=window.hit=1>", "=1+1"]
REGIONS = "".join(
    f"[[regions.areas]]\nname = {json.dumps(name)}\nbox = [-125, 40, -115, 45]\n" for name in HOSTILE
)


def land_now(service, *latitudes):
    now = datetime.now(UTC)
    table = service.incoming.parent / f"fires-{latitudes[0]}.csv"
    service.land(write_hotspots(table, *latitudes, date=f"{now:%F}", time=f"{now:%H%M}"))


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("map"), config=REGIONS) as running:
        land_now(running, 42.0, 37.0)
        running.wait_for_scans(1)
        yield running


def test_an_empty_map_says_why_and_then_shows_the_alert_that_arrives(browser, tmp_path):
    with Service(tmp_path) as service, opened(browser, service.url) as page:
        expect(page.locator("#connection")).to_have_text("Live")
        expect(page.locator("#warning")).to_contain_text("An empty map does not mean that there are no fires")
        wait_until(lambda: painted(page, "#map") > 50_000, "the packaged land")
        assert painted(page) == 0

        land_now(service, 42.0)
        expect(page.locator("#spoken")).to_contain_text("New fire")  # only a pushed alert is spoken
        expect(page.locator("#alerts a")).to_contain_text(service.alerts()[0]["properties"]["place"])
        expect(page.locator("#feeds summary")).to_have_text("3 of 3 feeds fresh")  # folder, lists, satellite
        expect(page.locator("#warning")).to_be_hidden()
        wait_until(lambda: painted(page), "the fire's mark")

        service.kill()
        expect(page.locator("#warning")).to_contain_text("No connection")
        land_now(service, 43.0)
        service.start()
        expect(page.locator("#alerts a")).to_have_count(2)
        expect(page.locator("#connection")).to_have_text("Live")


def test_hostile_region_names_stay_text_and_still_filter(browser, service):
    with opened(browser, service.url) as page:
        expect(page.locator("#alerts a")).to_have_count(2)
        page.get_by_label("Region", exact=True).select_option(HOSTILE[0])
        expect(page.locator("#fire-count")).to_have_text("(1 of 2)")
        page.locator("#alerts a").click()
        for name in HOSTILE:
            expect(page.locator("#detail dl")).to_contain_text(name)
        assert page.locator("aside script, aside img:not(#picture img)").count() == 0
        assert page.evaluate("window.hit") is None


def test_the_keyboard_alone_reaches_a_fires_plot_and_explanation_and_returns(browser, service):
    with opened(browser, service.url) as page:
        first = page.locator("#alerts a").first
        first.wait_for()
        for _ in range(30):
            if page.evaluate("document.activeElement.matches('#alerts a')"):
                break
            page.keyboard.press("Tab")
        expect(first).to_be_focused()
        page.keyboard.press("Enter")
        expect(page.locator("#detail .plot circle")).to_have_count(1)
        expect(page.locator("#detail .timeline")).to_contain_text("enough to alert at once")
        page.keyboard.press("Escape")
        expect(first).to_be_focused()


def test_on_a_phone_a_link_opens_its_fire_and_a_tap_on_the_map_does_too(browser, service):
    fire_id = service.alerts()[0]["properties"]["fire_id"]
    with opened(browser, f"{service.url}/#fire={fire_id}", **PHONE) as page:
        expect(page.locator("#detail dl")).to_contain_text(fire_id)
        page.get_by_text("All alerts and fires").tap()
        expect(page.locator("#alerts a").first).to_be_in_viewport()
        page.locator("#map").tap()
        expect(page.locator("#detail dl")).to_contain_text(fire_id)
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_ten_thousand_fires_are_drawn_without_growing_the_page_and_tiles_are_used(browser, tmp_path):
    watch, asked = Watch(), []
    watch.see(look(0, *block(100, 100, step=8)), at=0)
    with Store(tmp_path / "state") as store:
        store.commit(watch.save(), watch.alerts[:600])

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write((files("xstatic.pkg.leaflet") / "data/images/layers.png").read_bytes())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        host = f"http://127.0.0.1:{tiles.server_port}"
        config = f'[map]\ntile_url = "{host}/{{z}}/{{x}}/{{y}}.png"\ntile_attribution = "<b>Survey</b>"'
        with (
            Service(tmp_path, config=config) as service,
            opened(browser, service.url, host, locale="en-US") as page,
        ):
            expect(page.locator("#fire-count")).to_have_text("(10,000)")
            wait_until(lambda: painted(page) > 50_000 and asked, "the marks and a tile")
            assert page.locator("*").count() < 2000
            expect(page.locator(".leaflet-control-attribution")).to_contain_text("<b>Survey</b>")
            page.get_by_label("Place or fire id").fill(watch.alerts[5000].fire_id)
            expect(page.locator("#fire-count")).to_have_text("(1 of 10,000)")
        tiles.shutdown()
