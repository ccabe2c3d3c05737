"""The evidence behind an alert, a fire or a place, gathered from the store."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from alerts.actions.action import actions_on
from alerts.actions.response import ResponseState
from alerts.storage.store import AlertFilter, Store
from alerts.storage.unlogged import find_alert
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.classification import Basis
from alerts.tracking.settings import PolicySettings, TrackingSettings
from alerts.tracking.views.features import fire_properties, fire_story
from alerts.tracking.views.stored import find_fire, stored_fires
from processors.coverage import cell_of
from processors.detections import Detections
from processors.errors import InputError
from processors.geometry.sphere import to_points
from processors.overpass import Overpass
from processors.times import DAY_S, format_time, parse_time

NEAR_KM = 5.0
_MOST_PIXELS = 5
_MOST_SCANS = 20

Explanation = dict[str, Any]


def explain_id(store: Store, wanted: str, settings: TrackingSettings) -> Explanation:
    """Of an alert or a fire. What is past retention, or retired, is None or empty."""
    logged = find_alert(store, wanted)
    alert = logged and _flat(logged.alert.to_feature())
    fire_id = alert["fire_id"] if alert else wanted
    fire = find_fire(store, fire_id)
    alerts = [_flat(e.alert.to_feature()) for e in store.alerts_after(0, AlertFilter(fire_id=fire_id))]
    if not (fire or alerts):
        raise InputError(wanted, "no alert or fire has this id; for heat that has none, pass --at LAT,LON")
    taken_in = (fire_id for each in alerts for fire_id in each.get("merged_ids", ()))
    actions = actions_on(store, *({fire.id, *fire.merged_ids} if fire else {fire_id, *taken_in}))
    facts = fire and fire_properties(fire) | fire_story(fire) | ResponseState.of(actions, fire).describe()
    seen = alert or (facts and {**facts, "observed_at": facts["last_seen"]}) or alerts[-1]
    pixels = _pixels_of(store, seen)
    return {
        "alert": alert,
        "fire": facts,
        "fire_id": fire_id,
        "observed_at": seen["observed_at"],
        "pixels": pixels,
        "tests": list(_tests(seen, fire, pixels, settings.policy)),
        "alerts": alerts,
        "actions": [action.describe() for action in actions],
    }


def explain_place(store: Store, longitude: float, latitude: float, time: float | None) -> Explanation:
    """The fires tracked near a point, and what the scans of the day up to `time` made of it."""
    point = to_points([longitude], [latitude])
    near = sorted(
        (round(km, 1), fire.id, fire)
        for fire in stored_fires(store)
        if math.dist(point[0], fire.ground.middle) <= NEAR_KM + fire.ground.radius_km
        and (km := fire.ground.distance_km(point)) <= NEAR_KM
    )
    scans, total = [], 0
    for overpass in store.overpasses(time - DAY_S, time + 1) if time is not None else ():
        total += 1
        if scan := _scan_at(overpass, longitude, latitude):
            scans.append(scan)
    # Heat is the news, so it is kept in preference to the looks that found none.
    kept = sorted(scans, key=lambda scan: bool(scan["pixels"] or scan["rejected"]))[-_MOST_SCANS:]
    return {
        "longitude": longitude,
        "latitude": latitude,
        "until": None if time is None else format_time(time),
        "fires": [{"distance_km": km, **fire_properties(fire), **fire_story(fire)} for km, _, fire in near],
        "overpasses_stored": total,
        "overpasses_here": len(scans),
        "overpasses": sorted(kept, key=lambda scan: scan["observed_at"]),
    }


def _flat(feature: dict[str, Any]) -> dict[str, Any]:
    longitude, latitude = feature["geometry"]["coordinates"]
    return {"id": feature["id"], "longitude": longitude, "latitude": latitude, **feature["properties"]}


def _nearest(table: Detections | None, longitude: float, latitude: float) -> list[dict[str, Any]]:
    if table is None:
        return []
    offsets = to_points(table["longitude"], table["latitude"]) - to_points(longitude, latitude)
    km = np.linalg.norm(offsets, axis=1)
    rows = np.argsort(km)[:_MOST_PIXELS]
    return table.select(rows[km[rows] <= NEAR_KM]).rows()


def _pixels_of(store: Store, seen: dict[str, Any]) -> list[dict[str, Any]]:
    time = parse_time(seen["observed_at"])
    versions = (o for o in store.overpasses(time, time + 1) if o.satellite == seen["satellite"])
    found = (_nearest(overpass.detections, seen["longitude"], seen["latitude"]) for overpass in versions)
    return next(filter(None, found), [])


def _scan_at(overpass: Overpass, longitude: float, latitude: float) -> dict[str, Any] | None:
    pixels, rejected = (_nearest(t, longitude, latitude) for t in (overpass.detections, overpass.rejected))
    point, clear = (np.array([longitude]), np.array([latitude])), None
    if overpass.coverage is not None and cell_of(*point)[0] in overpass.coverage.cell:
        clear = round(float(overpass.coverage.clear_fraction(*point)[0]), 2)
    if not (pixels or rejected) and clear is None:
        return None
    return {
        "observed_at": format_time(overpass.observed_at),
        "satellite": overpass.satellite,
        "clear_fraction": clear,
        "pixels": pixels,
        "rejected": rejected,
    }


def _tests(
    seen: dict[str, Any], fire: Fire | None, pixels: list[dict[str, Any]], policy: PolicySettings
) -> Iterator[dict[str, Any]]:
    """`passed` is None where nothing was measured. The thresholds are those configured now."""

    def test(name: str, passed: bool | None, finding: str) -> dict[str, Any]:
        return {"test": name, "passed": passed, "finding": finding}

    pixel = pixels[0] if pixels else {}
    if pixel.get("t4_background_k") is not None and pixel["t4_k"] is not None:
        finding = f"4 um is {pixel['t4_k'] - pixel['t4_background_k']:.1f} K above its background"
        if deviation := pixel.get("t4_deviation_k"):
            finding += f", which varies by {deviation:.1f} K"
        yield test("detection", True, f"{pixel['passed']}: {finding}" if pixel.get("passed") else finding)
    if pixel.get("needs_second_look"):
        yield test("shape", False, "a lone spike, as a particle hit gives")
    for name, value, least, unit in (
        ("confidence", seen["confidence"], policy.strong_confidence, ""),
        ("power", seen["frp_mw"], policy.strong_frp_mw, " MW"),
    ):
        if value is None:
            yield test(name, None, "not stated")
        else:
            yield test(name, value >= least, f"{value:g}{unit}; at least {least:g}{unit} alerts at once")
    satellites = seen.get("satellites", [])
    yield test("second satellite", len(satellites) > 1, f"seen by {', '.join(satellites)}")
    volcano = f"near {seen['volcano']}" if seen.get("volcano") else "none is within reach"
    yield test("not a volcano", seen["source"] != "volcano", volcano)
    if fire:
        share = fire.persistence.recurring_mw / (fire.persistence.total_mw or 1)
        finding = f"{share:.0%} of its heat is from ground that was hot weeks before"
        yield test(
            "not static",
            seen["source"] != "static",
            "a listed site" if fire.basis == Basis.LISTED else finding,
        )
