"""Workers under a supervisor, and the kills and freezes that strike them and their brokers."""

import random
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from kafka.errors import KafkaError

from alerts.storage.store import StoreError
from benchmarks.figures import ROOT
from benchmarks.running import COMMAND
from scripts.kafka_broker import Broker
from scripts.local_cluster import PATIENCE_S
from stream.cluster.connection import admin_client
from stream.config.kafka import KafkaSettings

# Some freezes end before the others notice, and some after a worker (6 s) or a broker (9 s) is replaced.
_FROZEN_S = (1.0, 12.0)
_DEAD_S = (0.0, 3.0)


@dataclass(frozen=True)
class Fault:
    victim: int
    kills: bool
    seconds: float


def planned(count: int, seed: str) -> list[Fault]:
    """Kills and freezes in turn."""
    chance = random.Random(seed)
    return [
        Fault(chance.randrange(3), number % 2 == 0, chance.uniform(*(_FROZEN_S if number % 2 else _DEAD_S)))
        for number in range(count)
    ]


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.25)


class Worker:
    """Has every role, and begins each life on an empty disk."""

    def __init__(self, config: Path, name: str) -> None:
        self.own_exits = 0
        self._config = config
        self._state, self._log = config.with_name(name), config.with_name(f"{name}.log")
        self._log.touch()
        self.start()

    def start(self) -> None:
        shutil.rmtree(self._state, ignore_errors=True)
        self._log_start = self._log.stat().st_size
        flags = ["--config", str(self._config), "--state", str(self._state), "--port", "0"]
        with self._log.open("ab") as sink:
            self._process = subprocess.Popen([*COMMAND, "run", *flags], stderr=sink, cwd=ROOT)

    def stop(self, *, abruptly: bool = True) -> None:
        self._process.send_signal(signal.SIGKILL if abruptly else signal.SIGTERM)
        self._process.wait()

    def send_signal(self, number: int) -> None:
        self._process.send_signal(number)

    def is_up(self) -> bool:
        """Starts it again if it has ended by itself, as a supervisor would."""
        if self._process.poll() is not None:
            print(f"{self._state.name} ended: {self._said()[-600:]}", file=sys.stderr)
            self.own_exits += 1
            self.start()
        return '"message":"ready"' in self._said()

    def _said(self) -> str:
        return self._log.read_bytes()[self._log_start :].decode(errors="replace")


def all_up(workers: Sequence[Worker]) -> bool:
    return sum(worker.is_up() for worker in workers) == len(workers)


def in_sync(kafka: KafkaSettings) -> bool:
    """Whether every partition has its three copies again, so that another broker may be lost."""
    with suppress(StoreError, KafkaError), admin_client(kafka) as admin:
        return all(len(p["isr_nodes"]) == 3 for topic in admin.describe_topics() for p in topic["partitions"])
    return False


def strike(victims: Sequence[Broker | Worker], faults: Sequence[Fault], healed: Callable[[], bool]) -> None:
    """One after the other, each once the last has healed."""
    for fault in faults:
        victim = victims[fault.victim]
        what = f"{'kill' if fault.kills else 'freeze'} of {type(victim).__name__.lower()} {fault.victim}"
        sys.stderr.write(f"{time.strftime('%T')} {what}, for {fault.seconds:.0f} s\n")
        if fault.kills:
            victim.stop(abruptly=True)
            time.sleep(fault.seconds)
            victim.start()
        else:
            victim.send_signal(signal.SIGSTOP)
            time.sleep(fault.seconds)
            victim.send_signal(signal.SIGCONT)
        wait_until(healed, f"the {what} to heal")
