"""Records of earlier releases, read directly: what they become, and that nothing about them is news."""

import json
import shutil

import pytest

from alerts.places import Places
from alerts.regions.index import Regions
from alerts.storage.store import Store
from alerts.tracking.fire import STATE_PREFIX
from alerts.tracking.fire.record import FIRE_PREFIX, Fire
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.tracker import Tracker
from alerts.tracking.views.stored import FireCache
from processors.detections import Detections
from processors.overpass import Overpass
from processors.times import DAY_S, HOUR_S
from tests.released import stored_desk_state, stored_state


@pytest.fixture
def store(request, tmp_path):
    shutil.copytree(request.param.STORED / "state", tmp_path / "state")
    with Store(tmp_path / "state") as opened:
        yield opened


def look_at(fire, hours, mw, east_deg=0.0):
    time, place = fire.last_seen + hours * HOUR_S, ([fire.spot.longitude + east_deg], [fire.spot.latitude])
    return Overpass(
        f"{fire.id}{time}", "NOAA-21", "viirs", time, Detections(*place, frp_mw=mw, confidence=0.9)
    )


def stored_tracker(store):
    fires = [Fire.from_record(record) for record in store.records(FIRE_PREFIX).values()]
    tracker = Tracker(TrackingSettings(), Regions(), Places(), store.records(STATE_PREFIX))
    return tracker, [fire for fire in fires if fire.announced and fire.source == "wildfire"]


@pytest.mark.parametrize("store", [stored_state, stored_desk_state], indirect=True)
def test_a_stored_fire_that_burns_on_as_before_wakes_nobody(store):
    tracker, fires = stored_tracker(store)
    looks = [look_at(fire, 2, fire.history.looks[-1].frp_mw) for fire in fires]
    alerts = [alert for each in looks for alert in tracker.observe(each, each.observed_at).alerts]
    assert "high" in {alert.details["priority"] for alert in alerts}
    assert {(alert.reason, alert.wakes) for alert in alerts} == {("confirmed", False)}
    assert all(Fire.from_record(fire.to_record()).to_record() == fire.to_record() for fire in fires)


@pytest.mark.parametrize("store", [stored_state], indirect=True)
def test_fires_stored_without_a_priority_get_one_and_sound_no_alarm(store):
    assert not any("priority" in json.loads(record) for record in store.records(FIRE_PREFIX).values())
    shown = [view.summary for view in FireCache(store).current()]
    ranked = {(each["source"], each["status"], each["priority"]) for each in shown}
    assert ranked >= {
        ("wildfire", "active", "high"),
        ("static", "active", "low"),
        ("wildfire", "unconfirmed", None),
    }
    assert all(each["priority"] for each in shown if each["status"] == "active")
    assert not any(each["wake"] for each in shown)


@pytest.mark.parametrize("store", [stored_state], indirect=True)
def test_a_fire_stored_in_version_1_keeps_its_ground_for_ten_days_and_its_next_episode_wakes_people(store):
    tracker, [fire, *_] = stored_tracker(store)
    blaze = look_at(fire, 7.4 * DAY_S / HOUR_S, 900.0)
    [alert] = tracker.observe(blaze, blaze.observed_at).alerts
    assert (alert.fire_id, alert.reason, alert.wakes) == (fire.id, "flared_up", True)


@pytest.mark.parametrize("store", [stored_state], indirect=True)
def test_a_stored_fire_that_nobody_was_woken_for_wakes_people_once_it_has_clearly_grown(store):
    tracker, fires = stored_tracker(store)
    blaze = look_at(next(fire for fire in fires if fire.history.looks[-1].frp_mw == 80), 2, 900.0)
    [alert] = tracker.observe(blaze, blaze.observed_at).alerts
    assert (alert.kind, alert.reason, alert.wakes) == ("update", "escalated", True)
