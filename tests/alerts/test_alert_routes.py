import asyncio
import json
from contextlib import aclosing

import pytest
from aiohttp.test_utils import TestClient, TestServer

from alerts.alert import Kind, Priority
from alerts.delivery.routing.selection import FireFilter, StreamFilter
from alerts.storage.store import Store
from alerts.web import alert_routes
from alerts.web.app import build_app
from processors.detections import Source
from processors.errors import ConfigError
from stream.embedded.subscriber import follow_stream
from tests.made_up import numbered_alert
from tests.support import free_port


def server_for(store, **options):
    return TestServer(build_app(alert_routes.routes(store, lambda: ("North", "South"))), **options)


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path) as opened:
        alerts = [
            numbered_alert(1),
            numbered_alert(2, regions=("South",)),
            numbered_alert(3, source=Source.VOLCANO),
            numbered_alert(4, stale=True),
            numbered_alert(5),
        ]
        opened.commit({}, alerts)
        yield opened


@pytest.fixture
async def client(store):
    async with TestClient(server_for(store)) as started:
        yield started


def number(feature):
    return int(feature["id"][2:], 16)


async def next_alerts(reply, count):
    found = []
    while len(found) < count:
        if (line := await reply.content.readline()).startswith(b"data: "):
            found.append(number(json.loads(line[6:])))
    return found


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", [1, 2, 3, 4, 5]),
        ("region=north", [1, 4, 5]),
        ("region=all", [1, 2, 4, 5]),
        ("region=volcano", [3]),
        ("region=North&source=volcano", [3]),
        ("limit=2", [4, 5]),
        ("after=1&limit=2", [2, 3]),
        ("since=2020-01-01&limit=2", [1, 2]),
        ("since=2020-01-01&limit=2&after=2&_=17", [3, 4]),
        ("bbox=-121,41,-119,43&limit=2", [4, 5]),
        ("bbox=-119,41,-118,43", []),
        ("min_priority=high", [1, 2, 3, 4, 5]),  # none has a priority
    ],
)
async def test_the_collection_is_filtered_and_paged(client, query, expected):
    collection = await (await client.get(f"/alerts?{query}")).json()
    assert collection["type"] == "FeatureCollection"
    assert list(map(number, collection["features"])) == expected


@pytest.mark.parametrize(
    ("query", "status", "message"),
    [
        ("region=Nort", 404, "did you mean North"),
        ("kind=old", 400, "kind must be among new"),
        ("limit=0", 400, "limit must be a whole number"),
        ("since=yesterday", 400, "since"),
        ("regions=North", 400, "did you mean region?"),
        ("colour=red", 400, "no parameter 'colour'"),
        ("limit=1&limit=2", 400, "limit is given twice"),
        ("min_priority=urgent", 400, "min_priority must be among low"),
    ],
)
async def test_a_wrong_query_is_an_error_not_an_empty_list(client, query, status, message):
    reply = await client.get(f"/alerts?{query}")
    assert reply.status == status
    assert message in (await reply.json())["error"]


async def test_the_stream_resumes_after_the_last_event_and_goes_on_live(client, store):
    async with client.get("/alerts/stream?region=North", headers={"Last-Event-ID": "1"}) as reply:
        assert await next_alerts(reply, 1) == [5]  # not the other region's, the volcano's or the stale one
        store.commit({}, [numbered_alert(6, regions=("South",)), numbered_alert(7)])
        assert await next_alerts(reply, 1) == [7]


async def test_a_stream_without_a_last_event_starts_at_the_present(client, store):
    async with client.get("/alerts/stream") as reply:
        store.commit({}, [numbered_alert(6)])
        assert await next_alerts(reply, 1) == [6]


async def test_a_follower_misses_nothing_while_the_service_is_away(store):
    port, said = free_port(), []
    server = server_for(store, port=port)
    await server.start_server(shutdown_timeout=0.01)
    alerts = follow_stream(f"http://127.0.0.1:{port}", "North", from_beginning=True, on_status=said.append)
    async with aclosing(alerts):
        assert [number(json.loads(await anext(alerts))) for _ in range(2)] == [1, 5]
        waiting = asyncio.ensure_future(anext(alerts))
        await server.close()
        store.commit({}, [numbered_alert(6)])
        server = server_for(store, port=port)
        await server.start_server(shutdown_timeout=0.01)
        assert number(json.loads(await waiting)) == 6
    await server.close()
    assert said[-1] == "connected again"


async def test_following_a_misspelt_region_is_an_error(client):
    alerts = follow_stream(str(client.make_url("")), "Suoth", from_beginning=False, on_status=print)
    with pytest.raises(ConfigError, match="did you mean South"):
        await anext(alerts)


@pytest.mark.parametrize(
    ("query", "concern", "expected"),
    [
        (
            "min_priority=high",
            FireFilter(Priority.HIGH),
            [(7, "new"), (8, "update"), (9, "update"), (11, "inactive")],
        ),
        (
            "unreported=true",
            FireFilter(unreported=True),
            [(6, "new"), (7, "update"), (8, "update"), (9, "update"), (11, "inactive")],
        ),
    ],
)
async def test_a_fire_is_news_when_it_first_qualifies_and_its_end_follows(
    client, store, query, concern, expected
):
    burn = {"priority": "low", "incident": {"id": "1", "type": "prescribed_burn"}}
    life = [
        (Kind.NEW, "first_detection", {"priority": "low"}),
        (Kind.UPDATE, "escalated", {"priority": "high"}),
        (Kind.UPDATE, "grew", {"priority": "high"}),
        (Kind.UPDATE, "incident_matched", burn),
        (Kind.UPDATE, "grew", burn),
        (Kind.INACTIVE, "not_seen", burn),
    ]
    alerts = [
        numbered_alert(n, fire_id="f-a", kind=kind, reason=reason, details=details)
        for n, (kind, reason, details) in enumerate(life, 6)
    ]
    store.commit({}, alerts)

    def told(features):
        return [(number(feature), feature["properties"]["kind"]) for feature in features]

    async def listed(more):
        return told((await (await client.get(f"/alerts?fire_id=f-a&{query}{more}")).json())["features"])

    assert await listed("") == expected
    assert await listed("&kind=new") == expected[:1]
    async with client.get(f"/alerts/stream?after=5&{query}") as reply:
        assert await next_alerts(reply, len(expected)) == [n for n, _ in expected]
    chosen = StreamFilter(concern)
    assert told(json.loads(body) for a in alerts if (body := chosen.shown(a.to_json()))) == expected
