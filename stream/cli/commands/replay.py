"""`emberwatch replay`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from processors.errors import ConfigError, InputError
from stream.cli import incident_options, options
from stream.cli.console import Failures, with_notes, with_progress

if TYPE_CHECKING:
    from alerts.alert import Alert
    from alerts.incidents.index import IncidentIndex
    from alerts.storage.store import Store
    from stream.config.settings import Settings

app = typer.Typer()


class Format(StrEnum):
    GEOJSON = "geojson"
    CAP = "cap"


@app.command()
def replay(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Granules and hotspot files, or folders of them.")
    ],
    regions: options.RegionsOption = None,
    state: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Go on from this state, and add to it.")
    ] = None,
    form: Annotated[
        Format, typer.Option("--format", help="The format of the files in --out.")
    ] = Format.GEOJSON,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write a file for each alert.")] = None,
    push: Annotated[bool, typer.Option("--push", help="Deliver the alerts to the subscribers.")] = False,
    algorithm: options.AlgorithmOption = None,
    date_order: options.DateOrderOption = None,
    encoding: options.EncodingOption = None,
    name_field: options.NameFieldOption = None,
    crs: options.CrsOption = None,
    layer: options.LayerOption = None,
    swap_axes: options.SwapAxesOption = False,
    config: options.ConfigOption = None,
    incidents: incident_options.IncidentsOption = None,
    incident_column: incident_options.IncidentColumnOption = None,
    incident_time_zone: incident_options.IncidentZoneOption = None,
    column: options.ColumnOption = None,
    time_zone: options.TimeZoneOption = None,
    as_live: options.AsLiveOption = False,
) -> None:
    """Run past files through the whole chain, and print one alert a line."""
    from stream.config.settings import load_settings
    from stream.service.logs import configure_logging

    if form is Format.CAP and out is None:
        raise ConfigError("--format cap writes one file for each alert; pass --out DIR")
    settings = load_settings(
        config,
        detection={"algorithm": algorithm},
        hotspots=options.hotspot_flags(date_order, encoding, column, time_zone),
        regions=options.region_flags(regions, name_field, crs, layer, swap_axes, encoding),
    )
    if push and not (settings.subscriptions or state):
        raise ConfigError("--push has nobody to push to; pass --config with [[subscriptions]]")
    configure_logging("warning", "notes")
    failures = Failures()
    index = incident_options.load_incidents(
        incidents, incident_column, incident_time_zone, settings, failures.add
    )
    with ExitStack() as stack:
        store = _open_store(stack, state, needed=push or form is Format.CAP)
        alerts = _alerts(
            paths,
            settings,
            store,
            state,
            failures,
            index,
            push=push,
            in_step=form is Format.CAP,
            as_live=as_live,
        )
        _write(alerts, settings, store if form is Format.CAP else None, out)
        if store and push:
            _push(store, settings, state, failures)
    failures.exit_if_any()


def _open_store(stack: ExitStack, state: Path | None, *, needed: bool) -> Store | None:
    if not (state or needed):
        return None
    from tempfile import TemporaryDirectory

    from stream.service.state import owning_state

    return stack.enter_context(owning_state(state or Path(stack.enter_context(TemporaryDirectory()))))


def _alerts(
    paths: list[Path],
    settings: Settings,
    store: Store | None,
    state: Path | None,
    failures: Failures,
    incidents: IncidentIndex | None,
    *,
    push: bool,
    in_step: bool,
    as_live: bool,
) -> Iterable[Alert]:
    from processors.detector import Detector
    from stream.config.checks import checked_regions
    from stream.offline.replay import replayed, replayed_into
    from stream.offline.timeline import Timeline, find_inputs

    regions = checked_regions(settings, with_subscriptions=push)
    area = regions.area() if settings.only_near_regions else None
    detector = Detector(settings.detection, state and state / "history", area, regions.touching)
    timeline = Timeline(find_inputs(paths, failures.add), detector, settings.hotspots, failures.add)
    overpasses = with_notes(with_progress(timeline, "Replaying", len(timeline)))
    if store is None:
        return replayed(overpasses, settings, regions, incidents, as_live=as_live)
    stale = bool(state) and not push
    return replayed_into(
        store,
        overpasses,
        settings,
        regions,
        stale=stale,
        incidents=incidents,
        in_step=in_step,
        pushing=push,
        as_live=as_live,
    )


def _write(alerts: Iterable[Alert], settings: Settings, cap_store: Store | None, out: Path | None) -> None:
    from alerts.formats.cap_folder import CapFolder
    from alerts.formats.files import write_whole

    if out:
        out.mkdir(parents=True, exist_ok=True)
    cap = CapFolder(out, settings.formats, cap_store) if out and cap_store else None
    for alert in alerts:
        line = alert.to_json() + b"\n"
        if cap:
            cap.write(alert)
        elif out:
            write_whole(out / f"{alert.id}.geojson", line)
        sys.stdout.write(line.decode())
        sys.stdout.flush()


def _push(store: Store, settings: Settings, state: Path | None, failures: Failures) -> None:
    import asyncio

    from stream.offline.replay import push

    if left := asyncio.run(push(store, settings)):
        fate = f"they stay queued in {state}" if state else "pass --state to keep them queued"
        failures.add(InputError("--push", f"{left} alerts were not taken by their endpoints; {fate}"))
