"""Writes `stored_desk/` with commit a925dc9, the first with actions, escalations, incidents and pictures.

Run it in a checkout of that commit: `PYTHONPATH=. python THIS_FILE FOLDER`. The rows are made up. The files
are evidence of a format: never write them anew.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from scripts.kafka_broker import Broker
from tests.cluster.rig import Cluster
from tests.released.write_state import CONFIG as BASE_CONFIG
from tests.released.write_state import HEADER, dump, post, send
from tests.service import Service
from tests.support import wait_until

CONFIG = f"""{BASE_CONFIG}
[[sources]]
type = "incidents"
file = "incidents.csv"

[[subscriptions]]
name = "agency"
url = "file:agency.jsonl"

[[subscriptions]]
name = "strong"
url = "file:strong.jsonl"
min_frp_mw = 50

[[subscriptions]]
name = "chief"
url = "file:chief.jsonl"
escalate_after = "1d"
"""
INCIDENTS = (
    "id,name,type,latitude,longitude,reported_at\n7,Oak Fire,wildfire,41.0,-123.3,2021-07-01T09:00:00Z\n"
)
LATITUDES = {"acknowledged": 41.0, "unanswered": 41.3, "dismissed": 41.6, "outgrown": 41.9, "weak": 42.2}


def rows(time, satellite, **mw):
    lines = (
        f"{LATITUDES[fire]},-123.3,2021-07-01,{time},{satellite},h,{power}" for fire, power in mw.items()
    )
    return "\n".join([HEADER, *lines]).encode()


def pushed(folder, name):
    file = folder / f"{name}.jsonl"
    lines = file.read_text().split("\n")[:-1] if file.exists() else ()
    return [json.loads(line)["properties"] for line in lines]


def fill(service, folder):
    send(
        service,
        "1.csv",
        rows("1000", "N", acknowledged=400, unanswered=400, dismissed=60, outgrown=5, weak=20),
    )
    wait_until(lambda: len(pushed(folder, "agency")) == 5)
    at = {each["geometry"]["coordinates"][1]: each["properties"]["fire_id"] for each in service.alerts()}
    ids = {fire: at[latitude] for fire, latitude in LATITUDES.items()}
    for fire, action in (
        ("acknowledged", "acknowledge"),
        ("dismissed", "false_alarm"),
        ("outgrown", "false_alarm"),
    ):
        post(service, f"/fires/{ids[fire]}/actions", {"action": action, "note": "from the desk"})
    send(service, "2.csv", rows("1110", "N20", dismissed=60, outgrown=40))
    wait_until(lambda: any("outgrown" in each for each in pushed(folder, "agency")))
    wait_until(lambda: service.get(f"/fires/{ids['acknowledged']}")["properties"]["incident"])
    return {"ids": ids, "alerts": service.alerts(), "fires": service.get("/fires")}


def main(out, scratch):
    (out / "state").mkdir(parents=True)
    (out / "emberwatch.toml").write_text(CONFIG)
    (out / "incidents.csv").write_text(INCIDENTS)
    said = {}

    service = Service(scratch / "embedded", config=f'state = "state"\n{CONFIG}')
    service._command = [each for each in service._command if each not in ("--watch", str(service.incoming))]
    shutil.copy(out / "incidents.csv", service.config.parent)
    with service:
        said["embedded"] = fill(service, service.config.parent)
        assert service.stop() == 0
    shutil.copy(service.state / "emberwatch.db", out / "state")

    with Broker(scratch / "kafka") as broker, Cluster(broker.address, scratch) as cluster:
        cluster.config.write_text(CONFIG + "[kafka]" + cluster.config.read_text().partition("[kafka]")[2])
        shutil.copy(out / "incidents.csv", cluster.config.parent)
        [worker] = cluster.start("all")
        said["kafka"] = fill(worker, cluster.config.parent)
        assert worker.stop() == 0
        dump(cluster, out / "kafka.jsonl")
    (out / "served.json").write_text(json.dumps(said))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1]).absolute(), Path(name))
