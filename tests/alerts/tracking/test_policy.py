"""When a fire is announced, updated and closed."""

import shapely

from tests.alerts.tracking.rig import DAY, Watch, block, look, position, sky

NEW = "new/first_detection"
BORDER = position(1)[0]
REGIONS = {"west": shapely.box(19, 44, BORDER, 46), "east": shapely.box(BORDER, 44, 22, 46)}


def scan(hours, *places, **columns):
    return look(hours, *places, satellite="GOES-18", **columns)


def test_weak_heat_in_a_scan_is_unconfirmed_until_its_second_look():
    watch = Watch()
    assert watch.see(scan(0, 0, confidence=0.34)) == []
    assert (watch.fire["status"], watch.held) == ("unconfirmed", {"unconfirmed": 1})
    assert watch.see(scan(0.1, 0, confidence=0.2)) == ["new/confirmed"]
    assert watch.fire["status"] == "active"


def test_confidence_or_power_alone_alerts_at_once():
    assert Watch().see(scan(0, 0, confidence=0.35)) == [NEW]
    assert Watch().see(scan(0, 0, confidence=0.1, frp_mw=50.0)) == [NEW]
    assert Watch(policy={"strong_confidence": 0.9}).see(scan(0, 0, confidence=0.8)) == []


def test_weak_heat_does_not_wait_hours_for_an_orbiter():
    assert Watch().see(look(0, 0, confidence=0.2)) == [NEW]


def test_a_glint_at_the_same_hour_each_day_is_not_confirmed_and_is_soon_forgotten():
    watch = Watch()
    assert watch.see(*(scan(day * DAY, 0, confidence=0.2) for day in range(4))) == []
    assert watch.pass_time(6 * DAY) == []
    assert watch.fires == []


def test_a_possible_particle_hit_waits_whatever_its_power():
    watch = Watch()
    spike = {"confidence": 0.1, "frp_mw": 600.0, "needs_second_look": True}
    assert watch.see(scan(0, 0, **spike)) == []
    assert watch.see(scan(0.02, 0, **spike)) == ["new/confirmed"]


def test_power_and_phase_reach_the_alert():
    watch = Watch()
    watch.see(scan(0, 0, 2, frp_mw=[30, 900], phase=["smouldering", "flaming"], saturated=[False, True]))
    facts = watch.alerts[0].to_feature()["properties"]
    assert (facts["frp_mw"], facts["phase"], facts["frp_is_lower_bound"]) == (930, "flaming", True)


def test_a_steady_fire_is_heard_of_once_in_a_day_of_scans():
    assert Watch().see(*(scan(step / 6, 0, frp_mw=25.0 + step % 5 * 5) for step in range(144))) == [NEW]


def test_growth_waits_for_the_rate_limit_and_is_then_reported():
    watch = Watch()
    watch.see(scan(0, 0, frp_mw=1.0))
    assert watch.see(scan(0.5, *block(6, 2, step=2), frp_mw=1.0)) == []
    assert watch.held == {"rate_limited": 1}
    assert watch.see(scan(1, *block(6, 2, step=2), frp_mw=1.0)) == ["update/grew"]
    assert watch.alerts[-1].details["area_km2"] > 44


def test_a_rise_in_power_counts_whichever_sensor_sees_it_and_is_told_once():
    watch = Watch()
    watch.see(look(0, 0, frp_mw=160.0), look(2, 0, satellite="NOAA-20", frp_mw=160.0))
    assert watch.see(scan(4, 0, frp_mw=470.0)) == []
    assert watch.see(scan(4.1, 0, frp_mw=490.0), look(6, 0, frp_mw=900.0)) == ["update/intensified"]


def test_a_fire_that_crosses_a_border_is_announced_there_without_waiting():
    watch = Watch(REGIONS)
    watch.see(scan(0, 0))
    assert watch.see(scan(0.02, 0, 2, frp_mw=5.0)) == ["update/entered_region"]
    assert [alert.regions for alert in watch.alerts] == [("west",), ("east", "west")]


def test_a_fire_first_seen_in_old_data_is_announced_at_its_next_fresh_sighting():
    watch = Watch()
    watch.see(look(0, 0), look(2, 0), stale=True)
    watch.restart()
    assert watch.see(look(12, 0), look(14, 0)) == ["new/still_burning"]
    assert [alert.stale for alert in watch.alerts] == [True, False]


def test_a_border_crossed_in_old_data_is_announced_at_the_next_fresh_sighting():
    watch = Watch(REGIONS)
    watch.see(scan(0, 0))
    watch.see(scan(1, 0, 2, frp_mw=5.0), stale=True)
    assert watch.see(scan(9, 0)) == ["update/entered_region"]


def test_clear_looks_for_a_day_make_a_fire_inactive_and_heat_wakes_it():
    watch = Watch()
    watch.see(scan(0, 0, coverage=sky(0)))
    assert watch.see(*(scan(hours, coverage=sky(0)) for hours in range(1, DAY))) == []
    assert watch.see(*(scan(hours, coverage=sky(0)) for hours in range(DAY, 40))) == ["inactive/seen_clear"]
    assert watch.see(scan(41, 0)) == ["update/reactivated"]
    assert len({alert.fire_id for alert in watch.alerts}) == 1


def test_cloud_never_makes_a_fire_inactive():
    watch = Watch()
    watch.see(scan(0, 0, coverage=sky(0)))
    assert watch.see(*(scan(hours, coverage=sky(0.6)) for hours in range(3, 9 * DAY, 3))) == []
    assert watch.fire["status"] == "active"


def test_a_clear_look_by_a_sensor_too_coarse_to_have_seen_the_fire_says_nothing():
    watch = Watch()
    watch.see(look(0, 0))
    assert watch.see(*(scan(hours, coverage=sky(0)) for hours in range(3, 3 * DAY, 3))) == []


def test_a_fire_is_not_called_inactive_when_its_feed_falls_silent():
    watch = Watch()
    watch.see(look(0, 0))
    assert watch.pass_time(30 * DAY) == []


def test_a_fire_unlisted_for_ten_days_beside_listed_neighbours_is_closed():
    watch = Watch()
    watch.see(look(0, 0), *(look(day * DAY, 60) for day in range(1, 14)))
    [closed] = [alert for alert in watch.alerts if alert.kind == "inactive"]
    assert (closed.fire_id, closed.reason) == (watch.alerts[0].fire_id, "not_seen")


def test_heat_after_days_unseen_is_news():
    watch = Watch()
    assert watch.see(look(0, 0), look(40, 0), look(100, 0)) == [NEW, "update/reactivated"]


def test_a_granule_reprocessed_weeks_later_raises_no_fire_again_and_hides_no_other():
    watch = Watch()
    watch.see(look(0, *block(2, 2)))
    watch.pass_time(40 * DAY)
    watch.restart()
    assert watch.see(look(0, *block(2, 2, 0.1), frp_mw=12.0)) == []
    assert watch.held == {"already_retired": 1}
    assert watch.see(look(2, 20, satellite="Aqua")) == [NEW]
    assert watch.see(look(41 * DAY, 0)) == [NEW]


def test_one_row_from_the_far_future_retires_nothing():
    watch = Watch()
    watch.see(look(0, 0), look(2, 0), look(50 * 365 * DAY, 80))
    assert watch.see(look(4, 0), look(6, 0)) == []
