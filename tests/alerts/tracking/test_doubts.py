"""Heat that may be false, and the absence of heat that may be."""

from dataclasses import replace

import pytest

from tests.alerts.tracking.rig import DAY, Watch, block, look, sky

NEW, CONFIRMED = "new/first_detection", "new/confirmed"
NOON = 10


def listed(hours, *places, mw=60.0, confidence=0.9, **columns):
    """Pixels of a geostationary fire product."""
    return look(
        hours, *places, satellite="GOES-18", unscreened=True, frp_mw=mw, confidence=confidence, **columns
    )


def test_one_pixel_of_a_product_waits_by_day_for_the_next_scan_or_another_satellite():
    assert Watch().see(listed(NOON, 0)) == []
    assert Watch().see(listed(NOON, 0), listed(NOON + 0.1, 0)) == [CONFIRMED]
    assert Watch().see(listed(NOON, 0), replace(listed(NOON, 0), id="east", satellite="GOES-19")) == [
        CONFIRMED
    ]


def test_a_strong_fire_and_one_by_night_do_not_wait():
    assert Watch().see(listed(NOON, *block(3, 3, step=2), mw=500.0)) == [NEW]
    assert Watch().see(listed(0, 0, mw=25.0)) == [NEW]


def test_pixels_of_low_probability_on_hot_afternoons_do_not_confirm_each_other():
    scans = (listed(day * DAY + NOON + step / 12, 0, confidence=0.2) for day in range(7) for step in range(4))
    assert Watch().see(*scans) == []


def test_a_place_that_shows_every_day_needs_more_scans_but_a_fire_there_is_still_told():
    watch = Watch()
    assert watch.see(*(listed(day * DAY + NOON, 0) for day in range(4))) == []
    assert watch.see(*(listed(4 * DAY + NOON + step / 12, 0) for step in range(3))) == []
    watch.restart()
    assert CONFIRMED in watch.see(*(listed(4 * DAY + NOON + step / 12, 0) for step in range(3, 6)))


def test_a_roof_that_glints_to_orbiters_every_few_days_stops_being_announced_until_it_burns():
    watch = Watch()
    watch.see(*(look(day * DAY + NOON, 0) for day in range(0, 25, 5)))
    assert [alert.kind for alert in watch.alerts].count("new") == 2
    assert "new/confirmed" in watch.see(look(20 * DAY + NOON + 1, 0, satellite="NOAA-20"))


@pytest.mark.parametrize(("km", "closed"), [(0, False), (15, True)])
def test_heat_that_the_detector_refuses_on_a_fires_ground_is_no_all_clear(km, closed):
    watch = Watch()
    watch.see(look(0, 0, satellite="GOES-18", coverage=sky(0)))
    faint = look(0, km, satellite="GOES-18", reason="faint_and_not_new").detections
    scans = (
        replace(look(hours, satellite="GOES-18", coverage=sky(0)), rejected=faint) for hours in range(1, 60)
    )
    assert watch.see(*scans) == ["inactive/seen_clear"] * closed


def test_two_satellites_weak_pixels_hours_apart_do_not_confirm_each_other():
    later = replace(listed(NOON + 4, 0, mw=15.0, confidence=0.2), satellite="GOES-19")
    assert Watch().see(listed(NOON - 3, 0, mw=15.0, confidence=0.2), later) == []


def test_a_fire_on_doubted_ground_becomes_high_to_a_sensor_that_scans_every_quarter_hour():
    watch = Watch()
    watch.see(listed(NOON, 0), *(listed(20 * DAY + NOON + step / 4, 0, mw=5000.0) for step in range(4)))
    assert watch.alerts[-1].details["priority"] == "high"


@pytest.mark.parametrize(("zenith_deg", "waits"), [(45.0, False), (75.0, True)])
def test_one_strong_scan_waits_at_the_limb_under_an_evening_sun(zenith_deg, waits):
    watch = Watch()
    evening = listed(15.3, 0, mw=1200.0, view_zenith_deg=zenith_deg)  # the sun is 20 degrees up
    watch.see(evening)
    assert (len(watch.alerts), len(watch.wake_ups)) == ((0, 0) if waits else (1, 1))
