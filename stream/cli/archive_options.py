"""The flags with which `grid` and `report` choose their input."""

from __future__ import annotations

import math
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from processors.errors import ConfigError, InputError
from stream.cli.console import report_note
from stream.cli.values import numbers_of, time_of

if TYPE_CHECKING:
    from stream.offline.archive import Archive, Wanted

Paths = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[PATH...]", help="Granules, hotspot files or folders. Without any, the state."),
]
Since = Annotated[str | None, typer.Option("--since", metavar="TIME", help="Observed then or later, in UTC.")]
Until = Annotated[str | None, typer.Option("--until", metavar="TIME", help="Observed before then.")]
Sensors = Annotated[
    list[str] | None, typer.Option("--sensor", metavar="NAME", help="Only this sensor. May be repeated.")
]
Box = Annotated[str | None, typer.Option("--box", metavar="W,S,E,N", help="The area, in degrees.")]


def wanted_by(
    paths: list[Path] | None,
    state: Path | None,
    since: str | None,
    until: str | None,
    sensors: list[str] | None,
) -> Wanted:
    from alerts.storage.store import Store
    from stream.offline.archive import Wanted

    start = time_of("--since", since) if since else -math.inf
    end = time_of("--until", until) if until else math.inf
    if start >= end:
        raise ConfigError("--until must be later than --since: the period ends just before it")
    if paths and state:
        Store(state, create=False).close()
        paths = [*paths, state]
    return Wanted(paths or [], start, end, frozenset(name.strip().lower() for name in sensors or ()))


def box_of(text: str) -> tuple[float, float, float, float]:
    west, south, east, north = numbers_of("--box", text, "-125,32,-114,42")
    if not (max(abs(west), abs(east)) <= 180 and west != east and -90 <= south < north <= 90):
        raise ConfigError(f"--box {text} is no area; give west, south, east and north, like -125,32,-114,42")
    return west, south, east, north


def refuse_replacing(inputs: Iterable[Path], outputs: Iterable[Path | None]) -> None:
    for path in {path.resolve() for path in inputs} & {path.resolve() for path in outputs if path}:
        raise ConfigError(f"the output would replace the input {path}; choose another name")


def note_repeats(archive: Archive) -> None:
    if archive.repeats:
        report_note(f"{archive.repeats:,} detections were in the input more than once, and count once")


def nothing_observed(archive: Archive, wanted: Wanted, area: str = "") -> InputError:
    """No data is not "no fires", so no empty product is written."""
    where = wanted.paths[0] if len(wanted.paths) == 1 else "the input" if wanted.paths else "the state"
    if archive.sensors and wanted.sensors and not archive.sensors & wanted.sensors:
        return InputError(
            where, f"has nothing from that sensor, only from {', '.join(sorted(archive.sensors))}"
        )
    limits = [area] if area else []
    limits += ["that period"] if math.isfinite(wanted.since) or math.isfinite(wanted.until) else []
    of = f" of {' in '.join(limits)}" if limits else ""
    return InputError(where, f"holds no usable observations{of}, so nothing was written")
