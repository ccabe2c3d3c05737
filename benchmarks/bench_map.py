"""The map with many fires.

Headless Chromium without a GPU shows 10,000 of the fires that Suomi NPP saw on the planet in one day,
from a server on the same cores. Each time runs from an empty browser cache until the result is drawn.
"""

import asyncio
import statistics
import time

from alerts.delivery.process import prepare_process
from alerts.tracking.fire.record import FIRE_PREFIX
from benchmarks.figures import SAMPLES, Figure
from scripts.screenshot_map import showing

FIRES, TARGET_S = 10_000, 2.0
_DRAWN = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
_FILTER = """power => {
    const form = document.getElementById("filters");
    form.elements.power.value = power;
    form.dispatchEvent(new Event("input"));
}"""


def measure() -> list[Figure]:
    return asyncio.run(_measure())


async def _measure() -> list[Figure]:
    files = (SAMPLES / "hotspots" / "global").glob("SUOMI*")
    async with showing(files, time.time()) as (browser, url, store):
        store.commit(dict.fromkeys(list(store.records(FIRE_PREFIX))[FIRES:]))
        prepare_process()  # as the service does
        opened_s = []
        for _ in range(4):
            for earlier in browser.contexts:
                await earlier.close()
            page = await browser.new_page(viewport={"width": 1360, "height": 860}, locale="en-US")
            start = time.perf_counter()
            await page.goto(url)
            await page.wait_for_function("() => document.querySelector('#fires a')")
            await page.evaluate(_DRAWN)
            opened_s.append(time.perf_counter() - start)
            await page.wait_for_timeout(2000)
        first_s, later_s = opened_s[0], statistics.median(opened_s[1:])
        count = (await page.inner_text("#fire-count")).strip("()")
        redraws = []
        for step in range(9):
            start = time.perf_counter()
            await page.evaluate(_FILTER, step / 100)
            await page.evaluate(_DRAWN)
            redraws.append(time.perf_counter() - start)
    return [
        Figure(
            f"First view of {count} fires, from a server that has just started",
            f"{first_s:.1f} s",
            f"under {TARGET_S:g} s",
            first_s < TARGET_S,
        ),
        Figure(
            "The same for each later viewer", f"{later_s:.1f} s", f"under {TARGET_S:g} s", later_s < TARGET_S
        ),
        Figure("Filtering and drawing them all again", f"{statistics.median(redraws) * 1000:.0f} ms"),
    ]
