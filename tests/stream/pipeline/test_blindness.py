"""The service says when it is blind, and only then."""

import asyncio
import logging
import time

import pytest

from alerts.storage.feeds import is_watching, read_feeds
from stream.ingest.sources import polling
from tests.stream.ingest.stand_ins import MAP_KEY, Firms, FirmsFiles
from tests.stream.pipeline.rig import inline, row, serving, table, until


def stale(service):
    return [feed.name for feed in read_feeds(service.store) if feed.is_stale(time.time())]


async def test_a_quiet_firms_area_is_watched_until_its_polls_fail(tmp_path, server, monkeypatch):
    monkeypatch.setattr(polling, "STALE_AFTER_S", 2.0)
    monkeypatch.setattr(polling, "REPORT_EVERY_S", 0.0)
    dead_man = {"url": server.serve("/ping", 200), "interval": 0.01}
    with Firms() as firms:
        source = {"type": "firms", "url": firms.url, "map_key": MAP_KEY, "interval": 0.05}
        async with serving(tmp_path, server, sources=[source], dead_man=dead_man) as service:
            await until(lambda: len(server.requests) >= 2, "calls to the dead-man URL")
            await until(lambda: service.metric("watching") and not stale(service), "a fresh feed")
            firms.faults = {"MODIS_NRT": "You have exceeded your transaction/time limit."}
            await until(lambda: not service.metric("watching"), "the outage to show")
            [feed] = read_feeds(service.store)
            assert (stale(service), "transaction limit" in feed.problem) == (["firms"], True)
            calls, polls = len(server.requests), len(firms.requests)
            await asyncio.sleep(0.3)
            assert (len(server.requests), len(firms.requests)) == (calls, polls)


async def test_the_dead_man_url_is_called_for_finished_files_alone(tmp_path, server, caplog):
    dead_man = {"url": server.serve("/ping/hush", 500), "interval": 0.01}
    async with serving(tmp_path, server, watch=[tmp_path / "in"], dead_man=dead_man) as service:
        await service.announce(inline("broken.csv", b"no table"))
        await service.idle()
        await asyncio.sleep(0.2)
        assert (server.requests, service.metric("watching")) == ([], 0)
        for calls, content in enumerate([table(row(41)), table()], 1):
            await service.announce(inline("fires.csv", content))
            await until(lambda calls=calls: len(server.requests) == calls, "a call")
        await until(lambda: service.metric("watching"), "the list to count")
        assert not stale(service)
    assert "dead_man.url: 127.0.0.1 answered HTTP 500" in caplog.text
    assert "hush" not in caplog.text


@pytest.mark.parametrize("keyed", [False, True])
async def test_one_failing_firms_product_shows_and_blinds_nothing(tmp_path, server, keyed):
    dead_man = {"url": server.serve("/ping", 200), "interval": 0.01}
    with Firms() if keyed else FirmsFiles() as firms:
        source = {"type": "firms", "url": firms.url, "interval": 0.05}
        if keyed:
            source["map_key"], firms.faults = MAP_KEY, {"MODIS_NRT": "<html>Maintenance"}
        else:
            firms.publish("J1_VIIRS_C2_Global_24h", [])
        async with serving(tmp_path, server, sources=[source], dead_man=dead_man) as service:
            await until(lambda: len(server.requests) >= 2, "calls to the dead-man URL")
            [feed] = read_feeds(service.store)
            assert "MODIS" in feed.problem
            assert is_watching([feed], time.time())


async def test_a_polled_table_is_read_without_the_operators_columns(tmp_path, server, caplog):
    with FirmsFiles() as firms:
        source = {"type": "firms", "url": firms.url, "products": "VIIRS_NOAA20_NRT"}
        firms.publish(
            "J1_VIIRS_C2_Global_24h", [time.strftime("40,-8,%Y-%m-%d,%H%M,N20,high,80", time.gmtime())]
        )
        hotspots = {"columns": {"frp": "Heat"}, "time_zone": "Asia/Jakarta"}
        async with serving(tmp_path, server, sources=[source], hotspots=hotspots) as service:
            await until(service.new_fires, "the polled fire")
            assert "'Heat'" not in caplog.text
            await service.announce(inline("own.csv", table(row(41))))
            await until(lambda: "'Heat'" in caplog.text, "the note on the operator's table")


async def test_a_buckets_metadata_is_noted_once_and_is_no_sign_of_watching(tmp_path, server, caplog):
    async def arrive(name, content):
        server.serve(f"/fires/{name}", content)
        await service.announce(f"s3://fires/{name}")
        await service.idle()

    downloads = {"buckets": [{"name": "fires", "endpoint": f"http://{server.host}"}]}
    async with serving(tmp_path, server, downloads) as service:
        for name in ("a.json", "b.json"):
            await arrive(name, b'{"product": "fires", "version": 2}')
        [note] = (record for record in caplog.records if record.levelno >= logging.WARNING)
        assert (note.levelname, "a.json is passed over" in note.message) == ("WARNING", True)
        assert not read_feeds(service.store)
        spot = b'[{"latitude": 41, "longitude": -120, "datetime": "%b", "satellite": "N20", "frp": 80}]'
        await arrive("sound.json", spot % b"2021-07-01T10:00Z")
        await arrive("unclear.json", spot % b"6/3/2021 10:00")
        await arrive("broken.csv", b"no table")
        assert service.new_fires() == [41]
        assert service.metric("scans_total", outcome="failed") == 2
