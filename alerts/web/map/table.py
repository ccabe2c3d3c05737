"""Every fire without its outline, now or at an earlier time, in a tenth of the bytes of /fires."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from alerts.actions.action import Casebook
from alerts.actions.response import ResponseState
from alerts.alert import Alert, Kind
from alerts.delivery.routing.silences import Silence
from alerts.regions.index import Regions
from alerts.storage.store import AlertFilter, Store
from alerts.tracking.fire.ground import BURNING_S, FIRST, XYZ
from alerts.tracking.views.stored import FireView
from alerts.web.map.earlier import ground_at
from processors.detections import Source
from processors.geometry.sphere import to_lonlat
from processors.times import format_time

COLUMNS = (
    *(
        "fire_id",
        "longitude",
        "latitude",
        "status",
        "source",
        "first_seen",
        "last_seen",
        "frp_mw",
        "area_km2",
    ),
    *("confidence", "place", "regions", "name", "priority", "incident", "spot_fire_of", "paged"),
    *("wake", "episode"),
)
_MOST_ALERTS = 20_000

Row = dict[str, Any]


def table_now(
    fires: Sequence[FireView], cases: Casebook, silences: Sequence[Silence], regions: Regions
) -> dict[str, Any]:
    """`marks` adds to the few rows that an action or a silence bears on."""
    marks: dict[str, Row] = {}
    for view in fires if cases.by_fire else ():
        if actions := cases.on(*view.ids):
            marks[view.ids[0]] = ResponseState.of(actions, view.fire).describe()
    now = time.time()
    for silence in (each for each in silences if each.lasts(now)):
        for facts in (view.summary for view in fires):
            if silence.holds(facts["longitude"], facts["latitude"], facts["frp_mw"], lambda: regions):
                marks.setdefault(facts["fire_id"], {})["silenced"] = True
    return _table([view.summary for view in fires], marks)


def table_at(store: Store, fires: Sequence[FireView], moment: float) -> dict[str, Any]:
    """A fire of which no record is left has no outline, and is shown where its last alert pointed."""
    wanted = AlertFilter(since=moment - BURNING_S, until=moment + 1)
    told = {a.fire_id: a for a in (entry.alert for entry in store.latest_alerts(wanted, _MOST_ALERTS))}
    tracked = {fire_id for view in fires for fire_id in view.ids}
    tracked |= {fire_id for alert in told.values() for fire_id in alert.details.get("merged_ids", ())}
    rows = [row for view in fires for row in _as_it_was(store, view, moment, told)]
    return _table([*rows, *(_retired(alert) for alert in told.values() if alert.fire_id not in tracked)], {})


def kept_from(store: Store, fires: Sequence[FireView]) -> str | None:
    """Where the history begins: at the first alert in the log, or the first heat of a wildfire."""
    logged = [format_time(entry.alert.observed_at) for entry in store.alerts_after(0, limit=1)]
    wild = (view.summary["first_seen"] for view in fires if view.summary["source"] == Source.WILDFIRE)
    return min([*logged, *wild], default=None)


def _table(rows: Sequence[Row], marks: dict[str, Row]) -> dict[str, Any]:
    return {"columns": COLUMNS, "rows": [[row[name] for name in COLUMNS] for row in rows], "marks": marks}


def _as_it_was(store: Store, view: FireView, moment: float, told: dict[str, Alert]) -> Iterator[Row]:
    row, stamp = view.summary, format_time(moment)
    if row["first_seen"] > stamp or not (ground := ground_at(view.ground, moment)):
        return
    unchanged = row["last_seen"] <= stamp
    if unchanged and row["status"] != "inactive":
        yield row
        return
    own = AlertFilter(fire_id=row["fire_id"], until=moment + 1)
    alert = told.get(row["fire_id"]) or next((entry.alert for entry in store.latest_alerts(own, 1)), None)
    if unchanged:
        yield row | {"status": "active"} if alert and alert.kind is not Kind.INACTIVE else row
        return
    looks = view.fire.history.looks
    look = next((each for each in reversed(looks) if each.time < moment + 1), looks[0])
    longitude, latitude = to_lonlat(ground.marks[ground.marks[:, FIRST].argmax(), XYZ].tolist())
    yield row | {
        "longitude": round(longitude, 5),
        "latitude": round(latitude, 5),
        "status": "unconfirmed" if row["status"] == "unconfirmed" else "active",
        "last_seen": format_time(look.time),
        "frp_mw": look.frp_mw,
        "confidence": look.confidence,
        "area_km2": round(ground.area_km2, 3),
        "priority": alert and alert.details.get("priority"),
    }


def _retired(alert: Alert) -> Row:
    facts = alert.to_feature()["properties"]
    return {name: facts.get(name) for name in COLUMNS} | {
        "longitude": alert.longitude,
        "latitude": alert.latitude,
        "status": "inactive" if alert.kind is Kind.INACTIVE else "active",
        "last_seen": facts["observed_at"],
    }
