"""Whom the real tracker and dispatcher wake, and what an officer's answer covers."""

import asyncio

import numpy as np
import pytest

from alerts.tracking.fire.record import FIRE_PREFIX
from tests.alerts.delivery.rig import eventually
from tests.alerts.tracking.one_fire import mangled, overpasses
from tests.alerts.tracking.rig import DAY, FOREST, Watch, block, look, position

SCAR = block(8, 8)


def forest(hours, *places, **columns):
    return look(hours + 8, *places, origin=FOREST, **columns)  # hour 0 is in the night


def heard(desk, name, *facts):
    return [tuple(each[fact] for fact in facts) for each in desk.paged(name)]


async def with_chief(desk, after):
    await desk.rig.stop()
    await desk.rig.start(desk.subscription(), desk.subscription("chief", escalate_after=after))


async def nothing_more_for_the_chief(desk, count=0):
    await asyncio.sleep(0.2)
    await desk.settle()
    assert len(desk.paged("chief")) == count


async def is_calling(desk):
    table = await desk.page("/map/fires")
    [fire] = (dict(zip(table["columns"], row, strict=True)) for row in table["rows"])
    return fire["wake"] and not table["marks"].get(fire["fire_id"], {}).get("acknowledged")


@pytest.mark.parametrize("seed", range(8))
async def test_however_a_fire_arrives_each_subscribers_last_message_has_its_priority(desk, seed):
    random, in_order = np.random.default_rng(seed), Watch()
    wishes = {
        "all": {},
        "strong": {"min_frp_mw": 40},
        "high": {"min_priority": "high"},
        "wake": {"wake_only": True},
    }
    subscriptions = [desk.subscription(name, **wish) for name, wish in wishes.items()]
    await desk.rig.start(*subscriptions)
    in_order.see(*(looks := overpasses(random)))
    for overpass in mangled(looks, random):
        before = {name: len(desk.paged(name)) for name in wishes}
        await desk.see(overpass)
        for name in wishes:
            told = [each["fire_id"] for each in desk.paged(name)[before[name] :]]
            assert len(told) == len(set(told)), "one look gave two messages"
        if random.random() < 0.2:
            await desk.rig.stop()
            await desk.rig.start(*subscriptions)
    priority, peak_mw = in_order.fire["priority"], in_order.fire["episode_peak_mw"]
    is_high = priority == "high"
    for name, is_told in {"all": True, "strong": peak_mw >= 40, "high": is_high, "wake": is_high}.items():
        assert heard(desk, name, "priority")[-1:] == [(priority,)] * is_told, name
        assert sum(each["wake"] for each in desk.paged(name)) == (is_high and is_told), name
    assert len(desk.paged("wake")) == is_high


async def test_wake_only_gets_each_dangerous_episode_and_a_subscriber_to_new_fires_gets_it_as_new(desk):
    await desk.rig.start(desk.subscription("wake", wake_only=True), desk.subscription("news", kinds=["new"]))
    await desk.see(forest(0, *SCAR, frp_mw=30.0), forest(2, *SCAR, frp_mw=100.0, satellite="NOAA-20"))
    await desk.see(*(forest(hours, 0) for hours in range(DAY, 5 * DAY, 12)))
    await desk.see(forest(5 * DAY, 0, frp_mw=400.0))
    assert heard(desk, "wake", "kind", "reason", "episode") == [
        ("new", "first_detection", 1),
        ("update", "flared_up", 2),
    ]
    assert heard(desk, "news", "kind", "wake", "episode") == [("new", True, 1), ("new", True, 2)]


async def test_a_dangerous_fire_wakes_the_region_that_it_enters_and_nobody_else_again(desk):
    await desk.rig.start(desk.subscription(), desk.subscription("east", regions=["East"], wake_only=True))
    border = {"origin": (20.497, 45.2), "frp_mw": 300.0}
    await desk.see(look(0, 0, **border))
    [entered] = await desk.see(look(2, 0.375, **border))
    assert (entered.reason, entered.wakes) == ("entered_region", False)
    assert heard(desk, "agency", "wake") == [(True,), (False,)]
    assert heard(desk, "east", "id", "kind", "wake") == [(entered.id, "new", True)]
    [feature] = (await desk.anybody("GET", "/alerts?region=East&wake_only=true"))["features"]
    assert (feature["id"], feature["properties"]["wake"]) == (entered.id, True)


