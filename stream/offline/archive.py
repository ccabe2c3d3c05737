"""Past overpasses for a product: from files, a state folder, a cluster, or several of them."""

import asyncio
import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from alerts.storage.store import FILE_NAME, Store
from processors.detector import Detector
from processors.overpass import Overpass
from processors.products.versions import Distinct
from processors.simulation.render import SIMULATED
from stream.config.settings import Settings
from stream.offline.ledger import open_ledger
from stream.offline.timeline import ErrorHandler, Timeline, find_inputs

T = TypeVar("T")


@dataclass(frozen=True)
class Wanted:
    """Without paths, the state or the cluster of the settings is read."""

    paths: Sequence[Path]
    since: float
    until: float
    sensors: frozenset[str] = frozenset()


class Archive:
    """Yields each overpass once, in observation order. Its other attributes are complete after that."""

    def __init__(self, stores: Sequence[Store], timeline: Timeline, wanted: Wanted) -> None:
        self.stores = stores
        self.known_length = None if stores else len(timeline)
        self.simulated = False
        self.sensors: set[str] = set()  # also those that were not wanted
        self._wanted = wanted
        sources: list[Iterable[Overpass]] = [store.overpasses(wanted.since, wanted.until) for store in stores]
        self._distinct = Distinct(self._chosen(heapq.merge(*sources, timeline, key=lambda o: o.observed_at)))

    @property
    def repeats(self) -> int:
        return self._distinct.repeats

    def __iter__(self) -> Iterator[Overpass]:
        return iter(self._distinct)

    def _chosen(self, overpasses: Iterable[Overpass]) -> Iterator[Overpass]:
        wanted = self._wanted
        for overpass in overpasses:
            self.sensors.add(overpass.sensor)
            in_time = wanted.since <= overpass.observed_at < wanted.until
            if in_time and overpass.sensor in (wanted.sensors or self.sensors):
                self.simulated |= SIMULATED in overpass.notes
                yield overpass


def read_archive(
    wanted: Wanted, settings: Settings, on_error: ErrorHandler, use: Callable[[Archive], T]
) -> T:
    """A path may be a state folder. A service may be running on it."""
    paths = [path.parent if path.name == FILE_NAME else path for path in wanted.paths]
    folders = [path for path in paths if (path / FILE_NAME).is_file()]
    inputs = find_inputs([path for path in paths if path not in folders], on_error)
    inputs.scans = [scan for scan in inputs.scans if wanted.since - 1 <= scan[0] < wanted.until]
    timeline = Timeline(inputs, Detector(settings.detection), settings.hotspots, on_error)

    async def open_stores(stack: AsyncExitStack) -> list[Store]:
        if not paths and settings.kafka.brokers:
            return [(await stack.enter_async_context(open_ledger(settings, with_overpasses=True))).store]
        return [
            stack.enter_context(Store(path, create=False))
            for path in (folders if paths else [settings.state])
        ]

    # The work is done between two runs of the loop, where Ctrl-C reaches it.
    with asyncio.Runner() as runner:
        stack = AsyncExitStack()
        try:
            return use(Archive(runner.run(open_stores(stack)), timeline, wanted))
        finally:
            runner.run(stack.aclose())
