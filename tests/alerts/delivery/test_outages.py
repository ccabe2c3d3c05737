import asyncio
import sqlite3
import time
from contextlib import closing
from email.utils import formatdate

import pytest
from aiohttp import web

from alerts.delivery.queue.records import settled_position
from alerts.storage.store import Store
from tests.alerts.delivery.rig import CountingLedger, eventually, ids, make_alert, story


async def test_receiver_that_was_down_gets_everything_in_order(rig):
    receiver = await rig.receiver(up=False)
    await rig.start({"url": receiver.url})
    alerts = await rig.issue(*story())
    await eventually(lambda: len(rig.outcomes) > 12)
    assert (rig.log(), rig.dispatcher.queue_depth) == ([], 9)
    assert rig.dispatcher.oldest_queued_at <= time.time()

    await receiver.start()
    await rig.emptied()
    assert receiver.taken_ids == ids(alerts)
    assert [(d.alert_id, d.status) for d in rig.log()] == [(alert.id, "sent") for alert in alerts]
    assert rig.dispatcher.oldest_queued_at is None


@pytest.mark.parametrize("answer", [429, 500, 503, 401, 404, "hang"])
async def test_failing_receiver_loses_and_reorders_nothing(rig, answer):
    rig.configure(timeout=0.3 if answer == "hang" else 30)
    receiver = await rig.receiver()
    receiver.answer = lambda _: answer if len(receiver.requests) in (1, 2, 3, 6) else 200
    await rig.start({"url": receiver.url})
    alerts = await rig.issue(*story())
    await rig.emptied()
    assert list(dict.fromkeys(receiver.taken_ids)) == ids(alerts)


@pytest.mark.parametrize("failures", [7, 20, 61])
async def test_long_run_of_500s_keeps_each_fire_in_order(rig, failures):
    receiver = await rig.receiver()
    receiver.answer = lambda _: 500 if len(receiver.requests) <= failures else 200
    await rig.start({"url": receiver.url})
    alerts = await rig.issue(*story())
    await rig.emptied()
    for fire in ("f-0", "f-1", "f-2"):
        taken = [r.id for r in receiver.taken if r.properties["fire_id"] == fire]
        assert taken == [alert.id for alert in alerts if alert.fire_id == fire]


@pytest.mark.parametrize("header", [lambda: "1", lambda: formatdate(time.time() + 2.5, usegmt=True)])
async def test_retry_after_is_honoured_even_when_new_alerts_come(rig, header):
    receiver = await rig.receiver()
    receiver.answer = lambda _: (
        web.Response(status=429, headers={"Retry-After": header()}) if len(receiver.requests) == 1 else 200
    )
    await rig.start({"url": receiver.url})
    await rig.issue(make_alert("f-1"))
    await rig.issue(make_alert("f-2"))
    await rig.emptied()
    assert receiver.requests[1].at - receiver.requests[0].at >= 0.99


async def test_waits_double(rig):
    rig.configure(first_retry=0.05, longest_retry=10)
    receiver = await rig.receiver()
    receiver.answer = lambda _: 503
    await rig.start({"url": receiver.url})
    await rig.issue(make_alert())
    await eventually(lambda: len(receiver.requests) >= 5)
    assert receiver.requests[4].at - receiver.requests[3].at >= 0.8 * 0.4


async def test_hanging_endpoints_delay_nobody_else(rig):
    rig.configure(timeout=600)
    stuck, healthy = await rig.receiver(), await rig.receiver()
    stuck.answer = lambda _: "hang"
    await rig.start(*({"name": f"stuck{n}", "url": stuck.url} for n in range(120)), {"url": healthy.url})
    alerts = story()
    rig.store.commit({}, alerts)
    await eventually(lambda: len(healthy.taken) == 9 and len(stuck.requests) == 120)
    assert healthy.taken_ids == ids(alerts)


@pytest.mark.parametrize("status", [422, 500])
async def test_alert_refused_for_good_is_logged_as_failed_and_the_next_is_the_news(rig, status):
    poison, update, other = make_alert("f-1"), make_alert("f-1", "update"), make_alert("f-2")
    receiver = await rig.receiver()
    receiver.answer = lambda received: status if received.id == poison.id else 200
    await rig.start({"url": receiver.url})
    await rig.issue(poison, update, other)
    await rig.emptied()
    assert [(r.id, r.properties["kind"]) for r in receiver.taken] == [(other.id, "new"), (update.id, "new")]
    assert [d.status for d in rig.log()] == ["failed", "sent", "sent"]
    assert f"HTTP {status}" in rig.log()[0].note
    assert (poison.id, "webhook", "failed") in rig.outcomes


