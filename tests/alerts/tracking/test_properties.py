"""What must hold for any run of heat."""

from dataclasses import replace

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import shape

from alerts.tracking.fire.record import FIRE_PREFIX
from tests.alerts.tracking.rig import DAY, PLAIN, SATELLITES, Watch, block, look, position, sky

origins = st.sampled_from([PLAIN, (179.98, -17.0), (-150.0, 82.0)])
seeds = st.integers(0, 2**32)
HALVES = {"west": shapely.box(-180, -90, PLAIN[0], 90), "east": shapely.box(PLAIN[0], -90, 180, 90)}


def season(seed, origin=PLAIN, gaps=(0.1, 2, 12, 70, 300), least_confidence=0.1):
    """Patches of heat that come and go in a square of 20 km."""
    random = np.random.default_rng(seed)
    hours, looks, hearths = 0.0, [], random.uniform(-10, 10, (5, 2))
    for _ in range(20):
        hours += random.choice(gaps)
        satellite = str(random.choice(list(SATELLITES)))
        places = [
            place
            for hearth in hearths[random.random(5) < 0.5]
            for place in block(
                *random.integers(1, 4, 2), *random.normal(hearth, 0.7), SATELLITES[satellite][1]
            )
        ]
        facts = {
            "frp_mw": random.lognormal(2, 1.5, len(places)),
            "confidence": random.uniform(least_confidence, 0.6),
            "coverage": sky(0) if satellite == "GOES-18" else None,
        }
        looks.append(look(hours, *places, satellite=satellite, origin=origin, **facts))
    return looks


def jumbled(looks, seed):
    delays = np.random.default_rng(seed).exponential(2, len(looks))
    return [looks[at] for at in np.argsort(np.arange(len(looks)) + delays)]


@settings(max_examples=15)
@given(seeds, origins)
def test_a_restart_after_every_overpass_changes_no_alert_and_no_record(seed, origin):
    steady, shaken = Watch(HALVES), Watch(HALVES)
    for number, overpass in enumerate(jumbled(season(seed, origin), seed)):
        for watch in (steady, shaken):
            watch.see(overpass, stale=number % 7 == 0)
        shaken.restart()
    assert shaken.alerts == steady.alerts
    assert shaken.records == steady.save()


@settings(max_examples=15)
@given(seeds)
def test_delivering_every_overpass_twice_changes_no_alert(seed):
    once, twice = Watch(HALVES), Watch(HALVES)
    for overpass in season(seed):
        once.see(overpass)
        twice.see(overpass)
        twice.restart()
        twice.see(overpass)
    assert twice.alerts == once.alerts


@settings(max_examples=15)
@given(seeds)
def test_a_second_version_of_every_overpass_raises_no_fire(seed):
    watch = Watch()
    for overpass in season(seed):
        watch.see(overpass)
        moved = overpass.detections.with_columns(latitude=overpass.detections["latitude"] + 0.001)
        assert "new/first_detection" not in watch.see(replace(overpass, detections=moved))


@settings(max_examples=15)
@given(seeds)
def test_replaying_a_season_onto_its_own_state_announces_nothing(seed):
    watch, looks = Watch(), season(seed, least_confidence=0.35)
    watch.see(*looks)
    assert not [alert for alert in watch.see(*looks) if alert.startswith("new")]


@settings(max_examples=15)
@given(seeds, origins)
def test_each_fire_starts_with_new_and_numbers_its_alerts_without_a_gap(seed, origin):
    watch = Watch()
    watch.see(*jumbled(season(seed, origin), seed))
    assert len({alert.id for alert in watch.alerts}) == len(watch.alerts)
    for fire_id in {alert.fire_id for alert in watch.alerts}:
        own = [alert for alert in watch.alerts if alert.fire_id == fire_id]
        assert own[0].kind == "new"
        assert [alert.sequence for alert in own] == list(range(1, len(own) + 1))


@settings(max_examples=15)
@given(seeds, origins)
def test_no_strong_pixel_is_left_out_of_an_announced_fires_valid_outline(seed, origin):
    watch, looks = Watch(), season(seed, origin, gaps=(0.2, 2, 10), least_confidence=0.35)
    watch.see(*jumbled(looks, seed))
    features = watch.tracker.features()
    outlines = [shape(feature["geometry"]) for feature in features]
    assert all(fire["alerts"] or fire["spot_fire_of"] for fire in watch.fires)
    assert shapely.is_valid(outlines).all()

    def in_km(degrees):
        turned = (degrees - origin + 180) % 360 - 180
        return turned * (111.2 * np.cos(np.radians(origin[1])), 111.2)

    burned = shapely.GeometryCollection(list(shapely.transform(outlines, in_km)))
    for overpass in looks:
        centres = np.column_stack([overpass.detections["longitude"], overpass.detections["latitude"]])
        blur_km = max(2, 2.25 * SATELLITES[overpass.satellite][1])  # finer pixels overrule a coarse one
        assert (shapely.distance(burned, shapely.points(in_km(centres))) < blur_km).all()


@settings(max_examples=15)
@given(seeds)
def test_the_order_of_an_overpasss_rows_changes_no_alert(seed):
    plain, shuffled = Watch(), Watch()
    for overpass in season(seed):
        plain.see(overpass)
        rows = np.random.default_rng(seed).permutation(len(overpass.detections))
        shuffled.see(replace(overpass, detections=overpass.detections.select(rows)))
    assert [alert.id for alert in shuffled.alerts] == [alert.id for alert in plain.alerts]


def test_the_state_does_not_grow_with_the_fires_that_are_over():
    watch, sizes = Watch(), []
    for day in range(360):
        watch.see(look(day * DAY + 10, *((day % 30 * 4, row * 4 + day // 30 % 2 * 40) for row in range(5))))
        if day % 120 == 119:
            sizes.append(sum(map(len, watch.save().values())))
    assert sum(key.startswith(FIRE_PREFIX) for key in watch.records) <= 5 * 13
    assert sizes[2] <= 1.05 * sizes[0]


def test_a_giant_fires_record_stays_small_and_its_area_true():
    watch = Watch()
    watch.see(*(look(step * 2, *block(4, 50, step * 1.5)) for step in range(40)))
    watch.see(*(look(80 + step / 6, 30, satellite="GOES-18") for step in range(300)))
    assert max(map(len, watch.save().values())) < 64_000
    assert 0.85 < watch.fire["area_km2"] / (60 * 18.75) < 1.15
    assert shape(watch.tracker.features()[0]["geometry"]).contains(shapely.Point(position(40, 9)))
