"""Episodes, who is woken, and the reports of a large fire."""

from itertools import pairwise

import numpy as np
import pytest

from alerts.incidents.incident import Incident
from alerts.incidents.index import IncidentIndex
from tests.alerts.tracking.rig import DAY, FOREST, START, Watch, block, look, position, sky

AFTERNOON, NIGHT = 21, 32  # hours after the rig's start, in the forest
SCAR = block(8, 8)


def scan(hours, *places, **columns):
    return look(hours, *places, satellite="GOES-18", origin=FOREST, **columns)


@pytest.mark.parametrize(
    ("peaks_mw", "woken_at_mw"),
    [
        ((3000, 2000, 4000, 900, 3000), [3000]),
        ((3000, 100, 3000), [3000]),  # one weak day is no lull
        ((3000, None, None, None, 3000), [3000]),  # nor is cloud
        ((3000, 150, 150, 600), [3000]),
        ((3000, 150, 150, 800), [3000, 800]),
        ((3000, 10, None, None, 60), [3000, 60]),
        ((3000, 10, 10, 20, 40, 80, 160), [3000, 80]),
    ],
)
def test_people_are_woken_again_only_by_a_marked_rise_after_a_lull(peaks_mw, woken_at_mw):
    watch = Watch()
    watch.see(look(NIGHT - DAY, *SCAR, origin=FOREST, frp_mw=peaks_mw[0] / len(SCAR)))
    for day, mw in enumerate(peaks_mw):
        for hour, share in ((AFTERNOON, 1), (NIGHT, 0.1)) if mw else ():
            watch.see(look(day * DAY + hour, 0, origin=FOREST, frp_mw=mw * share))
            watch.restart()
    assert [alert.frp_mw for alert in watch.wake_ups] == woken_at_mw
    assert [alert.details["episode"] for alert in watch.wake_ups] == [1, 2][: len(woken_at_mw)]
    assert [alert.kind for alert in watch.alerts].count("new") == 1


def test_a_fire_that_rekindles_gradually_wakes_people_early_and_is_then_updated_from_its_new_level():
    watch = Watch()
    watch.see(look(NIGHT - DAY, *SCAR, origin=FOREST, frp_mw=40.0))
    watch.see(*(look(hours, 0, origin=FOREST) for hours in range(NIGHT, 6 * DAY, 12)))
    before = len(watch.alerts)
    watch.see(*(scan(6 * DAY + 12 + step / 6, 0, frp_mw=10 * 2 ** (step / 12)) for step in range(91)))
    later = watch.alerts[before:]
    assert [50 <= alert.frp_mw < 100 for alert in later if alert.wakes] == [True]
    assert [alert.reason for alert in later].count("intensified") >= 2
    assert later[-1].frp_mw > 1000


def test_a_rise_is_measured_from_the_last_day_although_the_fire_was_once_stronger():
    watch = Watch()
    watch.see(look(NIGHT - DAY, *SCAR, origin=FOREST, frp_mw=14.0))
    watch.see(*(look(hours, 0, origin=FOREST, frp_mw=150.0) for hours in range(AFTERNOON, 3 * DAY, 12)))
    assert watch.see(look(3 * DAY + AFTERNOON, 0, origin=FOREST, frp_mw=600.0)) == ["update/intensified"]
    assert "from 150 to 600 MW" in watch.alerts[-1].details["why"]


def test_growth_is_measured_from_the_ground_that_is_alight_and_not_from_the_scar():
    watch = Watch()
    watch.see(look(0, *block(20, 20), frp_mw=1.0), look(30, *block(2, 2, 7.125), frp_mw=1.0))
    assert watch.see(look(42, *block(8, 8, 7.5), frp_mw=1.0)) == ["update/grew"]


def test_heat_after_an_ending_is_a_new_episode_with_its_own_priority():
    watch = Watch()
    watch.see(look(0, *block(2, 2, step=2), satellite="GOES-18", frp_mw=500.0, coverage=sky(0)))
    watch.see(*(look(hours, satellite="GOES-18", coverage=sky(0)) for hours in range(1, 30)))
    assert watch.see(look(31, 0, frp_mw=5.0)) == ["update/reactivated"]
    assert (watch.fire["episode"], watch.fire["priority"], len(watch.wake_ups)) == (2, "low", 1)
    watch.see(look(33, 0, frp_mw=900.0))
    assert len(watch.wake_ups) == 2


def test_a_confirmation_a_merger_and_growth_wake_nobody():
    watch = Watch()
    watch.see(look(0, 0, 6, frp_mw=300.0), look(2, 0, 6, satellite="Aqua", frp_mw=300.0))
    watch.see(look(4, *block(17, 1), frp_mw=40.0), look(6, *block(17, 9), frp_mw=40.0))
    assert {"confirmed", "merged", "grew"} <= {reason for alert in watch.alerts for reason in alert.reasons}
    assert [alert.reason for alert in watch.wake_ups] == ["first_detection"] * 2


