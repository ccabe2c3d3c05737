"""One bad arrival stops, starves and hides no other."""

import base64
import re
import time
from dataclasses import replace

import pytest

from alerts.storage.feeds import read_feeds
from alerts.tracking.tracker import Tracker
from processors.overpass import Overpass
from stream.arrival import Arrival
from stream.download import downloader
from stream.pipeline.assembly import Scan
from stream.pipeline.scheduler import Entry, _in_turn
from tests.stream.pipeline.rig import inline, row, serving, table, until

DAY = 86400


async def test_any_exception_in_a_download_is_that_files_failure(tmp_path, server, monkeypatch, caplog):
    real = downloader.web_url

    def web_url(arrival):
        if arrival.name == "odd.csv":
            raise LookupError(arrival.uri)
        return real(arrival)

    def guarded(request):
        login = base64.b64decode(request.headers["Authorization"].split()[1]).decode()
        return table(row(41)) if login == "me:hush€" else 401

    monkeypatch.setattr(downloader, "web_url", web_url)
    async with serving(tmp_path, server) as service:
        await service.announce(
            server.serve("/port.csv", "http://127.0.0.1:99999/a.csv"),
            server.serve("/odd.csv", b"").replace("//", "//me:hush@"),
            server.serve("/euro.csv", guarded).replace("//", "//me:hush€@"),
        )
        await service.inbox.submit([Arrival(uri="s3://[/a.csv", arrived_at=1)], {})
        await service.idle()
        assert (service.new_fires(), service.metric("dead_letters_total")) == ([41], 3)
    assert "port.csv: 127.0.0.1 redirected to something that is no web address" in caplog.text
    assert "odd.csv: cannot be fetched: unexpected LookupError" in caplog.text
    assert "hush" not in caplog.text


async def test_hung_downloads_hold_neither_their_series_nor_the_slots(tmp_path, server):
    async with serving(tmp_path, server, {"at_once": 1}) as service:
        await service.announce(*(server.serve(f"/hung-{n}.csv", None) for n in range(3)))
        await service.announce(server.serve("/sound.csv", table(row(41))))
        assert await until(service.new_fires) == [41]
        assert sorted(server.requests) == ["/hung-0.csv", "/hung-1.csv", "/hung-2.csv", "/sound.csv"]
    assert not list((tmp_path / "state/emberwatch-downloads").rglob("*.csv"))


def test_fresh_scans_go_first_in_order_and_retries_take_turns():
    def entry(name, arrived_at, **state):
        return Entry(Scan.of(Arrival(uri=f"/{name}", arrived_at=arrived_at)), 0.0, **state)

    entries = [
        entry("oldest, just tried", 1, failures=9, next_attempt_at=50),
        entry("waited longest", 2, failures=1, next_attempt_at=40),
        entry("newest", 4),
        entry("new", 3),
    ]
    assert [each for _, each in _in_turn(entries, 0)] == entries[::-1]


async def test_a_file_is_tried_again_for_retry_for_and_then_given_up(tmp_path, server, caplog):
    answers = [table(row(41)), 503]
    async with serving(tmp_path, server, {"timeout": 0.5}, retry_for=3) as service:
        began = time.monotonic()
        await service.announce(
            server.serve("/back.csv", lambda _: answers.pop() if len(answers) > 1 else answers[0]),
            server.serve("/down.csv", 503),
            server.serve("/hung.csv", None),
        )
        await service.idle()
        assert time.monotonic() - began >= 3
        assert (service.new_fires(), service.metric("dead_letters_total")) == ([41], 2)
    assert re.search(r"down\.csv\S*: given up after \d tries: .* HTTP 503", caplog.text)
    assert re.search(r"hung\.csv\S*: given up after \d tries: .* did not answer in time", caplog.text)


def kincade(samples, server, **faults):
    files = {band: next(samples.glob(f"abi/kincade-day/*{band}_*")) for band in ("C05", "C07", "C14")}
    return [server.serve(f"/{f.name}", faults.get(band, f.read_bytes())) for band, f in files.items()]


