"""Tries each source once, for `emberwatch check --live`. The service's state is neither read nor changed."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from alerts.incidents.stored import INCIDENT_PREFIX
from alerts.storage.ledger import LocalLedger
from alerts.storage.records import Changes, unpack_record
from alerts.storage.store import Store
from processors.errors import InputError
from processors.hotspots.granule_names import FDC_NAME, fdc_granule
from processors.readers.registry import identify
from processors.times import DAY_S, HOUR_S, format_time
from stream.arrival import Arrival
from stream.config.settings import Settings
from stream.config.sources import FirmsSource, IncidentsSource, Polled, SourceSettings, SqsSource
from stream.download.s3 import object_url
from stream.download.web_client import RemoteError, get, refusal
from stream.ingest.future_times import is_future
from stream.ingest.sources.bucket import GOES_SILENCE_S, SWEEP_BACK_S
from stream.ingest.sources.firms import ask_areas
from stream.ingest.sources.firms_files import FROZEN_S, ask_file, box_near, file_url, modified_at, rows_in
from stream.ingest.sources.firms_overpasses import looks_in
from stream.ingest.sources.poller import Outlet
from stream.ingest.sources.registry import SOURCES
from stream.ingest.sources.sqs import SqsPoll
from stream.runtime import Runtime

_Trial = Callable[[], Awaitable[str]]


@dataclass(frozen=True)
class Finding:
    source: str
    works: bool
    words: str  # they hold no secret


class _Kept:
    """An intake that processes nothing."""

    def __init__(self) -> None:
        self.arrivals: list[Arrival] = []

    async def submit(self, arrivals: Sequence[Arrival], cursor: Changes) -> None:
        self.arrivals += arrivals


async def try_sources(settings: Settings, timeout_s: float) -> list[Finding]:
    """All at once. FIRMS gives a finding for each product."""

    async def judge(name: str, trial: _Trial) -> Finding:
        try:
            async with asyncio.timeout(timeout_s):
                return Finding(name, True, await trial())
        except TimeoutError:
            return Finding(
                name, False, f"no full answer in {timeout_s:g} s; on a slow line, pass --timeout 1m"
            )
        except (InputError, OSError) as error:
            return Finding(name, False, str(error))
        except Exception as error:  # its own words may hold a key
            return Finding(name, False, f"unexpected {type(error).__name__}")

    with TemporaryDirectory(prefix="emberwatch-") as folder, Store(Path(folder)) as store:
        runtime = Runtime(settings.model_copy(update={"state": Path(folder)}), LocalLedger(store))
        trials = [trial for source in settings.sources for trial in _trials(source, runtime)]
        return await asyncio.gather(*(judge(*trial) for trial in trials))


def _trials(source: SourceSettings, runtime: Runtime) -> Iterator[tuple[str, _Trial]]:
    match source:
        case FirmsSource():
            ask = _firms_api if source.map_key else _firms_file
            for product in dict.fromkeys(source.products):
                yield f"{source.label} {product}", partial(ask, source, product, runtime)
        case SqsSource():
            yield source.label, partial(_queue, source, runtime)
        case IncidentsSource():
            yield source.label, partial(_incidents, source, runtime)
        case _:
            yield source.label, partial(_bucket, source, source.type, runtime)


async def _bucket(source: Polled, kind: str, runtime: Runtime) -> str:
    """The source's own poll, then its newest file's first bytes: listing and reading are two rights."""
    end, downloads = min(source.until or time.time(), time.time()), runtime.settings.downloads
    back_s = GOES_SILENCE_S if kind != "s3" and source.until is None else SWEEP_BACK_S
    timed = kind != "s3" or "%" in getattr(source, "prefix", "")
    recent = source.model_copy(update={"since": max(end - back_s, source.since or 0.0)}) if timed else source
    await SOURCES[kind](recent, Outlet(source.label, runtime, kept := _Kept())).poll()
    if not kept.arrivals:
        if kind == "s3":
            return "the bucket answers, but has no usable file" + f" of the last {_age(back_s)}" * timed
        when = f"in the {_age(back_s)} before {format_time(end)}"
        raise RemoteError(f"the bucket answers, but has no scan {when}; is this machine's clock right?")
    newest = max(kept.arrivals, key=lambda arrival: (_observed_at(arrival) or 0.0, arrival.uri))
    url = await object_url(newest.uri, downloads)
    async with get(url, newest.uri, downloads.timeout, headers={"Range": "bytes=0-1023"}) as reply:
        if reply.status not in (200, 206, 416):
            raise refusal(reply, newest.uri)
    whole = "; the server has no range requests, so files come whole" * (
        reply.status == 200 and kind == "goes"
    )
    return _newest_of([newest]) + whole


async def _queue(source: SqsSource, runtime: Runtime) -> str:
    waiting = await SqsPoll(source, Outlet(source.label, runtime, _Kept())).peek()
    return _newest_of(waiting) if waiting else "the queue answers, and no usable file waits in it"


async def _incidents(source: IncidentsSource, runtime: Runtime) -> str:
    await SOURCES[source.type](source, Outlet(source.label, runtime, _Kept())).poll()
    records = runtime.store.records(f"{INCIDENT_PREFIX}{source.label}/").values()
    if not (times := [unpack_record(record)["reported_at"] for record in records]):
        return "the list answers, and is empty"
    return f"newest report {_when(max(times))}; {_counted(len(times), 'incident')}"


async def _firms_file(source: FirmsSource, product: str, runtime: Runtime) -> str:
    url = file_url(source, runtime.regions, product)
    version, lines = await ask_file(url, {}, runtime.settings.downloads.timeout)
    written_at = modified_at(version)
    if written_at and source.until is None and time.time() - written_at > FROZEN_S:
        raise RemoteError(f"{url.name} was last written at {_when(written_at)}")
    assert lines
    near = len(await asyncio.to_thread(rows_in, lines, box_near(source, runtime.regions))) - 1
    found = await asyncio.to_thread(_newest_row, lines)
    return f"{found} in {url.name}; {_counted(near, 'hotspot')} near the area"


async def _firms_api(source: FirmsSource, product: str, runtime: Runtime) -> str:
    first_day = (min(source.until or time.time(), time.time()) - DAY_S) // DAY_S * DAY_S
    lines = await ask_areas(source, product, runtime, first_day, 2)
    if len(lines) == 1:
        return "the key is accepted; no hotspot near the area yesterday or today"
    return (
        f"{await asyncio.to_thread(_newest_row, lines)}; {_counted(len(lines) - 1, 'hotspot')} near the area"
    )


def _newest_row(lines: Sequence[str]) -> str:
    newest = max((look.observed_at for look in looks_in(lines, 0.0)), default=None)
    if newest == 0:
        raise RemoteError(f"no row's date and time can be read; the first is {lines[1][:200]!r}")
    return "no hotspot" if newest is None else f"newest observation {_when(newest)}"


def _newest_of(arrivals: Sequence[Arrival]) -> str:
    times = [at for at in map(_observed_at, arrivals) if at is not None]
    return f"newest observation {_when(max(times))}" if times else f"it has files such as {arrivals[-1].name}"


def _observed_at(arrival: Arrival) -> float | None:
    if granule := identify(str(arrival.path)):
        return granule.observed_at
    with suppress(InputError):
        return fdc_granule(arrival.path).observed_at if FDC_NAME.search(arrival.name) else None
    return None


def _when(at: float) -> str:
    ago = "in the future: check this machine's clock" if is_future(at) else f"{_age(time.time() - at)} ago"
    return f"{format_time(at)} ({ago})"


def _age(seconds: float) -> str:
    if seconds < 2 * HOUR_S:
        return f"{max(seconds, 0) / 60:.0f} min"
    return f"{seconds / HOUR_S:.0f} h" if seconds < 2 * DAY_S else f"{seconds / DAY_S:,.0f} days"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
