"""What an officer does, who may do it, and what follows for paging."""

import asyncio
import time

import pyogrio.raw
import pytest
import shapely

from alerts.actions.action import actions_expired
from alerts.alert import Priority
from alerts.delivery.routing.selection import FireFilter, StreamFilter
from alerts.regions.index import Regions
from alerts.storage.past_fires import PAST_FIRES
from alerts.tracking.judging.sites import CORRECTION_PREFIX
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.views.explanation import explain_id
from alerts.tracking.views.explanation_text import id_lines
from processors.times import format_time
from tests.alerts.delivery.rig import Api, eventually
from tests.alerts.tracking.rig import block, look, position
from tests.alerts.web.desk import Desk

BLAZE = {"frp_mw": 400.0, "confidence": 1.0}


async def test_actions_have_who_and_when_and_only_a_token_of_the_region_sees_or_takes_them(desk):
    [alert] = await desk.see(look(0, 0))
    fire, route = f"/fires/{alert.fire_id}", f"/fires/{alert.fire_id}/actions"
    plain, hills, bare = [
        Api(desk.client, (await desk.admin("POST", "/tokens", {"name": name, "regions": regions}))["token"])
        for name, regions in (("plain", ["PLAIN"]), ("hills", ["Hills"]), ("bare", []))
    ]
    await desk.admin("POST", "/tokens", {"name": "x", "regions": ["Plian"]}, expect=400)
    note = await plain("POST", route, {"action": "note", "note": "<b>gate code 4711</b>"})
    assert (note["by"], note["note"]) == ("plain", "<b>gate code 4711</b>")
    for caller, status in ((desk.anybody, 401), (hills, 403), (bare, 403)):
        await caller("POST", route, {"action": "false_alarm"}, expect=status)
        await caller("DELETE", f"{route}/{note['id']}", expect=status)
        for path in (fire, "/fires", "/fires.kml", "/alerts"):
            assert b"4711" not in await caller("GET", path, raw=True)
    for wrong in ({}, {"action": "delete"}, {"action": "name", "note": " "}, {"action": "note", "note": 5}):
        await plain("POST", route, wrong, expect=400)
    await plain("POST", "/fires/f-0/actions", {"action": "confirm"}, expect=404)

    await desk.undo(alert.fire_id, await desk.act(alert.fire_id, "confirm"))
    assert [(a["action"], a["undone_by"]) for a in (await plain("GET", fire))["properties"]["actions"]] == [
        ("note", None),
        ("confirm", "admin"),
    ]
    assert (await desk.fire(alert.fire_id))["verdict"] is None
    told = "\n".join(id_lines(explain_id(desk.store, alert.id, TrackingSettings())))
    assert "note by plain: <b>gate code 4711</b>" in told
    assert "confirm by admin  (undone by admin" in told


@pytest.mark.parametrize(
    ("verdict", "heat", "how"),
    [
        ("false_alarm", look(3, 0, frp_mw=45.0), "its power has reached 45 MW, from 10 MW"),
        ("prescribed_burn", look(3, *block(3, 3), frp_mw=2.0), "its area has more than doubled"),
    ],
)
async def test_a_dismissed_fire_is_quiet_until_it_clearly_grows_and_then_pages_once(desk, verdict, heat, how):
    subscriptions = desk.subscription(), desk.subscription("news", kinds=["new"])
    await desk.rig.start(*subscriptions)
    [alert] = await desk.see(look(0, 0))
    await desk.act(alert.fire_id, verdict)
    assert await desk.see(look(1.5, 0, satellite="NOAA-20", frp_mw=20.0)), "a second satellite is an alert"
    assert len(desk.paged()) == 1
    assert desk.rig.log()[-1].note.startswith("marked as a ")
    assert (await desk.anybody("GET", "/regions/Plain/feed.atom")).count(b"<entry>") < 2

    await desk.rig.stop()
    await desk.rig.start(*subscriptions)
    await desk.see(heat)
    fire = await desk.fire(alert.fire_id)
    assert (fire["outgrown"], fire["acknowledged"]) == (how, False)
    await desk.rig.stop()
    await desk.rig.start(*subscriptions)
    for name in ("agency", "news"):
        [again] = (each for each in desk.paged(name) if "outgrown" in each)
        assert again["why"].endswith(how)
        assert (await desk.anybody("GET", f"/alerts/{again['id']}.png")).startswith(b"\x89PNG")
    assert len(desk.paged("news")) == 2


