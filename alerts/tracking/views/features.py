"""A fire as GeoJSON."""

from typing import Any

import numpy as np

from alerts.places import NearTown, nearest_town
from alerts.tracking.fire.ground import LAST, XYZ
from alerts.tracking.fire.land import Setting, setting_of
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.classification import Basis
from alerts.tracking.views.outline import outline
from processors.arrays import FloatArray
from processors.detections import Source
from processors.geometry.sphere import to_lonlat
from processors.times import HOUR_S, format_time

_ALIGHT_S = 13 * HOUR_S  # so that an orbiter's last pass counts, which saw the edges that a scan misses
_ONE_PASS_S = 240.0  # a list dates the rows of one pass over a fire a few minutes apart


def fire_facts(fire: Fire) -> dict[str, Any]:
    """The properties that a fire's feature and its alerts share."""
    spread, kind, town = fire.spread(), setting(fire), town_at_risk(fire)
    return {
        "first_seen": format_time(fire.first_seen),
        "last_seen": format_time(fire.last_seen),
        "area_km2": round(fire.ground.area_km2, 3),
        "spread_bearing_deg": spread and round(spread.bearing_deg) % 360,
        "spread_km_h": spread and round(spread.km_per_hour, 2),
        "satellites": list(fire.history.satellites),
        "volcano": fire.volcano,
        "name": fire.name,
        "priority": fire.priority and fire.priority.value,
        "priority_why": fire.priority_why,
        "land_cover": fire.land_cover,
        "setting": kind and kind.value,
        "nearest_town": town
        and {"name": town.name, "distance_km": town.distance_km, "bearing_deg": town.bearing_deg},
        "incident": fire.incident,
        "incidents_checked": fire.incidents_checked,
    }


def setting(fire: Fire) -> Setting | None:
    """Heat is industrial if it is a static source, or has blazed up in one."""
    if fire.source is Source.STATIC or fire.basis == Basis.FLARED_UP:
        return Setting.INDUSTRIAL
    return setting_of(fire.land_cover)


def town_at_risk(fire: Fire) -> NearTown | None:
    """The nearest to the edge of the ground that has been hot in the fire's last hours."""
    patches = fire.ground.patches_since(fire.last_seen - _ALIGHT_S)
    return nearest_town(patches if len(patches) else fire.ground.patches_since(-np.inf))


def fire_feature(fire: Fire) -> dict[str, Any]:
    return {
        "type": "Feature",
        "id": fire.id,
        "geometry": outline(fire.ground),
        "properties": fire_properties(fire),
    }


def fire_properties(fire: Fire) -> dict[str, Any]:
    history = fire.history
    latest = history.looks[-1]
    return {
        "fire_id": fire.id,
        "status": fire.status.value,
        "source": fire.source.value,
        "longitude": fire.spot.longitude,
        "latitude": fire.spot.latitude,
        "location_error_km": fire.spot.error_km,
        "place": fire.told.place,
        "regions": list(fire.regions),
        **fire_facts(fire),
        "satellite": latest.satellite,
        "sensor": latest.sensor,
        "confidence": latest.confidence,
        "frp_mw": latest.frp_mw,
        "peak_frp_mw": dict(history.peak_mw),
        # Each sensor measures the same energy, and the one that looked most often misses least.
        "energy_mj": round(max(history.energy_mj.values(), default=0)) or None,
        "looks": history.count,
        "alerts": fire.told.sequence,
        "merged_ids": list(fire.merged_ids),
        "merged_names": list(fire.merged_names),
        "spot_fire_of": fire.parent_id,
    }


def latest_heat(fire: Fire) -> FloatArray:
    """Longitudes and latitudes of the ground that was hot in the fire's latest look."""
    ground = fire.ground
    hot = ground.marks[ground.marks[:, LAST] >= ground.marks[:, LAST].max() - _ONE_PASS_S]
    return np.array([to_lonlat(point) for point in hot[:, XYZ].tolist()])


def fire_story(fire: Fire) -> dict[str, Any]:
    """The looks that a fire has had and the decisions made of them, oldest first."""
    decisions = []
    for time, outcome, why in fire.decisions:
        kind, _, reason = outcome.partition("/")
        decisions.append({"observed_at": format_time(time), "kind": kind, "reason": reason, "why": why})
    looks = [
        {"observed_at": format_time(look.time), **{k: v for k, v in vars(look).items() if k != "time"}}
        for look in fire.history.looks
    ]
    return {"history": looks, "decisions": decisions}
