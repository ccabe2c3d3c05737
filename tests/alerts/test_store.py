import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest

from alerts.alert import Alert, Kind
from alerts.storage import store as store_module
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import AlertFilter, Store, StoreError
from processors.detections import Detections, Source
from processors.errors import ConfigError
from processors.overpass import Overpass
from tests.made_up import numbered_alert


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path) as opened:
        yield opened


def numbers(entries):
    return [int(entry.alert.id[2:], 16) for entry in entries]


def test_an_alert_survives_its_json_with_unknown_fields_kept():
    alert = numbered_alert(1, details={"phase": "flaming"}, regions=("Tōhoku", "a\nb"))
    assert Alert.from_json(alert.to_json()) == alert


def test_an_alert_that_comes_twice_is_logged_once(store):
    store.commit({}, [numbered_alert(1)])
    assert numbers(store.commit({}, [numbered_alert(1), numbered_alert(2)])) == [2]
    assert numbers(store.alerts_after(0)) == [1, 2]


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [
        (AlertFilter(regions=frozenset({"SOUTH"})), [2]),
        (AlertFilter(regions=frozenset({"x' OR '1'='1"})), []),
        (AlertFilter(sources=frozenset({Source.VOLCANO})), [3]),
        (AlertFilter(kinds=frozenset({Kind.UPDATE})), [2]),
        (AlertFilter(since=1.6e9 + 2, until=1.6e9 + 4), [2, 3]),
        (AlertFilter(with_stale=False), [1, 2, 3]),
    ],
)
def test_filters_choose_alerts(store, wanted, expected):
    alerts = [
        numbered_alert(1),
        numbered_alert(2, regions=("North", "South"), kind=Kind.UPDATE),
        numbered_alert(3, source=Source.VOLCANO),
        numbered_alert(4, stale=True),
    ]
    store.commit({}, alerts)
    assert numbers(store.alerts_after(0, wanted)) == expected


def test_pruning_frees_no_position_and_spares_what_is_undelivered(store):
    store.commit({}, [numbered_alert(n) for n in (1, 2, 3)])
    store.prune_alerts(issued_before=2e9, up_to_position=2)
    assert numbers(store.alerts_after(0)) == [3]
    store.prune_alerts(issued_before=2e9)
    assert [entry.position for entry in store.commit({}, [numbered_alert(4)])] == [4]


def test_one_overpass_with_a_false_date_prunes_no_other(store):
    times = [1.6e9, 1.6e9 + 500, 1.6e9 + 600, 1.6e9 + 700, 4e9]
    store.commit({}, overpasses=[Overpass(str(t), "GOES-18", "abi", t, Detections()) for t in times])
    store.prune_overpasses(keep_s=300)
    assert [overpass.observed_at for overpass in store.overpasses()] == times[1:]


def test_a_full_database_keeps_nothing_of_the_write_and_recovers(store):
    with store._connection() as db:
        db.execute("PRAGMA max_page_count = 20")
        with pytest.raises(StoreError, match=r"emberwatch\.db: database or disk is full; free some space"):
            store.commit({"track/big": bytes(1 << 20)}, [numbered_alert(1)])
        assert (store.alerts_after(0), store.records("")) == ([], {})
        db.execute("PRAGMA max_page_count = 100000")
    assert numbers(store.commit({"track/big": bytes(1 << 20)}, [numbered_alert(1)])) == [1]


def test_a_locked_database_is_named_and_can_still_be_read(tmp_path, monkeypatch):
    monkeypatch.setattr(store_module, "LOCK_WAIT_S", 0.01)
    with Store(tmp_path) as store, closing(sqlite3.connect(store.path)) as other:
        store.commit({}, [numbered_alert(1)])
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match="database is locked; end the transaction"):
            store.commit({}, [numbered_alert(2)])
        assert numbers(store.alerts_after(0)) == [1]


@pytest.mark.parametrize(
    ("statement", "message"),
    [("PRAGMA user_version = 99", "newer Emberwatch"), ("PRAGMA application_id = 7", "not an Emberwatch")],
)
def test_a_newer_or_foreign_database_is_refused(tmp_path, statement, message):
    Store(tmp_path).close()
    with closing(sqlite3.connect(tmp_path / "emberwatch.db")) as db:
        db.execute(statement)
    with pytest.raises(ConfigError, match=message):
        Store(tmp_path)


def test_a_record_from_a_newer_release_is_refused():
    with pytest.raises(ConfigError, match="format 2"):
        unpack_record(pack_record({}, version=2))


def test_closing_waits_for_a_thread_that_is_opening_its_connection(store, monkeypatch):
    store.commit({"a/b": b"kept"})
    opening, go_on, connect = threading.Event(), threading.Event(), sqlite3.connect

    def slowly(*arguments, **options):
        opening.set()
        go_on.wait()
        return connect(*arguments, **options)

    monkeypatch.setattr(sqlite3, "connect", slowly)
    with ThreadPoolExecutor() as threads:
        reading = threads.submit(store.record, "a/b")
        opening.wait()
        closing_it = threads.submit(store.close)
        closed_under_the_reader = not wait([closing_it], timeout=0.1).not_done
        go_on.set()
    assert not closed_under_the_reader
    assert reading.result() == b"kept"


def test_closed_store_opens_no_connection_for_a_late_thread(store):
    store.close()
    with ThreadPoolExecutor() as threads, pytest.raises(StoreError, match="is closed"):
        threads.submit(store.record, "a/b").result()
