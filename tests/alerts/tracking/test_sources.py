"""Volcanoes and static sources, told from wildfires by how they behave."""

from functools import partial

import pytest

from alerts.tracking.judging.sites import Site, read_sites
from processors.errors import ConfigError
from processors.stages.volcano import VolcanoFilter, VolcanoSettings
from tests.alerts.tracking.rig import DAY, FOREST, PLAIN, Watch, block, look


def sources(watch, since=0):
    return [f"{alert.source} {alert.kind}" for alert in watch.alerts[since:]]


def by_volcano(tmp_path, last_eruption):
    listed = tmp_path / "volcanoes.csv"
    listed.write_text(
        f"name,longitude,latitude,last_eruption\nPlain Peak,{PLAIN[0]},{PLAIN[1]},{last_eruption}\n"
    )
    return Watch(volcanoes=VolcanoFilter(VolcanoSettings(file=listed)))


def with_flare():
    watch = Watch()
    watch.see(*(look(day * DAY, 0) for day in range(40)))
    return watch


@pytest.mark.parametrize(
    ("last_eruption", "km", "source"),
    [(2021, 1, "volcano"), (2021, 6, "wildfire"), (1909, 1, "wildfire"), ("Unknown", 1, "wildfire")],
)
def test_first_heat_is_volcanic_only_at_an_active_vent_and_always_names_the_volcano(
    tmp_path, last_eruption, km, source
):
    watch = by_volcano(tmp_path, last_eruption)
    watch.see(look(0, km))
    assert (sources(watch), watch.alerts[0].details["volcano"]) == ([f"{source} new"], "Plain Peak")


def test_lava_ten_km_from_the_summit_becomes_volcanic_by_lasting(tmp_path):
    watch = by_volcano(tmp_path, 1971)
    watch.see(*(look(hours, *block(6, 2, 10), frp_mw=120.0) for hours in range(0, 10 * DAY, 12)))
    reports = [alert.reason for alert in watch.alerts].count("running")
    assert sources(watch) == [
        "wildfire new",
        *["wildfire update"] * reports,
        "wildfire inactive",
        "volcano update",
    ]


def test_a_fire_taken_for_lava_is_announced_again_when_it_runs(tmp_path):
    watch = by_volcano(tmp_path, 1971)
    watch.see(*(look(hours, *block(6, 2, 10), frp_mw=120.0) for hours in range(0, 10 * DAY, 12)))
    running = (look(10 * DAY + step * 6, *block(6, 2, 10, step * 0.75), frp_mw=900.0) for step in range(9))
    assert "new/reclassified" in watch.see(*running)
    assert watch.fire["source"] == "wildfire"


def test_a_forest_fire_that_runs_for_weeks_round_an_active_volcano_stays_a_wildfire(tmp_path):
    watch = by_volcano(tmp_path, 2021)
    watch.see(*(look(step * 12, *block(3, 6, step * 0.6 - 12, 6), frp_mw=120.0) for step in range(40)))
    assert {alert.source for alert in watch.alerts} == {"wildfire"}


def test_heat_that_runs_away_from_the_vent_is_announced_as_a_wildfire(tmp_path):
    watch = by_volcano(tmp_path, 2021)
    watch.see(look(0, 1.5), look(2, *block(12, 2, 1.5)))
    assert sources(watch) == ["volcano new", "wildfire new"]


def test_a_nightly_flare_is_learned_and_its_readers_are_told_why_it_falls_silent():
    assert sources(with_flare()) == ["wildfire new", "wildfire inactive", "static update"]


def test_a_works_that_shows_only_every_few_weeks_is_learned_too():
    watch = Watch()
    for week in range(0, 30, 3):
        watch.pass_time(week * 7 * DAY - 1)
        watch.see(look(week * 7 * DAY, 0))
    assert sources(watch) == ["wildfire new"] * 3 + ["static new"]


def test_a_field_burnt_by_day_every_few_weeks_is_not():
    watch = Watch()
    for week in range(0, 30, 3):
        watch.pass_time(week * 7 * DAY)
        watch.see(look(week * 7 * DAY + 10, 0))
    assert sources(watch) == ["wildfire new"] * 10


def test_a_slow_fire_that_burns_for_two_months_is_not():
    watch = Watch()
    watch.see(*(look(day * DAY, *block(4, 4, day * 0.3), 0) for day in range(60)))
    assert {alert.source for alert in watch.alerts} == {"wildfire"}


def test_heat_that_spreads_beyond_a_static_site_is_a_wildfire():
    watch = with_flare()
    watch.see(look(41 * DAY, *block(5, 1)))
    assert sources(watch, 3) == ["wildfire new"]