@pytest.mark.parametrize("fault", [403, None], ids=["refused", "hung"])
async def test_a_scan_goes_on_without_an_optional_band_that_cannot_be_had(
    samples, tmp_path, server, caplog, fault
):
    async with serving(tmp_path, server, scan_timeout=1) as service:
        began = time.monotonic()
        await service.announce(*kincade(samples, server, C05=fault))
        await service.idle()
        assert time.monotonic() - began >= 1
        assert any(38.5 < latitude < 38.9 for latitude in service.new_fires())
        assert service.metric("scans_total", outcome="partial") == 1
    assert re.search(r"M6C05_\S+: was not fetched in time", caplog.text)


async def test_a_scan_waits_beyond_its_time_out_for_a_band_that_it_needs(
    samples, tmp_path, server, monkeypatch
):
    monkeypatch.setattr(downloader, "STALL_S", 60)
    async with serving(tmp_path, server, scan_timeout=0) as service:
        await service.announce(*kincade(samples, server, C07=503))
        await until(lambda: sum("C07_" in path for path in server.requests) >= 2, "a second try")
        kincade(samples, server)
        await service.idle()
        assert service.metric("scans_total", outcome="complete") == 1
        assert service.new_fires()


async def test_files_of_one_name_are_all_read(tmp_path, server):
    async with serving(tmp_path, server) as service:
        await service.announce(
            server.serve("/fires.csv?area=north", table(row(44))),
            server.serve("/fires.csv?area=south", table(row(36))),
            inline("fires.csv", table(row(38))),
            inline("fires.csv", table(row(40))),
        )
        await service.idle()
        assert service.new_fires() == [36, 38, 40, 44]


def test_only_a_query_port_user_or_content_changes_a_files_id_and_none_shows_in_it():
    plain = Arrival(uri="https://data.test/a.csv", arrived_at=0)
    assert Scan.of(plain).id == "data.test:/a.csv"
    uris = [
        "https://data.test/a.csv?key=hush",
        "https://data.test:81/a.csv",
        "https://hush:x@data.test/a.csv",
    ]
    ids = {Scan.of(replace(plain, uri=uri)).id for uri in [plain.uri, *uris]}
    assert len(ids) == 4
    assert "hush" not in str(ids)


async def test_future_times_are_refused_by_name_and_harm_nothing(tmp_path, server, caplog):
    now = time.time()
    ahead = [row(36 + n, now + 30 * DAY + 3600 * n) for n in range(3)]
    stamp = time.strftime("%Y%j%H%M%S0", time.gmtime(now + DAY))
    granule = server.serve(f"/OR_ABI-L1b-RadM1-M6C07_G17_s{stamp}_e{stamp}_c{stamp}.nc", b"")
    async with serving(tmp_path, server) as service:
        await service.announce(inline("mixed.csv", table(row(41, now - 7200), *ahead)), granule)
        await service.idle()
        [seen] = [feed.last_success_at for feed in read_feeds(service.store) if feed.kind == "satellite"]
        assert seen <= now - 7200
        await service.announce(inline("next.csv", table(row(41, now - 60), row(43, now + 120))))
        await service.idle()
        assert service.new_fires() == [41, 43]
        assert max(each.observed_at for each in service.store.overpasses()) <= now + 120
    assert "mixed.csv: 3 rows are refused, being dated in the future" in caplog.text
    assert f"c{stamp}.nc: the scan is refused" in caplog.text
    assert not server.requests


@pytest.mark.parametrize(("owner", "method"), [(Tracker, "observe"), (Overpass, "to_bytes")])
async def test_an_overpass_that_cannot_be_tracked_or_stored_costs_no_other(
    tmp_path, server, monkeypatch, owner, method
):
    start, real = 1_625_133_600, getattr(owner, method)

    def failing(*arguments, **options):
        result = real(*arguments, **options)
        if any(getattr(each, "observed_at", None) == start + 2 * 3600 for each in arguments):
            raise RuntimeError("a fault for the test")
        return result

    file = inline("five.csv", table(*(row(36 + n, start + 3600 * n) for n in range(5))))
    async with serving(tmp_path, server) as service:
        with monkeypatch.context() as patch:
            patch.setattr(owner, method, failing)
            await service.announce(file)
            await service.idle()
        assert (service.new_fires(), service.metric("dead_letters_total")) == ([36, 37, 39, 40], 1)
        await service.announce(file)
        await service.idle()
        assert service.new_fires() == [36, 37, 38, 39, 40]
