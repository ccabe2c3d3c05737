"""Kills and freezes.

Three Apache Kafka brokers and three workers with every role share the machine, with `failover_after = 6`. A
hotspot file with a made-up fire lands in their watched folder every second, and every fifth second the real
Kincade scan under a new time, with one more simulated fire. Meanwhile seeded faults strike one worker and one
broker at a time: SIGKILL, after which a worker starts on an empty disk, or SIGSTOP for 1 to 12 s. An alert is
lost if a `replay` of the same files announces its fire and the webhook never hears of it, or if it is in the
log and misses the alert topic or the webhook, which asks for every reason. The wait runs from a file's
landing to the webhook. `FAULTS` and `SEED` in the environment change the run.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from pathlib import Path

from alerts.alert import Alert, Kind
from alerts.tracking.telling.reasons import Reason
from benchmarks.bench_cluster import kincade_scans
from benchmarks.faults import Worker, all_up, in_sync, planned, strike, wait_until
from benchmarks.figures import ROOT, Figure
from benchmarks.running import COMMAND
from processors.detections import Source
from processors.errors import ConfigError
from processors.times import parse_time
from scripts.kafka_broker import replicated
from scripts.local_cluster import forget_installation
from stream.cluster.reading import read_to_end
from stream.cluster.topics import Topics, ensure_topics
from stream.config.kafka import KafkaSettings
from stream.config.settings import load_settings

FAULTS = int(os.environ.get("FAULTS", "40"))
SEED = os.environ.get("SEED", "1")
_BROKERS_SHARE = 0.45  # so that both series end at about the same time
_FILES_A_SCAN = 5
_START = parse_time("2019-10-27T20:00")

Heard = dict[str, tuple[Alert, float]]
"""By id: each alert, and when it first came."""
Landed = dict[tuple[str, int], float]
"""By sensor and observation time: when the files landed."""


def measure() -> list[Figure]:
    forget_installation()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        brokers = stack.enter_context(replicated(folder))
        url, posts = stack.enter_context(_webhook())
        config = _config(folder, [broker.address for broker in brokers], url)
        kafka = load_settings(config).kafka
        wait_until(partial(_has_topics, kafka), "the brokers to find each other")
        workers = [Worker(config, f"worker-{number}") for number in range(3)]
        for worker in workers:
            stack.callback(worker.stop)
        wait_until(partial(all_up, workers), "the workers to start")
        of_brokers = round(FAULTS * _BROKERS_SHARE)
        with ThreadPoolExecutor() as pool:
            series = [
                pool.submit(strike, brokers, planned(of_brokers, f"b{SEED}"), partial(in_sync, kafka)),
                pool.submit(
                    strike, workers, planned(FAULTS - of_brokers, f"w{SEED}"), partial(all_up, workers)
                ),
            ]
            landed = _land_until(folder, lambda: all(each.done() for each in series))
            for each in series:
                each.result()
        fires = _undisturbed(folder / "incoming")
        with suppress(TimeoutError):  # what has not come by then is lost
            wait_until(lambda: all_up(workers) and not _lost(fires, _heard(posts), kafka), "the last alerts")
        lost = _lost(fires, heard := _heard(posts), kafka)
    news = _news(fires, heard)
    for alert in lost:
        sys.stderr.write(f"lost: {alert.to_json().decode()}\n")
    seconds = sum(max(0, len(times) - 1) for times in news)
    waits = [min(at) - landed[f.sensor, int(f.observed_at)] for f, at in zip(fires, news, strict=True) if at]
    scans = sum(sensor == "abi" for sensor, _ in landed)
    return [
        Figure("Faults", f"{FAULTS - of_brokers} of workers, {of_brokers} of brokers", "40", FAULTS >= 40),
        Figure("Input", f"{scans} scans and {len(landed) - scans} hotspot files, with {len(fires)} fires"),
        Figure("Alerts lost", f"{len(lost)}, with {len(heard)} delivered", "0", not lost),
        Figure("Second `new` alerts", str(seconds), "0", not seconds),
        Figure("Alerts delivered again, under the same id", str(len(posts) - len(heard))),
        Figure(
            "Wait for a `new` alert", f"{statistics.median(waits):.1f} s median, {max(waits):.0f} s longest"
        ),
        Figure("Workers that ended by themselves", str(sum(worker.own_exits for worker in workers))),
    ]


@contextmanager
def _webhook() -> Iterator[tuple[str, list[tuple[Alert, float]]]]:
    posts = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            with suppress(ValueError, OSError):  # its sender was killed halfway
                body = self.rfile.read(int(self.headers["Content-Length"]))
                posts.append((Alert.from_json(body), time.monotonic()))
                self.send_response(204)
                self.end_headers()

        def log_message(self, *_: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", posts
        finally:
            server.shutdown()


def _config(folder: Path, brokers: Sequence[str], url: str) -> Path:
    config = folder / "emberwatch.toml"
    config.write_text(
        f"max_age = 0\nworkers = 1\nwatch = 'incoming'\n[[subscriptions]]\nname = 'desk'\nurl = '{url}'\n"
        f"reasons = {[reason.value for reason in Reason]}\n"
        f"[kafka]\nbrokers = {list(brokers)}\npartitions = 3\nreplication = 3\nfailover_after = 6\n"
    )
    return config


def _has_topics(kafka: KafkaSettings) -> bool:
    with suppress(OSError, ConfigError):
        ensure_topics(kafka)
        return True
    return False


def _land_until(folder: Path, is_over: Callable[[], bool]) -> Landed:
    landed: Landed = {}
    scans = kincade_scans(folder / "scans")
    for number in count():
        if is_over():
            break
        due = time.monotonic() + 1
        arrivals = [("viirs", _START + 60 * number, [_hotspots(folder, number)])]
        if number % _FILES_A_SCAN == 0 and (scan := next(scans, None)):
            arrivals.append(("abi", *scan))
        for sensor, observed_at, files in arrivals:
            for file in files:
                file.rename(folder / "incoming" / file.name)
            landed[sensor, int(observed_at)] = time.monotonic()
        time.sleep(max(0.0, due - time.monotonic()))
    return landed


def _hotspots(folder: Path, number: int) -> Path:
    """A new fire in Australia, and another look at two earlier ones, which must still be known."""
    when = time.strftime("%Y-%m-%d,%H%M", time.gmtime(_START + 60 * number))
    fires = sorted({number, max(0, number - 5), number // 2})
    rows = [f"{-22 - fire // 60 / 4},{125 + fire % 60 / 4},{when},N,h,80\n" for fire in fires]
    file = folder / f"hotspots-{number:04}.csv"
    file.write_text("".join(["latitude,longitude,acq_date,acq_time,satellite,confidence,frp\n", *rows]))
    return file


def _undisturbed(files: Path) -> list[Alert]:
    lines = subprocess.run([*COMMAND, "replay", files], capture_output=True, check=True, cwd=ROOT).stdout
    alerts = map(Alert.from_json, lines.splitlines())
    return [alert for alert in alerts if alert.kind is Kind.NEW and alert.source is Source.WILDFIRE]


def _heard(posts: Sequence[tuple[Alert, float]]) -> Heard:
    return {alert.id: (alert, at) for alert, at in reversed(posts)}


def _news(fires: Sequence[Alert], heard: Heard) -> list[list[float]]:
    """When each fire's `new` alerts came. They are matched by place, as a late file changes a fire's id."""
    times: list[list[float]] = [[] for _ in fires]
    for alert, at in heard.values():
        if alert.kind is Kind.NEW:
            times[min(range(len(fires)), key=lambda number: _apart(alert, fires[number]))].append(at)
    return times


def _apart(one: Alert, other: Alert) -> float:
    return max(abs(one.longitude - other.longitude), abs(one.latitude - other.latitude))


def _lost(fires: Sequence[Alert], heard: Heard, kafka: KafkaSettings) -> list[Alert]:
    def wildfires(topic: str) -> dict[str, Alert]:
        alerts = (Alert.from_json(message.value or b"") for message in read_to_end(kafka, topic))
        return {alert.id: alert for alert in alerts if alert.source is Source.WILDFIRE}

    topics = Topics(kafka.prefix)
    logged = wildfires(topics.log)
    delivered = wildfires(topics.all_alerts).keys() & heard.keys()
    unannounced = (fire for fire, times in zip(fires, _news(fires, heard), strict=True) if not times)
    return [*(alert for alert in logged.values() if alert.id not in delivered), *unannounced]