def test_a_blaze_in_a_learned_site_is_a_wildfire_until_the_site_is_learned_anew():
    watch = with_flare()
    assert watch.see(look(41 * DAY, 0, frp_mw=400.0)) == ["new/reclassified"]
    watch.see(*(look(day * DAY, 0) for day in range(42, 50)))
    assert sources(watch, 3) == ["wildfire new", "wildfire inactive", "static update"]


def test_a_correction_makes_a_learned_site_a_wildfire_for_good():
    watch = with_flare()
    watch.tracker.apply_corrections(Site(*PLAIN, static=False).to_record())
    watch.see(*(look(day * DAY, 0) for day in range(40, 80)))
    assert sources(watch, 3) == ["wildfire new"]


def test_learning_can_be_turned_off():
    watch = Watch(static={"learn": False})
    watch.see(*(look(day * DAY, 0) for day in range(40)))
    assert sources(watch) == ["wildfire new"]


def test_a_listed_site_is_static_at_first_sight_and_the_land_beyond_it_is_not(tmp_path):
    (tmp_path / "sites.csv").write_text("name,latitude,longitude,radius_km\nWorks,45.25,20.25,0.5\n")
    watch = Watch(static={"file": tmp_path / "sites.csv"})
    watch.see(look(0, 0.3), look(2, 0.3, 1.5))
    assert sources(watch) == ["static new", "wildfire new"]


@pytest.mark.parametrize(
    "saved",
    [
        "Radius (km);LAT;Lon;Site\r\n0,5;45,25;20,25;Pančevo\r\n;;;\r\n".encode("utf-8-sig"),
        "Our sites\n\nname\tlatitude\tlongitude\tradius_km\nPančevo\t45°15'N\t20°15'E\t0.5\n".encode(
            "utf-16"
        ),
    ],
)
def test_a_site_list_reads_the_same_as_a_spreadsheet_saves_it(tmp_path, saved):
    (tmp_path / "sites.csv").write_bytes(saved)
    assert read_sites(tmp_path / "sites.csv", None, "--encoding") == (
        [Site(20.25, 45.25, 0.5, "Pančevo")],
        [],
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("latitude,longitude\n45.2,\n", "line 2"),
        ("latitude,longitude,radius\n45.2,20.2,500\n", "give kilometres"),
        ("latitude,longitude,radius\n45.2,20.2,wide\n", "wide"),
        ("latitude,name\n45.2,Works\n", "longitude"),
    ],
)
def test_a_faulty_site_list_is_refused_with_its_name_and_the_cause(tmp_path, text, cause):
    (tmp_path / "sites.csv").write_text(text)
    with pytest.raises(ConfigError, match=f"sites.csv.*{cause}"):
        Watch(static={"file": tmp_path / "sites.csv"})


def test_a_slow_ramp_at_a_learned_site_is_a_blaze():
    watch = with_flare()
    watch.see(*(look(41 * DAY + step * 2, 0, frp_mw=40.0 * 1.5**step) for step in range(14)))
    assert (watch.alerts[3].kind, watch.alerts[3].source) == ("new", "wildfire")
    assert watch.alerts[3].frp_mw < 500


@pytest.mark.parametrize("mw", [60.0, 5000.0])
def test_a_coarser_sensors_first_look_at_a_learned_site_can_be_a_blaze(mw):
    watch = with_flare()
    watch.see(look(41 * DAY, 0.4, satellite="GOES-18", frp_mw=mw))
    assert sources(watch, 3) == ["wildfire new"]


def test_a_blaze_in_a_listed_site_is_a_wildfire_while_it_lasts(tmp_path):
    (tmp_path / "sites.csv").write_text("name,latitude,longitude\nWorks,45.25,20.25\n")
    watch = Watch(static={"file": tmp_path / "sites.csv"})
    watch.see(*(look(hours, 0, frp_mw=3000.0) for hours in (0, 2, 4)))
    assert (sources(watch), watch.fire["setting"]) == (["wildfire new", "wildfire update"], "industrial")
    watch.see(look(40, 0))
    assert watch.fire["source"] == "static"


@pytest.mark.parametrize(
    ("origin", "days", "mw", "source"),
    [
        ((-155.50, 19.55), 150, 900.0, "volcano"),  # Mauna Loa's north-east rift, bare lava
        ((-91.50, -0.42), 150, 5.0, "volcano"),  # Fernandina's flank
        ((-22.39, 63.88), 170, 900.0, "volcano"),  # Reykjanes in December
        ((-22.39, 63.88), 0, 900.0, "wildfire"),  # its moss can burn in July
        ((-16.54, 28.22), 0, 900.0, "wildfire"),  # Teide's pine forest
    ],
)
def test_heat_on_a_volcanos_flank_is_lava_where_nothing_can_burn(origin, days, mw, source):
    watch = Watch(volcanoes=VolcanoFilter(VolcanoSettings()))
    watch.see(look(days * DAY, *block(3, 1), origin=origin, frp_mw=mw))
    assert sources(watch) == [f"{source} new"]


