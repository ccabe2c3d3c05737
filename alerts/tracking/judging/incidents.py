"""Which of an agency's incidents a fire is."""

from dataclasses import dataclass, field

from alerts.incidents.incident import Incident
from alerts.incidents.index import IncidentIndex
from alerts.tracking.fire.episodes import FLAMES_MW
from alerts.tracking.fire.ground import HALF_DIAGONAL, XYZ
from alerts.tracking.fire.record import Fire
from processors.times import DAY_S


@dataclass(frozen=True)
class IncidentMatcher:
    incidents: IncidentIndex = field(default_factory=IncidentIndex)
    known_until: float = 0.0  # reports up to this time count, also for looks before it

    def match(self, fire: Fire) -> None:
        """A wildfire's report is kept for life, and a burn's while the burn accounts for the fire.

        On a fire's first day a later report that fits better replaces it: the first may be a neighbour's.
        """
        time = max(fire.last_seen, self.known_until)
        if len(self.incidents) and not (fire.reported and time - fire.first_seen > DAY_S):
            found = self.incidents.match(fire.ground.marks[:, XYZ], _error_km(fire), fire.first_seen, time)
            if found and _replaces(found, fire):
                fire.incident, fire.name = found.describe(), found.name or fire.name
        listed = self.incidents.get(fire.incident["id"]) if fire.incident else None
        burn = listed if listed and listed.type == "prescribed_burn" else None
        fire.in_burn = burn is not None and _accounts_for(burn, fire)
        if burn and not fire.in_burn:
            fire.incident, fire.left_burn = None, burn.name or burn.id
            fire.name = None if fire.name == burn.name else fire.name


def _replaces(found: Incident, fire: Fire) -> bool:
    if found.type == "prescribed_burn":
        return not fire.reported and _accounts_for(found, fire)
    if not (fire.incident and fire.reported):
        return True
    return bool(found.type == "wildfire" and found.describe()["reported_at"] > fire.incident["reported_at"])


def _accounts_for(burn: Incident, fire: Fire) -> bool:
    """Whether the fire lies within the burn, is no stronger than that can be, and has no flames after it."""
    history, ground = fire.history, fire.ground
    return (
        history.highest_mw <= burn.most_burn_mw
        and history.peak_between(burn.flames_until, fire.last_seen) < FLAMES_MW
        and burn.holds(ground.marks[:, XYZ], _error_km(fire), ground.sure_km2)
    )


def _error_km(fire: Fire) -> float:
    return max(fire.spot.error_km, HALF_DIAGONAL * fire.ground.coarsest_km)
