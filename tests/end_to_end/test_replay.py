import json
import os
import pty
import subprocess
from contextlib import suppress

import pytest
from lxml import etree

from tests import support
from tests.in_process import emberwatch
from tests.made_up import NORTH_AND_SOUTH, write_hotspots
from tests.service import Service
from tests.support import COMMAND, command_environment


def ids(done):
    assert done.returncode == 0, done.stderr
    return [json.loads(line)["id"] for line in done.stdout.splitlines()]


def subscribed(folder):
    return f'{NORTH_AND_SOUTH}\n[[subscriptions]]\nname = "desk"\nurl = "file:{folder / "pushed.jsonl"}"\n'


def test_files_are_replayed_in_observation_order_whatever_their_names(tmp_path):
    write_hotspots(tmp_path / "a.csv", 41, date="2021-07-02")
    write_hotspots(tmp_path / "b.csv", 42, date="2021-07-01")
    lines = emberwatch("replay", tmp_path).stdout.splitlines()
    assert [json.loads(line)["geometry"]["coordinates"][1] for line in lines] == [42, 41]


@pytest.mark.parametrize("stored", [False, True])
def test_as_live_takes_a_scan_before_an_earlier_orbiter_pass_and_issues_each_on_arrival(tmp_path, stored):
    (file := tmp_path / "heat.csv").write_text(
        "latitude,longitude,acq_date,acq_time,satellite,confidence,frp\n"
        "41,-120,2021-01-01,1000,N,h,80\n42,-120,2021-01-01,1100,G17,90,80\n43,-120,2021-01-01,1225,G17,90,80\n"
    )
    done = emberwatch("replay", "--as-live", file, *("--state", tmp_path / "state") * stored)
    alerts = [json.loads(line)["properties"] for line in done.stdout.splitlines()]
    times = [(each["observed_at"][11:16], each["issued_at"][11:16]) for each in alerts]
    assert times == [("11:00", "11:10"), ("10:00", "12:30"), ("12:25", "12:35")]


def test_alerts_are_utf_8_whatever_the_locale(tmp_path):
    hotspots = write_hotspots(tmp_path / "fires.csv", -23.5475, longitude=-46.6361)
    done = support.emberwatch("replay", hotspots, env={"PYTHONIOENCODING": "ascii"}, encoding="utf-8")
    assert "São Paulo" in json.loads(done.stdout)["properties"]["place"]


def test_a_replay_in_parts_gives_the_alerts_of_the_whole_and_none_twice(samples, tmp_path):
    files = sorted((samples / "abi/labor-day-fires").iterdir(), key=lambda file: file.name.split("_")[3])
    first = ids(emberwatch("replay", *files[:40], "--state", tmp_path / "parts"))
    rest = ids(emberwatch("replay", *files, "--state", tmp_path / "parts"))
    assert first
    assert rest
    # Also into a state: its alerts are stale and wake nobody, which can change their reason and id.
    assert first + rest == ids(emberwatch("replay", *files, "--state", tmp_path / "whole"))


def test_a_reprocessed_granule_raises_no_fire_again(samples, tmp_path):
    assert ids(emberwatch("replay", samples / "abi/kincade-day", "--state", tmp_path / "state"))
    (again := tmp_path / "again").mkdir()
    for file in (samples / "abi/kincade-day").iterdir():
        (again / file.name.replace("_c2019300", "_c2019345")).symlink_to(file)
    assert ids(emberwatch("replay", again, "--state", tmp_path / "state")) == []


def test_cap_files_are_valid(samples, tmp_path):
    alerts = ids(emberwatch("replay", samples / "abi/kincade-day", "--format", "cap", "--out", tmp_path))
    schema = etree.XMLSchema(etree.parse(samples / "schemas/CAP-v1.2.xsd"))
    assert alerts
    for alert in alerts:
        schema.assertValid(etree.parse(tmp_path / f"{alert}.xml"))


def test_nobody_is_pushed_to_unless_asked(tmp_path):
    (config := tmp_path / "emberwatch.toml").write_text(subscribed(tmp_path))
    hotspots = write_hotspots(tmp_path / "fires.csv", 41, 42)
    assert len(ids(emberwatch("replay", hotspots, "--config", config))) == 2
    assert not (tmp_path / "pushed.jsonl").exists()
    alerts = ids(emberwatch("replay", hotspots, "--config", config, "--push"))
    assert [json.loads(line)["id"] for line in (tmp_path / "pushed.jsonl").read_text().splitlines()] == alerts


def test_a_service_on_a_replayed_state_pushes_the_fire_that_still_burns_and_not_the_archive(tmp_path):
    service = Service(tmp_path, config=subscribed(tmp_path))
    archive = write_hotspots(tmp_path / "archive.csv", 41, 42)
    assert len(ids(emberwatch("replay", archive, "--config", service.config, "--state", service.state))) == 2
    with service:
        service.land(write_hotspots(tmp_path / "live.csv", 42, time="1140"))
        service.wait_for_scans(1)
        assert service.stop() == 0
    [line] = (tmp_path / "pushed.jsonl").read_text().splitlines()
    assert json.loads(line)["geometry"]["coordinates"] == [-120, 42]


def test_a_terminal_gets_a_progress_bar_and_stdout_stays_clean(tmp_path):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "replay", write_hotspots(tmp_path / "fires.csv", 41)]
    environment = command_environment(TERM="xterm")
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
        assert json.loads(process.stdout.read())["type"] == "Feature"
    os.close(screen)
    assert b"Replaying" in shown
