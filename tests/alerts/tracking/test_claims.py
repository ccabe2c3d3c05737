"""How long and how far a fire claims heat, its spot fires, and what is stated of its growth."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import shape

from tests.alerts.tracking.rig import DAY, Watch, block, look, position

NEW, SPOT = "new/first_detection", "update/spot_fire"
NOON = 11  # hours after the rig's start, which is in the night
LARGE = block(20, 20, -7.125)


def scan(hours, *places, **columns):
    return look(hours, *places, satellite="GOES-18", **columns)


def news(watch):
    return [alert for alert in watch.alerts if alert.kind == "new"]


@pytest.mark.parametrize("days", [1, 3, 7])
@pytest.mark.parametrize("mw", [10.0, 400.0])
def test_a_field_burnt_by_day_does_not_swallow_a_later_fire(days, mw):
    watch = Watch()
    watch.see(look(NOON, *block(2, 2)))
    assert watch.see(look(days * DAY + NOON, 0, frp_mw=mw)) == [NEW]
    assert watch.alerts[0].fire_id != watch.alerts[1].fire_id


def test_a_large_fire_that_burned_through_the_night_holds_its_ground_for_weeks():
    watch = Watch()
    watch.see(look(0, *LARGE))
    assert watch.see(look(13 * DAY + NOON, -3, frp_mw=40.0)) == ["update/escalated"]
    assert (watch.alerts[-1].reasons[1], len(news(watch))) == ("reactivated", 1)


def test_flames_at_the_edge_of_a_scar_are_the_same_fire_and_wake_people_again():
    watch = Watch()
    watch.see(look(0, *LARGE))
    watch.see(*(scan(6 * DAY + NOON + step / 12, 0.5, 2.5, frp_mw=150.0) for step in range(6)))
    assert len(news(watch)) == len({alert.fire_id for alert in watch.alerts}) == 1
    assert [alert.details["episode"] for alert in watch.wake_ups] == [1, 2]


def test_a_blaze_beside_a_works_that_is_not_yet_learned_is_news():
    watch = Watch()
    watch.see(*(look(day * DAY, 0, frp_mw=2.0) for day in range(5)))
    assert watch.see(scan(4 * DAY + NOON, 2, frp_mw=120.0)) == ["update/flared_up"]


def test_a_district_that_burns_its_fields_day_after_day_is_not_one_fire():
    watch = Watch()
    for day in range(30):
        watch.see(*(scan(day * DAY + NOON + step / 6, day * 2.5, frp_mw=80.0) for step in range(6)))
    assert len(news(watch)) == 30
    assert max(fire["area_km2"] for fire in watch.fires) < 10


def test_spot_fires_throw_no_spot_fires():
    watch = Watch()
    watch.see(look(0, *LARGE), look(2, *((km, 0) for km in (5, 11, 17, 23))))
    assert [round(alert.longitude, 3) for alert in news(watch)[1:]] == [
        round(position(km)[0], 3) for km in (11, 17, 23)
    ]


def test_a_spot_fire_that_takes_hold_far_out_is_announced_as_a_fire_of_its_own():
    watch = Watch()
    assert watch.see(look(0, *LARGE), look(2, 6)) == [NEW, SPOT]
    [spot_fire] = [fire for fire in watch.fires if fire["spot_fire_of"] == watch.alerts[0].fire_id]
    watch.restart()
    assert watch.see(look(4, *block(2, 2, 6), frp_mw=50.0)) == ["new/confirmed"]
    assert watch.alerts[-1].fire_id == spot_fire["fire_id"]


def test_a_spot_fire_close_by_is_reported_again_when_it_flares():
    watch = Watch()
    assert watch.see(look(0, *LARGE), look(2, 2.5), look(3, 2.5)) == [NEW, SPOT]
    assert watch.see(look(4, 2.5, frp_mw=90.0), look(5, 2.5, frp_mw=95.0)) == [SPOT]


def test_lesser_spot_fires_are_gathered_and_a_strong_one_never_waits():
    watch = Watch()
    remote = partial(look, origin=(-123.35, 41.45))
    watch.see(remote(0, *LARGE))
    assert watch.see(remote(1, (3, 0), (3, 3), (3, 6), frp_mw=[2, 4, 3])) == [SPOT]
    assert (watch.alerts[-1].details["spot_fires"], watch.alerts[-1].frp_mw) == (3, 4)
    assert watch.see(remote(3, (-3, -3), frp_mw=2.0), remote(5, (-3, 10), frp_mw=2.0)) == []
    assert watch.see(remote(7, (-9.8, 3), frp_mw=80.0)) == [SPOT]
    assert watch.alerts[-1].details["spot_fires"] == 3


def test_a_weak_spot_fire_at_the_edge_of_a_town_never_waits():
    watch, near_windsor = Watch(), partial(look, origin=(-122.77, 38.55))
    watch.see(near_windsor(0, *block(20, 20)), near_windsor(1, (10, 3), frp_mw=2.0))
    assert watch.see(near_windsor(2, (-3, 0), frp_mw=2.0)) == [SPOT]


@settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_flicker_and_blur_between_coarse_pixels_are_no_spread_and_no_growth(seed):
    random, watch = np.random.default_rng(seed), Watch()
    around = block(3, 3, -2, -2, step=2)
    for step in range(60):
        lit = [(0, 0), *(place for place in around if place != (0, 0) and random.random() < step / 100)]
        watch.see(scan(step / 12, *lit, frp_mw=30.0))
        assert watch.fire["spread_km_h"] is None
    assert "grew" not in {alert.reason for alert in watch.alerts}


def test_another_sensors_footprint_is_no_spread_and_no_growth():
    watch = Watch()
    watch.see(look(0, *block(2, 2)), *(scan(hours, *block(2, 2, -1, -1, step=2)) for hours in (1, 2, 3, 4)))
    assert (watch.fire["spread_km_h"], watch.fire["area_km2"]) == (None, pytest.approx(0.56, abs=0.01))


@pytest.mark.parametrize(
    ("satellite", "side_km", "every_h", "km_h"),
    [
        ("GOES-18", 2.0, 1 / 6, 1.5),
        ("GOES-18", 2.0, 1 / 12, 6),
        ("Suomi NPP", 0.375, 1.7, 0.8),
        ("Aqua", 1.0, 2, 1),
    ],
)
@pytest.mark.parametrize("bearing", [20, 135, 270])
def test_a_simulated_fronts_speed_and_bearing_are_recovered(satellite, side_km, every_h, km_h, bearing):
    """A front 3 km wide, whose last kilometre is alight, lights the cells of a fixed grid."""
    ahead = np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
    band = [
        along * ahead + across * ahead[::-1] * (1, -1)
        for along in (-1, -0.6, -0.3, 0)
        for across in np.arange(-1.5, 1.6, 0.3)
    ]
    watch, stated = Watch(), []
    for hours in np.arange(0, 8.1, every_h):
        cells = np.unique(np.round((band + ahead * km_h * hours) / side_km), axis=0) * side_km
        watch.see(look(hours, *map(tuple, cells), satellite=satellite, frp_mw=100.0 * side_km**2 + 50))
        stated += [(f["spread_km_h"], f["spread_bearing_deg"]) for f in watch.fires if f["spread_km_h"]]
    speeds, bearings = np.transpose(stated)
    assert watch.fire["spread_km_h"] is not None
    assert (np.abs(speeds / km_h - 1) <= 0.3).all()
    assert (np.abs((bearings - bearing + 180) % 360 - 180) <= 30).all()


def test_a_fire_that_has_ended_has_no_spread():
    watch = Watch()
    watch.see(look(0, *block(3, 2)), look(2, *block(12, 2)))
    assert watch.fire["spread_km_h"]
    watch.see(*(look(day * DAY, 60) for day in range(1, 14)))
    [closed] = [alert for alert in watch.alerts if alert.kind == "inactive"]
    assert (closed.details["spread_km_h"], closed.details["spread_bearing_deg"]) == (None, None)


def test_fine_pixels_overrule_the_coarse_ones_around_them_for_good():
    watch = Watch()
    blur = block(3, 3, -2, -2, step=2)
    watch.see(scan(0, *blur), look(1, *block(2, 2)), scan(2, *blur))
    west, _, east, _ = shape(watch.tracker.features()[0]["geometry"]).bounds
    assert watch.fire["area_km2"] < 1
    assert position(-0.5)[0] < west < east < position(1)[0]


def test_three_rows_dated_a_month_ahead_retire_no_fire():
    watch = Watch()
    watch.see(*(look(50 * DAY + hours, 0) for hours in (0, 2, 4)))
    watch.see(*(look((80 + days) * DAY, 90) for days in range(3)))
    watch.restart()
    assert watch.see(look(50 * DAY + 6, 0, frp_mw=400.0)) == ["update/escalated"]


def test_a_row_dated_a_day_ahead_does_not_make_the_real_looks_late():
    watch = Watch()
    watch.see(scan(0, 0), scan(DAY, 0), scan(1, 0), at=1.1)
    watch.see(scan(1.2, 0, frp_mw=400.0), at=1.3)
    assert "intensified" in watch.alerts[-1].reasons
    assert watch.fire["last_seen"] == "2022-07-01T02:12:00Z"


@pytest.mark.parametrize("ramp", [(45.0, 200.0, 5000.0), (14.0, 60.0, 200.0)])
def test_a_fire_that_builds_up_on_last_weeks_night_burn_wakes_people(ramp):
    watch = Watch()
    watch.see(look(0, 0, frp_mw=25.0), *(look(7 * DAY + 12 * at, 0, frp_mw=mw) for at, mw in enumerate(ramp)))
    assert [alert.frp_mw for alert in watch.wake_ups] == [25, next(mw for mw in ramp if mw >= 20)]


def test_a_large_fire_that_cloud_has_hidden_for_days_is_the_same_fire():
    watch = Watch()
    watch.see(look(0, *LARGE, frp_mw=20.0))
    assert watch.see(look(60, *block(10, 10, -5), frp_mw=20.0)) == ["update/reactivated"]


def test_a_spot_fire_that_outshines_its_parent_is_news_however_close():
    watch = Watch()
    assert watch.see(look(0, *block(3, 3), frp_mw=1.0), look(12, 2.7)) == [NEW, SPOT]
    assert watch.see(look(13.7, 2.7, frp_mw=880.0)) == ["new/confirmed"]


def test_two_fires_from_old_data_that_join_in_fresh_data_are_news_first():
    watch = Watch()
    watch.see(look(0, 0, 3), stale=True)
    assert watch.see(look(12, *block(9, 1))) == ["new/still_burning"]
    assert watch.alerts[-1].details["merged_ids"] == [watch.alerts[1].fire_id]


def test_a_fire_that_flares_up_and_ends_does_so_at_the_same_look_after_a_restart():
    looks = [
        look(0, *LARGE),
        look(14 * DAY, 1, 1.4, frp_mw=90.0),
        *(look(day * DAY + 1, 60) for day in range(20)),
    ]
    steady, shaken = Watch(), Watch()
    for overpass in sorted(looks, key=lambda each: each.observed_at):
        steady.see(overpass)
        shaken.see(overpass)
        shaken.restart()
    assert shaken.alerts == steady.alerts
    assert "not_seen" in {alert.reason for alert in steady.alerts}


def test_a_look_dated_after_the_wall_clock_gives_way_to_the_next_real_one():
    watch = Watch()
    watch.see(look(-5, 0), look(DAY, 0), at=0)
    watch.see(look(-1, 0, frp_mw=3200.0), at=0)
    assert [(alert.frp_mw, "intensified" in alert.reasons) for alert in watch.wake_ups] == [(3200, True)]


def test_a_blaze_behind_one_row_from_tomorrow_is_raised_at_once():
    watch = Watch()
    watch.see(look(0, 0), look(DAY, 0))
    assert watch.see(look(2, 0, frp_mw=3200.0)) == ["update/escalated"]


def test_a_row_from_next_month_does_not_take_the_news_of_a_fire_that_starts_before_it():
    assert Watch().see(look(30 * DAY + NOON, 0), look(25 * DAY, 0)) == [NEW, NEW]
