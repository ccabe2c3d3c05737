import asyncio
import threading
import time
from contextlib import asynccontextmanager

import pytest
from filelock import FileLock

from alerts.storage.feeds import Feed, read_feeds
from alerts.storage.ledger import LocalLedger
from alerts.storage.store import Store, StoreError
from processors.detections import Detections
from processors.overpass import Overpass
from stream.arrival import Arrival
from stream.config.settings import load_settings
from stream.pipeline.assembly import Progress, Scan
from stream.pipeline.finished_scans import finished_record, finished_scans
from stream.runtime import Runtime
from stream.service.housekeeping import run_housekeeping
from stream.service.state import owning_state
from tests.in_process import emberwatch
from tests.made_up import numbered_alert
from tests.stream.pipeline.rig import until

DAY = 86400


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path) as opened:
        yield opened


def overpass(days_ago):
    return Overpass(str(days_ago), "Aqua", "modis", time.time() - days_ago * DAY, Detections())


def overpass_ids(store):
    return [each.id for each in store.overpasses()]


@asynccontextmanager
async def housekeeping(store):
    task = asyncio.create_task(run_housekeeping(Runtime(load_settings(), LocalLedger(store))))
    yield
    assert not task.done()
    task.cancel()


async def test_what_is_past_retention_goes_and_the_rest_stays(store):
    now = time.time()
    for name, age in (("old", 1.1 * DAY), ("recent", 0.9 * DAY)):
        scan = Scan.of(Arrival(uri=f"/{name}.csv", arrived_at=now - age))
        store.commit(finished_record(scan, Progress.COMPLETE))
    for name, age in (("gone", 8 * DAY), ("quiet", 6 * DAY), ("fresh", 0)):
        store.commit(Feed("satellite", name, DAY, now - age).to_record())
    alerts = [numbered_alert(days, issued_at=now - days * DAY) for days in (91, 89)]
    store.commit({}, alerts, [overpass(days) for days in (40, 30, 2, 1, 0)])
    async with housekeeping(store):
        await until(lambda: overpass_ids(store) == ["30", "2", "1", "0"])
    assert [scan.id for scan in finished_scans(store)] == ["local:/recent.csv"]
    assert [feed.name for feed in read_feeds(store)] == ["fresh", "quiet"]
    assert [entry.alert.id for entry in store.alerts_after(0)] == [alerts[1].id]


async def test_a_chore_that_fails_stops_no_other_and_future_times_delete_nothing_recent(store, caplog):
    store.commit({"finished/damaged": b"{}"}, [], [overpass(days) for days in (40, 1, -100, -101, -102)])
    async with housekeeping(store):
        await until(lambda: "40" not in overpass_ids(store))
    assert "1" in overpass_ids(store)
    assert "housekeeping" in caplog.text


def test_the_state_stays_locked_until_its_last_write_has_ended(tmp_path):
    writing, locked = threading.Event(), []

    class Slow(dict):
        def items(self):
            writing.set()
            while True:
                try:
                    store.record("any")
                    time.sleep(0.01)
                except StoreError:  # it is being closed
                    try:
                        with FileLock(tmp_path / "lock", timeout=0):
                            locked.append(False)
                    except TimeoutError:
                        locked.append(True)
                    return super().items()

    with owning_state(tmp_path) as store:
        (writer := threading.Thread(target=store.commit, args=[Slow(a=b"1")])).start()
        writing.wait()
    writer.join()
    assert set(locked) == {True}


def test_a_backup_replaces_only_an_earlier_one_unasked_and_says_so(store, tmp_path):
    def backup(name, *flags):
        return emberwatch("backup", tmp_path / name, "--state", tmp_path, *flags)

    assert "wrote" in backup("monday.db").stderr
    assert "replaced the earlier" in backup("monday.db").stderr
    (tmp_path / "notes.txt").write_text("mine")
    Store(tmp_path / "other").close()
    for name in ("notes.txt", "other/emberwatch.db"):
        before, refused = (tmp_path / name).read_bytes(), backup(name)
        assert (refused.returncode, "--replace" in refused.stderr) == (2, True)
        assert (tmp_path / name).read_bytes() == before
    assert backup("notes.txt", "--replace").returncode == 0
