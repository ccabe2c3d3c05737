"""Flags that name an area without a file."""

import re
from typing import Annotated

import typer

from processors.errors import ConfigError
from stream.cli.console import report_note

Box = Annotated[str | None, typer.Option("--box", metavar="W,S,E,N", help="The area as a box in degrees.")]
Longitude = Annotated[float | None, typer.Option(metavar="DEG", help="A circle's centre, east.")]
Latitude = Annotated[float | None, typer.Option(metavar="DEG", help="A circle's centre, north.")]
RadiusKm = Annotated[float, typer.Option(metavar="KM", help="The circle's radius.")]
Place = Annotated[
    str | None, typer.Option("--place", metavar="TOWN", help='A circle\'s centre, as "Coimbra, Portugal".')
]


def areas_from(
    name: str | None,
    box: str | None,
    longitude: float | None,
    latitude: float | None,
    place: str | None,
    radius_km: float,
) -> list[dict[str, object]]:
    """The flags as `[[regions.areas]]` tables."""
    if place is not None:
        from alerts.places.gazetteer import find_town

        if box or longitude is not None or latitude is not None:
            raise ConfigError("give --place, or coordinates, and not both")
        town = find_town(place)
        name, longitude, latitude = name or town.name, town.longitude, town.latitude
        report_note(
            f"the area is {radius_km:g} km around {town} (latitude {latitude}, longitude {longitude})"
        )
    name = name or "my-area"
    areas: list[dict[str, object]] = [{"name": name, "box": re.split(r"[,;\s]+", box.strip())}] if box else []
    if longitude is not None or latitude is not None:
        areas.append({"name": name, "longitude": longitude, "latitude": latitude, "radius_km": radius_km})
    return areas
