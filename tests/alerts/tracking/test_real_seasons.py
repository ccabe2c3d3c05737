"""Seasons of real hotspots in order of arrival, against agencies' records. `-rP` shows the figures."""

import csv
import gzip
import json
from collections import Counter

import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree
from shapely.geometry import shape

from alerts.evaluation.perimeters import score_season
from alerts.evaluation.season import score_incidents
from alerts.incidents.index import IncidentIndex
from alerts.incidents.reading import read_incidents
from alerts.regions.index import Regions
from processors.detector import Detector
from processors.geometry.sphere import to_points
from processors.hotspots.registry import read_list
from processors.hotspots.settings import HotspotSettings
from processors.settings import DetectionSettings
from processors.stages.volcano import VolcanoFilter, VolcanoSettings
from processors.times import DAY_S, parse_time
from stream.config.settings import Settings
from stream.offline.arrival_order import arrival_time, in_arrival_order
from stream.offline.replay import replayed
from stream.offline.timeline import Timeline, find_inputs
from tests.alerts.tracking.rig import Watch

ROUTINE = ("merged", "running", "grew", "intensified", "spot_fire", "entered_region", "reactivated")
KM2_PER_DEG2 = 9500  # at 40 degrees north


def overpasses(*files):
    volcanoes = VolcanoFilter(VolcanoSettings())
    found = (overpass for file in files for overpass in read_list(file, HotspotSettings(), volcanoes)[0])
    return sorted(found, key=lambda overpass: (overpass.observed_at, overpass.id))


def watched(looks):
    watch = Watch()
    watch.see(*in_arrival_order(looks))
    return watch


@pytest.fixture(scope="module")
def august(samples):
    looks = overpasses(*(samples / "hotspots" / "us-west-2020-08").iterdir())
    mapped = json.loads(gzip.decompress((samples / "truth" / "WF_Perimeters.geojson.gz").read_bytes()))
    return looks, watched(looks), [shape(f["geometry"]) for f in mapped["features"] if f["geometry"]]


def scored(samples, name):
    folder = samples / "seasons" / name
    looks = overpasses(folder / "hotspots.csv.gz")
    alerts = list(replayed(looks, Settings(), Regions(), as_live=True))
    incidents = read_incidents(folder / "incidents.csv.gz")[0]
    figures, seen = score_incidents(incidents, looks, alerts, arrival_time=arrival_time)
    speeds = np.array([speed for alert in alerts if (speed := alert.details["spread_km_h"])])
    print(figures, [each.incident.name for each in seen if not each.announced_at], len(speeds), speeds.max())
    assert (speeds > 10).mean() <= 0.005
    assert figures["raging_in_silence"] <= 0.02 * figures["raging"]
    assert not [a for a in alerts if a.wakes and (a.kind == "inactive" or a.reason in ROUTINE)]
    assert not [a for a in alerts if a.wakes and a.kind != "new" and a.reason == "confirmed"]
    return figures, seen, alerts


def country(samples, name):
    return samples / "hotspots" / "countries" / f"modis_2021_{name}.csv.gz"


def near(alerts, longitude, latitude, km, since="2021-01-01", until="2022-01-01"):
    place = to_points(longitude, latitude)
    return Counter(
        f"{alert.source} {alert.kind}"
        for alert in alerts
        if parse_time(since) <= alert.observed_at < parse_time(until)
        and np.linalg.norm(to_points(alert.longitude, alert.latitude) - place) <= km
    )


def test_chiles_season_announces_its_large_fires_and_chains_none(samples):
    figures, seen, alerts = scored(samples, "chile-north")
    assert (figures["seen"], figures["raging"]) == (112, 378)
    assert figures["announced_share"] >= 0.97
    assert figures["woken"] >= 100
    assert figures["woken_in_30_minutes"] >= 76
    assert figures["wake_ups"] <= 950
    night = (parse_time("2026-01-17T20:00Z"), parse_time("2026-01-18T20:00Z"))
    [penco] = {
        a.fire_id
        for a in alerts
        if night[0] < a.issued_at < night[1]
        and (a.frp_mw or 0) > 20_000
        and a.details["name"].startswith("Fire near Penco")
    }
    told = [a for a in alerts if a.fire_id == penco and a.issued_at < night[1]]
    assert np.diff([a.issued_at for a in told] + [night[1]]).max() <= 3 * 3600
    assert sum(a.wakes for a in told) == 1
    assert next(each for each in seen if each.incident.name == "RANCHO CHICO").announced_at
    assert figures["new"] <= 8500
    assert figures["most_alerts_of_a_fire"] <= 80
    assert figures["longest_fire_days"] <= 45
    assert figures["paged_share"] >= 0.88
    assert figures["paged_minutes_median"] <= 20
    assert figures["high_fires"] <= 950


