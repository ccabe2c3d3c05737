import pytest
import shapely
from aiohttp.test_utils import TestClient, TestServer
from shapely.geometry import shape

from alerts.regions.index import Regions
from alerts.storage.store import Store
from alerts.tracking.views.stored import FireCache
from alerts.web import fire_routes
from alerts.web.app import build_app
from alerts.web.map.settings import MapSettings
from tests.alerts.tracking.rig import PLAIN, Watch, block, look

SHAPES = {"Plain": shapely.Point(PLAIN).buffer(0.3, quad_segs=500)}


@pytest.fixture
def watch():
    watch = Watch(SHAPES)
    watch.see(look(0, 0), look(2, 6), look(4, *block(17, 1)), look(5, 0, origin=(179.999, -17)))
    watch.see(look(6, 80, satellite="GOES-18", confidence=0.2))
    return watch


@pytest.fixture
def store(tmp_path, watch):
    with Store(tmp_path) as opened:
        opened.commit(watch.save(), watch.alerts)
        yield opened


@pytest.fixture
async def client(store):
    regions = Regions(SHAPES)
    async with TestClient(
        TestServer(build_app(fire_routes.routes(store, FireCache(store), lambda: regions)))
    ) as started:
        yield started


@pytest.mark.parametrize(
    ("query", "longitudes"),
    [
        ("", [20, 21, 180]),
        ("region=plain", [20]),
        ("status=unconfirmed", [21]),
        ("source=volcano", []),
        ("since=2022-07-01T06:00:00Z", [21, 180]),
        ("bbox=20.32,45,20.5,46", [20]),
        ("bbox=170,-20,-170,0", [180]),
        ("bbox=-180,-20,-170,0", [180]),
    ],
)
async def test_fires_come_with_outlines_and_can_be_filtered(client, query, longitudes):
    features = (await (await client.get(f"/fires?{query}")).json())["features"]
    assert sorted(round(feature["properties"]["longitude"]) for feature in features) == longitudes
    assert all(shape(feature["geometry"]).area > 0 for feature in features)


@pytest.mark.parametrize(
    ("route", "status"),
    [
        ("/fires?bbox=1,2,3", 400),
        ("/fires?bbox=nan,0,1,1", 400),
        ("/fires?region=Plane", 404),
        ("/fires/f-0", 404),
    ],
)
async def test_a_mistake_is_an_error_and_not_an_empty_list(client, route, status):
    assert (await client.get(route)).status == status


async def test_a_merged_id_leads_to_the_fire_with_its_history_and_decisions(client, watch):
    fire = await (await client.get(f"/fires/{watch.alerts[1].fire_id}")).json()
    assert fire["id"] == watch.alerts[0].fire_id
    assert [each["pixels"] for each in fire["properties"]["history"]] == [1, 1, 17]
    assert [each["kind"] for each in fire["properties"]["decisions"]] == ["new", "merged"]


async def test_fires_are_sent_again_only_once_they_have_changed(client, store, watch):
    held = {"If-None-Match": (await client.get("/fires")).headers["ETag"]}
    assert (await client.get("/fires", headers=held)).status == 304
    watch.see(look(8, 0))
    store.commit(watch.save())
    assert (await client.get("/fires", headers=held)).status == 200


async def test_regions_come_exact_or_simplified(client):
    replies = [await (await client.get(f"/regions{query}")).json() for query in ("", "?simplified=true")]
    exact, simple = (shape(reply["features"][0]["geometry"]) for reply in replies)
    assert replies[0]["features"][0]["properties"] == {"name": "Plain"}
    assert exact.equals(SHAPES["Plain"])
    assert len(simple.exterior.coords) < 200
    assert simple.hausdorff_distance(exact) < 0.001


def test_a_tile_url_must_be_a_template_and_opens_the_page_to_its_host_alone():
    assert (
        MapSettings(tile_url="https://{s}.example.org/{z}/{x}/{-y}.png").tile_origin
        == "https://*.example.org"
    )
    for url in ("https://example.org/tiles", "https://a; script-src */{z}/{x}/{y}", "/{z}/{x}/{y}?key={key}"):
        with pytest.raises(ValueError, match="write it like"):
            MapSettings(tile_url=url)


def test_the_quick_summary_of_a_record_agrees_with_the_fire(store):
    for view in FireCache(store).current():
        told = {"paged": view.fire.told.paged, "wake": view.fire.dangerous}
        assert view.summary.items() <= (view.properties | told).items()
