"""Flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from processors.errors import ConfigError

ConfigOption = Annotated[Path | None, typer.Option("--config", metavar="FILE", help="The TOML config file.")]
StateOption = Annotated[
    Path | None, typer.Option("--state", metavar="DIR", help="The folder that holds the durable state.")
]
RegionsOption = Annotated[
    Path | None, typer.Option("--regions", metavar="FILE", help="Named areas to route alerts to.")
]
AlgorithmOption = Annotated[
    str | None, typer.Option("--algorithm", metavar="NAME", help="The detection algorithm.  [default: auto]")
]
BrokerOption = Annotated[
    str | None, typer.Option("--broker", metavar="HOST:PORT", help="Kafka brokers, separated by commas.")
]
DateOrderOption = Annotated[
    str | None,
    typer.Option("--date-order", metavar="mdy|dmy|ymd", help="How a hotspot table's 6/3/2022 is read."),
]
EncodingOption = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The encoding of files that are not Unicode, as cp1252."),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME",
        help="Which column of a hotspot table is the latitude, longitude, date, time, datetime, satellite, "
        "sensor, confidence, frp, t4, t11, scan or track.",
    ),
]
TimeZoneOption = Annotated[
    str | None,
    typer.Option(
        "--time-zone", metavar="ZONE", help="The zone of a hotspot table's times, as Asia/Jakarta or UTC+7."
    ),
]
NameFieldOption = Annotated[
    str | None, typer.Option("--name-field", metavar="FIELD", help="The attribute that names each region.")
]
CrsOption = Annotated[
    str | None,
    typer.Option("--crs", metavar="CRS", help="The region file's coordinate system, as EPSG:27700."),
]
LayerOption = Annotated[
    str | None, typer.Option("--layer", metavar="NAME", help="The one layer of the region file to read.")
]
SwapAxesOption = Annotated[bool, typer.Option("--swap-axes", help="The region file has latitude first.")]


def hotspot_flags(
    date_order: str | None, encoding: str | None, columns: list[str] | None, time_zone: str | None
) -> dict[str, object]:
    """The flags as overrides of the `[hotspots]` section."""
    named = {}
    for text in columns or ():
        role, _, name = text.partition("=")
        if not (role and name):
            raise ConfigError(f"--column {text}: give the role and the name, as in --column frp=Power")
        named[role.strip().lower()] = name
    return {"date_order": date_order, "encoding": encoding, "columns": named or None, "time_zone": time_zone}


def region_flags(
    file: Path | None,
    name_field: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    swap_axes: bool = False,
    encoding: str | None = None,
) -> dict[str, object]:
    """The flags as overrides of the `[regions]` section."""
    return {
        "files": file and [file],
        "name_field": name_field,
        "crs": crs,
        "layer": layer,
        "swap_axes": swap_axes or None,
        "encoding": encoding if file else None,
    }


AsLiveOption = Annotated[
    bool,
    typer.Option(
        "--as-live",
        help="In order of arrival: scans 10 minutes after their observation, and orbiters 150.",
    ),
]
