"""One broken subscriber, recipient or region costs the others nothing."""

import asyncio
import json
import threading
import time

import pytest

from alerts.delivery.channels.own_thread import OwnThread
from alerts.delivery.channels.registry import channel_name
from alerts.delivery.checks import subscription_doubts, subscription_problems
from alerts.delivery.settings import Subscription
from alerts.delivery.subscribers import SUBSCRIPTIONS
from alerts.regions.index import Regions
from alerts.storage.records import pack_record
from tests.alerts.delivery.rig import REGIONS, eventually, ids, make_alert, story
from tests.alerts.delivery.servers import MailServer


async def test_broken_subscribers_and_alerts_stop_nobody(rig, tmp_path):
    sound, mail = await rig.receiver(), rig.stack.enter_context(MailServer())
    long = {"name": "long", "url": f"file:{tmp_path}/{'x' * 300}"}
    rig.store.commit({SUBSCRIPTIONS + "odd": pack_record({"subscription": {"name": "odd"}})})
    await rig.start(long, {"url": sound.url}, {"name": "mail", "url": mail.url})
    odd, good = await rig.issue(make_alert(details={"nearest_town": {"name": "?"}}), make_alert("f-2"))
    await eventually(lambda: mail.messages)
    assert (sound.taken_ids, mail.alert_ids) == (ids([odd, good]), [good.id])
    assert len((await (await rig.api())("GET", "/subscriptions"))["subscriptions"]) == 3
    assert "File name too long" in subscription_problems([Subscription(**long)], [])[0]


async def test_dead_address_costs_the_good_one_nothing_and_catches_up(rig):
    mail = rig.stack.enter_context(MailServer())
    mail.dead = {"left@example.org"}
    subscription = {"url": f"{mail.url},left@example.org"}
    await rig.start(subscription)
    alerts = await rig.issue(*story())
    await eventually(lambda: len(mail.messages) >= 9 and len(rig.outcomes) > 15)
    await rig.stop()
    await rig.start(subscription)
    assert mail.alert_ids == ids(alerts)
    assert "only 1 of 2 recipients took it" in rig.queue()[0].note
    mail.dead = set()
    await rig.emptied()
    assert mail.alert_ids == ids(alerts) * 2
    assert mail.recipients == ["duty@example.org"] * 9 + ["left@example.org"] * 9


async def test_slow_mail_server_gets_each_alert_once(rig):
    rig.configure(timeout=0.4)
    mail = rig.stack.enter_context(MailServer())
    mail.delay_s = 0.6
    await rig.start({"url": mail.url})
    alerts = await rig.issue(make_alert("f-1"), make_alert("f-2"))
    await rig.emptied()
    assert mail.alert_ids == ids(alerts)


async def test_closing_waits_for_the_thread_of_a_cancelled_attempt():
    thread, began, written = OwnThread(), threading.Event(), []
    task = asyncio.create_task(thread.run(lambda: (began.set(), time.sleep(0.1), written.append(1))))
    await eventually(began.is_set)
    task.cancel()
    await thread.close()
    assert written


async def test_webhook_that_is_gone_is_left_alone_and_shown_until_it_is_asked_for(rig):
    receiver, api = await rig.receiver(), await rig.api()
    receiver.answer = lambda _: 410
    await rig.start({"url": receiver.url})
    alerts = await rig.issue(make_alert("f-1"), make_alert("f-2"))
    await rig.stop()
    await rig.start({"url": receiver.url})
    alerts += await rig.issue(make_alert("f-3"))
    shown = await api("GET", "/subscriptions/agency")
    assert (len(receiver.requests), shown["gone"], shown["queued"]) == (1, True, 0)
    assert "410" in shown["error"]
    receiver.answer = lambda _: 204
    await api("POST", "/subscriptions/agency/redeliver", {"status": "failed"})
    await eventually(lambda: receiver.taken_ids == ids(alerts))


@pytest.mark.parametrize(
    "url",
    [
        "https://hooks.slack.com/services/T0000/B0000/abcdef0123",
        f"https://discord.com/api/webhooks/{'1' * 18}/{'a' * 60}",
        "https://ntfy.sh/fires",
        "https://ntfy.example.org/fires",
    ],
)
def test_chat_services_own_address_gets_text(url):
    subscription = Subscription(name="chat", url=url)
    assert (channel_name(subscription), subscription_problems([subscription], [])) == ("apprise", [])
    assert "gets text" in subscription_doubts([subscription])[0]


async def test_renamed_region_is_followed_and_a_removed_one_is_told(rig):
    rig.configure(allowed_networks=["127.0.0.1/32"], notice_after=0.02)
    receiver, api = await rig.receiver(), await rig.api()
    await rig.start()
    wish = {"name": "own", "url": receiver.url, "regions": ["sonoma"], "notices": True}
    await api("POST", "/subscriptions", wish)
    await rig.dispatcher.drain()
    await rig.stop()
    rig.regions = Regions({"Sonoma County": REGIONS.shape("Sonoma")})
    await rig.start()
    alerts = await rig.issue(make_alert(regions=("Sonoma County",)))
    assert receiver.taken_ids == ids(alerts)
    assert "is now named 'Sonoma County'" in (await api("GET", "/subscriptions/own"))["error"]

    rig.regions = Regions({"Napa": REGIONS.shape("Napa")})
    rig.dispatcher.set_subscriptions([])
    await eventually(lambda: len(receiver.taken) == 2)
    await rig.dispatcher.drain()
    assert json.loads(receiver.taken[1].body)["notice"] == "region_gone"
    assert "any more" in (await api("GET", "/subscriptions/own"))["error"]
