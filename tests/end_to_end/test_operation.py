"""What happens to a running service: signals, a changed config, a store that fails, backups."""

import json
import resource
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest

from tests import support
from tests.in_process import emberwatch
from tests.made_up import NORTH_AND_SOUTH, write_hotspots
from tests.service import Service


def subscription(name, region="North"):
    return f'\n[[subscriptions]]\nname = "{name}"\nurl = "file:{name}.jsonl"\nregions = "{region}"\n'


def pushed(folder, name):
    path = folder / f"{name}.jsonl"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line)["geometry"]["coordinates"][1] for line in lines]


def test_sigterm_finishes_the_scans_in_hand_and_pushes_their_alerts(samples, tmp_path):
    service = Service(tmp_path, config='[[subscriptions]]\nname = "desk"\nurl = "file:desk.jsonl"')
    files = list((samples / "abi/labor-day-fires").glob("*_s202025211[01]*"))
    service.land(*files)
    with service:
        assert service.stop() == 0
    replayed = map(json.loads, emberwatch("replay", *files).stdout.splitlines())
    expected = [alert["id"] for alert in replayed]
    assert [json.loads(line)["id"] for line in (tmp_path / "desk.jsonl").read_text().splitlines()] == expected
    assert expected


def test_old_observations_are_recorded_but_page_nobody(tmp_path):
    now = datetime.now(UTC)
    with Service(tmp_path, "--max-age", "6h", config=NORTH_AND_SOUTH + subscription("desk")) as service:
        service.land(write_hotspots(tmp_path / "a.csv", 41))
        service.land(write_hotspots(tmp_path / "b.csv", 42, date=f"{now:%Y-%m-%d}", time=f"{now:%H%M}"))
        service.wait_for_scans(2)
        assert [alert["properties"]["stale"] for alert in service.alerts()] == [True, False]
        assert service.stop() == 0
    assert pushed(tmp_path, "desk") == [42]
    assert "page nobody" in service.log


def test_a_changed_config_needs_no_restart_and_a_broken_one_changes_nothing(tmp_path):
    with Service(tmp_path, config=NORTH_AND_SOUTH + subscription("north")) as service:
        service.config.write_text(NORTH_AND_SOUTH + subscription("north", "Nowhere"))
        service.wait_until(lambda: service.metric("config_valid") == 0, "the refusal")
        assert "no region is named 'Nowhere'" in service.log
        service.land(write_hotspots(tmp_path / "a.csv", 41))
        service.wait_until(lambda: pushed(tmp_path, "north") == [41], "the old subscription's alert")

        far = '[[regions.areas]]\nname = "Far"\nbox = [-125, 45, -115, 50]\n'
        service.config.write_text(NORTH_AND_SOUTH + far + subscription("north") + subscription("far", "Far"))
        service.wait_until(lambda: service.metric("config_valid") == 1, "the reload")
        service.land(write_hotspots(tmp_path / "b.csv", 47, time="1001"))
        service.wait_until(lambda: pushed(tmp_path, "far") == [47], "the new subscription's alert")


@pytest.mark.parametrize("fault", ["locked", "full"])
def test_a_store_that_cannot_be_written_is_reported_and_loses_nothing(tmp_path, fault):
    service = Service(tmp_path, config=NORTH_AND_SOUTH + subscription("desk"))
    with service, closing(sqlite3.connect(service.state / "emberwatch.db")) as other:
        pid, unlimited = service.process.pid, resource.RLIM_INFINITY
        if fault == "locked":
            other.execute("BEGIN IMMEDIATE")
        else:
            # The kernel then refuses to let the write-ahead log grow, as it does on a full disk.
            size = (service.state / "emberwatch.db-wal").stat().st_size
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, unlimited))
        service.land(write_hotspots(tmp_path / "a.csv", 41))
        service.wait_until(lambda: service.status("/readyz") == 503, "the service to say so")
        assert ("database is locked" if fault == "locked" else "the disk has space") in service.log
        assert (service.alerts(), pushed(tmp_path, "desk")) == ([], [])

        other.rollback()
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
        service.wait_until(lambda: pushed(tmp_path, "desk") == [41], "the alert")
        service.wait_until(lambda: service.status("/readyz") == 200, "the service to be ready again")


def test_a_backup_of_a_running_service_restores_its_fires_and_alerts(tmp_path):
    backup, second = tmp_path / "backup.db", Service(tmp_path / "second")
    with Service(tmp_path / "first") as first:
        first.land(write_hotspots(tmp_path / "a.csv", 41))
        first.wait_for_scans(1)
        assert emberwatch("backup", backup, "--state", first.state).returncode == 0
        alerts = first.alerts()
        for command in (("restore", backup, "--replace"), ("run", "--port", 0)):
            refused = support.emberwatch(*command, "--state", first.state)
            assert refused.returncode == 2
            assert "in use by another emberwatch" in refused.stderr
    assert emberwatch("restore", backup, "--state", second.state).returncode == 0
    assert "--replace" in emberwatch("restore", backup, "--state", second.state).stderr
    with second:
        assert second.alerts() == alerts
        second.land(write_hotspots(tmp_path / "b.csv", 41, 42, time="1140"))
        second.wait_for_scans(1)
        assert [alert["geometry"]["coordinates"][1] for alert in second.alerts("kind=new")] == [41, 42]


def test_a_damaged_backup_is_refused(tmp_path):
    (backup := tmp_path / "backup.db").write_bytes(b"SQLite format 3\0" + bytes(100))
    done = emberwatch("restore", backup, "--state", tmp_path / "state")
    assert done.returncode == 1
    assert "backup.db: is not a whole Emberwatch backup" in done.stderr
