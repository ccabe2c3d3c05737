"""Which fire matters, what it probably is, and what it is called."""

import pytest

from tests.alerts.tracking.rig import DAY, FOREST, Watch, block, look

DESERT = (-69.5, -24.0)  # the Atacama
TORRANCE = (-118.333, 33.854)
NEAR_WINDSOR = (-122.79, 38.57)
RISE = "update/escalated"


def first(origin, *places, **columns):
    watch = Watch()
    watch.see(look(0, *(places or [0]), origin=origin, **columns))
    return watch.alerts[0].details


@pytest.mark.parametrize(("mw", "priority"), [(3.0, "low"), (25.0, "medium"), (60.0, "high")])
def test_power_ranks_a_forest_fire(mw, priority):
    facts = first(FOREST, frp_mw=mw)
    assert (facts["priority"], facts["setting"]) == (priority, "wildland")
    assert f"{mw:.0f}" in facts["priority_why"]


def test_the_same_power_ranks_lower_on_cropland_and_on_bare_ground_but_is_announced():
    watch = Watch()
    watch.see(look(0, 0, frp_mw=60.0))
    assert [(f["setting"], f["priority"]) for f in (watch.fire, first(DESERT, frp_mw=60.0))] == [
        ("cropland", "medium"),
        ("barren", "low"),
    ]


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
    assert sent == [["new/first_detection"], [], [RISE], [], []]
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
        watch.see(look(day * DAY + 20, (day % 4 * 3, day // 4 * 3), origin=FOREST, frp_mw=80.0))
        watch.restart()
    assert [watch.alerts[at].details["priority"] for at in (0, -1)] == ["high", "low"]
    watch.see(look(12 * DAY + 20, -4, origin=FOREST, frp_mw=600.0))
    assert watch.alerts[-1].details["priority"] == "high"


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
