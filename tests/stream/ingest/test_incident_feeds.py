"""The source of type `incidents`, against servers that page and fail as the agencies' do."""

import gzip
import json
import time
from urllib.parse import parse_qs, urlsplit

import pytest

from alerts.incidents.presets import preset_named
from alerts.incidents.stored import list_states, lists_removed, stored_index
from alerts.storage.feeds import SourceHealth
from alerts.storage.ledger import LocalLedger
from alerts.storage.store import Store
from processors.errors import ConfigError
from processors.times import format_time
from stream.config.settings import load_settings
from stream.ingest.sources.poller import Outlet
from stream.ingest.sources.registry import SOURCES
from stream.runtime import Runtime
from tests.stream.ingest.stand_ins import WebServer


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "state") as store:
        yield store


async def poll(store, **source):
    runtime = Runtime(load_settings(sources=[{"type": "incidents", **source}]), LocalLedger(store))
    [settings] = runtime.settings.sources
    await SOURCES["incidents"](settings, Outlet(settings.label, runtime, None)).poll()
    await SourceHealth(runtime.ledger, settings.label, 600).succeeded(time.time())
    return known(store)


def known(store, later_s=0):
    return stored_index(store, list_states(store, time.time() + later_s))


def query(path):
    return {key: values[0] for key, values in parse_qs(urlsplit(path).query).items()}


def at_stand_in(preset, server):
    return f"{server.url}/query?{urlsplit(preset_named(preset).url).query}"


@pytest.mark.parametrize(
    ("preset", "file"),
    [("wfigs", "wfigs_locations_florida_2026-08-22.geojson"), ("wfigs-perimeters", "wfigs_perimeters_*")],
)
def test_the_presets_ask_arcgis_only_for_fields_that_it_has(samples, preset, file):
    data = next((samples / "incidents").glob(file)).read_bytes()
    first = json.loads(gzip.decompress(data) if preset.endswith("perimeters") else data)["features"][0]
    asked = query(preset_named(preset).url)
    assert {*asked["outFields"].split(","), asked["orderByFields"]} <= first["properties"].keys()


async def test_arcgis_is_paged_and_a_failing_page_leaves_the_list_whole(samples, store):
    features = json.loads((samples / "incidents/wfigs_locations_florida_2026-08-22.geojson").read_text())
    features, failing_from = features["features"], 99

    def answer(path):
        start = int(query(path).get("resultOffset", 0))
        more = {"properties": {"exceededTransferLimit": True}} if start + 5 < len(features) else {}
        page = {"features": features[start : start + 5], **more}
        return 200, json.dumps({"error": {"message": "Busy"}} if start >= failing_from else page).encode(), {}

    with WebServer(answer) as server:
        source = {"preset": "wfigs", "url": at_stand_in("wfigs", server)}
        assert len(await poll(store, **source)) == 14
        assert len(server.requests) == 3
        failing_from = 10
        with pytest.raises(OSError, match="the list holds the server's error 'Busy'"):
            await poll(store, **source)
        assert len(known(store)) == 14
        assert known(store).covers(-120, 38)
        assert (len(known(store, 601)), known(store, 601).covers(-120, 38)) == (14, False)
        features = []
        emptied = await poll(store, **source)
        assert (len(emptied), emptied.covers(-120, 38)) == (0, True)


async def test_canadas_wfs_is_paged_and_a_fire_keeps_its_first_report_time(store):
    """Made-up rows with the layer's columns. Its geometry is in metres."""
    rows = [
        {
            "national_fire_id": f"2026_AB_SWF-{number}",
            "agency_fire_id": f"SWF-{number}",
            "fire_was_prescribed": number - 1,
            "fire_size": -1,
            "situation_report_date": "2026-07-16T14:33:00Z",
            "latitude": 55.5,
            "longitude": -114.6 + number,
        }
        for number in range(3)
    ]

    def answer(path):
        row = rows[int(query(path).get("startIndex", 0))]
        feature = {"geometry": {"type": "Point", "coordinates": [-1_200_000, 900_000]}, "properties": row}
        crs = {"properties": {"name": "urn:ogc:def:crs:EPSG::3978"}}
        return 200, json.dumps({"features": [feature], "numberMatched": 3, "crs": crs}).encode(), {}

    with WebServer(answer) as server:
        await poll(store, url=at_stand_in("cwfis", server))
        rows[0] |= {"situation_report_date": "2026-07-19T10:00:00Z", "fire_size": 40}
        index = await poll(store, url=at_stand_in("cwfis", server))
    assert query(server.requests[1])["CQL_FILTER"] == "now()>=record_start AND now()<=record_end"
    assert [each.type for each in index] == ["wildfire", "wildfire", "prescribed_burn"]
    first = index.get("2026_AB_SWF-0")
    assert (first.name, first.longitude, first.area_ha) == ("SWF-0", -114.6, 40)
    assert format_time(first.reported_at) == "2026-07-16T14:33:00Z"


async def test_links_are_followed_on_the_named_server_alone(store):
    def page(name, **more):
        row = {"name": name, "lat": 38, "lon": -120, "date": "2026-07-01"}
        return 200, json.dumps({"features": [row], **more}).encode(), {}

    with WebServer(lambda _: page("elsewhere")) as other:
        answers = {
            "/old": (301, b"", {"Location": "/first"}),
            "/first": page("Oak", links=[{"rel": "next", "href": "second"}]),
            "/second": page("Elm"),
            "/moved": (302, b"", {"Location": other.url}),
            "/leads-away": page("Oak", links=[{"rel": "next", "href": other.url}]),
            "/endless": page("Oak", exceededTransferLimit=True),
            "/bad-rows": (200, b"name,lat,lon,date\nOak,38,-120,soon\n", {}),
            "/down": (503, b"", {}),
        }
        with WebServer(lambda path: answers[urlsplit(path).path]) as server:
            assert {each.name for each in await poll(store, url=f"{server.url}/old")} == {"Oak", "Elm"}
            causes = {
                "moved": "moved",
                "leads-away": "moved",
                "endless": "same page",
                "bad-rows": "no usable",
            }
            for path, cause in (causes | {"down": "HTTP 503"}).items():
                with pytest.raises(OSError, match=cause) as raised:
                    await poll(store, url=f"{server.url}/{path}?token=hush")
                assert "hush" not in str(raised.value)
    assert (other.requests, len(known(store))) == ([], 2)


async def test_a_file_speaks_for_its_stated_box_until_its_source_is_removed(store, tmp_path):
    (file := tmp_path / "burns.csv").write_text("name,type,lat,lon,date\nUnit 4,RX,38,-120,2026-07-01\n")
    index = await poll(store, file=file, covers=[-125, 30, -110, 45])
    assert ([each.type for each in index], index.covers(-111, 44)) == (["prescribed_burn"], True)
    assert not lists_removed(store, ["incidents"])
    store.commit(lists_removed(store, []))
    assert not store.records("incident")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ({}, "give a preset, a url or a file"),
        ({"url": "burns.csv"}, "url must begin with"),
        ({"preset": "calfire", "time_zone": "Pacific"}, "is not a time zone"),
    ],
)
def test_a_wrong_source_is_refused(source, cause):
    with pytest.raises(ConfigError, match=cause):
        load_settings(sources=[{"type": "incidents", **source}])
