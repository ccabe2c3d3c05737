"""A subscriber hears what it asked for, whether or not the tracker sends an alert."""

import json
import time

import numpy as np
import pytest
from jsonschema import validate

from alerts.formats.schema import alert_schema
from processors.times import format_time
from tests.alerts.delivery.rig import eventually, ids, make_alert
from tests.alerts.formats.tracked import Tracked
from tests.in_process import emberwatch
from tests.made_up import write_hotspots

HERE = [-122.7], [38.7]
BURN = {"comment": "burn", "circle": {"longitude": -122.7, "latitude": 38.7, "radius_km": 5}}


def heard(receiver, *names):
    return [tuple(taken.properties[name] for name in names) for taken in receiver.taken]


@pytest.mark.parametrize("restart", [False, True])
async def test_fire_that_passes_a_threshold_without_an_alert_is_news_once(rig, restart):
    receiver, tracked = await rig.receiver(), Tracked(rig.store)
    subscription = {"url": receiver.url, "min_frp_mw": 15}
    await rig.start(subscription)
    [first] = tracked.see(*HERE, frp_mw=12.0)
    await rig.dispatcher.drain()
    if restart:
        await rig.stop()
    assert tracked.see(*HERE, 0.1, frp_mw=17.0) == []
    if restart:  # and it has died down again before the dispatcher is back
        tracked.see(*HERE, 0.1, frp_mw=9.0)
        await rig.start(subscription)
    await eventually(lambda: receiver.taken)
    [last_logged] = rig.store.latest_alerts(limit=1)
    tracked.see(*HERE, 0.1, frp_mw=18.0)
    await rig.dispatcher.drain()
    when = format_time(first.observed_at + 360)
    assert heard(receiver, "kind", "reason", "frp_mw", "observed_at", "follows") == [
        ("new", "qualified", 17.0, when, last_logged.alert.id)
    ]
    validate(json.loads(receiver.taken[0].body), alert_schema())
    assert not rig.dispatcher._router.open_fires

    await (await rig.api())("POST", "/subscriptions/agency/redeliver", {"status": "sent"})
    await eventually(lambda: len(receiver.taken) == 2)
    assert receiver.taken[0].body == receiver.taken[1].body


async def test_look_that_is_too_old_pages_nobody(rig):
    receiver, tracked = await rig.receiver(), Tracked(rig.store)
    await rig.start({"url": receiver.url, "min_frp_mw": 15}, max_age_s=3600)
    tracked.see(*HERE, frp_mw=12.0)
    assert tracked.see(*HERE, 0.1, frp_mw=17.0) == []
    await rig.dispatcher.drain()
    assert not receiver.taken


@pytest.mark.parametrize("release", ["outgrown", "lifted", "ended"])
async def test_silenced_burn_is_pushed_without_a_new_alert(rig, release):
    receiver, tracked = await rig.receiver(), Tracked(rig.store, start=time.time() - 9000)
    await rig.start({"url": receiver.url})
    api, ends_at = await rig.api(), format_time(time.time() + (3 if release == "ended" else 3600))
    silence = await api("POST", "/silences", BURN | {"ends_at": ends_at, "max_frp_mw": 600})
    tracked.see(*HERE, frp_mw=560.0)
    await rig.dispatcher.drain()
    assert rig.log()[0].status == "silenced"
    if release == "outgrown":
        assert not receiver.taken
        assert tracked.see(*HERE, 0.1, frp_mw=640.0) == []
    elif release == "lifted":
        await api("DELETE", f"/silences/{silence['id']}")
    await eventually(lambda: receiver.taken)
    power = 640.0 if release == "outgrown" else 560.0
    assert heard(receiver, "kind", "reason", "frp_mw") == [("new", "silence_ended", power)]


async def test_priority_and_report_choose_fires_and_only_those_who_ask_get_reports(rig):
    wishes = {
        "plain": {},
        "high": {"min_priority": "high"},
        "unreported": {"unreported": True},
        "reasons": {"reasons": ["first_detection", "escalated"]},
    }
    receivers = {name: await rig.receiver() for name in wishes}
    await rig.start(*({"name": name, "url": receivers[name].url, **wish} for name, wish in wishes.items()))
    reported = {"priority": "high", "incident": {"id": "1", "name": "Kincade", "type": "wildfire"}}
    new, escalated, matched, grew, unknown = await rig.issue(
        make_alert(details={"priority": "low"}),
        make_alert(kind="update", reason="escalated", details={"priority": "high"}),
        make_alert(kind="update", reason="incident_matched", details=reported),
        make_alert(kind="update", details=reported),
        make_alert("f-2"),
    )
    assert {name: receiver.taken_ids for name, receiver in receivers.items()} == {
        "plain": ids([new, escalated, grew, unknown]),
        "high": ids([escalated, matched, grew, unknown]),
        "unreported": ids([new, escalated, matched, unknown]),
        "reasons": ids([new, escalated, unknown]),
    }
    assert receivers["high"].taken[0].properties["kind"] == "new"


@pytest.mark.parametrize(
    "area",
    [
        {"circle": {"longitude": -122.7, "latitude": 39.0, "radius_km": 10}},
        {"bbox": [-123, 38.91, -122, 39.1]},
    ],
)
async def test_area_hears_of_a_fire_when_its_heat_arrives_and_is_pointed_at_that_heat(rig, area):
    rig.configure(allowed_networks=["127.0.0.1/32"])
    receiver, tracked = await rig.receiver(), Tracked(rig.store)
    await rig.start()
    await (await rig.api())("POST", "/subscriptions", {"name": "ranch", "url": receiver.url, **area})
    for north, hours, expected in ((38.86, 2, 0), (38.93, 0.1, 1), (38.93, 0.1, 1)):
        latitudes = np.arange(38.5, north, 0.018)
        tracked.see([-122.7] * len(latitudes), latitudes, hours)
        await rig.dispatcher.drain()
        assert len(receiver.taken) == expected
    latitudes = np.arange(38.5 - 40 * 0.018, 38.93, 0.018)  # it runs south, away from the area
    [*_, grew] = tracked.see([-122.7] * len(latitudes), latitudes, 5)
    await rig.dispatcher.drain()
    assert (grew.latitude < 38.5, receiver.taken_ids[1:]) == (True, [grew.id])
    assert all(38.9 < json.loads(taken.body)["geometry"]["coordinates"][1] < 39 for taken in receiver.taken)


def test_replay_pushes_a_fire_that_qualifies_and_is_retired_before_the_end(tmp_path):
    config, out = tmp_path / "emberwatch.toml", tmp_path / "out.jsonl"
    config.write_text("[[subscriptions]]\nname = 'a'\nurl = 'file:out.jsonl'\nmin_frp_mw = 85")
    write_hotspots(tmp_path / "first.csv", 40)
    second = write_hotspots(tmp_path / "second.csv", 40, time="1140")
    second.write_text(second.read_text().replace(",80,", ",90,"))
    for day in range(20, 25):
        write_hotspots(tmp_path / f"{day}.csv", 45, date=f"2021-07-{day}")
    done = emberwatch("replay", *tmp_path.glob("*.csv"), "--push", "--config", config)
    assert done.returncode == 0, done.stderr
    pushed = json.loads(out.read_text().splitlines()[0])["properties"]
    assert (pushed["reason"], pushed["frp_mw"]) == ("qualified", 90)