async def test_reopening_sends_what_was_held_back_and_an_undone_slip_pages_nobody(desk):
    await desk.rig.start(desk.subscription())
    [alert] = await desk.see(look(0, 0))
    await desk.undo(alert.fire_id, await desk.act(alert.fire_id, "false_alarm"))
    assert len(desk.paged()) == 1
    await desk.act(alert.fire_id, "false_alarm")
    await desk.act(alert.fire_id, "name", "Mill\r\nFire")
    await desk.see(look(1.5, 0, satellite="NOAA-20"))
    await desk.act(alert.fire_id, "reopen")
    assert [(each["reason"], each["name"]) for each in desk.paged()[1:]] == [("silence_ended", "Mill Fire")]


async def test_actions_follow_a_merger_in_which_a_false_alarm_hides_no_real_fire(desk):
    await desk.rig.start(desk.subscription())
    older, younger = await desk.see(look(0, 0), look(2, 6))
    await desk.act(older.fire_id, "false_alarm")
    await desk.act(younger.fire_id, "note", "crew on its way")
    await desk.see(look(4, *block(17, 1), frp_mw=1.0))
    assert "merged" in [each["kind"] for each in desk.paged()]
    for alert in (older, younger):
        fire = await desk.fire(alert.fire_id)
        assert [action["action"] for action in fire["actions"]] == ["false_alarm", "note"]
        assert fire["outgrown"] == "it has merged with another fire"
    assert actions_expired(desk.store, time.time() + 1) == {}
    desk.store.commit(dict.fromkeys(desk.store.records("track/fire/")))
    assert len(actions_expired(desk.store, time.time() + 1)) == 2


async def test_an_industrial_site_becomes_static_and_undoing_that_makes_it_a_fire_again(desk):
    [alert] = await desk.see(look(0, 0))
    await desk.act(alert.fire_id, "static")
    await desk.see(look(12, 0))
    assert (await desk.fire(alert.fire_id))["source"] == "static"
    reopening = await desk.act(alert.fire_id, "reopen")
    await desk.see(look(24, 0))
    assert (await desk.fire(alert.fire_id))["source"] == "wildfire"
    await desk.undo(alert.fire_id, reopening)
    assert desk.store.count_records(CORRECTION_PREFIX) == 1


async def test_an_industrial_site_outgrows_its_dismissal_only_as_a_wildfire_and_then_pages(desk):
    await desk.rig.start(desk.subscription())
    [site], [blazing] = await desk.see(look(0, 0)), await desk.see(look(0.1, 60))
    for alert in (site, blazing):
        await desk.act(alert.fire_id, "static")
    await desk.see(look(12, 60, **BLAZE))
    for hours, mw in ((12.1, 10.0), (24, 45.0), (25, 90.0)):
        await desk.see(look(hours, 0, frp_mw=mw))
        fire = await desk.fire(site.fire_id)
        assert (fire["source"], fire["outgrown"]) == ("static", None)
    await desk.see(look(26, 0, **BLAZE))
    told = [(each["fire_id"], each["source"]) for each in desk.paged() if "outgrown" in each]
    assert told == [(blazing.fire_id, "wildfire"), (site.fire_id, "wildfire")]


@pytest.mark.parametrize("verb", ["false_alarm", "acknowledge"])
async def test_a_token_of_one_region_never_silences_another(desk, verb):
    await desk.rig.start(desk.subscription("east", regions=["East"]))
    token = (await desk.admin("POST", "/tokens", {"name": "plain", "regions": ["Plain"]}))["token"]
    plain, border = Api(desk.client, token), (20.497, 45.2)
    [alert] = await desk.see(look(0, 0, origin=border))
    route = f"/fires/{alert.fire_id}/actions"
    await plain("POST", route, {"action": verb})
    assert (await desk.fire(alert.fire_id))["acknowledged"]

    await desk.see(look(2, 0.375, origin=border))
    fire = await desk.fire(alert.fire_id)
    assert (fire["regions"], fire["acknowledged"]) == (["East", "Plain"], False)
    assert fire["outgrown"] == ("it has entered East" if verb == "false_alarm" else None)
    assert len(desk.paged("east")) == 1

    assert "burns in East" in (await plain("POST", route, {"action": "false_alarm"}, expect=403))["error"]
    await plain("POST", route, {"action": "acknowledge"})
    assert (await desk.fire(alert.fire_id))["acknowledged"]
    await desk.act(alert.fire_id, "false_alarm")
    reopened = await plain("POST", route, {"action": "reopen"})
    await plain("DELETE", f"{route}/{reopened['id']}", expect=403)