async def test_one_who_follows_both_sources_gets_one_message_of_a_reclassification(desk):
    await desk.rig.start(desk.subscription(), desk.subscription("both", sources=["wildfire", "static"]))
    await desk.see(*(look(day * DAY, 0) for day in range(30)))
    assert heard(desk, "agency", "kind", "source")[1:] == [("inactive", "wildfire")]
    assert heard(desk, "both", "kind", "source")[1:] == [("update", "static")]


@pytest.mark.parametrize("younger_mw", [3000.0, 200.0])
async def test_an_unanswered_fire_that_merges_into_an_acknowledged_one_keeps_its_escalation(desk, younger_mw):
    await with_chief(desk, "1h")
    [older] = await desk.see(forest(0, 0, frp_mw=60.0))
    await desk.act(older.fire_id, "acknowledge")
    await desk.see(forest(1, 6, frp_mw=younger_mw))
    [merged] = await desk.see(forest(3, *block(17, 1), frp_mw=10.0))
    assert (merged.kind, merged.fire_id, merged.wakes, await is_calling(desk)) == (
        "merged",
        older.fire_id,
        False,
        True,
    )
    await with_chief(desk, 0.05)
    await eventually(lambda: desk.paged("chief"))
    assert heard(desk, "chief", "fire_id", "reason", "wake") == [(older.fire_id, "unacknowledged", True)]
    await desk.act(older.fire_id, "acknowledge")
    assert not await is_calling(desk)


async def test_two_acknowledged_fires_that_merge_need_no_new_answer(desk):
    await with_chief(desk, "1h")
    for alert in await desk.see(forest(0, 0, 6, frp_mw=[60.0, 3000.0])):
        await desk.act(alert.fire_id, "acknowledge")
    await desk.see(forest(3, *block(17, 1), frp_mw=200.0))
    await with_chief(desk, 0.05)
    await nothing_more_for_the_chief(desk)


async def test_an_acknowledgement_covers_ordinary_growth_but_not_a_marked_rise(desk):
    await with_chief(desk, "1h")
    [alert] = await desk.see(forest(0, 0, frp_mw=100.0))
    await desk.act(alert.fire_id, "acknowledge")
    await with_chief(desk, 0.05)
    await desk.see(forest(2, *block(3, 3), frp_mw=50.0))
    await nothing_more_for_the_chief(desk)
    await desk.see(forest(4, *block(3, 3), frp_mw=60.0))
    [page] = await eventually(lambda: desk.paged("chief"))
    assert (page["frp_mw"], await is_calling(desk)) == (540, True)
    assert page["why"].startswith("it has outgrown what was acknowledged")


@pytest.mark.parametrize("verb", ["acknowledge", "false_alarm"])
async def test_an_answer_of_two_months_ago_does_not_cover_a_new_blaze(desk, verb):
    await with_chief(desk, "1h")
    [alert] = await desk.see(forest(0, *block(20, 20)))
    await desk.act(alert.fire_id, verb)
    await with_chief(desk, 0.05)
    # Embers on the flank keep it one fire. They move on, as a works does not.
    await desk.see(*(forest(day * DAY, *block(3, 4, 7 + day * 0.4), frp_mw=0.5) for day in range(1, 61)))
    await desk.act(alert.fire_id, "note", "a note answers for nothing")
    await nothing_more_for_the_chief(desk)
    [blaze] = await desk.see(forest(61 * DAY, 31.4, frp_mw=900.0))
    assert (blaze.fire_id, blaze.wakes, desk.paged()[-1]["wake"]) == (alert.fire_id, True, True)
    await eventually(lambda: desk.paged("chief"))


async def test_a_second_line_that_knows_a_fire_is_not_woken_with_the_first_for_its_next_episode(desk):
    await with_chief(desk, 0.05)
    await desk.see(forest(0, *SCAR))
    await eventually(lambda: desk.paged("chief"))
    await with_chief(desk, "1h")
    await desk.see(*(forest(hours, 0) for hours in range(DAY, 5 * DAY, 12)), forest(5 * DAY, 0, frp_mw=400.0))
    assert heard(desk, "chief", "reason", "wake")[-1] == ("flared_up", False)
    await with_chief(desk, 0.05)
    await eventually(lambda: heard(desk, "chief", "reason", "wake")[-1] == ("unacknowledged", True))


