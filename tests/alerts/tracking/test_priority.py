"""Which fire matters, what it probably is, and what it is called."""

import pytest

from tests.alerts.tracking.rig import DAY, FOREST, PLAIN, Watch, block, look

DESERT = (-69.5, -24.0)  # the Atacama
TORRANCE = (-118.333, 33.854)
NEAR_WINDSOR = (-122.79, 38.57)
ALABAMA = (-87.9, 31.6)
AFTERNOON = 20  # hours after the rig's start, in North America
RISE = "update/escalated"


def first(origin, *places, **columns):
    watch = Watch()
    watch.see(look(0, *(places or [0]), origin=origin, **columns))
    return watch.alerts[0].details


def watched(hours, satellite="GOES-18", east_km=300):
    """A tracker that has just had a scan, with faint heat far away."""
    watch = Watch()
    watch.see(look(hours, east_km, satellite=satellite, origin=FOREST, frp_mw=1.0, confidence=0.1))
    return watch


def ranked(watch, *looks):
    watch.see(*looks)
    return watch.alerts[-1].details["priority"]


def pass_over(hours, mw, *places, origin=FOREST):
    return look(hours, *(places or [0]), origin=origin, frp_mw=mw)


@pytest.mark.parametrize(("mw", "priority"), [(3.0, "low"), (25.0, "medium"), (60.0, "high")])
def test_power_ranks_a_forest_fire_that_scans_are_watching(mw, priority):
    watch = watched(AFTERNOON)
    assert ranked(watch, pass_over(AFTERNOON, mw)) == priority
    assert f"{mw:.0f}" in watch.alerts[-1].details["priority_why"]


@pytest.mark.parametrize(
    ("last_scan", "origin", "priority"),
    [
        (AFTERNOON + 2, FOREST, "medium"),
        (AFTERNOON - 7, FOREST, "high"),  # the feed has stopped
        (AFTERNOON + 2, (-105.9, 55.9), "high"),  # Saskatchewan, which GOES-18 sees at 70 degrees
    ],
)
def test_the_bar_is_low_where_no_scan_will_follow(last_scan, origin, priority):
    watch = watched(last_scan)
    watch.restart()
    assert ranked(watch, pass_over(AFTERNOON, 25.0, origin=origin)) == priority


@pytest.mark.parametrize(("mw", "priority"), [(25.0, "high"), (12.0, "low")])
def test_the_bar_is_low_for_a_fire_that_lasts_into_the_night(mw, priority):
    watch = watched(AFTERNOON + 12)
    assert ranked(watch, pass_over(AFTERNOON, mw), pass_over(AFTERNOON + 12, 3.0)) == priority


def test_a_cropland_cell_alone_hides_no_fire_and_bare_ground_ranks_lower():
    facts = first(PLAIN, frp_mw=60.0), first(DESERT, frp_mw=60.0)
    assert [(each["setting"], each["priority"]) for each in facts] == [
        ("cropland", "high"),
        ("barren", "low"),
    ]


def test_a_burning_season_raises_the_bar_but_a_fire_that_outgrows_or_outlasts_the_burns_gets_through():
    watch, burns = watched(AFTERNOON), block(15, 14, 0, 0, step=12)
    watch.see(look(AFTERNOON, *burns, origin=ALABAMA, frp_mw=80.0))
    assert (len(watch.alerts), watch.wake_ups) == (210, [])
    assert "fires a day start in the region" in watch.alerts[-1].details["priority_why"]
    watch.restart()
    watch.see(pass_over(AFTERNOON + 1.7, 600.0, burns[100], origin=ALABAMA))
    watch.see(pass_over(AFTERNOON + 10, 9.0, burns[50], origin=ALABAMA))
    assert [alert.frp_mw for alert in watch.wake_ups] == [600, 9]
    watch.see(pass_over(AFTERNOON + 12 * DAY, 80.0, (6, 6), origin=ALABAMA))
    assert len(watch.wake_ups) == 3, "the season is over"


def test_a_strong_fires_run_wakes_nobody_until_it_is_the_stronger():
    watch = Watch()
    watch.see(pass_over(0, 440.0), pass_over(1.7, 300.0, 4.5), pass_over(1.7, 300.0, -9))
    assert [(alert.details["priority"], alert.wakes) for alert in watch.alerts] == [
        ("high", True),
        ("high", False),
        ("high", True),
    ]
    assert watch.alerts[0].details["name"] in watch.alerts[1].details["priority_why"]
    watch.restart()
    watch.see(pass_over(3.4, 500.0, 4.5))
    assert watch.wake_ups[-1].fire_id == watch.alerts[1].fire_id


def test_a_fire_beside_one_that_is_too_weak_to_run_wakes_people():
    watch = Watch()
    watch.see(pass_over(0, 120.0), pass_over(1.7, 60.0, 3))
    assert len(watch.wake_ups) == 2


