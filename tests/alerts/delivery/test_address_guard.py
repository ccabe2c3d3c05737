"""Names come from a fake resolver, and every connection is to a loopback server that the test started."""

import asyncio
from ipaddress import ip_network

import pytest
from aiohttp import web

from alerts.delivery.channels.addresses import AddressGuard
from tests.alerts.delivery.rig import make_alert
from tests.alerts.delivery.servers import MailServer, Mosquitto

REFUSAL = "loopback, private or link-local"


@pytest.mark.parametrize(
    "address",
    [
        *("127.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.9", "192.168.1.9", "169.254.7.7", "100.64.0.9"),
        *("224.0.0.9", "::1", "::", "fe80::9", "fd12::9", "fec0::9", "ff02::9", "not an address"),
        *("::ffff:127.0.0.1", "::127.0.0.1", "64:ff9b::10.1.2.3", "2002:7f00:1::"),
    ],
)
def test_rule_refuses_what_is_not_public(address):
    assert not AddressGuard().permits(address)


def test_rule_permits_public_addresses_and_the_operators_networks():
    guard = AddressGuard((ip_network("10.20.0.0/16"),))
    assert all(map(guard.permits, ("11.22.33.44", "2a00::9", "64:ff9b::11.22.33.44", "10.20.0.9")))
    assert not guard.permits("10.21.0.9")


@pytest.mark.parametrize("scheme", ["http", "mqtt"])
@pytest.mark.parametrize("host", ["127.0.0.1", "[::ffff:127.0.0.1]", "inside.test", "mixed.test"])
async def test_loopback_is_refused_when_registered(rig, scheme, host):
    rig.configure(allowed_networks=["127.0.0.2/32"])
    rig.names = {"inside.test": ["127.0.0.1"], "mixed.test": ["127.0.0.2", "127.0.0.1"]}
    receiver, api = await rig.receiver(), await rig.api()
    reply = await api(
        "POST", "/subscriptions", {"name": "a", "url": f"{scheme}://{host}:{receiver.port}/x"}, 400
    )
    assert REFUSAL in reply["error"]
    assert "delivery.allowed_networks" in reply["error"]


async def test_change_of_url_is_judged_too(rig):
    receiver, api = await rig.receiver(), await rig.api()
    await api("POST", "/subscriptions", {"name": "a", "url": f"http://unknown.test:{receiver.port}"})
    assert REFUSAL in (await api("PATCH", "/subscriptions/a", {"url": receiver.url}, 400))["error"]


@pytest.mark.parametrize("allowed", [False, True])
async def test_name_is_judged_again_when_connecting(rig, allowed):
    rig.configure(allowed_networks=["127.0.0.0/8"] if allowed else [])
    receiver, api = await rig.receiver(), await rig.api()
    await api("POST", "/subscriptions", {"name": "a", "url": f"http://later.test:{receiver.port}/"})
    rig.names["later.test"] = ["127.0.0.1"]
    await rig.start()
    await rig.issue(make_alert())
    await api("POST", "/subscriptions/a/test", expect=200 if allowed else 502)
    assert len(receiver.requests) == 2 * allowed
    assert allowed or REFUSAL in (await api("GET", "/subscriptions/a"))["error"]


@pytest.mark.parametrize("url", ["http://127.0.0.2:{}/", "gotify://127.0.0.2:{}/token"])
async def test_redirect_does_not_lead_inside(rig, url):
    rig.configure(allowed_networks=["127.0.0.2/32"])
    inside, outside = await rig.receiver(), await rig.receiver(host="127.0.0.2")
    outside.answer = lambda _: web.Response(status=307, headers={"Location": inside.url})
    api = await rig.api()
    await api("POST", "/subscriptions", {"name": "a", "url": url.format(outside.port)})
    await api("POST", "/subscriptions/a/test", expect=502)
    assert outside.requests
    assert not inside.requests


async def test_broker_and_mail_server_are_refused_once_the_allowance_is_gone(rig, tmp_path):
    broker, mail = rig.stack.enter_context(Mosquitto(tmp_path)), rig.stack.enter_context(MailServer())
    rig.configure(allowed_networks=["127.0.0.1/32"])
    lenient = await rig.api()
    rig.configure()
    strict = await rig.api()
    for name, url in {"broker": broker.url, "mail": mail.url}.items():
        await lenient("POST", "/subscriptions", {"name": name, "url": url})
        await lenient("POST", f"/subscriptions/{name}/test")
        assert REFUSAL in (await strict("POST", f"/subscriptions/{name}/test", expect=502))["error"]
    assert mail.offered == 1


async def test_guard_of_one_subscriber_does_not_bind_another(rig):
    receiver, api = await rig.receiver(), await rig.api()
    await api("POST", "/subscriptions", {"name": "guarded", "url": f"http://later.test:{receiver.port}/api"})
    rig.names["later.test"] = ["127.0.0.1"]
    await rig.start({"url": receiver.url})
    await rig.issue(make_alert("f-1"), make_alert("f-2"))
    assert [request.path for request in receiver.requests] == ["/hook", "/hook"]


@pytest.mark.parametrize(
    ("url", "said"),
    [
        ("file:alerts.jsonl", "delivery.allowed_folder"),
        ("syslog://", "delivery.allowed_apprise_schemes"),
        ("mailto://mail.test?to=a@example.org&pgpkey=key.asc", "url may set only"),
        ({"env": "HOME"}, "url: "),
    ],
)
async def test_api_cannot_reach_this_machines_files_or_environment(rig, url, said):
    api = await rig.api()
    assert said in (await api("POST", "/subscriptions", {"name": "a", "url": url}, 400))["error"]


async def test_files_through_the_api_stay_in_the_owners_folder(rig, tmp_path):
    rig.configure(allowed_folder=tmp_path / "out")
    api = await (await rig.api()).subscriber("county")
    for outside in ("../other/a.jsonl", tmp_path / "a.jsonl"):
        await api("POST", "/subscriptions", {"name": "a", "url": f"file:{outside}"}, 400)
    await api("POST", "/subscriptions", {"name": "a", "url": "file:a.jsonl"})
    await api("POST", "/subscriptions/a/test")
    assert await asyncio.to_thread((tmp_path / "out/county/a.jsonl").is_file)
