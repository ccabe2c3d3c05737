"""The service's own steps from a scan's files to stored alerts, and the raw read to compare them with."""

import asyncio
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import h5py

from alerts.storage.ledger import LocalLedger
from alerts.storage.store import Store
from benchmarks.figures import SAMPLES, median_seconds
from stream.arrival import Arrival
from stream.config.settings import load_settings
from stream.pipeline.assembly import Progress, Scan
from stream.pipeline.scan_worker import Finished, ScanWorker
from stream.pipeline.tracking_step import Step, TrackingStep
from stream.runtime import Runtime

BANDS_USED = ("C05", "C07", "C14")


def used_files(scene: str) -> list[Path]:
    return [next((SAMPLES / "abi" / scene).glob(f"*{band}_*")) for band in BANDS_USED]


def raw_read(files: Sequence[Path]) -> None:
    """The counts alone: no quality flags, calibration or positions."""
    for path in files:
        with h5py.File(path, "r") as file:
            file["Rad"][()]


class Chain:
    def __init__(self, runtime: Runtime, worker: ScanWorker, loop: asyncio.AbstractEventLoop) -> None:
        self._runtime, self._worker, self._loop = runtime, worker, loop
        runtime.places.load()
        loop.run_until_complete(worker.warm_up())
        self._tracking = TrackingStep(runtime)

    def run(self, files: Sequence[Path]) -> Step:
        scans = [Scan.of(Arrival(uri=str(path), arrived_at=time.time())) for path in files]
        arrivals = {part: arrival for scan in scans for part, arrival in scan.files.items()}
        scan = Scan(scans[0].id, scans[0].series, scans[0].observed_at, arrivals)
        result = self._loop.run_until_complete(self._worker.attempt(scan, overdue=False))
        if not (isinstance(result, Finished) and result.progress is Progress.COMPLETE):
            raise RuntimeError(f"{scan.id} was not processed whole: {result}")
        step = self._tracking.apply(result.overpasses, scan.arrived_at)
        self._runtime.store.commit(step.changes, step.alerts, result.overpasses)
        return step


@contextmanager
def warm_chain(incoming: Path) -> Iterator[Chain]:
    """With an empty state, and the counties of California as regions."""
    with TemporaryDirectory() as state, Store(Path(state)) as store, asyncio.Runner() as runner:
        regions = {"files": [SAMPLES / "regions" / "CA_counties.geojson"]}
        settings = load_settings(None, state=state, watch=[incoming], max_age=0, regions=regions)
        runtime = Runtime(settings, LocalLedger(store))
        with closing(ScanWorker(runtime)) as worker:
            yield Chain(runtime, worker, runner.get_loop())


def chain_and_raw_seconds(
    files: Sequence[Path], raw: Callable[[Sequence[Path]], None], rounds: int
) -> list[float]:
    """The medians. Each round of the chain has an empty state and its own copy of the files."""
    with ExitStack() as stack:
        fresh = []
        for _ in range(rounds + 1):
            folder = Path(stack.enter_context(TemporaryDirectory()))
            copies = [Path(shutil.copy(path, folder)) for path in files]
            fresh.append((stack.enter_context(warm_chain(folder)), copies))

        def next_round() -> None:
            chain, copies = fresh.pop()
            chain.run(copies)

        return median_seconds(next_round, lambda: raw(files), rounds=rounds)
