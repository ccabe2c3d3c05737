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
