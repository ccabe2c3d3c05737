from dataclasses import fields

import numpy as np
import pytest

from alerts.storage.feeds import (
    Feed,
    is_watching,
    list_read,
    read_feeds,
    satellites_gone,
    satellites_seen,
    sources_removed,
)
from alerts.storage.records import pack_record
from alerts.storage.store import Store
from processors.coverage import Coverage
from processors.detections import Detections
from processors.overpass import Overpass

NOW, DAY = 1.7e9, 86400.0


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path) as opened:
        yield opened


def see(store, satellite, at, *, listed=False, sensor="viirs"):
    coverage = None if listed else Coverage(*[np.zeros(0)] * len(fields(Coverage)))
    store.commit(satellites_seen(store, [Overpass("id", satellite, sensor, at, Detections(), coverage)], NOW))


def stale(store):
    return [feed.name for feed in read_feeds(store) if feed.describe(NOW)["stale"]]


def test_a_list_is_judged_by_its_polls_and_files_and_not_by_its_rows(store):
    see(store, "Aqua", NOW - 5 * DAY, listed=True)
    store.commit(Feed("source", "folder in", 300, NOW).to_record())
    assert (stale(store), is_watching(read_feeds(store), NOW)) == ([], False)
    store.commit(Feed("source", "firms", 600, NOW, polls_list=True).to_record())
    assert [is_watching(read_feeds(store), NOW + later) for later in (600, 601)] == [True, False]
    store.commit(list_read(NOW))
    assert [is_watching(read_feeds(store), NOW + later) for later in (DAY, DAY + 1)] == [True, False]


def test_himawaris_daily_gap_is_no_outage(store):
    see(store, "Himawari-9", NOW - 37 * 60, sensor="ahi")
    see(store, "GOES-18", NOW - 37 * 60, sensor="abi")
    assert stale(store) == ["GOES-18"]


def test_a_lists_rows_do_not_hide_that_a_satellites_granules_stopped(store):
    see(store, "Aqua", NOW - DAY / 2, listed=True)
    see(store, "Aqua", NOW - 2 * DAY)
    see(store, "Aqua", NOW, listed=True)
    assert stale(store) == ["Aqua"]


def test_a_quiet_list_stored_in_the_first_format_is_not_stale(store):
    for name, limit in (("Aqua", DAY), ("GOES-18", 1800.0)):
        old = {"kind": "satellite", "name": name, "stale_after_s": limit, "last_success_at": NOW - 2 * DAY}
        store.commit({f"feed/satellite/{name}": pack_record({**old, "problem": None})})
    assert stale(store) == ["GOES-18"]


def test_a_late_pass_does_not_age_a_feed_and_a_future_one_does_not_keep_it_fresh(store):
    see(store, "NOAA-20", NOW + 100 * DAY)
    see(store, "NOAA-20", NOW - 5 * DAY)
    [feed] = read_feeds(store)
    assert not feed.describe(NOW + 60)["stale"]
    assert feed.describe(NOW + 2 * DAY)["stale"]


def test_a_satellite_is_unlisted_only_when_others_have_gone_on_without_it(store):
    see(store, "Terra", NOW - 30 * DAY)
    assert not satellites_gone(store, 7 * DAY)
    see(store, "NOAA-20", NOW)
    store.commit(satellites_gone(store, 7 * DAY))
    assert [feed.name for feed in read_feeds(store)] == ["NOAA-20"]


def test_a_source_that_left_the_config_is_unlisted(store):
    see(store, "NOAA-20", NOW)
    store.commit({**Feed("source", "east", 60).to_record(), **Feed("source", "west", 60).to_record()})
    store.commit(sources_removed(store, ["west"]))
    assert [feed.name for feed in read_feeds(store)] == ["NOAA-20", "west"]
