"""Which heat is one fire, and what is kept of it."""

import numpy as np
import pyproj
import pytest
import shapely
from shapely.geometry import shape

from tests.alerts.tracking.rig import DAY, Watch, block, look, position

NEW, SPOT = "new/first_detection", "update/spot_fire"


def test_neighbouring_pixels_are_one_fire_with_its_alert_at_the_strongest():
    watch = Watch()
    assert watch.see(look(0, 0, 0.375, 0.75, frp_mw=[5, 40, 7])) == [NEW]
    [alert] = watch.alerts
    assert (alert.longitude, alert.latitude) == pytest.approx(position(0.375), abs=1e-5)
    assert (alert.pixels, alert.frp_mw, alert.sequence) == (3, 52, 1)


@pytest.mark.parametrize(
    ("satellite", "columns", "fires"),
    [
        ("Suomi NPP", {}, 2),
        ("Aqua", {}, 2),
        ("Aqua", {"along_scan_km": 4.8, "along_track_km": 2.0}, 1),
        ("GOES-18", {}, 2),
        ("GOES-18", {"along_scan_km": 3.0, "along_track_km": 3.0, "view_zenith_deg": 70.0}, 1),
    ],
)
def test_heat_four_km_away_is_the_same_fire_only_to_a_wide_or_slanted_pixel(satellite, columns, fires):
    watch = Watch()
    watch.see(look(0, 0), look(1, 3.7, satellite=satellite, **columns))
    assert len(watch.fires) == fires


def test_heat_six_km_off_is_a_large_fires_spot_fire_but_a_small_fires_neighbour():
    large, small = Watch(), Watch()
    large.see(look(0, *block(20, 20, -7.125)))
    small.see(look(0, 0))
    assert large.see(look(2, 6)) == [SPOT]
    assert small.see(look(2, 6)) == [NEW]
    assert (large.alerts[1].longitude, large.alerts[1].latitude) == pytest.approx(position(6), abs=1e-5)
    assert large.alerts[1].fire_id == large.alerts[0].fire_id
    assert large.see(look(4, 6)) == []
    assert large.see(look(5, -20)) == [NEW]


def test_a_patch_just_off_one_flank_is_reported_while_the_other_flank_burns():
    watch = Watch()
    watch.see(look(0, *block(12, 3)))
    assert watch.see(look(2, (0, 0), (5.2, 0), frp_mw=[90, 4])) == [SPOT]
    assert watch.alerts[-1].frp_mw == 4
    assert watch.alerts[-1].longitude == pytest.approx(position(5.2)[0], abs=1e-5)


def test_a_second_large_fire_is_new_however_near_the_first():
    watch = Watch()
    assert watch.see(look(0, *block(20, 20, -7.125), *block(12, 12, 4))) == [NEW, NEW]


def test_ground_that_burned_out_a_week_ago_throws_no_embers():
    watch = Watch()
    watch.see(look(0, *block(20, 20, -7.125)))
    assert watch.see(look(7 * DAY, 6)) == [NEW]


def test_fires_that_meet_merge_under_the_older_id():
    watch = Watch()
    watch.see(look(0, 0), look(2, 6))
    first, second = (alert.fire_id for alert in watch.alerts)
    assert watch.see(look(4, *block(17, 1))) == ["merged/escalated"]
    assert watch.alerts[2].reasons[:2] == ["escalated", "merged"]
    assert watch.alerts[2].details["merged_names"] == [watch.alerts[1].details["name"]]
    assert (watch.alerts[2].fire_id, watch.alerts[2].details["merged_ids"]) == (first, [second])
    assert (watch.fire["fire_id"], watch.fire["merged_ids"]) == (first, [second])


@pytest.mark.parametrize(("moved_km", "minutes"), [(0, 0), (0.1, 0), (0.45, 2)])
def test_the_same_observation_moved_a_little_counts_once(moved_km, minutes):
    watch = Watch()
    watch.see(look(0, 0, frp_mw=200.0))
    assert watch.see(look(minutes / 60, moved_km, frp_mw=205.0)) == []
    assert (watch.fire["looks"], watch.fire["frp_mw"]) == (1, 205)


def test_a_repeat_does_not_confirm_weak_heat():
    watch = Watch(policy={"orbiters_wait": True})
    assert watch.see(look(0, 0, confidence=0.2), look(0.02, 0.1, confidence=0.2)) == []
    assert watch.see(look(1.7, 0, confidence=0.2)) == ["new/confirmed"]


