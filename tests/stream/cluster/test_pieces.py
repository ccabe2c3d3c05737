"""The parts of the cluster that need no broker."""

import asyncio
import re
import threading
import unicodedata
from contextlib import ExitStack, nullcontext
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from alerts.storage.ledger import LocalLedger
from alerts.storage.store import Store
from processors.detections import Detections, Source
from processors.errors import ConfigError
from processors.overpass import Overpass
from stream.arrival import Arrival
from stream.cluster import parts, worker
from stream.cluster.assignment import Assignment
from stream.cluster.connection import BrokerError, BrokerLostError
from stream.cluster.granules import arrival_messages
from stream.cluster.lag import Standstill
from stream.cluster.message import Received
from stream.cluster.roles import Role
from stream.cluster.scan_queue import MOST_SCANS, ScanQueue
from stream.cluster.topics import Topics
from stream.cluster.worker import _prepare
from stream.config.settings import load_settings
from stream.pipeline.assembly import Progress, Scan
from tests.in_process import emberwatch
from tests.made_up import numbered_alert

TOPICS = Topics("emberwatch")


def received(offset, message=None, sent_at=0.0):
    content = (message.key, message.value, message.headers) if message else (None, b"")
    return Received("topic", *content, partition=0, offset=offset, sent_at=sent_at)


@given(st.lists(st.one_of(st.text(min_size=1), st.text("aA é._-", min_size=1)), max_size=20))
def test_any_region_names_give_legal_topics_that_do_not_collide(names):
    names = [*names, "all", "a b", "a_b", "a.b", "x" * 300, "x" * 301, "東京都", "京都府"]
    topics = {unicodedata.normalize("NFC", name.casefold()): TOPICS.of_region(name) for name in names}
    assert all(re.fullmatch(r"[a-zA-Z0-9._-]{1,249}", topic) for topic in topics.values())
    # Kafka takes a dot and an underscore for the same.
    assert (
        len({topic.replace(".", "_") for topic in [*topics.values(), TOPICS.all_alerts]}) == len(topics) + 1
    )


def test_plain_names_give_readable_topics():
    assert TOPICS.of_region("Sonoma") == "emberwatch.alerts.sonoma"
    assert TOPICS.of_region("San Luis Obispo") == "emberwatch.alerts.san_luis_obispo"
    assert TOPICS.of_region("Île-de-France").startswith("emberwatch.alerts.ile_de_france--")


@pytest.mark.parametrize(
    ("changes", "topics"),
    [
        ({}, {"emberwatch.alerts.all", "emberwatch.alerts.north"}),
        ({"source": Source.VOLCANO}, {"emberwatch.volcano"}),
        ({"source": Source.STATIC}, {"emberwatch.static"}),
        ({"stale": True}, set()),
    ],
)
def test_only_fresh_wildfires_reach_regional_topics(changes, topics):
    assert TOPICS.of_alert(numbered_alert(1, **changes)) == topics


def test_a_sector_keeps_to_one_partition_and_an_orbiters_granules_spread():
    def partitions(*names):
        arrivals = [Arrival(uri=f"/data/{name}", arrived_at=0.0) for name in names]
        return {message.partition for message in arrival_messages("topic", 2, arrivals)}

    def abi(sector, minute):
        time = f"201930020{minute:02}275"
        return f"OR_ABI-L1b-Rad{sector}-M6C07_G17_s{time}_e{time}_c{time}.nc"

    assert len(partitions(*(abi("M1", minute) for minute in range(30)))) == 1
    assert partitions(abi("M1", 0), abi("M2", 0)) == {0, 1}
    assert partitions(*(f"MOD021KM.A2020250.{hour:02}00.061.2020251000000.hdf" for hour in range(24))) == {
        0,
        1,
    }


async def test_an_offset_never_passes_an_unfinished_message():
    inbox = Assignment([0])
    for offset in (5, 6, 7, 6):
        await inbox.put(received(offset))
    first, second, third = await inbox.take()
    inbox.finish([first, third])
    assert inbox.finished_offsets() == {0: 6}
    inbox.finish([second])
    assert inbox.finished_offsets() == {0: 8}


async def test_a_full_queue_of_scans_takes_no_more_until_one_is_finished(tmp_path):
    inbox = Assignment([0])
    with Store(tmp_path) as store:
        queue = ScanQueue(inbox, LocalLedger(store))
        for number in range(MOST_SCANS):
            await inbox.put(received(number))
            scan = Scan.of(Arrival(uri=f"/data/{number}.csv", arrived_at=0.0))
            queue.add(*await inbox.take(), [scan], again=False)
        room = asyncio.create_task(queue.room())
        await asyncio.sleep(0)
        assert not room.done()
        await queue.finish(next(iter(queue.entries.values())), Progress.COMPLETE)
        await room
    assert inbox.finished_offsets() == {0: 1}


def test_the_parts_that_a_dead_sender_left_are_let_go_in_time():
    table = Detections(*np.random.default_rng(1).random((2, 70_000)))
    first, _ = parts.split("topic", Overpass("large", "N20", "viirs", 0.0, table), 0.0)
    joiner = parts.Joiner()
    assert joiner.add(received(0, first)) is None
    assert joiner.take_abandoned(10.0) == []
    assert [message.offset for message in joiner.take_abandoned(3600.0)] == [0]


@pytest.mark.parametrize(
    ("kafka", "cause"),
    [({"brokers": "http://kafka"}, "HOST:PORT"), ({"sasl_username": "ranger"}, "together")],
)
def test_faults_in_the_kafka_section_are_named(kafka, cause):
    with pytest.raises(ConfigError, match=cause):
        load_settings(kafka=kafka)


@pytest.mark.parametrize("command", [("topics", "create"), ("subscribe", "all", "--group", "desk")])
def test_without_a_broker_the_usage_is_wrong(command):
    done = emberwatch(*command)
    assert (done.returncode, "--broker" in done.stderr) == (2, True)


def test_a_standstill_lasts_while_any_lagging_partition_keeps_its_offset():
    standstill = Standstill()
    readings = [{}, {0: 5}, {0: 5, 1: 7}, {0: 5, 1: 8}, {0: 6, 1: 8}, {}, {0: 6}]
    assert [standstill.seconds(each, 10 * n) for n, each in enumerate(readings)] == [0, 0, 10, 20, 10, 0, 0]


async def test_a_worker_that_only_delivers_loads_the_towns_off_the_event_loop(tmp_path, monkeypatch):
    context, threads = Mock(), []
    context.runtime.settings = load_settings(state=tmp_path)
    context.runtime.places.load = lambda: threads.append(threading.current_thread())
    monkeypatch.setattr("stream.cluster.worker.Agent", Mock())
    await _prepare(context, {Role.DELIVER}, ExitStack())
    assert [thread is threading.current_thread() for thread in threads] == [False]


@pytest.mark.parametrize(("fault", "calls"), [(BrokerLostError, 3), (BrokerError, 1)])
async def test_a_start_outlasts_a_lost_broker_but_not_a_wrong_address(monkeypatch, fault, calls):
    ensure = Mock(side_effect=[fault("refused"), fault("refused"), None])
    monkeypatch.setattr(worker, "ensure_topics", ensure)
    monkeypatch.setattr(worker, "backoff_s", lambda _: 0)
    with nullcontext() if fault is BrokerLostError else pytest.raises(BrokerError):
        await worker._ensure_topics(load_settings())
    assert ensure.call_count == calls
