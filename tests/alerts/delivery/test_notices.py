import json
import time
from datetime import UTC, datetime
from types import SimpleNamespace

from lxml import etree

from alerts.delivery.notices.notifier import HealthNotifier
from alerts.delivery.notices.troubles import feed_conditions
from alerts.delivery.settings import Subscription
from alerts.delivery.subscribers import Subscriber
from alerts.formats.lines import read_alert_lines
from alerts.formats.settings import FormatSettings
from alerts.storage.feeds import Feed
from tests.alerts.delivery.rig import eventually, ids, make_alert
from tests.alerts.delivery.servers import MailServer, Mosquitto


def kinds(receiver):
    return [json.loads(taken.body).get("notice") for taken in receiver.taken]


async def test_lost_feed_is_told_once_on_every_channel_and_to_nobody_else(rig, tmp_path, samples):
    rig.configure(notice_after=0.02)
    hook, cap, plain = [await rig.receiver() for _ in range(3)]
    mail, broker = rig.stack.enter_context(MailServer()), rig.stack.enter_context(Mosquitto(tmp_path))
    asking = {
        "hook": {"url": hook.url},
        "cap": {"url": cap.url, "format": "cap"},
        "mail": {"url": mail.url, "digest": "1h"},
        "mqtt": {"url": broker.url},
        "file": {"url": f"file:{tmp_path}/out.jsonl"},
    }
    subscriptions = [{"url": plain.url}, *({"name": n, "notices": True, **s} for n, s in asking.items())]
    await rig.start(*subscriptions)
    rig.store.commit(Feed("source", "firms", 600, time.time() - 3600, "HTTP 503").to_record())
    await eventually(lambda: hook.taken and cap.taken and mail.messages and broker.messages)
    await rig.dispatcher.drain()
    await rig.stop()
    await rig.start(*subscriptions)
    rig.store.commit(Feed("source", "firms", 600, time.time()).to_record())
    await eventually(lambda: len(hook.taken) == 2)
    await rig.dispatcher.drain()

    assert (kinds(hook), plain.taken) == (["feed_lost", "feed_back"], [])
    assert not {"geometry", "properties"} & json.loads(hook.taken[0].body).keys()
    message = etree.fromstring(cap.taken[0].body)
    etree.XMLSchema(file=next((samples / "schemas").glob("CAP*.xsd"))).assertValid(message)
    assert (message.findtext("{*}status"), message.find(".//{*}area")) == ("System", None)
    assert mail.messages[0]["Subject"] == "Emberwatch status, feed lost: firms"
    assert "firms has delivered nothing for 60 minutes (HTTP 503)" in mail.texts[0]
    assert broker.messages[0].topic == "emberwatch/notice/_none"
    errors = []
    assert (read_alert_lines(tmp_path / "out.jsonl", errors.append), errors) == ([], [])
    assert len((tmp_path / "out.jsonl").read_text().splitlines()) == 2


async def test_stalled_queue_is_told_to_the_others_and_a_refused_notice_holds_up_no_alert(rig):
    rig.configure(notice_after=0.02, stalled_after=0.05)
    dead, operator, choosy = await rig.receiver(up=False), await rig.receiver(), await rig.receiver()
    choosy.answer = lambda received: 404 if received.id.startswith("n-") else 204
    await rig.start(
        {"name": "dead", "url": dead.url, "regions": "Napa"},
        {"name": "operator", "url": operator.url, "notices": True, "sources": "volcano"},
        {"name": "choosy", "url": choosy.url, "notices": True, "regions": "Sonoma"},
    )
    await rig.issue(make_alert("f-1", regions=("Napa",)))
    await eventually(lambda: operator.taken and choosy.requests)
    alerts = await rig.issue(make_alert("f-2"))
    assert choosy.taken_ids == ids(alerts)
    assert json.loads(operator.taken[0].body)["subjects"] == ["subscription dead"]
    await dead.start()
    await eventually(lambda: "queue_moving" in kinds(operator))


async def test_flapping_feed_and_daily_sign_of_life_over_two_days_of_restarts(rig):
    start, sent = datetime(2026, 8, 1, 12, tzinfo=UTC).timestamp(), []
    subscription = Subscription(name="a", url="file:x", notices=True, still_watching="08:00", timezone="UTC")
    outbox = SimpleNamespace(add_notice=lambda _, notice: sent.append(notice))
    courier = SimpleNamespace(outbox=outbox, wake=lambda: None)
    lanes = {"a": SimpleNamespace(subscriber=Subscriber.from_config(subscription), courier=courier)}
    journal = SimpleNamespace(stage=rig.store.commit)
    for minute in range(48 * 60):
        now = start + 60 * minute
        if minute % 97 == 0:
            watchman = HealthNotifier(rig.store, journal, FormatSettings(), 120, now)
        down = minute == 10 or (60 <= minute < 600 and minute % 20 < 10) or minute > 40 * 60
        feeds = [Feed("source", "firms", 600, now - 3600 * down, polls_list=True)]
        watchman.look(feed_conditions(feeds, now), lanes, 0, now)
    assert [notice.title.removeprefix("Emberwatch status, ") for notice in sent] == [
        *["feed lost: firms", "feed back: firms"] * 2,
        "still watching",
        "feed lost: firms",
        "running, but without data",
    ]
