"""Delivery.

Simulated fires go through the tracker, the store and the dispatcher to signed webhooks, which another process
serves on loopback. There are 5,000 overlapping regions and 1,000 subscribers, of whom 50 hang and 50 refuse
connections. The time runs from handing a scan's detections to the tracker until a healthy endpoint has read
the alert, so it includes finding the regions and the write to disk. In the first row each subscriber has five
regions, but for ten who take everything, and each of 100 scans has 10 new fires. In the second, all 1,000
take everything, and each of 20 scans has one new fire. Its 99th percentile is set by the first scan, which
opens every connection, as any alert does after 15 quiet seconds.
"""

import asyncio
import logging
import secrets
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely

from alerts.delivery.dispatcher import Dispatcher
from alerts.delivery.process import prepare_process
from alerts.delivery.settings import DeliverySettings, Subscription
from alerts.formats.settings import FormatSettings
from alerts.places import Places
from alerts.regions.index import Regions
from alerts.storage.ledger import LocalLedger
from alerts.storage.store import Store
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.tracker import Tracker
from benchmarks.figures import Figure
from benchmarks.receivers import Receivers, receivers
from processors.detections import Detections
from processors.overpass import Overpass

SUBSCRIBERS = 1000
WEST, SOUTH, COLUMNS, ROWS, STEP_DEG = -120.0, 30.0, 100, 50, 0.3
TARGET_S = 0.25
PATIENCE_S = 60.0


def measure() -> list[Figure]:
    logging.getLogger("alerts.delivery").setLevel(logging.ERROR)  # the dead endpoints are meant
    centres = [(WEST + STEP_DEG * x, SOUTH + STEP_DEG * y) for x in range(COLUMNS) for y in range(ROWS)]
    shapes = shapely.buffer(shapely.points(centres), STEP_DEG * 0.75, quad_segs=25)
    regions = Regions({f"r{number}": shape for number, shape in enumerate(shapes)})
    places = Places()
    places.load()
    prepare_process()
    cases = {
        "Alert to healthy webhook, regional subscribers": (10, 100, 10),
        "The same, when every subscriber gets every alert": (SUBSCRIBERS, 20, 1),
    }
    figures = []
    for work, (everywhere, scans, fires) in cases.items():
        with receivers() as endpoints, tempfile.TemporaryDirectory() as folder, Store(Path(folder)) as store:
            subscriptions = _subscriptions(endpoints, regions, everywhere)
            tracker = Tracker(TrackingSettings(), regions, places)
            taken_s = asyncio.run(_latencies(store, tracker, subscriptions, endpoints, _scans(scans, fires)))
        median_s, p99_s = np.percentile(taken_s, [50, 99])
        measured = f"{1000 * p99_s:.0f} ms at p99, {1000 * median_s:.0f} ms median, of {len(taken_s):,}"
        figures.append(Figure(work, measured, "under 250 ms at p99", bool(p99_s < TARGET_S)))
    return figures


def _subscriptions(endpoints: Receivers, regions: Regions, everywhere: int) -> list[Subscription]:
    failing = {18: endpoints.hanging, 19: endpoints.refusing}
    return [
        Subscription.model_validate(
            {
                "name": f"agency{number}",
                "url": failing.get(number % 20, endpoints.healthy),
                "secret": f"whsec_{secrets.token_hex(16)}",
                "regions": () if number < everywhere else regions.names[number::SUBSCRIBERS],
            }
        )
        for number in range(SUBSCRIBERS)
    ]


def _scans(count: int, fires: int) -> list[Overpass]:
    random, now = np.random.default_rng(1), time.time()
    return [
        Overpass(
            f"simulated-{number}",
            "GOES-18",
            "abi",
            now - count + number,
            Detections(
                WEST + random.uniform(0, STEP_DEG * (COLUMNS - 1), fires),
                SOUTH + random.uniform(0, STEP_DEG * (ROWS - 1), fires),
                confidence=1.0,
                frp_mw=500.0,
            ),
        )
        for number in range(count)
    ]


async def _latencies(
    store: Store,
    tracker: Tracker,
    subscriptions: list[Subscription],
    endpoints: Receivers,
    scans: list[Overpass],
) -> list[float]:
    healthy = [set(s.regions) for s in subscriptions if s.url.get_secret_value() == endpoints.healthy]
    dispatcher = Dispatcher(LocalLedger(store), DeliverySettings(), FormatSettings(), subscriptions)

    def track(scan: Overpass) -> list[tuple[str, ...]]:
        alerts = tracker.observe(scan, time.time()).alerts
        store.commit(tracker.take_changes(), alerts)
        return [alert.regions for alert in alerts]

    taken_s: list[float] = []
    async with asyncio.TaskGroup() as tasks:
        delivering = tasks.create_task(dispatcher.run())
        await dispatcher.drain()
        for scan in scans:
            started = time.monotonic()
            reached = await asyncio.to_thread(track, scan)
            await asyncio.sleep(2 * TARGET_S)
            due = len(taken_s) + sum(not own or not own.isdisjoint(r) for own in healthy for r in reached)
            while len(taken_s) < due:
                if time.monotonic() - started > PATIENCE_S:
                    raise RuntimeError(f"{due - len(taken_s)} alerts were not delivered")
                await asyncio.sleep(0.05)
                taken_s += [at - started for at in await asyncio.to_thread(endpoints.take_arrivals)]
        delivering.cancel()
    return taken_s
