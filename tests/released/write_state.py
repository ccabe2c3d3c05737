"""Writes `stored/` with commit 9eb1b8c. Run it in a checkout of that: `PYTHONPATH=. python THIS_FILE FOLDER`.

The rows are made up and the scans simulated. The files are evidence of a format: never write them anew.
"""

import asyncio
import base64
import json
import shutil
import sys
import tempfile
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from urllib.request import Request

from scripts.kafka_broker import Broker
from stream.cluster.reading import read_to_end
from tests.cluster.rig import Cluster
from tests.made_up import NORTH_AND_SOUTH
from tests.service import DIRECT, Service
from tests.support import emberwatch, wait_until

ADMIN = "the-admin-token-of-this-test"
CONFIG = f"""version = 1
max_age = 0
scan_timeout = "1d"
api.admin_token = "{ADMIN}"
retention = {{ alerts = "36500d", arrivals = "36500d" }}
delivery = {{ allowed_folder = "out", give_up_after = "36500d", keep_log = "36500d" }}
{NORTH_AND_SOUTH}"""
HEADER = "latitude,longitude,acq_date,acq_time,satellite,confidence,frp"
FLARE = [f"36.0,-119.0,2021-06-{day:02},1000,N,n,3" for day in range(1, 31)]
FIRES = [
    *(f"{latitude},-120.0,2021-07-01,1000,N,h,80" for latitude in (41.0, 42.0, 42.004, 44.0)),
    "43.0,-121.0,2021-07-01,1001,G17,20,10",  # too weak to be announced
    "37.0,-119.0,2021-07-01,1000,N,h,80",  # at the operator's static site
]


def run(*arguments):
    done = emberwatch(*arguments)
    assert done.returncode == 0, done.stderr


def post(service, route, body, token=ADMIN):
    request = Request(service.url + route, json.dumps(body).encode(), {"Authorization": f"Bearer {token}"})
    with DIRECT.open(request) as reply:
        return json.load(reply)


def send(service, name, content):
    post(service, "/granules", {"uri": name, "content": base64.b64encode(content).decode()})


def silence(config):
    """Not through the API, which takes none that lasts for over a year."""
    silences = import_module("alerts.delivery.silences")
    made = silences.Silence(
        id="s-000000000001",
        owner="admin",
        comment="A planned burn",
        created_at=datetime(2021, 6, 1, tzinfo=UTC),
        ends_at=datetime(2200, 1, 1, tzinfo=UTC),
        circle={"longitude": -120, "latitude": 44, "radius_km": 40},
    )
    settings = import_module("stream.config").load_settings(config)

    async def write():
        async with import_module("stream.state").open_ledger(settings) as ledger:
            await ledger.write({silences.SILENCES + made.id: made.to_record()})

    asyncio.run(write())


def fill(service, config, scans):
    """Gives the subscriber's token."""
    (config.parent / "out").write_text("in the way, so that alerts stay queued")
    run("static", "add", "--at", "37.0,-119.0", "--name", "Steelworks", "--config", config)
    token = post(service, "/tokens", {"name": "county"})["token"]
    post(service, "/subscriptions", {"name": "desk", "url": "file:desk.jsonl", "regions": ["North"]}, token)
    for number, rows in enumerate((FLARE, FIRES), 1):
        send(service, f"rows-{number}.csv", "\n".join([HEADER, *rows]).encode())
        service.wait_for_scans(number)
    for file in [*scans[0], scans[1][0]]:
        send(service, file.name, file.read_bytes())

    def queued():
        with service.open("/subscriptions/desk", Authorization=f"Bearer {token}") as reply:
            return json.load(reply)["queued"]

    wait_until(lambda: queued() == 3 and service.metric("queue_depth", queue="scans") == 1)
    return token


def dump(cluster, target):
    def text(value):
        return value and base64.b64encode(value).decode()

    with target.open("w") as file:
        for topic in ("state", "log", "detections", "granules"):
            for each in read_to_end(cluster.kafka, getattr(cluster.topics, topic)):
                place = {"topic": topic, "partition": each.partition, "offset": each.offset}
                headers = {name: text(value) for name, value in each.headers.items()}
                print(
                    json.dumps(
                        place | {"key": text(each.key), "value": text(each.value), "headers": headers}
                    ),
                    file=file,
                )


def main(out, scratch):
    out.mkdir()
    simulated = ("--fire=-123.0,41.5,20000,900", "--size", 16, "--scans", 2, "--time", "2021-07-01T10:05")
    run("simulate", "--out", scratch / "scans", *simulated)
    files = [sorted(scratch.glob(f"scans/*C{band}_*")) for band in ("07", "14")]
    scans = list(zip(*files, strict=True))
    (out / "scan").mkdir()
    for file in scans[1]:
        shutil.copy(file, out / "scan")
    run("detect", out / "scan", "--mask", out / "mask.nc")
    run("init", "--box", "-125,35,-115,45", "--out", out / "init.toml")
    (out / "emberwatch.toml").write_text(CONFIG)
    said = {}

    service = Service(scratch / "embedded", config=f'state = "state"\n{CONFIG}')
    service._command = [each for each in service._command if each not in ("--watch", str(service.incoming))]
    silence(service.config)
    with service:
        token = fill(service, service.config, scans)
        said["embedded"] = {"token": token, "alerts": service.alerts(), "fires": service.get("/fires")}
        run("backup", out / "backup.db", "--state", service.state)
        assert service.stop() == 0
    shutil.copytree(service.state / "history", out / "state/history")
    shutil.copy(service.state / "emberwatch.db", out / "state")

    with Broker(scratch / "kafka") as broker, Cluster(broker.address, scratch) as cluster:
        cluster.config.write_text(CONFIG + "[kafka]" + cluster.config.read_text().partition("[kafka]")[2])
        [worker] = cluster.start("all")
        silence(cluster.config)
        token = fill(worker, cluster.config, scans)
        said["kafka"] = {"token": token, "alerts": worker.alerts(), "fires": worker.get("/fires")}
        assert worker.stop() == 0
        dump(cluster, out / "kafka.jsonl")
    (out / "served.json").write_text(json.dumps(said))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1]).absolute(), Path(name))