def test_a_blaze_that_has_woken_people_does_not_again_by_merging_with_old_embers():
    watch = Watch()
    watch.see(look(NIGHT - DAY, *SCAR, origin=FOREST))
    watch.see(*(look(hours, 2.6, origin=FOREST) for hours in range(NIGHT, 5 * DAY, 12)))
    watch.see(*(look(5 * DAY + hours, 8, origin=FOREST, frp_mw=mw) for hours, mw in ((0, 60.0), (2, 900.0))))
    assert watch.see(look(5 * DAY + 4, *block(15, 1, 2.7), origin=FOREST, frp_mw=60.0)) == ["merged/merged"]
    assert (len(watch.wake_ups), watch.fire["priority"]) == (2, "high")


def test_old_data_wakes_nobody_and_the_next_fresh_look_does_only_if_the_fire_is_still_dangerous():
    for hours, mw, woken in ((12, 200.0, True), (40, 3.0, False)):
        watch = Watch()
        watch.see(look(NIGHT, *SCAR, origin=FOREST), stale=True)
        assert watch.see(look(NIGHT + hours, 0, origin=FOREST, frp_mw=mw)) == ["new/still_burning"]
        assert [alert.wakes for alert in watch.alerts] == [False, woken]


def test_a_large_fire_is_reported_within_three_hours_with_its_leading_edge_and_its_power_now():
    """It runs north at 1 km/h, and every fourth scan is missing."""
    watch = Watch()
    for step in (each for each in range(72) if each % 4 != 3):
        head_km = 2 * (step // 12)
        watch.see(scan(step / 6, (0, head_km - 2), (0, head_km), frp_mw=1500.0 + step))
    assert max(b.observed_at - a.observed_at for a, b in pairwise(watch.alerts)) <= 3 * 3600
    assert (len(watch.wake_ups), len(watch.alerts)) == (1, 5)
    last = watch.alerts[-1]
    edge = last.details["leading_edge"]
    assert (edge["longitude"], edge["latitude"]) == pytest.approx(position(0, 10, FOREST), abs=1e-3)
    assert (edge["distance_km"], edge["bearing_deg"] % 360) == (pytest.approx(11, abs=0.1), 0)
    assert last.frp_mw == 2 * (1500 + round((last.observed_at - START) / 600))


def test_a_fire_that_is_high_but_not_large_is_not_reported_for_its_own_sake():
    watch = Watch()
    watch.see(*(scan(step / 6, 0, frp_mw=600.0) for step in range(72)))
    assert len(watch.alerts) == 1


def with_burn(area_ha):
    watch = Watch()
    burn = Incident(
        "rx", "Unit 7", "prescribed_burn", START + (AFTERNOON - 3) * 3600, *FOREST, area_ha=area_ha
    )
    watch.tracker.apply_incidents(IncidentIndex([burn]), START)
    return watch


@pytest.mark.parametrize(
    ("days", "mw", "is_the_burn"), [(0, 300.0, True), (0, 1900.0, False), (4, 10.0, True), (4, 300.0, False)]
)
def test_a_listed_burn_explains_only_heat_that_fits_its_size_and_its_days(days, mw, is_the_burn):
    watch = with_burn(100)
    watch.see(look(days * DAY + AFTERNOON, 0, origin=FOREST, frp_mw=mw))
    fire = watch.fire
    assert (fire["name"] == "Unit 7", fire["priority"]) == (is_the_burn, "low" if is_the_burn else "high")


def test_a_burn_that_outgrows_its_size_wakes_people_and_loses_the_burns_name():
    watch = with_burn(100)
    watch.see(
        *(look(AFTERNOON + hours, 0, origin=FOREST, frp_mw=mw) for hours, mw in ((0, 80.0), (2, 900.0)))
    )
    [alert] = watch.wake_ups
    assert (alert.details["name"][:9], alert.details["incident"]) == ("Fire near", None)
    assert "outgrown the prescribed burn Unit 7" in alert.details["priority_why"]


def test_a_spot_fire_that_ranks_above_its_parent_wakes_people_at_the_spot():
    watch, unit = with_burn(600), block(6, 6, -1, -1)
    watch.see(look(AFTERNOON, *unit, origin=FOREST, frp_mw=20.0))
    assert watch.see(look(AFTERNOON + 2, (1, 0), (4.2, 0), origin=FOREST, frp_mw=[5, 4])) == [
        "update/spot_fire"
    ]
    assert watch.see(look(NIGHT, 4.2, origin=FOREST, frp_mw=120.0)) == ["new/confirmed"]
    [alert] = watch.wake_ups
    assert np.allclose((alert.longitude, alert.latitude), position(4.2, 0, FOREST), atol=1e-4)
