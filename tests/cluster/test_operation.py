"""Feeding, delivery and monitoring in a cluster."""

import asyncio
import json
import signal
import time
import urllib.request
from functools import partial

import pytest

from alerts.storage.store import Store
from processors.times import format_time
from stream.cluster.worker import CACHE_FOLDER
from tests.alerts.delivery.rig import Receiver, eventually
from tests.deploy.prometheus import assert_every_panel_has_data, assert_promtool_accepts, scraping
from tests.made_up import numbered_alert, write_hotspots
from tests.service import DIRECT
from tests.support import wait_until

pytestmark = pytest.mark.cluster

TOKEN = "the-admin-token-of-the-tests"
API = f"api.admin_token = '{TOKEN}'\n"


def call(worker, route, body=None):
    headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}
    request = urllib.request.Request(worker.url + route, body and json.dumps(body).encode(), headers)
    with DIRECT.open(request, timeout=120) as reply:
        return json.load(reply)


async def test_delivery_fails_over_with_its_queues_subscriptions_and_silences(cluster, tmp_path):
    async def burn(*latitudes):
        file = write_hotspots(tmp_path / f"{latitudes[0]}.csv", *latitudes)
        await asyncio.to_thread(call, front, "/granules", {"uri": str(file)})
        await asyncio.to_thread(cluster.wait_until_idle)

    def heard():
        return [json.loads(taken.body)["geometry"]["coordinates"][1] for taken in receiver.taken]

    cluster.configure(f"{API}[delivery]\nallowed_networks = ['127.0.0.1/32']\nlongest_retry = 1")
    front, first = cluster.start(("detect", "track"), "deliver")
    second = cluster.launch("deliver")
    receiver = await Receiver().start()
    try:
        call(front, "/subscriptions", {"name": "desk", "url": receiver.url})
        circle = {"longitude": -120, "latitude": 44, "radius_km": 10}
        hours = {"starts_at": "2021-01-01T00:00:00Z", "ends_at": format_time(time.time() + 3600)}
        call(front, "/silences", {"comment": "a prescribed burn", "circle": circle, **hours})
        await burn(40.0)
        await eventually(lambda: heard() == [40.0])

        receiver.answer = lambda _: 503
        await burn(41.0)
        await burn(42.0)
        await asyncio.to_thread(second.wait_until_ready)
        first.process.send_signal(signal.SIGSTOP)
        await asyncio.to_thread(second.wait_for_log, '"delivering"')
        receiver.answer = lambda _: 204
        await eventually(lambda: 42.0 in heard())

        first.process.send_signal(signal.SIGCONT)
        await asyncio.to_thread(
            first.wait_until, lambda: first.log.count("took partitions") > 2, "its return"
        )
        await burn(43.0)
        first.kill()
        await burn(44.0)
        await burn(45.0)
        await eventually(lambda: 45.0 in heard())
    finally:
        await receiver.stop()
    assert list(dict.fromkeys(heard())) == [40.0, 41.0, 42.0, 43.0, 45.0]
    assert len(set(receiver.taken_ids)) == 5

    def statuses():
        return sorted(each["status"] for each in call(front, "/subscriptions/desk/deliveries")["deliveries"])

    wait_until(lambda: statuses() == ["sent"] * 5 + ["silenced"], "the delivery log")


def test_one_worker_at_a_time_feeds_and_its_successor_has_the_cursors(cluster, tmp_path):
    (incoming := tmp_path / "incoming").mkdir()
    write_hotspots(incoming / "first.csv", 41.0)
    cluster.configure("watch = 'incoming'")
    [first] = cluster.start("detect")
    [second] = cluster.start(("detect", "track"))
    second.wait_until(second.alerts, "the first alert")
    assert '"feeding"' not in second.log
    assert first.stop() == 0
    write_hotspots(incoming / "second.csv", 42.0)
    second.wait_until(lambda: len(second.alerts()) == 2, "the second alert")
    assert cluster.size(cluster.topics.granules) == 2
    assert "folder incoming" in {feed["name"] for feed in second.get("/feeds")["feeds"]}


def test_commands_read_kafka_and_a_restart_empties_only_the_workers_own_cache(cluster, tmp_path):
    cluster.configure(f"{API}delivery.allowed_folder = '.'")
    [worker] = cluster.start(("detect", "track"))
    call(worker, "/subscriptions", {"name": "desk", "url": "file:desk.jsonl"})
    cluster.submit(write_hotspots(tmp_path / "fire.csv", 41.0))
    [alert] = worker.wait_until(worker.alerts, "the alert")
    assert worker.stop() == 0

    assert alert["id"] in cluster.command("export", "--format", "csv").stdout
    assert alert["properties"]["fire_id"] in cluster.command("explain", alert["id"]).stdout
    done = cluster.command("send-test", "desk")
    assert done.returncode == 0, done.stderr
    [received] = tmp_path.rglob("desk.jsonl")
    assert len(received.read_text().splitlines()) == 1

    (users_own := worker.state / "cluster").mkdir()
    with Store(worker.state / CACHE_FOLDER) as cache:
        cache.commit({}, [numbered_alert(1)])
    assert worker.launch().wait_until_ready().alerts() == [alert]
    assert users_own.is_dir()


def test_prometheus_scrapes_the_cluster_and_every_panel_has_data(cluster, samples, tmp_path):
    cluster.configure('[[subscriptions]]\nname = "desk"\nurl = "file:desk.jsonl"')
    workers = cluster.start("detect", ("track", "deliver"))
    with scraping(tmp_path, *(worker.port for worker in workers)) as query:
        cluster.submit(
            samples / "abi/solar-farm-day", *(samples / "abi/labor-day-fires").glob("*_s202025211[01]*")
        )
        cluster.wait_until_idle()
        assert_every_panel_has_data(query)
        wait_until(lambda: query("sum(emberwatch_alerts_total)") == [len(cluster.alerts())], "the count")
        for worker in workers:
            assert_promtool_accepts(worker.port)

        # Nobody tracks now, and the worker that is left must say so.
        assert workers[1].stop() == 0
        cluster.submit(write_hotspots(tmp_path / "waiting.csv", 41.0))
        lag = partial(query, f'max(emberwatch_consumer_lag_messages{{topic="{cluster.topics.detections}"}})')
        wait_until(lambda: lag() == [1], "the lag")