async def test_receiver_that_refuses_everything_is_an_outage(rig):
    receiver = await rig.receiver()
    receiver.answer = lambda _: 400
    await rig.start({"url": receiver.url})
    alerts = await rig.issue(*(make_alert(f"f-{n}") for n in range(8)))
    await eventually(lambda: len(receiver.requests) > 80)
    receiver.answer = lambda _: 200
    await rig.emptied()
    assert sorted(receiver.taken_ids) == ids(alerts)


async def test_refused_alert_does_not_hold_up_the_only_fire_for_good(rig):
    poison, update = make_alert(), make_alert(kind="update")
    receiver = await rig.receiver()
    receiver.answer = lambda received: 422 if received.id == poison.id else 200
    await rig.start({"url": receiver.url})
    await rig.issue(poison, update)
    await rig.emptied()
    assert [(r.id, r.properties["kind"]) for r in receiver.taken] == [(update.id, "new")]


async def test_queue_of_a_dead_endpoint_is_bounded(rig):
    rig.configure(give_up_after=0.2)
    receiver = await rig.receiver(up=False)
    await rig.start({"url": receiver.url})
    await rig.issue(*story())
    await rig.emptied()
    assert [d.status for d in rig.log()] == ["failed"] * 9
    assert rig.log()[0].note == "not taken in time: Connection refused"


async def test_log_is_not_pruned_past_an_alert_that_waits(rig):
    receiver = await rig.receiver()
    await rig.start({"url": receiver.url})
    await rig.issue(make_alert("f-1"))
    receiver.answer = lambda _: 503
    await rig.issue(make_alert("f-2"), make_alert("f-3"))
    assert settled_position(rig.store) == 1
    receiver.answer = lambda _: 200
    await rig.emptied()
    assert settled_position(rig.store) == 3


async def test_deliverer_resumes_on_an_empty_disk_from_the_records(rig):
    receiver = await rig.receiver()
    await rig.start({"url": receiver.url})
    first = await rig.issue(make_alert("f-1"))
    receiver.answer = lambda _: 503
    waiting = await rig.issue(make_alert("f-1", "update"), make_alert("f-2"))
    await rig.stop()

    records = rig.store.records("")
    rig.store = rig.stack.enter_context(Store(rig.folder / "other"))
    rig.ledger = CountingLedger(rig.store)
    rig.store.commit(records)
    receiver.answer = lambda _: 200
    await rig.start({"url": receiver.url})
    later = make_alert("f-2", "update")
    await rig.issue(*first, *waiting, later)  # the alert log catches up after the records
    await rig.emptied()
    assert receiver.taken_ids == ids([*first, *waiting, later])
    assert [r.properties["kind"] for r in receiver.taken] == ["new", "update", "new", "update"]


async def test_locked_store_stops_no_first_alert_and_catches_up(rig, monkeypatch, caplog):
    monkeypatch.setattr("alerts.storage.store.LOCK_WAIT_S", 0.05)
    receiver = await rig.receiver()
    rig.store.commit({}, alerts := [make_alert("f-1"), make_alert("f-1", "update")])
    with closing(sqlite3.connect(rig.store.path, isolation_level=None)) as other_program:
        other_program.execute("BEGIN IMMEDIATE")
        started = asyncio.create_task(rig.start({"url": receiver.url}))
        await eventually(lambda: receiver.taken and "locked" in caplog.text)
        assert receiver.taken_ids == ids(alerts[:1])
    await started
    assert receiver.taken_ids == ids(alerts)
    assert [d.status for d in rig.log()] == ["sent", "sent"]


async def test_many_subscribers_share_their_writes(rig):
    receiver = await rig.receiver()
    await rig.start(*({"name": f"agency{n}", "url": receiver.url} for n in range(200)))
    before = rig.ledger.writes
    await rig.issue(make_alert())
    assert len(receiver.taken) == 200
    assert rig.ledger.writes - before < 40
