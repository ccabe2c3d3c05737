"""A real dispatcher, store and API, and real endpoints on loopback."""

import asyncio
import json
import re
import ssl
import time
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from itertools import count

import pytest
import trustme
from aiohttp import web
from aiohttp.test_utils import TestClient, TestServer
from jsonschema import Draft202012Validator
from shapely import box

from alerts.alert import Alert, Kind
from alerts.delivery.dispatcher import Dispatcher
from alerts.delivery.queue.records import LOG, QUEUE, Delivery
from alerts.delivery.settings import DeliverySettings, Subscription
from alerts.formats.settings import FormatSettings
from alerts.regions.index import Regions
from alerts.storage.ledger import LocalLedger
from alerts.storage.store import Store
from alerts.web import dispatch_routes
from alerts.web.app import build_app
from alerts.web.auth import Guard
from alerts.web.limits import limits
from alerts.web.openapi.document import openapi_document
from alerts.web.settings import ApiSettings
from processors.detections import Source
from tests.support import free_port

ADMIN_TOKEN = "the-admin-token-of-the-tests"
SIGNING_KEY = "whsec_" + "dGVzdCBrZXkg" * 4
AWKWARD_NAMES = ("<script>alert(1)</script>", "=1+1", "North\r\nBcc: x@example.org")
REGIONS = Regions(
    {"Sonoma": box(-123.5, 38, -122.5, 39), "Napa": box(-122.5, 38, -122, 39)}
    | dict.fromkeys(("Île/Nord", *AWKWARD_NAMES), box(0, 40, 1, 41))
)
QUICK = {"first_retry": 0.01, "longest_retry": 0.05, "timeout": 30}

_numbers = count(1)


def make_alert(fire="f-1", kind="new", **changes):
    number, now = next(_numbers), float(int(time.time()))
    fields = {
        "id": f"a-{number:016x}",
        "longitude": -122.693,
        "latitude": 38.712,
        "kind": Kind(kind),
        "reason": "first_detection" if kind == "new" else "grew",
        "source": Source.WILDFIRE,
        "fire_id": fire,
        "sequence": number,
        "observed_at": now - 20,
        "issued_at": now,
        "satellite": "GOES-17",
        "sensor": "abi",
        "confidence": 0.97,
        "frp_mw": 8400.0,
        "pixels": 26,
        "location_error_km": 2.0,
        "place": "21 km NNE of Windsor, California",
        "regions": ("Sonoma",),
    }
    return Alert(**fields | changes)


def story():
    """Three fires whose alerts interleave."""
    return [make_alert(f"f-{n % 3}", "new" if n < 3 else "update") for n in range(9)]


def ids(alerts):
    return [alert.id for alert in alerts]


async def eventually(condition, timeout_s=120):
    """The limit only ends a hang."""
    async with asyncio.timeout(timeout_s):
        while not (result := condition()):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    return result


@dataclass
class Received:
    path: str
    headers: dict
    body: bytes
    at: float

    @property
    def id(self):
        return self.headers["webhook-id"]

    @property
    def properties(self):
        return json.loads(self.body)["properties"]


class Receiver:
    """An HTTP endpoint. `answer` maps a request to a status, a response or "hang"."""

    def __init__(self, host="127.0.0.1", port=None):
        self.host, self.port = host, port or free_port()
        self.url = f"http://{host}:{self.port}/hook"
        self.answer = lambda received: 204
        self.requests, self.taken = [], []
        self._runner = None

    @property
    def taken_ids(self):
        return [received.id for received in self.taken]

    async def start(self, ssl_context=None):
        app = web.Application()
        app.router.add_route("*", "/{path:.*}", self._handle)
        self._runner = web.AppRunner(app, handler_cancellation=True, shutdown_timeout=0.01)
        await self._runner.setup()
        await web.TCPSite(self._runner, self.host, self.port, ssl_context=ssl_context).start()
        return self

    async def stop(self):
        if self._runner:
            await self._runner.cleanup()
            self._runner = None

    async def _handle(self, request):
        received = Received(request.path, dict(request.headers), await request.read(), time.monotonic())
        self.requests.append(received)
        answer = self.answer(received)
        if answer == "hang":
            await asyncio.Event().wait()
        response = web.Response(status=answer) if isinstance(answer, int) else answer
        if response.status < 300:
            self.taken.append(received)
        return response