@pytest.mark.parametrize(
    ("satellite", "mw", "is_believed"),
    [("NOAA-20", 3000.0, True), ("NOAA-20", 9000.0, False), ("Aqua", 9000.0, True)],
)
def test_a_power_that_a_pixel_of_flames_could_not_radiate_is_left_out(satellite, mw, is_believed):
    watch = Watch()
    watch.see(look(0, 0, satellite=satellite, origin=FOREST, frp_mw=mw))
    assert (watch.fire["frp_mw"], len(watch.wake_ups)) == ((mw, 1) if is_believed else (None, 0))


def test_a_fire_far_from_any_town_is_named_by_its_position():
    assert first((-105.4333, 63.3787))["name"] == "Fire at 63.38 N, 105.43 W"


def test_a_refinerys_pixel_is_heat_in_a_built_up_area():
    facts = first(TORRANCE, frp_mw=0.4)
    assert (facts["setting"], facts["priority"], facts["name"][:9]) == ("urban", "low", "Heat near")


def test_a_town_is_measured_from_the_edge_of_the_heat_and_lowers_the_bar():
    row = [(-step * 0.265, -step * 0.265) for step in range(-16, 5)]
    facts = first(NEAR_WINDSOR, *row, frp_mw=[15.0] + [1.0] * 20)
    assert (facts["nearest_town"]["name"], facts["priority"]) == ("Windsor", "high")
    assert facts["nearest_town"]["distance_km"] < 2
    assert facts["nearest_town"]["bearing_deg"] == pytest.approx(225, abs=25)
    assert "Windsor" in facts["priority_why"]


def test_scans_must_show_that_it_lasts_and_the_rise_is_sent_at_once():
    watch = Watch()
    sent = [
        watch.see(look(step / 12, 0, satellite="GOES-18", origin=FOREST, frp_mw=90.0)) for step in range(5)
    ]
    assert sent == [["new/first_detection"], [RISE], [], [], []]
    assert [alert.details["priority"] for alert in watch.alerts] == ["medium", "high"]


def test_a_rise_and_an_update_of_one_look_are_one_alert_with_both_reasons():
    watch = Watch()
    watch.see(*(look(hours, 0, origin=FOREST, frp_mw=mw) for hours, mw in ((0, 3.0), (2, 200.0), (4, 900.0))))
    told = [
        (a.reasons, a.wakes, a.details["priority"], a.details["priority_why"][:6]) for a in watch.alerts[1:]
    ]
    assert told == [
        (["escalated", "intensified"], True, "high", "200 MW"),
        (["intensified"], False, "high", "900 MW"),
    ]


def test_two_fires_by_one_town_have_two_names():
    watch = Watch()
    watch.see(look(0, (0, 0), origin=NEAR_WINDSOR))
    watch.restart()
    watch.see(look(1, (-4, -4), origin=NEAR_WINDSOR))
    assert [a.details["name"] for a in watch.alerts] == [
        f"Fire{n} near Windsor, California" for n in ("", " 2")
    ]


def test_a_district_that_burns_day_after_day_raises_the_bar_but_not_beyond_a_wildfire():
    watch = Watch()
    for day in range(12):
        scan = look(day * DAY + 20, 300, satellite="GOES-18", origin=FOREST, frp_mw=1.0, confidence=0.1)
        watch.see(scan, pass_over(day * DAY + 20, 70.0, (day % 4 * 3, day // 4 * 3)))
        watch.restart()
    assert [watch.alerts[at].details["priority"] for at in (0, -1)] == ["high", "low"]
    assert ranked(watch, pass_over(11 * DAY + 21, 600.0, -4)) == "high"


def test_a_rise_in_old_data_is_given_again_at_the_next_fresh_look():
    watch = Watch()
    watch.see(look(0, 0, origin=FOREST, frp_mw=3.0))
    watch.see(look(2, 0, origin=FOREST, frp_mw=70.0), stale=True)
    assert watch.see(look(12, 0, origin=FOREST, frp_mw=70.0)) == [RISE]


def test_steady_faint_heat_is_low():
    assert first(FOREST, satellite="GOES-18", frp_mw=22.0, steady=True)["priority"] == "low"


def test_a_fire_keeps_its_name_as_it_runs_past_other_towns():
    watch = Watch()
    watch.see(*(look(step * 3, *block(8, 8, step * 2.5), origin=NEAR_WINDSOR) for step in range(14)))
    assert {alert.details["name"] for alert in watch.alerts} == {"Fire near Windsor, California"}
    assert len({alert.details["nearest_town"]["name"] for alert in watch.alerts}) > 1


@pytest.mark.parametrize(
    ("origin", "nearest"), [((-119.9, 38.7), "Gardnerville"), ((-117.0, 32.56), "Tijuana")]
)
def test_a_fire_is_named_in_the_state_and_country_where_it_burns(origin, nearest):
    facts = first(origin)
    assert facts["nearest_town"]["name"].startswith(nearest)
    assert facts["name"].endswith(", California")