def test_californias_season_is_announced_within_minutes_and_without_noaas_false_alarms(samples):
    figures, seen, _ = scored(samples, "california-2026")
    assert (figures["seen"], figures["raging"] >= 2000) == (86, True)
    assert figures["announced_share"] >= 0.97
    assert next(each for each in seen if each.incident.name == "Solar Fire").woken_at
    assert figures["announced_minutes_p90"] <= 20
    assert figures["new"] <= 1850
    assert figures["woken"] >= 79
    assert figures["woken_in_30_minutes"] >= 76
    assert figures["wake_ups"] <= 550
    assert figures["paged_share"] >= 0.9
    assert figures["paged_minutes_median"] <= 15


@pytest.mark.parametrize(
    ("season", "large", "woken", "wake_ups"),
    [("greece-2021", 59, 49, 190), ("us-southeast-2022", 9, 4, 1000), ("canada-east-2026", 39, 27, 420)],
)
def test_other_countries_large_fires_wake_somebody_and_never_rage_in_silence(
    samples, season, large, woken, wake_ups
):
    figures, *_ = scored(samples, season)
    assert figures["seen"] == large
    assert figures["woken"] >= woken
    assert figures["wake_ups"] <= wake_ups


def test_californias_large_fires_go_by_the_agencys_names_when_its_list_is_the_feed(samples):
    folder = samples / "seasons" / "california-2026"
    looks, incidents = overpasses(folder / "hotspots.csv.gz"), read_incidents(folder / "incidents.csv.gz")[0]
    alerts = list(replayed(looks, Settings(), Regions(), IncidentIndex(incidents), as_live=True))
    named = [
        any(
            alert.details["name"] == incident.name
            and abs(alert.observed_at - incident.reported_at) < DAY_S
            and np.linalg.norm(to_points(alert.longitude, alert.latitude) - incident.point) < 5
            for alert in alerts
        )
        for incident in (each.incident for each in score_incidents(incidents, looks, alerts)[1])
    ]
    print(sum(named), len(named))
    assert np.mean(named) >= 0.9


def test_august_2020_has_few_repeats_and_misses_few_fires(august):
    looks, watch, perimeters = august
    score = score_season(perimeters, looks, watch.alerts)
    print(score, score.repeats)
    assert score.seen == 86
    assert score.announced >= 82
    assert score.covered >= 84
    assert score.repeats <= 1.7
    assert score.wildfire_alerts <= 2500
    assert not [a for a in watch.alerts if a.source != "wildfire" and a.details["area_km2"] > 5]


def test_the_outlines_of_augusts_large_fires_match_their_perimeters(august):
    """A fire had stopped growing if 90% of its final perimeter lies within 0.02 degrees of a hotspot."""
    looks, watch, perimeters = august
    outlines = np.array([shape(feature["geometry"]) for feature in watch.tracker.features()])
    assert shapely.is_valid(outlines).all()
    places = np.concatenate(
        [np.column_stack([o.detections["longitude"], o.detections["latitude"]]) for o in looks]
    )
    hotspots, overlaps = cKDTree(places), []
    for perimeter in shapely.make_valid([each for each in perimeters if each.area * KM2_PER_DEG2 >= 40]):
        west, south, east, north = perimeter.bounds
        lattice = np.reshape(np.meshgrid(np.linspace(west, east, 40), np.linspace(south, north, 40)), (2, -1))
        inside = lattice.T[shapely.contains_xy(perimeter, *lattice)]
        if (hotspots.query(inside)[0] <= 0.02).mean() >= 0.9:
            touching = outlines[shapely.intersects(outlines, perimeter)]
            drawn = shapely.union_all(
                [each for each in touching if (each & perimeter).area > 0.3 * each.area]
            )
            overlaps.append(round((drawn & perimeter).area / (drawn | perimeter).area, 2))
    print(sorted(overlaps), np.median(overlaps))
    assert len(overlaps) >= 7
    assert np.median(overlaps) >= 0.8