class CountingLedger:
    def __init__(self, store):
        self.store, self.writes = store, 0

    async def write(self, changes):
        await LocalLedger(self.store).write(changes)
        self.writes += 1


class Rig:
    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.store = stack.enter_context(Store(folder / "state"))
        self.ledger = CountingLedger(self.store)
        self.names = {}  # the fake name server: only these hosts exist
        self.regions = REGIONS
        self.outcomes = []
        self.authority_file = folder / "authority.pem"
        self.delivery = DeliverySettings(**QUICK)
        self.formats = FormatSettings()
        self._task = None

    def configure(self, **delivery):
        self.delivery = DeliverySettings(**QUICK | delivery)

    def resolve(self, host):
        if host not in self.names:
            raise OSError("no such host")
        return self.names[host]

    async def receiver(self, *, up=True, **address):
        receiver = Receiver(**address)
        self.stack.push_async_callback(receiver.stop)
        return await receiver.start() if up else receiver

    async def secure_receiver(self):
        """HTTPS, certified by the authority in `authority_file`."""
        authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.cert_pem.write_to_path(self.authority_file)
        authority.issue_cert("127.0.0.1").configure_cert(context)
        receiver = await self.receiver(up=False)
        receiver.url = receiver.url.replace("http:", "https:")
        return await receiver.start(context)

    async def start(self, *subscriptions, settle=True, **options):
        self.dispatcher = Dispatcher(
            self.ledger,
            self.delivery,
            self.formats,
            [Subscription(**{"name": "agency"} | fields) for fields in subscriptions],
            lambda alert, channel, outcome: self.outcomes.append((alert.id, channel, outcome)),
            regions=lambda: self.regions,
            resolver=self.resolve,
            **options,
        )
        self._task = asyncio.create_task(self.dispatcher.run())
        self.stack.push_async_callback(self.stop)
        if settle:
            await self.dispatcher.drain()

    async def stop(self):
        if task := self._task:
            self._task = None
            task.cancel()
            with suppress(asyncio.CancelledError):
                await task

    async def issue(self, *alerts):
        """Log the alerts, and wait until each has been tried."""
        self.store.commit({}, alerts)
        await self.dispatcher.drain()
        return list(alerts)

    async def emptied(self):
        await eventually(lambda: self.dispatcher.queue_depth == 0)
        await self.dispatcher.drain()

    def log(self, key="agency"):
        return [Delivery.from_record(value) for value in self.store.records(f"{LOG}{key}/").values()]

    def queue(self):
        return [Delivery.from_record(value) for value in self.store.records(QUEUE).values()]

    async def api(self, **settings):
        api = ApiSettings(**{"admin_token": ADMIN_TOKEN} | settings)
        routes = dispatch_routes.routes(
            self.ledger,
            Guard(api, self.store),
            self.delivery,
            self.formats,
            lambda: self.regions,
            resolver=self.resolve,
        )
        client = TestClient(TestServer(build_app(routes, [limits(api)])))
        return Api(await self.stack.enter_async_context(client), ADMIN_TOKEN)


def _check_against_openapi(method, url, reply, content):
    document = openapi_document()
    fitting = (
        p for p in document["paths"] if re.fullmatch(re.sub(r"{\w+}", "[^/]+", p), url.partition("?")[0])
    )
    responses = document["paths"][max(fitting, key=len)][method.lower()]["responses"]
    described = responses[str(reply.status) if reply.status < 300 else "default"]
    if content:
        schema = described["content"][reply.content_type]["schema"]
        if reply.content_type.endswith("json"):
            Draft202012Validator(schema | {"components": document["components"]}).validate(
                json.loads(content)
            )


@dataclass
class Api:
    client: TestClient
    token: str | None

    async def __call__(self, method, path, body=None, expect=None, *, raw=False):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        reply = await self.client.request(method, path, json=body, headers=headers)
        content = await reply.read()
        assert reply.status == expect if expect else reply.status < 300, (reply.status, content)
        _check_against_openapi(method, path, reply, content)
        return json.loads(content) if reply.content_type.endswith("json") and not raw else content

    async def subscriber(self, name):
        return Api(self.client, (await self("POST", "/tokens", {"name": name}))["token"])


@pytest.fixture
async def rig(tmp_path):
    async with AsyncExitStack() as stack:
        yield Rig(tmp_path, stack)
