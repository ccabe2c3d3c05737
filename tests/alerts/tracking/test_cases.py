"""The samples' few rows for each wrong judgement, replayed as live."""

import json

import pytest

from tests.in_process import emberwatch


@pytest.fixture
def case(samples):
    def replayed(name):
        rows, listed = (samples / "cases/fires" / f"{name}{end}" for end in (".csv", ".incidents.csv"))
        done = emberwatch("replay", "--as-live", rows, *("--incidents", listed) * listed.exists())
        assert done.returncode == 0, done.stderr
        features = map(json.loads, done.stdout.splitlines())
        return [each["properties"] | {"point": each["geometry"]["coordinates"]} for each in features]

    return replayed


def wake_ups(alerts):
    return [alert for alert in alerts if alert["wake"]]


def test_a_gradual_rekindling_wakes_people_before_300_mw(case):
    first, again = wake_ups(case("gradual-rekindling"))
    assert (again["fire_id"], again["episode"], again["frp_mw"] < 300) == (first["fire_id"], 2, True)


def test_a_blaze_beside_an_old_burn_is_high_and_not_named_after_it(case):
    alerts = case("beside-a-burn")
    assert (len(wake_ups(alerts)), alerts[-1]["priority"]) == (1, "high")
    assert "Unit 7" not in {alert["name"] for alert in alerts}


def test_an_escaped_burn_wakes_people_at_its_spot_fire(case):
    [alert] = wake_ups(case("escaped-burn"))
    assert alert["point"] == pytest.approx([-123.052, 40.103], abs=0.006)


def test_a_fire_seen_two_days_apart_is_one_fire_with_one_wake_up(case):
    alerts = case("flare-up")
    assert (len({alert["fire_id"] for alert in alerts}), len(wake_ups(alerts))) == (1, 1)


def test_a_wake_up_for_an_old_strong_scan_states_the_present_power_and_the_scans_age(case):
    [alert] = wake_ups(case("one-strong-scan"))
    assert alert["priority_why"].startswith("6.0 MW now (296 MW 15 hours earlier)")


@pytest.mark.parametrize(
    ("name", "priority", "woken"),
    [
        ("front-that-jumps", "high", 1),
        ("afternoon-burn", "medium", 0),
        ("orbiter-beside-town", "high", 1),
        ("forest-fire-of-963-ha", "high", 1),
        ("wildfire-in-a-cropland-cell", "high", 1),
        ("impossible-power", "low", 0),
    ],
)
def test_priority_and_wake_ups(case, name, priority, woken):
    alerts = case(name)
    assert (alerts[-1]["priority"], len(wake_ups(alerts))) == (priority, woken)


def test_a_remote_fire_that_flares_up_is_one_fire_and_its_embers_wake_nobody(case):
    alerts = case("waking-fire")
    assert len({alert["fire_id"] for alert in alerts}) == 1
    assert min(alert["frp_mw"] for alert in wake_ups(alerts)) > 20


def test_one_scan_at_the_limb_at_dusk_waits(case):
    assert case("limb-at-dusk") == []


@pytest.mark.parametrize(
    ("name", "source"), [("smouldering-remains", "wildfire"), ("lava-on-bare-ground", "volcano")]
)
def test_the_source_stays(case, name, source):
    assert {(alert["source"], alert["kind"] == "inactive") for alert in case(name)} == {(source, False)}


def test_a_fire_in_empty_country_is_not_named_after_a_far_town(case):
    assert [alert["name"] for alert in case("empty-country")] == ["Fire at 63.38 N, 105.43 W"]