@pytest.mark.parametrize("refinery", [(-118.333, 33.854), (-118.243, 33.812), (-122.253, 38.043)])
def test_the_refineries_of_torrance_carson_and_rodeo_stay_low(august, refinery):
    place = to_points(*refinery)
    near_it = [a for a in august[1].alerts if np.linalg.norm(to_points(a.longitude, a.latitude) - place) <= 4]
    assert {alert.details["priority"] for alert in near_it} == {"low"}


def test_a_wine_country_subscriber_is_not_flooded_with_spot_fires(august):
    told = [a for a in august[1].alerts if -123.5 < a.longitude < -122.05 and 38.1 < a.latitude < 38.9]
    spot_fires = [alert for alert in told if alert.reason == "spot_fire"]
    weak = sum(alert.frp_mw < 5 for alert in spot_fires)
    print(len(told), len(spot_fires), weak)
    assert len(spot_fires) <= 0.4 * len(told)
    assert weak <= 0.15 * len(told)


def test_labor_days_fires_are_apart_and_the_one_near_pilot_rock_does_not_run(samples):
    inputs = find_inputs([samples / "abi" / "labor-day-fires"], pytest.fail)
    alerts = watched(Timeline(inputs, Detector(DetectionSettings()), HotspotSettings(), pytest.fail)).alerts
    apple_acres = near(alerts, -119.95, 47.92, 5, "2020-09-08", "2020-09-09")
    pilot_rock = [a for a in alerts if abs(a.longitude + 119.13) < 0.1 and abs(a.latitude - 45.37) < 0.1]
    assert apple_acres["wildfire new"] == 1
    assert {(alert.details["spread_km_h"], alert.reason == "grew") for alert in pilot_rock} == {(None, False)}


def test_the_fagradalsfjall_eruption_is_a_volcano(samples):
    found = near(watched(overpasses(country(samples, "Iceland"))).alerts, -22.27, 63.9, 25)
    print(found)
    assert found["wildfire new"] <= 3
    assert found["volcano new"] >= 1


def test_la_palma_is_a_volcano_and_the_fire_on_teide_a_wildfire(samples):
    alerts = watched(overpasses(country(samples, "Spain"))).alerts
    la_palma = near(alerts, -17.87, 28.61, 25, since="2021-09-19")
    teide = near(alerts, -16.54, 28.22, 10, "2021-05-20", "2021-06-01")
    print(la_palma, teide)
    assert la_palma["wildfire new"] <= 3
    assert la_palma["volcano update"] + la_palma["volcano new"] >= 1
    assert teide["wildfire new"] == 1
    assert all(kind.startswith("wildfire") for kind in teide)


def test_iraqs_flares_fall_silent_and_its_other_fires_do_not(samples):
    with gzip.open(country(samples, "Iraq"), "rt") as text:
        flares = [
            (float(r["longitude"]), float(r["latitude"])) for r in csv.DictReader(text) if r["type"] == "2"
        ]
    new = [
        (alert.longitude, alert.latitude)
        for alert in watched(overpasses(country(samples, "Iraq"))).alerts
        if (alert.source, alert.kind) == ("wildfire", "new") and alert.observed_at >= parse_time("2021-04-01")
    ]
    km, _ = cKDTree(to_points(*np.transpose(flares))).query(to_points(*np.transpose(new)))
    print((km <= 1.5).sum(), (km > 1.5).sum())
    assert (km <= 1.5).sum() <= 75
    assert (km > 1.5).sum() >= 1000


def test_fijis_outlines_are_valid_and_none_goes_round_the_world(samples):
    watch, outlines = Watch(), []
    for overpass in overpasses(country(samples, "Fiji")):
        if watch.see(overpass):
            outlines += [shape(feature["geometry"]) for feature in watch.tracker.features()]
    assert {alert.longitude > 0 for alert in watch.alerts} == {True, False}
    assert shapely.is_valid(outlines).all()
    assert shapely.length(outlines).max() < 2


def test_lionshead_creeping_for_two_weeks_beside_mount_jefferson_is_no_lava_to_modis_alone(samples):
    alerts = watched(overpasses(*(samples / "hotspots" / "us-west-2020-08").glob("*M-C61*"))).alerts
    assert near(alerts, -121.68, 44.72, 10, "2020-08-15", "2020-09-01")["wildfire new"]
    assert not [alert for alert in alerts if alert.source == "volcano"]