def test_a_later_download_adds_only_its_further_pixels():
    watch = Watch()
    watch.see(look(0, 0), look(0, 0, 0.75, 1.125))
    assert (watch.fire["looks"], watch.fire["frp_mw"]) == (1, 30)


def test_a_second_satellite_confirms_and_its_power_is_not_added():
    watch = Watch()
    watch.see(look(0, 0, frp_mw=100.0))
    assert watch.see(look(1, 0.2, satellite="Aqua", frp_mw=120.0)) == ["update/confirmed"]
    assert watch.fire["frp_mw"] == 120
    assert watch.fire["peak_frp_mw"] == {"viirs": 100, "modis": 120}


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (0, 2, 1)])
def test_energy_is_the_integral_of_one_sensors_power_in_whatever_order_it_comes(order):
    looks = [look(hours, 0, frp_mw=mw) for hours, mw in ((0, 100.0), (2, 300.0), (4, 100.0))]
    watch = Watch()
    watch.see(*(looks[at] for at in order), *(look(h, 0, satellite="Aqua", frp_mw=150.0) for h in (1, 3)))
    assert watch.fire["energy_mj"] == 200 * 4 * 3600
    assert (watch.fire["first_seen"], watch.fire["last_seen"]) == (
        "2022-07-01T01:00:00Z",
        "2022-07-01T05:00:00Z",
    )
    assert [alert.kind for alert in watch.alerts].count("new") == 1


def test_a_look_from_yesterday_wakes_nobody_for_a_fire_that_has_died_down_and_announces_an_unknown_one():
    watch = Watch()
    watch.see(look(30, 0))
    assert watch.see(look(3, *block(10, 10), frp_mw=500.0)) == ["update/escalated"]
    assert (watch.alerts[-1].frp_mw, watch.wake_ups) == (10, [])
    assert watch.see(look(4, 50)) == [NEW]


def test_area_and_outline_are_those_of_the_pixels_however_often_they_are_seen():
    watch = Watch()
    watch.see(*(look(hours, *block(8, 4)) for hours in (0, 2, 4)))
    drawn_m2, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(
        shape(watch.tracker.features()[0]["geometry"])
    )
    assert watch.fire["area_km2"] == pytest.approx(3 * 1.5, rel=0.01)
    assert drawn_m2 / 1e6 == pytest.approx(3 * 1.5, rel=0.03)


def test_a_front_that_runs_north_east_has_that_bearing_and_speed():
    watch = Watch()
    for hours in range(0, 8, 2):
        watch.see(look(hours, *((km * 0.7071, km * 0.7071) for km in np.arange(hours - 2, hours + 0.1, 0.4))))
    assert watch.fire["spread_bearing_deg"] == pytest.approx(45, abs=3)
    assert watch.fire["spread_km_h"] == pytest.approx(1, rel=0.1)


@pytest.mark.parametrize("origin", [(179.99, -16.8), (-179.99, 67.0), (15.0, 79.0), (0.0, 89.99)])
def test_a_fire_across_180_degrees_or_near_the_pole_is_one_fire_with_a_valid_outline(origin):
    watch = Watch()
    alerts = watch.see(look(0, *block(4, 3, -2), origin=origin), look(2, *block(12, 3, -2), origin=origin))
    [feature] = watch.tracker.features()
    outline = shape(feature["geometry"])
    assert alerts.count(NEW) == 1
    assert outline.is_valid
    assert shapely.box(-180, -90, 180, 90).covers(outline)
    assert outline.intersects(shapely.Point(position(-1, 0.375, origin)))
    assert origin[1] > 89 or all(part.bounds[2] - part.bounds[0] < 1 for part in shapely.get_parts(outline))


def test_what_was_not_measured_stays_null():
    watch = Watch()
    assert watch.see(look(0, 0, frp_mw=np.nan, confidence=np.nan, along_scan_km=np.nan)) == [NEW]
    assert (watch.alerts[0].frp_mw, watch.alerts[0].confidence, watch.fire["energy_mj"]) == (None, None, None)


def test_a_pixel_without_a_position_is_counted_and_the_rest_is_tracked():
    overpass = look(0, 0, 30)
    overpass.detections["latitude"][0] = np.nan
    watch = Watch()
    assert watch.see(overpass) == [NEW]
    assert watch.held == {"invalid": 1}
