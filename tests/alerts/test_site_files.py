"""Lists of static sites, as operators write them."""

import pytest

from alerts.tracking.judging.sites import configured_sites
from alerts.tracking.settings import StaticSettings
from processors.errors import ConfigError


def sites(tmp_path, radius_name, *rows):
    (tmp_path / "sites.csv").write_text("\n".join([f"name,lat,lon,{radius_name}", *rows]))
    return configured_sites(StaticSettings(file=tmp_path / "sites.csv"))


@pytest.mark.parametrize(
    ("name", "cell", "km"),
    [
        ("radius (m)", "40", 0.04),
        ("radius_m", "2500", 2.5),
        ("Radius [mi]", "2", 3.219),
        ("radius", "800 m", 0.8),
    ],
)
def test_a_radius_is_read_in_the_unit_that_is_stated(tmp_path, name, cell, km):
    assert sites(tmp_path, name, f"Kiln,40,-120,{cell}")[0].radius_km == pytest.approx(km, abs=0.001)


def test_a_bad_row_says_that_nothing_was_run_and_not_that_it_is_left_out(tmp_path):
    with pytest.raises(ConfigError, match=r"(?s)line 2: latitude is blank\n.*nothing was run") as refused:
        sites(tmp_path, "radius", "Planned,,,", "Kiln,40,-120,1")
    assert "left out" not in str(refused.value)
