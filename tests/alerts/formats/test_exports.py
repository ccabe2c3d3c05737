import csv
import io
import json

import pyogrio.raw
import pytest
import shapely
from lxml import etree

from alerts.storage.store import Store
from processors.detections import Source
from tests.alerts.delivery.rig import AWKWARD_NAMES, ids, make_alert
from tests.in_process import emberwatch


def opened_by_gdal(path):
    about, _, geometries, columns = pyogrio.raw.read(path)
    points = shapely.get_coordinates(shapely.from_wkb(geometries)).tolist()
    return points, {name: column.tolist() for name, column in zip(about["fields"], columns, strict=True)}


@pytest.mark.parametrize("form", ["geojson", "csv", "kml"])
async def test_gdal_opens_the_export(rig, tmp_path, form):
    api, path = await rig.api(), tmp_path / f"alerts.{form}"
    unknowns = make_alert(
        "f-2", longitude=179.5, latitude=-16.5, frp_mw=None, confidence=None, place='Île, "x"'
    )
    rig.store.commit({}, [make_alert(), unknowns, make_alert("f-3", regions=("Napa",))])
    path.write_bytes(await api("GET", f"/alerts.{form}?region=sonoma", raw=True))
    points, columns = opened_by_gdal(path)
    assert points == [[-122.693, 38.712], [179.5, -16.5]]
    assert (columns["fire_id"], columns["place"][1]) == (["f-1", "f-2"], 'Île, "x"')
    assert float(columns["frp_mw"][0]) == 8400
    assert str(columns["frp_mw"][1]) in ("", "nan", "None")


async def test_export_of_no_alerts_is_still_a_whole_file(rig):
    api = await rig.api()
    assert (await api("GET", "/alerts.geojson"))["features"] == []
    assert (await api("GET", "/alerts.csv")).decode("utf-8-sig").startswith("id,latitude,longitude,")
    assert etree.fromstring(await api("GET", "/alerts.kml")).find(".//{*}Placemark") is None


async def test_long_export_is_complete(rig):
    rig.store.commit({}, alerts := [make_alert() for _ in range(2100)])
    assert [f["id"] for f in (await (await rig.api())("GET", "/alerts.geojson"))["features"]] == ids(alerts)


async def test_names_stay_text_in_a_spreadsheet_and_a_globe(rig):
    api = await rig.api()
    names = [*AWKWARD_NAMES, "@SUM(A1)", "\t-1", "x;=1+1"]
    rig.store.commit({}, [make_alert(regions=(name,)) for name in names])
    rows = list(
        csv.DictReader(io.StringIO((await api("GET", "/alerts.csv")).decode("utf-8-sig"), newline=""))
    )
    assert [row["regions"] for row in rows] == [names[0], "'=1+1", names[2], "'@SUM(A1)", "\t'-1", "x;'=1+1"]
    assert rows[0]["longitude"] == "-122.693"
    assert "<" not in "".join(etree.fromstring(await api("GET", "/alerts.kml")).itertext())


@pytest.fixture
def recorded(tmp_path):
    alerts = [
        make_alert(observed_at=1.6e9),
        make_alert(kind="update"),
        make_alert("f-2", regions=("Napa",)),
        make_alert("f-3", source=Source.STATIC),
    ]
    with Store(tmp_path / "state") as store:
        store.commit({}, alerts)
    return alerts


def test_command_filters_and_takes_the_format_from_the_name(recorded, tmp_path):
    flags = ("--region", "sonoma", "--region", "Nappa", "--since", "2021-01-01", "--out", tmp_path / "a.csv")
    result = emberwatch("export", "--state", tmp_path / "state", *flags)
    assert (result.returncode, result.stdout) == (0, "")
    assert "no recorded alert names a region 'Nappa'" in result.stderr
    assert opened_by_gdal(tmp_path / "a.csv")[1]["id"] == [recorded[1].id]


def test_command_writes_cap_files(recorded, tmp_path, valid_cap):
    emberwatch("export", "--state", tmp_path / "state", "--format", "cap", "--out", tmp_path / "cap")
    messages = [valid_cap((tmp_path / f"cap/{alert.id}.xml").read_bytes()) for alert in recorded]
    assert [message.findtext("{*}msgType") for message in messages] == ["Alert", "Update", "Alert", "Alert"]


def test_command_converts_lines_and_names_a_bad_one(recorded):
    lines = [alert.to_json().decode() for alert in recorded]
    lines[1] = lines[1].replace("8400.0", '"much"')
    result = emberwatch("export", "-", input="\r\n".join([*lines, "", "[]"]))
    assert result.returncode == 1
    assert "line 2 and 1 more: not an alert" in result.stderr
    assert [f["id"] for f in json.loads(result.stdout)["features"]] == ids([recorded[0], *recorded[2:]])


def test_missing_state_is_not_an_empty_export(tmp_path):
    result = emberwatch("export", "--state", tmp_path / "typo")
    assert (result.returncode, result.stdout) == (2, "")
    assert not (tmp_path / "typo").exists()
