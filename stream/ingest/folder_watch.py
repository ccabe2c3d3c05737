"""A watched folder as a source of arrivals.

The system's change events give speed. A listing every few seconds gives certainty: it finds what came while
the service was down, and what lands on a network share, which sends no events.
"""

import asyncio
import logging
import stat
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from watchfiles import awatch

from alerts.storage.backoff import until_stored
from alerts.storage.feeds import SourceHealth
from alerts.storage.records import pack_record, unpack_record
from processors.errors import ConfigError
from processors.hotspots.companions import is_companion
from processors.readers.registry import identify
from stream.arrival import Arrival, Intake
from stream.ingest.folders import files_under, is_input_name
from stream.runtime import Runtime

CURSOR_PREFIX = "watch/"
LISTING_INTERVAL_S = 5.0
HEALTH_INTERVAL_S = 60.0
SETTLE_S = 1.0  # a text file has no end mark, so it counts as whole once it has rested this long

log = logging.getLogger(__name__)


def folder_watches(runtime: Runtime, intake: Intake) -> list["FolderWatch"]:
    for folder in runtime.settings.watch:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ConfigError(f"cannot watch {folder}: {error.strerror}") from error
    return [FolderWatch(folder, runtime, intake) for folder in runtime.settings.watch]


class FolderWatch:
    def __init__(self, folder: Path, runtime: Runtime, intake: Intake) -> None:
        self._folder = folder.resolve()
        self._state = runtime.settings.state.resolve()
        self._runtime = runtime
        self._intake = intake
        # Two folders must not share a feed, or the sound one would hide the other's fault.
        namesakes = {
            each.resolve() for each in runtime.settings.watch if each.resolve().name == self._folder.name
        }
        self.name = f"folder {self._folder if len(namesakes) > 1 else self._folder.name}"
        self._health = SourceHealth(runtime.ledger, self.name, 5 * HEALTH_INTERVAL_S)
        self._reported: tuple[float, str | None] = (float("-inf"), None)
        cursors = runtime.store.records(f"{CURSOR_PREFIX}{self._folder / '_'}"[:-1]).items()
        self._submitted = {
            Path(k.removeprefix(CURSOR_PREFIX)): unpack_record(v)["revision"] for k, v in cursors
        }
        self._settling: dict[Path, tuple[str, float]] = {}
        self._touched: set[Path] = set()
        self._wake = asyncio.Event()
        self._refused: set[Path] = set()

    async def catch_up(self) -> None:
        """List the folder, and submit what is new or changed in one batch."""
        errors: list[OSError] = []
        present = await asyncio.to_thread(lambda: set(files_under(self._folder, errors.append, self._state)))
        # A share that is unmounted for a while has not lost its files.
        await self._submit(present, gone=() if errors else self._submitted.keys() - present)
        await self._report(errors[0] if errors else None)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._hear_events())
            next_listing = time.monotonic() + SETTLE_S  # the first closes the gap before events begin
            while True:
                pause = max(0.0, next_listing - time.monotonic())
                await self._sleep(min(pause, SETTLE_S / 4) if self._settling else pause)
                touched, self._touched = self._touched, set()
                if (started := time.monotonic()) >= next_listing:
                    await self.catch_up()
                    # A huge folder is listed less often, so that listing takes a tenth of the time at most.
                    next_listing = started + max(LISTING_INTERVAL_S, 10 * (time.monotonic() - started))
                else:
                    await self._submit(touched | self._settling.keys())

    async def _sleep(self, seconds: float) -> None:
        timer = asyncio.get_running_loop().call_later(seconds, self._wake.set)
        await self._wake.wait()
        timer.cancel()
        self._wake.clear()

    async def _hear_events(self) -> None:
        while True:
            try:
                async for changes in awatch(self._folder, watch_filter=None, step=5, debounce=100):
                    self._touched.update(path for _, name in changes if self._is_input(path := Path(name)))
                    self._wake.set()
            except (OSError, RuntimeError) as error:
                log.warning("%s gives no change events (%s); it is still listed", self._folder, error)
                await asyncio.sleep(HEALTH_INTERVAL_S)

    def _is_input(self, path: Path) -> bool:
        inside = path.is_relative_to(self._folder) and not path.is_relative_to(self._state)
        return inside and all(map(is_input_name, path.relative_to(self._folder).parts))

    async def _submit(self, paths: Iterable[Path], gone: Iterable[Path] = ()) -> None:
        arrivals = await asyncio.to_thread(
            lambda: [found for path in sorted(paths) if (found := self._arrival(path))]
        )
        gone = list(gone)
        cursor: dict[str, bytes | None] = {f"{CURSOR_PREFIX}{path}": None for path in gone}
        cursor |= {CURSOR_PREFIX + a.uri: pack_record({"revision": a.revision}) for a in arrivals}
        if cursor:
            await until_stored(partial(self._intake.submit, arrivals, cursor), self._runtime.obstacles)
        self._submitted |= {Path(arrival.uri): arrival.revision for arrival in arrivals}
        for path in gone:
            del self._submitted[path]

    def _arrival(self, path: Path) -> Arrival | None:
        first_seen = self._settling.pop(path, None)
        try:
            status = path.stat()
        except OSError:
            return None  # renamed or removed since
        revision = f"{status.st_mtime_ns}-{status.st_size}"
        if (
            not stat.S_ISREG(status.st_mode)
            or self._submitted.get(path) == revision
            or is_companion(path.name)
            or not self._has_text_name(path)
        ):
            return None
        if not identify(str(path)):
            since = first_seen[1] if first_seen and first_seen[0] == revision else time.monotonic()
            if time.monotonic() - since < SETTLE_S:
                self._settling[path] = (revision, since)
                return None
        return Arrival(uri=str(path), arrived_at=time.time(), size=status.st_size, revision=revision)

    def _has_text_name(self, path: Path) -> bool:
        try:
            str(path).encode()
        except UnicodeEncodeError:
            if path not in self._refused:
                self._refused.add(path)
                log.error("%r: its name is not UTF-8, so it is not read; rename it", str(path))
            return False
        return True

    async def _report(self, error: OSError | None) -> None:
        problem = f"cannot be listed: {error.strerror}" if error else None
        reported_at, last_problem = self._reported
        if problem == last_problem and time.monotonic() - reported_at < HEALTH_INTERVAL_S:
            return
        self._reported = (time.monotonic(), problem)
        if error:
            log.error("%s %s", error.filename, problem)
        write = (
            partial(self._health.failed, problem) if problem else partial(self._health.succeeded, time.time())
        )
        await until_stored(write, self._runtime.obstacles)