async def test_a_countys_token_dismisses_a_fire_that_is_in_its_state_too(rig):
    desk = await Desk(rig).open(
        Regions({"County": shapely.box(20, 45, 20.5, 45.5), "State": shapely.box(19, 44, 22, 46)})
    )
    token = (await desk.admin("POST", "/tokens", {"name": "county", "regions": ["County"]}))["token"]
    [alert] = await desk.see(look(0, 0, origin=(20.2, 45.2)))
    await Api(desk.client, token)("POST", f"/fires/{alert.fire_id}/actions", {"action": "false_alarm"})
    fire = await desk.fire(alert.fire_id)
    assert (fire["regions"], fire["verdict"], fire["outgrown"]) == (["County", "State"], "false_alarm", None)


@pytest.mark.parametrize(("radius_km", "after_it"), [(1, []), (50, ["silence_ended"])])
async def test_a_silenced_spot_fire_holds_its_parent_only_if_that_is_silenced_too(desk, radius_km, after_it):
    await desk.rig.start(desk.subscription())
    large, (longitude, latitude) = block(20, 20, -7.125), position(6)
    await desk.see(look(0, *large, frp_mw=2.0))
    circle = {"longitude": longitude, "latitude": latitude, "radius_km": radius_km}
    ends_at = format_time(time.time() + 3600)
    silence = await desk.admin("POST", "/silences", {"comment": "burn", "ends_at": ends_at, "circle": circle})
    assert [alert.reason for alert in await desk.see(look(2, 6))] == ["spot_fire"]
    await desk.see(look(3, *large, frp_mw=2.0))
    assert len(desk.paged()) == 1
    await desk.admin("DELETE", f"/silences/{silence['id']}")
    await desk.settle()
    assert [each["reason"] for each in desk.paged()[1:]] == after_it


async def test_a_reader_who_chooses_by_priority_gets_a_rise_once(desk):
    alerts = await desk.see(look(0, 0, frp_mw=6.0)) + await desk.see(look(2, *block(3, 3), **BLAZE))
    for query in ("min_priority=high", "wake_only=true"):
        features = (await desk.anybody("GET", f"/alerts?{query}"))["features"]
        assert [feature["id"] for feature in features] == [alerts[-1].id]
    assert (await desk.anybody("GET", "/regions/Plain/feed.atom?min_priority=high")).count(b"<entry") == 1
    chosen = StreamFilter(FireFilter(Priority.HIGH))
    assert [alert.id for alert in alerts if chosen.shown(alert.to_json())] == [alerts[-1].id]
    assert len((await desk.anybody("GET", "/alerts"))["features"]) == len(alerts)


async def test_both_streams_ask_a_proxy_not_to_buffer(desk):
    for route in ("/alerts/stream", "/map/stream"):
        async with desk.client.get(route) as reply:
            assert reply.headers["X-Accel-Buffering"] == "no"


async def test_only_a_high_fire_that_nobody_acknowledges_goes_to_the_second_line(desk):
    await desk.rig.start(desk.subscription(), desk.subscription("chief", escalate_after="1h"))
    [ignored] = await desk.see(look(0, *block(2, 2), **BLAZE))
    [answered] = await desk.see(look(0.01, *block(2, 2, east_km=40), **BLAZE))
    [weak] = await desk.see(look(0.02, (0, 40), frp_mw=6.0))
    assert [each.details["priority"] == "high" for each in (ignored, answered, weak)] == [True, True, False]
    acknowledgement = await desk.act(answered.fire_id, "acknowledge")
    assert desk.paged("chief") == []

    await desk.rig.stop()  # the wait is stored
    await desk.rig.start(desk.subscription(), desk.subscription("chief", escalate_after=0.05))
    [sent] = await eventually(lambda: desk.paged("chief"))
    assert (sent["fire_id"], sent["kind"], sent["reason"]) == (ignored.fire_id, "new", "unacknowledged")
    assert b"Unacknowledged" in await desk.anybody("GET", f"/alerts/{sent['id']}.cap")
    await asyncio.sleep(0.1)
    await desk.settle()
    assert len(desk.paged("chief")) == 1
    await desk.undo(answered.fire_id, acknowledgement)
    await eventually(lambda: len(desk.paged("chief")) == 2)
    assert len(desk.paged()) == 3


async def test_an_acknowledgement_does_not_answer_for_a_later_rise_to_high(desk):
    [alert] = await desk.see(look(0, 0, frp_mw=6.0))
    await desk.act(alert.fire_id, "acknowledge")
    assert (await desk.fire(alert.fire_id))["acknowledged"]
    await desk.see(look(2, *block(3, 3), **BLAZE))
    fire = await desk.fire(alert.fire_id)
    assert (fire["priority"], fire["acknowledged"]) == ("high", False)


