"""`emberwatch evaluate`, as a user runs it."""

import json

import pytest
from PIL import Image

from tests.in_process import emberwatch

FIRE_FREE = ("solar-farm-day", "quiet-night", "cloudy-night")


def evaluate(*arguments):
    done = emberwatch("evaluate", *arguments, "--format", "json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def is_picture(path):
    with Image.open(path) as image:
        return image.format == "PNG" and len(set(image.convert("L").tobytes())) > 50


def test_matrix_rises_with_area_and_temperature(tmp_path):
    grid = ("--temperatures", "1000,600", "--areas", "10,3000,100000", "--sun-zenith", "120")
    cells = evaluate("matrix", "--algorithm", "modis-c6", *grid, "--cells", "--plot", tmp_path / "m.png")
    assert [cell["pd"] for cell in cells] == [0, 0, 1, 0, 1, 1]
    assert is_picture(tmp_path / "m.png")


def test_auto_needs_half_the_area_of_the_best_published_rule_with_no_more_false_alerts(samples, tmp_path):
    """A small edition of the comparison in docs/results.md."""
    abi = samples / "abi"
    rows = evaluate(
        "compare",
        *(abi / name for name in ("kincade-day", "solar-farm-day", "weak-fires")),
        *(f"--fire-free={abi / name}" for name in FIRE_FREE),
        *("--sites", 100, "--areas", "200,500,1000,2000,3000,4500,7000,12000", "--plot", tmp_path / "c.png"),
    )
    for light in ("day", "night"):
        lit = {row["algorithm"]: row for row in rows if row["light"] == light}
        auto = lit.pop("auto")
        best = min(
            (row for row in lit.values() if row["of_best_published"]), key=lambda r: r["half_found_m2"]
        )
        assert len(lit) == 6
        assert auto["half_found_m2"] <= best["half_found_m2"] / 2
        assert auto["false_alerts"] <= best["false_alerts"]
    assert is_picture(tmp_path / "c.png")


def test_faint_fires_are_found_at_the_first_look_and_alerted_at_the_second(samples):
    flags = ("--algorithm", "auto", "--sites", 60, "--areas", "400,800,1600,3200,6400")
    (first,), (second,) = (
        evaluate("compare", samples / "abi" / "weak-fires", *flags, "--looks", n) for n in (1, 2)
    )
    assert first["half_found_m2"] < first["half_alerted_m2"]
    assert second["half_alerted_m2"] < 0.7 * first["half_alerted_m2"]


def test_comparison_goes_on_past_a_bad_input_and_leaves_unseen_light_unknown(samples):
    abi = samples / "abi"
    done = emberwatch(
        *("evaluate", "compare", abi / "conus-band7-only", abi / "kincade-day", "--algorithm", "li1997"),
        *("--areas", "10", "--sites", 5, "--fire-free", abi / "cloudy-night", "--format", "json"),
    )
    (row,) = json.loads(done.stdout)
    assert (done.returncode, done.stderr.count("error:")) == (1, 1)
    assert (row["half_found_m2"], row["fire_free_scans"], row["false_alerts"]) == ("> 10", 0, None)


def square(west, south):
    ring = [[west, south], [west + 0.1, south], [west + 0.1, south + 0.1], [west, south + 0.1], [west, south]]
    return {
        "type": "Feature",
        "properties": {"name": "Creek"},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }


def hotspots(path, satellite, rows):
    lines = [f"{lat},{lon},2020-08-20,2100,{satellite},MODIS,{sure},{mw}" for lon, lat, sure, mw in rows]
    path.write_text(
        "\n".join(["latitude,longitude,acq_date,acq_time,satellite,instrument,confidence,frp", *lines])
    )
    return path


def test_season_counts_seen_and_announced_perimeters(tmp_path):
    perimeters = tmp_path / "perimeters.geojson"
    perimeters.write_text(
        json.dumps({"type": "FeatureCollection", "features": [square(-100, y) for y in (40, 41, 42)]})
    )
    rows = [(-99.95, 40.11, 90, 80), (-99.95, 41.13, 90, 80)]  # within the buffer, and past it
    (score,) = evaluate("season", hotspots(tmp_path / "fires.csv", "Aqua", rows), "--perimeters", perimeters)
    expected = {"perimeters": 3, "seen": 1, "announced": 1, "covered": 1, "new_alerts": 2, "repeats": 1}
    assert {name: score[name] for name in expected} == expected


def test_season_counts_an_agencys_incidents_and_the_minutes_from_their_reports(tmp_path):
    listed = tmp_path / "incidents.csv"
    listed.write_text(
        "name,latitude,longitude,reported_at,area_ha\n"
        "Early,40,-100,2020-08-20T21:30:00Z,50\nLate,41,-100,2020-08-20T20:50:00Z,90\n"
        "Small,42,-100,2020-08-20T21:00:00Z,2\nUnseen,43,-100,2020-08-20T21:00:00Z,500\n"
    )
    rows = [(-100.01, 40, 90, 800), (-100, 41.02, 90, 3), (-100, 42, 90, 3), (-100, 45, 90, 3)]
    season = ("season", hotspots(tmp_path / "fires.csv", "Aqua", rows), "--incidents", listed)
    (score,) = evaluate(*season)
    expected = {
        "incidents": 4,
        "seen": 2,
        "announced": 2,
        "paged_share": 0.5,
        "new": 4,
        "new_listed_share": 0.75,
    }
    assert {name: score[name] for name in expected} == expected
    assert (score["minutes_after_report_median"], score["before_report_share"]) == (-10, 0.5)
    each = [
        (row["name"], row["announced_minutes"], row["paged_minutes"]) for row in evaluate(*season, "--each")
    ]
    assert each == [("Late", 10, None), ("Early", -30, -30)]
    (live,) = evaluate(*season, "--as-live")
    assert (live["minutes_after_report_median"], live["announced_minutes_p90"]) == (-10 + 150, 0)
    assert (live["woken"], live["wake_ups"], live["raging"]) == (1, 1, 0)


def test_power_of_two_satellites_is_compared(tmp_path):
    first = hotspots(tmp_path / "a.csv", "Aqua", [(-100, 40, 90, 30), (-101, 40, 90, 300)])
    second = hotspots(tmp_path / "t.csv", "Terra", [(-100, 40.005, 90, 20), (-101, 40, 90, 200)])
    (row,) = evaluate("power", first, second, "--plot", tmp_path / "p.png")
    assert (row["fires"], row["median_ratio"]) == (2, 1.5)
    assert is_picture(tmp_path / "p.png")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["matrix", "--areas", "10,nan"], "--areas"),
        (["matrix", "--biome", "moon"], "grassland"),
        (["matrix", "--plot", "out.txt"], ".png"),
        (["compare", ".", "--algorithm", "best"], "modis-c6"),
        (["power", "a.csv", "b.csv", "--max-gap", "soon"], "--max-gap"),
        (["season", "a.csv", "--perimeters", "absent.geojson"], "absent.geojson"),
    ],
)
def test_wrong_usage_is_explained(arguments, said):
    done = emberwatch("evaluate", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert said in done.stderr
