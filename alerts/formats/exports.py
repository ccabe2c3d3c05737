"""Many alerts in one file, for a GIS or a spreadsheet. Each writer yields the file in pieces."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from xml.etree.ElementTree import Element, tostring

from alerts.alert import Alert
from alerts.delivery.routing.selection import Selection
from alerts.formats.markup import add, no_html
from alerts.formats.text import headline
from alerts.storage.store import AlertFilter, Logged, Store
from processors.text.inert import inert
from processors.times import format_time

COLUMNS = {
    "id": "string",
    "latitude": "double",
    "longitude": "double",
    "kind": "string",
    "reason": "string",
    "source": "string",
    "fire_id": "string",
    "sequence": "int",
    "observed_at": "string",
    "issued_at": "string",
    "satellite": "string",
    "sensor": "string",
    "confidence": "double",
    "frp_mw": "double",
    "pixels": "int",
    "location_error_km": "double",
    "place": "string",
    "regions": "string",
    "stale": "bool",
    "first_seen": "string",
    "area_km2": "double",
    "why": "string",
    "priority": "string",
    "priority_why": "string",
    "name": "string",
    "land_cover": "string",
    "setting": "string",
    "nearest_town": "string",
    "nearest_town_km": "double",
    "incident_id": "string",
    "incident_type": "string",
    "wake": "bool",
    "episode": "int",
}
"""The flat form of an alert, with KML's types."""


def logged_alerts(store: Store, wanted: AlertFilter) -> Iterator[Logged]:
    """All that match, oldest first, without holding them all in memory."""
    return Selection(store, wanted).after()


def _flat(alert: Alert) -> dict[str, object]:
    town, incident = (alert.details.get(name) or {} for name in ("nearest_town", "incident"))
    return {name: getattr(alert, name, alert.details.get(name)) for name in COLUMNS} | {
        "observed_at": format_time(alert.observed_at),
        "issued_at": format_time(alert.issued_at),
        "regions": "; ".join(alert.regions),
        "stale": str(alert.stale).lower(),
        "wake": str(alert.wakes).lower(),
        "nearest_town": town.get("name"),
        "nearest_town_km": town.get("distance_km"),
        "incident_id": incident.get("id"),
        "incident_type": incident.get("type"),
    }


def _geojson(entries: Iterable[Logged]) -> Iterator[bytes]:
    yield b'{"type":"FeatureCollection","features":['
    for index, entry in enumerate(entries):
        yield (b",\n" if index else b"\n") + entry.body
    yield b"\n]}\n"


def _csv(entries: Iterable[Logged]) -> Iterator[bytes]:
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    yield b"\xef\xbb\xbf"
    # GDAL, and so QGIS, takes a column named WKT as the geometry without being told.
    rows = (
        _flat(alert) | {"WKT": f"POINT ({alert.longitude:.5f} {alert.latitude:.5f})"}
        for alert in (entry.alert for entry in entries)
    )
    header = [*COLUMNS]
    header.insert(header.index("why") + 1, "WKT")  # where readers that count columns have always found it
    for row in chain([dict[str, object](zip(header, header, strict=True))], rows):
        line = io.StringIO()
        csv.writer(line).writerow(inert(row[name]) for name in header)
        yield line.getvalue().encode(errors="replace")


def _kml(entries: Iterable[Logged]) -> Iterator[bytes]:
    yield b'<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n'
    yield b"<Document><name>alerts</name>\n"
    # GDAL has fields named `id` and `name` of its own.
    names = {column: column for column in COLUMNS} | {"id": "alert_id", "name": "fire_name"}
    schema = Element("Schema", name="alerts", id="alerts")
    for column, kind in COLUMNS.items():
        add(schema, "SimpleField", name=names[column], type=kind)
    yield tostring(schema) + b"\n"
    for entry in entries:
        alert = entry.alert
        placemark = Element("Placemark")
        add(placemark, "name", no_html(headline(alert)))
        add(add(placemark, "TimeStamp"), "when", format_time(alert.observed_at))
        data = add(add(placemark, "ExtendedData"), "SchemaData", schemaUrl="#alerts")
        for column, value in _flat(alert).items():
            if value is not None:
                add(data, "SimpleData", no_html(str(value)), name=names[column])
        add(add(placemark, "Point"), "coordinates", f"{alert.longitude:.5f},{alert.latitude:.5f}")
        yield tostring(placemark) + b"\n"
    yield b"</Document></kml>\n"


@dataclass(frozen=True)
class Export:
    media_type: str
    write: Callable[[Iterable[Logged]], Iterator[bytes]]


EXPORTS = {
    "geojson": Export("application/geo+json", _geojson),
    "csv": Export("text/csv; charset=utf-8", _csv),
    "kml": Export("application/vnd.google-earth.kml+xml", _kml),
}