def test_a_flow_that_has_cooled_is_known_ground_at_the_next_eruption(tmp_path):
    watch = by_volcano(tmp_path, 2021)
    watch.see(*(look(hours, *block(6, 2, 10), frp_mw=120.0) for hours in range(0, 6 * DAY, 12)))
    watch.pass_time(40 * DAY)
    watch.restart()
    before = len(watch.alerts)
    watch.see(look(60 * DAY, *block(6, 2, 10.5), frp_mw=900.0))
    assert sources(watch, before) == ["volcano update"]


def test_in_a_desert_a_flare_is_learned_at_its_return_and_its_neighbour_at_first_sight():
    watch, oil_field = Watch(), partial(look, origin=(47.3, 30.3))
    watch.see(oil_field(0, 0), oil_field(8 * DAY, 0), oil_field(16 * DAY, 0))
    assert sources(watch)[-1] == "static update"
    before = len(watch.alerts)
    watch.see(oil_field(17 * DAY, 3, 12))
    assert sorted(sources(watch, before)) == ["static new", "wildfire new"]


def test_a_source_that_its_product_flags_stays_static_to_other_sensors_until_it_blazes():
    watch = Watch()
    watch.see(look(0, 0, source="static"), look(2, 0, source="static"), look(4, 0, satellite="NOAA-20"))
    assert sources(watch) == ["static new"]
    assert watch.see(look(6, 0, source="static", frp_mw=900.0)) == ["new/reclassified"]


def test_a_blaze_that_a_scan_sees_at_a_listed_site_is_a_wildfire(tmp_path):
    (tmp_path / "sites.csv").write_text("name,latitude,longitude\nWorks,45.25,20.25\n")
    watch = Watch(static={"file": tmp_path / "sites.csv"})
    watch.see(
        look(0, 0, frp_mw=40.0), *(look(2 + at / 12, 0, satellite="GOES-18", frp_mw=900.0) for at in range(9))
    )
    assert sources(watch) == ["static new", "wildfire new"]


def test_a_blaze_that_grows_in_a_learned_site_is_announced_once():
    watch = with_flare()
    watch.see(look(43 * DAY, 0, frp_mw=400.0), look(43 * DAY + 2, 0, frp_mw=1600.0))
    assert sources(watch, 3).count("wildfire new") == 1


def test_a_fire_just_marked_as_a_works_is_not_stood_down_by_a_blaze():
    watch = Watch()
    watch.see(look(0, 0))
    watch.tracker.apply_corrections(Site(*PLAIN).to_record())
    assert watch.see(look(2, 0, frp_mw=400.0), look(4, 0, frp_mw=450.0)) == ["update/escalated"]


@pytest.mark.parametrize("pieces", [(200.0, 700.0), (700.0, 200.0), (250.0, 250.0)])
def test_a_blaze_at_a_site_is_found_when_its_pass_comes_in_two_pieces(pieces):
    watch = with_flare()
    watch.see(*(look(41 * DAY, km, frp_mw=mw) for km, mw in zip((-0.15, 0.225), pieces, strict=True)))
    assert sources(watch, 3)[0] == "wildfire new"
    assert (watch.fire["frp_mw"], len(watch.wake_ups)) == (sum(pieces), 1)


def test_a_blaze_at_a_site_is_found_in_a_late_look():
    watch = with_flare()
    assert watch.see(look(41 * DAY + 2, 0), look(41 * DAY, 0, frp_mw=900.0)) == ["new/reclassified"]


@pytest.mark.parametrize(("days", "source"), [(50, "wildfire"), (70, "static")])
def test_faint_heat_in_woodland_is_a_wildfires_remains_for_two_months(days, source):
    watch = Watch()
    watch.see(*(look(day * DAY + 9, 0, origin=FOREST, frp_mw=1.0) for day in range(0, days, 2)))
    assert watch.fire["source"] == source


def test_lava_that_stays_on_its_flow_is_volcanic_although_a_look_sees_only_its_far_end(tmp_path):
    watch = by_volcano(tmp_path, 2021)
    watch.see(*(look(hours, *block(length, 1)) for hours, length in ((0, 6), (2, 9), (4, 11))))
    watch.see(look(12, *block(3, 1, 3.0), frp_mw=200.0))
    assert {alert.source for alert in watch.alerts} == {"volcano"}
