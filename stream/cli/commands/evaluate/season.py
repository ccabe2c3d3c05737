"""`emberwatch evaluate season`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from processors.errors import ConfigError, InputError
from stream.cli import incident_options, options
from stream.cli.commands.evaluate import flags
from stream.cli.console import Failures, report_note, with_progress

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

    from alerts.alert import Alert
    from alerts.incidents.incident import Incident
    from processors.overpass import Overpass


def season(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Granules and hotspot files, or folders of them.")
    ],
    perimeters: Annotated[
        Path | None, typer.Option(metavar="FILE", help="One polygon for each fire, as a region file.")
    ] = None,
    buffer_deg: Annotated[
        float, typer.Option(min=0, max=1, metavar="DEG", help="Widens each perimeter, for the pixels' size.")
    ] = 0.02,
    algorithm: options.AlgorithmOption = None,
    crs: options.CrsOption = None,
    swap_axes: options.SwapAxesOption = False,
    date_order: options.DateOrderOption = None,
    encoding: options.EncodingOption = None,
    form: flags.FormatOption = flags.Format.TABLE,
    config: options.ConfigOption = None,
    incidents: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="An agency's list of incidents, as GeoJSON or CSV; repeatable."),
    ] = None,
    incident_column: incident_options.IncidentColumnOption = None,
    incident_time_zone: incident_options.IncidentZoneOption = None,
    large_ha: Annotated[
        float, typer.Option(min=0, metavar="HA", help="The smallest incident that must be announced.")
    ] = 30.0,
    each: Annotated[
        bool, typer.Option("--each", help="A row for each such incident, with the minutes from its report.")
    ] = False,
    column: options.ColumnOption = None,
    time_zone: options.TimeZoneOption = None,
    as_live: options.AsLiveOption = False,
) -> None:
    """Replay a season, and score its alerts against an agency's incidents or mapped perimeters."""
    from dataclasses import asdict, replace

    from alerts.evaluation.perimeters import score_season
    from alerts.regions.index import Regions
    from processors.detector import Detector
    from stream.config.settings import load_settings
    from stream.offline.replay import replayed
    from stream.offline.timeline import Timeline, find_inputs

    if bool(perimeters) == bool(incidents) or (each and not incidents):
        raise ConfigError("pass either --incidents FILE, with or without --each, or --perimeters FILE")
    settings = load_settings(
        config,
        detection={"algorithm": algorithm},
        hotspots=options.hotspot_flags(date_order, encoding, column, time_zone),
    )
    shapes = _read_perimeters(perimeters, crs, swap_axes, encoding) if perimeters else []
    failures = Failures()
    listed = incident_options.load_incidents(
        incidents, incident_column, incident_time_zone, settings, failures.add
    )
    timeline = Timeline(
        find_inputs(paths, failures.add), Detector(settings.detection), settings.hotspots, failures.add
    )
    overpasses = []

    def kept() -> Iterator[Overpass]:
        for overpass in with_progress(timeline, "Replaying", len(timeline)):
            overpasses.append(replace(overpass, coverage=None, rejected=None))
            yield overpass

    # The tracker is not shown the list that it is scored against.
    alerts = list(replayed(kept(), settings, Regions(), as_live=as_live))
    # With nothing read, a row of zeros would say that there were no fires.
    if failures.count and not overpasses:
        failures.exit_if_any()
    if listed is None:
        score = score_season(shapes, overpasses, alerts, buffer_deg)
        flags.print_rows([{"perimeters": len(shapes), **asdict(score), "repeats": score.repeats}], form)
    else:
        _print_incidents(list(listed), overpasses, alerts, large_ha, form, each=each, as_live=as_live)
    failures.exit_if_any()


def _print_incidents(
    incidents: list[Incident],
    overpasses: list[Overpass],
    alerts: list[Alert],
    large_ha: float,
    form: flags.Format,
    *,
    each: bool,
    as_live: bool,
) -> None:
    from alerts.evaluation.season import score_incidents
    from stream.offline.arrival_order import arrival_time

    figures, seen = score_incidents(
        incidents, overpasses, alerts, large_ha, arrival_time=arrival_time if as_live else None
    )
    if large_ha and not any(incident.area_ha for incident in incidents):
        report_note("the list states no areas, so no incident counts as large; pass --large-ha 0")
    if each:
        flags.print_rows([incident.row() for incident in seen], form)
        return
    if missed := [incident.row()["name"] for incident in seen if incident.announced_at is None]:
        report_note(f"seen but not announced: {', '.join(map(str, missed))}")
    upright = [{"figure": name, "value": value} for name, value in figures.items()]
    flags.print_rows(upright if form is flags.Format.TABLE else [figures], form)


def _read_perimeters(
    path: Path, crs: str | None, swap_axes: bool, encoding: str | None
) -> list[BaseGeometry]:
    """Each feature is a fire, whatever its name: many fires of a season share one."""
    import numpy as np

    from alerts.regions.files import read_layers
    from alerts.regions.projection import to_degrees
    from alerts.regions.shapes import mend

    try:
        shapes = [
            mend(shape)
            for layer in read_layers(path, encoding)
            if layer.shapes
            for shape in to_degrees(np.array(layer.shapes, object), crs or layer.crs, swap_axes, str(path))
            if shape
        ]
    except InputError as error:
        raise ConfigError(str(error)) from error
    if not shapes:
        raise ConfigError(f"{path} holds no perimeters")
    return shapes
