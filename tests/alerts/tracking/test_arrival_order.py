"""Live data comes late, in pieces and twice. A fire is judged by how it stands, so none of that matters."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.alerts.tracking.one_fire import mangled, overpasses
from tests.alerts.tracking.rig import DAY, FOREST, Watch, block, look, position, sky

LARGE = block(20, 20, -7.125)


def scan(hours, *places, **columns):
    return look(hours, *places, satellite="GOES-18", **columns)


def ends_alike(looks, arrivals, random):
    in_order, shaken = Watch(), Watch()
    in_order.see(*looks)
    for overpass in arrivals:
        before = len(shaken.alerts)
        shaken.see(overpass)
        told = [alert.fire_id for alert in shaken.alerts[before:]]
        assert len(told) == len(set(told)), "one look gave a fire two alerts"
        if random.random() < 0.3:
            shaken.restart()
    fire, last = shaken.fire, shaken.alerts[-1].details
    assert fire["peak_frp_mw"] == pytest.approx(in_order.fire["peak_frp_mw"], abs=0.11)
    assert last["priority"] == fire["priority"] == in_order.fire["priority"]
    return shaken


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_in_any_order_a_fire_ends_with_the_same_peak_and_priority_and_its_last_alert_says_so(seed):
    random = np.random.default_rng(seed)
    looks = overpasses(random)
    watch = ends_alike(looks, mangled(looks, random), random)
    told_mw, peak_mw = watch.alerts[-1].details["episode_peak_mw"], watch.fire["episode_peak_mw"]
    assert len({alert.fire_id for alert in watch.wake_ups}) == len(watch.wake_ups)
    # It can have been high before the first scan came, while nothing was known to be watching it.
    assert bool(watch.wake_ups) == ("high" in {alert.details["priority"] for alert in watch.alerts})
    if watch.fire["priority"] == "high":
        assert peak_mw < max(3 * told_mw, told_mw + 100)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_so_does_a_fire_of_several_days_whose_looks_are_hours_late(seed):
    random = np.random.default_rng(seed)
    looks = overpasses(random, hours=5 * DAY)
    ends_alike(looks, mangled(looks, random, most_delay_h=4), random)


@pytest.mark.parametrize("later_scan", [False, True])
def test_the_pieces_of_a_pass_add_up_and_a_piece_that_comes_again_does_not(later_scan):
    watch, west, east = Watch(), look(0, 0, 0.375, frp_mw=30.0), look(0, 0.75, frp_mw=45.0)
    watch.see(*[scan(2, 0)] * later_scan, west)
    watch.restart()
    watch.see(east, look(0, 0.375, 0.75, frp_mw=[30.0, 45.0]))
    assert watch.fire["peak_frp_mw"]["viirs"] == 105


def test_a_late_look_merges_fires():
    watch = Watch()
    watch.see(scan(0, 0), scan(0.1, 8), scan(3, 0, 8))
    watch.see(look(1, *block(22, 1), frp_mw=0.5))
    assert (watch.alerts[-1].kind, watch.fire["merged_ids"]) == ("merged", [watch.alerts[1].fire_id])


def test_a_late_look_finds_a_spot_fire():
    watch = Watch()
    watch.see(look(0, *LARGE, frp_mw=2.0), scan(4, -3))
    assert watch.see(look(2, 2.5, frp_mw=120.0)) == ["update/spot_fire"]
    assert watch.alerts[-1].longitude == pytest.approx(position(2.5)[0], abs=1e-5)


def test_a_late_look_wakes_people_and_the_alert_states_the_present_power():
    watch = Watch()
    watch.see(*(scan(step / 6, 0, origin=FOREST, frp_mw=30.0) for step in range(16)))
    assert watch.see(look(0.1, 0, origin=FOREST, frp_mw=90.0)) == ["update/escalated"]
    [alert] = watch.wake_ups
    assert (alert.satellite, alert.frp_mw) == ("GOES-18", 30)
    assert alert.details["priority_why"].startswith("30 MW now (90 MW 2 hours earlier)")


def test_a_late_look_counts_although_scans_have_filled_the_history():
    watch = Watch()
    watch.see(*(scan(step / 60, 0, origin=FOREST, frp_mw=30.0) for step in range(200)))
    watch.see(look(0.8, 0, origin=FOREST, frp_mw=90.0))
    assert (watch.fire["peak_frp_mw"]["viirs"], watch.fire["priority"]) == (90, "high")


def test_a_night_pass_that_comes_after_the_mornings_scan_still_lengthens_the_fires_claim():
    watch = Watch()
    watch.see(scan(-3, -3), scan(6, -3), look(2, *LARGE))
    assert watch.see(look(4 * DAY + 11, -3, frp_mw=40.0)) == ["update/reactivated"]


def test_a_backlog_of_old_passes_erases_no_current_scan():
    watch = Watch()
    watch.see(*(scan(12 + step / 6, 0, frp_mw=800.0) for step in range(3)), at=12.5)
    watch.see(look(1, 0), look(2.7, 0), at=12.6)
    assert (watch.fire["looks"], watch.fire["frp_mw"], watch.fire["priority"]) == (5, 800, "high")
    assert watch.fire["last_seen"] == "2022-07-01T13:20:00Z"


def test_a_late_look_that_joins_a_burning_fire_to_an_ended_one_loses_neither():
    watch = Watch()
    watch.see(scan(0, 0, coverage=sky(0)), *(scan(hours, 8, coverage=sky(0)) for hours in range(1, 30)))
    assert [fire["status"] for fire in watch.fires].count("inactive") == 1
    assert watch.see(look(10, *block(22, 1), frp_mw=0.5)) == ["merged/merged"]
    assert watch.fire["status"] == "active"


def test_a_rise_in_old_data_wakes_people_as_a_rise_whatever_else_they_missed():
    watch = Watch()
    watch.see(look(0, 0, origin=FOREST))
    watch.see(look(2, 0, origin=FOREST, satellite="Aqua"), look(4, 0, origin=FOREST, frp_mw=80.0), stale=True)
    assert watch.see(look(12, 0, origin=FOREST, frp_mw=80.0)) == ["update/escalated"]
    assert watch.wake_ups == watch.alerts[-1:]