async def test_private_puts_every_read_behind_a_token_and_cors_admits_only_the_named_site(rig):
    desk = await Desk(rig).open(private=True, cors_origins="https://GIS.example.org:443/")
    routes = {r.resource.canonical for r in desk.client.app.router.routes() if r.method == "GET"}
    words = {
        "id": "a-1",
        "name": "main.js",
        "region": "Plain",
        "format": "csv",
        "resolution": "fine",
        "time": 1,
    }
    statuses = {route: (await desk.client.get(route.format(**words))).status for route in routes}
    assert {route for route, status in statuses.items() if status != 401} == {
        *("/", "/map/static/{name}", "/healthz", "/readyz")
    }
    reader = await desk.admin.subscriber("reader")
    stream = await desk.client.get("/alerts/stream", headers={"Authorization": f"Bearer {reader.token}"})
    await desk.admin("DELETE", "/tokens/reader")
    await desk.see(look(0, 0))
    assert b"data:" not in await stream.read()

    for origin, allowed in (("https://gis.example.org", True), ("https://other.example.org", False)):
        for method in ("OPTIONS", "GET"):
            reply = await desk.client.request(method, "/fires", headers={"Origin": origin})
            assert reply.headers.get("Access-Control-Allow-Origin") == (origin if allowed else None)
            assert (reply.status == 204) == (allowed and method == "OPTIONS")


async def test_gdal_reads_the_fires_kml_with_outlines_and_styles(desk, tmp_path):
    big, small = await desk.see(look(0, *block(4, 4), **BLAZE), look(1, 0, origin=(179.999, -17)))
    await desk.act(big.fire_id, "name", "<img src=x> & Co")
    await desk.act(small.fire_id, "false_alarm")
    kml = await desk.anybody("GET", "/fires.kml")
    (file := tmp_path / "fires.kml").write_bytes(kml)
    shapes = shapely.from_wkb(pyogrio.raw.read(file)[2])
    wanted = [
        shapely.geometry.shape(f["geometry"]) for f in (await desk.anybody("GET", "/fires"))["features"]
    ]
    assert len(shapes) == 2
    assert shapely.equals(shapes, wanted).all()
    for text in (b"<styleUrl>#high<", b"<styleUrl>#dismissed<", b"&amp;lt;img src=x&amp;gt;"):
        assert text in kml


async def test_the_past_has_each_outline_as_it_was_and_burning_ground_apart_from_burned(desk):
    [first, *_] = await desk.see(look(0, *block(2, 2)))
    [then] = (await desk.anybody("GET", "/fires"))["features"]
    await desk.see(look(30, *block(4, 2, east_km=0.75)), look(31, 60))

    async def outlines(time):
        found = (await desk.page(f"/map/outlines?at={time}"))[first.fire_id]
        return [each and shapely.geometry.shape(each) for each in found]

    whole, burning = await outlines("2022-07-01T02:00:00Z")
    assert whole == burning == shapely.geometry.shape(then["geometry"])
    later, flames = await outlines("2022-07-02T08:00:00Z")
    assert [shapely.contains_xy(later, *position(km)) for km in (0, 1.5)] == [True, True]
    assert [shapely.contains_xy(flames, *position(km)) for km in (0, 1.5)] == [False, True]
    for kept in ("tracked", "let go", "only in the log"):
        if kept == "let go":
            for hours in range(48, 1000, 24):
                await desk.see(look(hours, 90))
            await desk.anybody("GET", f"/fires/{first.fire_id}", expect=404)
            assert (await outlines("2022-07-01T02:00:00Z"))[0] == whole
        elif kept == "only in the log":
            desk.store.commit(dict.fromkeys(desk.store.records(PAST_FIRES)))
        table = await desk.page("/map/fires?at=2022-07-01T02:00:00Z")
        [row] = (dict(zip(table["columns"], row, strict=True)) for row in table["rows"])
        assert (row["frp_mw"], row["area_km2"]) == (40, then["properties"]["area_km2"])


@pytest.mark.parametrize(
    ("query", "name"),
    [
        ("q=windsor&bbox=-124,38,-122,39", "Windsor, California"),
        ("q=Windsor,%20ont", "Windsor, Ontario"),
        ("q=valparaiso&bbox=-72,-34,-70,-32", "Valparaíso"),
        ("q=.*", None),
    ],
)
async def test_a_town_is_found_without_its_accents_and_the_near_one_first(desk, query, name):
    found = await desk.page(f"/map/search?{query}")
    assert found[0][0].startswith(name) if name else found == []
