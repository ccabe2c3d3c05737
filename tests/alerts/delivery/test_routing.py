import time

import pytest

from alerts.delivery.queue.records import LOG
from alerts.delivery.settings import Subscription
from processors.detections import Source
from tests.alerts.delivery.rig import eventually, ids, make_alert


@pytest.mark.parametrize(
    ("filters", "alert", "passes"),
    [
        ({}, {"regions": ()}, True),
        ({"regions": ["sonoma"]}, {"regions": ("Napa", "Sonoma")}, True),
        ({"regions": ["Napa", "Sonoma"]}, {"regions": ("Napa", "Sonoma")}, True),
        ({"regions": "Napa"}, {}, False),
        ({}, {"stale": True}, False),
        ({}, {"source": Source.VOLCANO}, False),
        ({}, {"source": Source.STATIC}, False),
        ({"sources": ["volcano"]}, {"source": Source.VOLCANO}, True),
        ({"sources": ["volcano"]}, {}, False),
        ({"min_confidence": 0.8}, {"confidence": 0.79}, False),
        ({"min_confidence": 0.8}, {"confidence": 0.8}, True),
        ({"min_frp_mw": 50}, {"frp_mw": 49.0}, False),
        ({"min_confidence": 0.8, "min_frp_mw": 50}, {"confidence": None, "frp_mw": None}, True),
        ({"kinds": ["inactive"]}, {}, False),
        ({"kinds": ["inactive"]}, {"kind": "inactive"}, True),
        ({}, {"kind": "inactive"}, False),
    ],
)
async def test_filter(rig, filters, alert, passes):
    receiver = await rig.receiver()
    await rig.start({"url": receiver.url, **filters})
    await rig.issue(make_alert(**alert))
    assert len(receiver.taken) == passes


@pytest.mark.parametrize("hidden", [{"frp_mw": 5.0}, {"regions": ("Napa",)}, {"stale": True}])
async def test_first_alert_that_passes_is_news_even_across_a_restart(rig, hidden):
    receiver = await rig.receiver()
    subscription = {"url": receiver.url, "regions": ["Sonoma"], "min_frp_mw": 50}
    await rig.start(subscription)
    _, news = await rig.issue(make_alert(**hidden), make_alert(kind="update"))
    await rig.stop()
    await rig.start(subscription)
    rest = await rig.issue(make_alert(kind="update"), make_alert(kind="inactive", frp_mw=0.0))
    assert receiver.taken_ids == ids([news, *rest])
    kinds = [(r.properties["kind"], r.properties.get("original_kind")) for r in receiver.taken]
    assert kinds == [("new", "update"), ("update", None), ("inactive", None)]


async def test_subscriber_to_new_fires_hears_of_a_hidden_one_exactly_once(rig):
    receiver = await rig.receiver()
    await rig.start({"url": receiver.url, "kinds": ["new"], "min_frp_mw": 50})
    alerts = await rig.issue(make_alert(frp_mw=5.0), make_alert(kind="update"), make_alert(kind="update"))
    assert receiver.taken_ids == [alerts[1].id]


async def test_first_start_takes_what_was_just_issued_but_not_history(rig):
    receiver = await rig.receiver()
    history, fresh = make_alert("f-1", issued_at=time.time() - 86400), make_alert("f-2")
    rig.store.commit({}, [history, fresh])
    await rig.start({"url": receiver.url})
    assert receiver.taken_ids == [fresh.id]


async def test_alert_logged_just_before_a_long_stop_is_still_pushed(rig):
    receiver = await rig.receiver()
    await rig.start({"url": receiver.url})
    await rig.stop()
    rig.store.commit({}, [missed := make_alert(issued_at=time.time() - 86400)])
    await rig.start({"url": receiver.url})
    assert receiver.taken_ids == [missed.id]


@pytest.mark.parametrize(
    ("known", "merger", "heard"),
    [
        ("f-1", {"frp_mw": 1.0}, "merged"),
        ("f-2", {"frp_mw": 1.0}, "new"),
        ("f-3", {"frp_mw": 80.0}, "new"),
        ("f-3", {"frp_mw": 1.0}, None),
    ],
)
async def test_merger_reaches_whoever_knows_either_fire_or_would_want_it(rig, known, merger, heard):
    receiver = await rig.receiver()
    await rig.start({"url": receiver.url, "min_frp_mw": 50})
    await rig.issue(make_alert(known), make_alert("f-1", "merged", details={"merged_ids": ["f-2"]}, **merger))
    told = [(r.properties["kind"], r.properties["merged_ids"]) for r in receiver.taken[1:]]
    assert told == ([(heard, ["f-2"])] if heard else [])


async def test_subscription_added_later_starts_from_now(rig):
    receiver = await rig.receiver()
    await rig.start()
    await rig.issue(make_alert("f-1"))
    rig.dispatcher.set_subscriptions([Subscription(name="late", url=receiver.url)])
    later = await rig.issue(make_alert("f-2"))
    assert receiver.taken_ids == ids(later)


async def test_mended_url_gets_the_queue_without_waiting_out_the_back_off(rig):
    rig.configure(first_retry=3600, longest_retry=3600)
    dead, mended = await rig.receiver(up=False), await rig.receiver()
    await rig.start({"url": dead.url})
    alerts = await rig.issue(make_alert("f-1"), make_alert("f-2"))
    rig.dispatcher.set_subscriptions([Subscription(name="agency", url=mended.url)])
    await rig.emptied()
    assert mended.taken_ids == ids(alerts)


@pytest.mark.parametrize("restart", [False, True])
async def test_removed_subscription_leaves_its_queue_in_the_log(rig, restart):
    dead = await rig.receiver(up=False)
    await rig.start({"url": dead.url})
    await rig.issue(make_alert(), make_alert(kind="update"))
    if restart:
        await rig.stop()
        await rig.start()
    else:
        rig.dispatcher.set_subscriptions([])
    assert await rig.dispatcher.drain() == 0
    assert [(d.status, d.note) for d in rig.log()] == [("failed", "the subscription was removed")] * 2


async def test_nothing_but_the_cursor_outlives_retention(rig):
    rig.configure(keep_log=0.2)
    receiver = await rig.receiver()
    await rig.start({"url": receiver.url})
    await rig.issue(*(make_alert(f"f-{n}") for n in range(250)))
    await eventually(lambda: not rig.store.records(LOG))
    rig.dispatcher.set_subscriptions([])
    await eventually(lambda: list(rig.store.records("")) == ["dispatch/cursor"])
    assert len(receiver.taken) == 250
