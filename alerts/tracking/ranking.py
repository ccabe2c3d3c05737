"""Keeps a fire's name, its agency's incident and its priority up to date, and says which changes are news."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

from alerts.alert import Kind, Priority
from alerts.incidents.index import IncidentIndex
from alerts.places import town_for_name
from alerts.tracking.fire.ground import XYZ
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.land import Setting, land_cover
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.priority import assess
from alerts.tracking.linking.links import HALF_DIAGONAL
from alerts.tracking.linking.sighting import Sighting
from alerts.tracking.policy import Reason, Send
from alerts.tracking.views.features import setting
from processors.detections import Source
from processors.times import DAY_S

_WILDFIRE, _BURN = "wildfire", "prescribed_burn"


@dataclass(frozen=True)
class Ranking:
    incidents: IncidentIndex
    known_until: float = 0.0  # reports up to this time count, also for looks before it
    is_taken: Callable[[str, float], bool] = lambda name, time: False

    def renew(self, fire: Fire, look: Look, seen: Sighting | None, *, reword: bool = False) -> list[Send]:
        """Returns the updates that are due if the fire has been announced.

        `reword` brings the priority's grounds up to date even if it stays, for an alert that is about to go.
        """
        if fire.name is None or seen is None:
            fire.incidents_checked = self.incidents.covers(fire.spot.longitude, fire.spot.latitude)
        if fire.name is None:
            _christen(fire, self.is_taken)
        news = self._match(fire, max(look.time, self.known_until)) if fire.source is Source.WILDFIRE else []
        before = fire.priority
        if burn := self._burn_holding(fire):
            fire.priority, fire.priority_why = Priority.LOW, f"It lies within the prescribed burn {burn}."
        elif reword or (before is not Priority.HIGH and (seen or news)):
            priority, why = assess(fire, look, seen, None if reword else before)
            if priority is before and reword:
                fire.priority_why = why
            elif before is None or priority.rank > before.rank:
                fire.priority, fire.priority_why = priority, why
                # A fire stored without a priority has been passing every filter.
                if before is not None or priority is Priority.HIGH:
                    rise = f"its priority is now {priority}: {why[0].lower()}{why[1:-1]}"
                    news.append(Send(Kind.UPDATE, Reason.ESCALATED, rise))
        return news

    def inherit(self, fire: Fire, merged: list[Fire]) -> None:
        for other in merged:
            if other.priority and (not fire.priority or other.priority.rank > fire.priority.rank):
                fire.priority, fire.priority_why = other.priority, other.priority_why
            if other.incident and other.incident["type"] == _WILDFIRE and not _reported(fire):
                fire.incident, fire.name = other.incident, other.name

    def _match(self, fire: Fire, time: float) -> list[Send]:
        """An escaped burn gets a report as a wildfire, so only that kind is kept for life.

        On a fire's first day a later report that fits better replaces it: the first may be a neighbour's.
        """
        if not len(self.incidents) or (_reported(fire) and time - fire.first_seen > DAY_S):
            return []
        marks = fire.ground.marks
        incident = self.incidents.match(marks[:, XYZ], _error_km(fire), fire.first_seen, time)
        if incident is None or (fire.incident and fire.incident["id"] == incident.id):
            return []
        described = incident.describe()
        if fire.incident and _reported(fire) and not _supersedes(described, fire.incident):
            return []
        fire.incident, fire.name = described, incident.name or fire.name
        why = f"an agency lists it as the {incident.type.replace('_', ' ')} {incident.name or incident.id}"
        return [Send(Kind.UPDATE, Reason.INCIDENT_MATCHED, why.replace("the other ", "the incident "))]

    def _burn_holding(self, fire: Fire) -> str | None:
        if not fire.incident or fire.incident["type"] != _BURN:
            return None
        burn, ground = self.incidents.get(fire.incident["id"]), fire.ground
        holds = burn is not None and burn.holds(ground.marks[:, XYZ], _error_km(fire), ground.sure_km2)
        return str(fire.incident["name"] or fire.incident["id"]) if holds else None


def _reported(fire: Fire) -> bool:
    return fire.incident is not None and fire.incident["type"] == _WILDFIRE


def _supersedes(report: Mapping[str, Any], earlier: Mapping[str, Any]) -> bool:
    return bool(report["type"] == _WILDFIRE and report["reported_at"] > earlier["reported_at"])


def _error_km(fire: Fire) -> float:
    return max(fire.spot.error_km, HALF_DIAGONAL * fire.ground.coarsest_km)


def _christen(fire: Fire, is_taken: Callable[[str, float], bool]) -> None:
    """Once: people who have passed a name on must find the fire by it."""
    fire.land_cover = fire.land_cover or land_cover(fire.spot.longitude, fire.spot.latitude)
    if fire.source is Source.VOLCANO and fire.volcano:
        fire.name = fire.volcano
        return
    noun = "Fire" if setting(fire) in (Setting.WILDLAND, Setting.CROPLAND) else "Heat"
    town = town_for_name(fire.ground.patches_since(fire.first_seen - 1))
    longitude, latitude = fire.spot.longitude, fire.spot.latitude
    position = f"{abs(latitude):.2f} {'NS'[latitude < 0]}, {abs(longitude):.2f} {'EW'[longitude < 0]}"
    place = f"near {town}" if town else f"at {position}"
    names = (f"{noun} {number} {place}" if number > 1 else f"{noun} {place}" for number in count(1))
    fire.name = next(name for name in names if not is_taken(name, fire.last_seen))
