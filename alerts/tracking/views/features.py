"""A fire as GeoJSON."""

from typing import Any

import numpy as np

from alerts.alert import Priority
from alerts.places import Places
from alerts.tracking.fire.ground import LAST, XYZ
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.judging.edges import leading_edge, town_at_risk
from alerts.tracking.judging.priority import has_died_down, judge
from alerts.tracking.judging.situation import describe
from alerts.tracking.telling.wording import priority_why
from alerts.tracking.views.outline import outline
from processors.arrays import FloatArray
from processors.geometry.sphere import to_lonlat
from processors.times import format_time

_LOOK_FACTS = ("satellite", "sensor", "pixels", "frp_mw", "confidence")
_ONE_PASS_S = 240.0  # a list dates the rows of one pass over a fire a few minutes apart


def fire_facts(fire: Fire) -> dict[str, Any]:
    """The properties that a fire's feature and its alerts share."""
    now, spread, town = describe(fire), fire.spread(), town_at_risk(fire)
    is_alight = fire.priority is Priority.HIGH and fire.status is Status.ACTIVE and not has_died_down(now)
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
        "priority_why": fire.priority and priority_why(now, judge(now).rule),
        "dangerous": fire.dangerous,
        "run_of": fire.run_of,
        "episode": fire.episode.number,
        "episode_started_at": format_time(fire.episode.started_at),
        "episode_peak_mw": now.peak.frp_mw,
        "leading_edge": _edge_facts(fire) if is_alight else None,
        "land_cover": fire.origin.land_cover,
        "setting": now.setting and now.setting.value,
        "nearest_town": town
        and {"name": town.name, "distance_km": town.distance_km, "bearing_deg": town.bearing_deg},
        "incident": fire.incident,
        "incidents_checked": fire.incidents_checked,
    }


def _edge_facts(fire: Fire) -> dict[str, Any] | None:
    if not (edge := leading_edge(fire)):
        return None
    return {**edge._asdict(), "place": Places().describe(edge.longitude, edge.latitude)}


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
        {"observed_at": format_time(look.time), **{name: getattr(look, name) for name in _LOOK_FACTS}}
        for look in fire.history.looks
    ]
    return {"history": looks, "decisions": decisions}
