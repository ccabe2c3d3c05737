"""`emberwatch export`."""

from __future__ import annotations

import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from processors.errors import ConfigError
from stream.cli.concern_options import MinPriorityOption, UnreportedOption, WakeOnlyOption
from stream.cli.console import Failures, report_note
from stream.cli.options import BrokerOption, ConfigOption, StateOption

if TYPE_CHECKING:
    from alerts.delivery.routing.selection import Selection
    from alerts.storage.store import AlertFilter, Store
    from stream.config.settings import Settings

Choice = TypeVar("Choice", bound=StrEnum)

app = typer.Typer()


class Format(StrEnum):
    GEOJSON = "geojson"
    CSV = "csv"
    KML = "kml"
    CAP = "cap"


@app.command()
def export(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE...]", help="Alerts, one a line, in place of the state. - is stdin."),
    ] = None,
    form: Annotated[
        Format | None, typer.Option("--format", help="[default: as --out ends, or geojson]")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="The file to write, or for CAP the folder.")
    ] = None,
    region: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Repeat it for several.")] = None,
    source: Annotated[str | None, typer.Option(metavar="LIST", help="Of wildfire,volcano,static.")] = None,
    kind: Annotated[str | None, typer.Option(metavar="LIST", help="Of new,update,merged,inactive.")] = None,
    fire: Annotated[str | None, typer.Option(metavar="ID", help="The alerts of one fire.")] = None,
    since: Annotated[str | None, typer.Option(metavar="TIME", help="Observed then or later.")] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Observed before then.")] = None,
    state: StateOption = None,
    broker: BrokerOption = None,
    config: ConfigOption = None,
    min_priority: MinPriorityOption = None,
    unreported: UnreportedOption = False,
    wake_only: WakeOnlyOption = False,
) -> None:
    """Write recorded alerts as GeoJSON, CSV, KML or CAP."""
    import asyncio

    from alerts.alert import Priority
    from alerts.delivery.routing.selection import FireFilter, Selection
    from stream.config.settings import load_settings

    chosen = form or _format_of(out)
    if chosen is Format.CAP and out is None:
        raise ConfigError("--format cap writes one file for each alert; pass --out DIR")
    settings = load_settings(config, state=state, kafka={"brokers": broker})
    wanted = _filter(region or [], source, kind, fire, since, until)
    concern = FireFilter(Priority(min_priority) if min_priority else None, unreported, wake_only)
    failures = Failures()

    async def write() -> None:
        async with _alert_log(files, settings, failures) as store:
            selection = Selection(store, wanted, concern)
            _note_what_is_missing(selection)
            await asyncio.to_thread(_write, selection, chosen, out, settings)

    asyncio.run(write())
    failures.exit_if_any()


def _format_of(out: Path | None) -> Format:
    ending = out.suffix.lower().removeprefix(".") if out else "json"
    if ending not in ("json", Format.GEOJSON, Format.CSV, Format.KML):
        raise ConfigError(f"the name {out} does not show the format; pass --format")
    return Format.GEOJSON if ending == "json" else Format(ending)


def _filter(
    regions: list[str],
    source: str | None,
    kind: str | None,
    fire: str | None,
    since: str | None,
    until: str | None,
) -> AlertFilter:
    from alerts.alert import Kind
    from alerts.storage.store import AlertFilter
    from processors.detections import Source
    from processors.times import parse_time

    try:
        start, end = (None if time is None else parse_time(time) for time in (since, until))
    except ValueError as error:
        raise ConfigError(str(error)) from None
    return AlertFilter(
        regions=frozenset(regions),
        # As everywhere, a region is a fire topic.
        sources=_listed("--source", source or ("wildfire" if regions else None), Source),
        kinds=_listed("--kind", kind, Kind),
        fire_id=fire,
        since=start,
        until=end,
    )


def _listed(flag: str, text: str | None, choices: type[Choice]) -> frozenset[Choice]:
    try:
        return frozenset(map(choices, (text or "").lower().replace(",", " ").split()))
    except ValueError:
        raise ConfigError(f"{flag} takes any of {','.join(choices)}") from None


@asynccontextmanager
async def _alert_log(
    files: list[Path] | None, settings: Settings, failures: Failures
) -> AsyncIterator[Store]:
    from tempfile import TemporaryDirectory

    from alerts.formats.lines import read_alert_lines
    from alerts.storage.store import Store
    from stream.offline.ledger import open_ledger

    if files:
        with TemporaryDirectory() as folder, Store(Path(folder)) as store:
            for file in files:
                store.commit({}, read_alert_lines(file, failures.add))
            yield store
    else:
        async with open_ledger(settings, create=False) as ledger:
            yield ledger.store


def _note_what_is_missing(selection: Selection) -> None:
    from alerts.storage.store import AlertFilter

    for name in sorted(selection.wanted.regions):
        if not selection.store.alerts_after(0, AlertFilter(regions=frozenset([name])), 1):
            report_note(f"no recorded alert names a region {name!r}; check its spelling")
    if not next(selection.after(), None):
        report_note("no alert matches")


def _write(selection: Selection, form: Format, out: Path | None, settings: Settings) -> None:
    from alerts.formats.cap_folder import CapFolder
    from alerts.formats.exports import EXPORTS
    from processors.whole_files import replacing

    entries = selection.after()
    if out is None:
        sys.stdout.buffer.writelines(EXPORTS[form].write(entries))
        sys.stdout.buffer.flush()
    elif form is Format.CAP:
        folder = CapFolder(out, settings.formats, selection.store)
        for entry in entries:
            folder.write(entry.alert)
    else:
        with replacing(out) as partial, partial.open("wb") as file:
            file.writelines(EXPORTS[form].write(entries))