async def test_an_acknowledged_fire_that_retires_without_an_ending_pages_nobody(desk):
    await with_chief(desk, "1h")
    [alert] = await desk.see(forest(0, 0, frp_mw=400.0))
    await desk.act(alert.fire_id, "acknowledge")
    await with_chief(desk, 0.05)
    assert await desk.see(*(look(30 * DAY + step, coverage=None) for step in range(3))) == []
    assert not desk.store.record(FIRE_PREFIX + alert.fire_id)
    await nothing_more_for_the_chief(desk)
    await with_chief(desk, 0.05)
    await nothing_more_for_the_chief(desk)


async def test_a_dismissal_does_not_swallow_a_spot_fire_in_a_look_older_than_the_last_scan(desk):
    await desk.rig.start(desk.subscription())
    [alert, *_] = await desk.see(
        look(0, *block(20, 20, -7.125), frp_mw=2.0), look(4, -3, satellite="GOES-18")
    )
    await desk.act(alert.fire_id, "prescribed_burn")
    [spot] = await desk.see(look(2, 1.9, frp_mw=120.0))
    assert spot.longitude == pytest.approx(position(1.9)[0], abs=1e-5)
    assert heard(desk, "agency", "id", "frp_mw", "wake")[-1] == (spot.id, 120, True)
    assert desk.paged()[-1]["outgrown"] == "it has thrown a spot fire"


async def test_a_spot_fire_outside_a_silence_is_pushed_although_its_alert_points_inside(desk):
    await desk.rig.start(desk.subscription())
    longitude, latitude = position(-3.5, 3.5)
    circle = {"longitude": longitude, "latitude": latitude, "radius_km": 6}
    ends_at = f"{np.datetime64('now') + np.timedelta64(1, 'h')}Z"
    await desk.admin("POST", "/silences", {"comment": "burn", "ends_at": ends_at, "circle": circle})
    await desk.see(look(0, *(unit := block(20, 20, -7.125)), frp_mw=0.5))
    [alert] = await desk.see(look(2, *unit, (3, 0), frp_mw=2.0))
    assert alert.reasons == ["intensified", "spot_fire"]
    assert heard(desk, "agency", "id", "reason", "frp_mw") == [(alert.id, "spot_fire", 2)]


async def test_a_fire_whose_record_is_damaged_still_pages_and_stops_no_other(desk):
    await desk.rig.start(desk.subscription(min_frp_mw=50), desk.subscription("chief", escalate_after="1h"))
    [damaged] = await desk.see(forest(0, 0, frp_mw=400.0))
    desk.store.commit({FIRE_PREFIX + damaged.fire_id: b'{"v": 3}'})
    await with_chief(desk, 0.05)
    [other] = await desk.see(forest(1, 60, frp_mw=400.0))
    await eventually(lambda: len(desk.paged("chief")) == 2)
    assert {each["fire_id"] for each in desk.paged("chief")} == {damaged.fire_id, other.fire_id}


async def test_a_dismissed_fire_does_not_hide_its_run(desk):
    await desk.rig.start(desk.subscription(wake_only=True))
    [burn] = await desk.see(forest(0, 0, frp_mw=440.0))
    await desk.act(burn.fire_id, "prescribed_burn")
    [run] = await desk.see(forest(2, 4.5, frp_mw=120.0))
    assert (run.wakes, desk.paged()[-1]["outgrown"]) == (False, "it has thrown a spot fire")


async def test_a_fires_run_wakes_only_those_who_were_not_woken_for_that_fire(desk):
    longitude, latitude = position(5, 0, FOREST)
    ranch = {"longitude": longitude, "latitude": latitude, "radius_km": 2}
    await desk.rig.start(
        desk.subscription(wake_only=True), desk.subscription("ranch", wake_only=True, circle=ranch)
    )
    main, run = await desk.see(forest(0, 0, frp_mw=440.0)) + await desk.see(forest(2, 4.5, frp_mw=120.0))
    assert run.details["run_of"] == main.fire_id
    assert (heard(desk, "agency", "id"), heard(desk, "ranch", "id", "wake")) == (
        [(main.id,)],
        [(run.id, True)],
    )
