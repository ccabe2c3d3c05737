"""How well a season's alerts match an agency's own list of incidents."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from alerts.alert import Alert, Kind, Priority
from alerts.evaluation.events import ArrivalTime, Events
from alerts.evaluation.silence import score_silence
from alerts.incidents.incident import Incident
from processors.detections import Source
from processors.evaluation.rows import Row
from processors.overpass import Overpass
from processors.times import DAY_S, HOUR_S, format_time

LARGE_HA = 30.0
NEAR_KM = 5.0
_HEAT_BEFORE_REPORT_S = 2 * HOUR_S
_REPORT_BEFORE_ALERT_S = 2 * DAY_S


@dataclass(frozen=True)
class SeenIncident:
    """A large incident that a satellite saw. Times are of arrival as live, and otherwise of observation."""

    incident: Incident
    first_heat: float
    announced_at: float | None
    paged_at: float | None
    woken_at: float | None = None

    def row(self) -> Row:
        incident = self.incident
        return {
            "name": incident.name or incident.id,
            "area_ha": incident.area_ha,
            "reported_at": format_time(incident.reported_at),
            "first_heat_minutes": _minutes(incident.reported_at, self.first_heat),
            "announced_minutes": _minutes(incident.reported_at, self.announced_at),
            "paged_minutes": _minutes(incident.reported_at, self.paged_at),
            "woken_minutes": _minutes(incident.reported_at, self.woken_at),
        }


def score_incidents(
    incidents: Sequence[Incident],
    overpasses: Sequence[Overpass],
    alerts: Sequence[Alert],
    large_ha: float = LARGE_HA,
    near_km: float = NEAR_KM,
    arrival_time: ArrivalTime | None = None,
) -> tuple[Row, list[SeenIncident]]:
    """The season's figures, and the incidents that they rest on. Prescribed burns are no fires to find.

    Give `arrival_time` for a replay as live. Delays then run from the heat's arrival to the alert's issue.
    """
    told = [alert for alert in alerts if alert.source is Source.WILDFIRE and alert.kind is not Kind.INACTIVE]
    high = [alert for alert in told if alert.details.get("priority") == Priority.HIGH]
    first_high = list({alert.fire_id: alert for alert in reversed(high)}.values())
    observed_at = attrgetter("observed_at")
    new, paging, waking, risen = (
        Events.of_alerts(some, observed_at, attrgetter("issued_at") if arrival_time else observed_at)
        for some in ([a for a in told if a.kind is Kind.NEW], high, [a for a in told if a.wakes], first_high)
    )
    fires = [incident for incident in incidents if incident.type == "wildfire"]
    reports = Events([(each.longitude, each.latitude, each.reported_at, each.reported_at) for each in fires])
    heat, seen = Events.of_heat(overpasses, arrival_time or observed_at), []
    for each in sorted(
        (fire for fire in fires if (fire.area_ha or 0) >= large_ha), key=lambda f: f.reported_at
    ):
        point, time = each.point, each.reported_at
        if (first_heat := heat.first(point, near_km, time - _HEAT_BEFORE_REPORT_S, time + DAY_S)) is not None:
            times = (
                events.first(point, near_km, time - DAY_S, time + DAY_S) for events in (new, paging, waking)
            )
            seen.append(SeenIncident(each, first_heat, *times))
    by_fire = defaultdict(list)
    for alert in told:
        by_fire[alert.fire_id].append(alert.observed_at)
    figures: Row = {
        "incidents": len(fires),
        **_timeliness(seen),
        "new": len(new),
        "new_listed_share": _listed_share(new, reports, near_km),
        "high_fires": len(risen),
        "high_listed_share": _listed_share(risen, reports, near_km),
        "wake_ups": len(waking),
        "alerts": len(told),
        "most_alerts_of_a_fire": max(map(len, by_fire.values()), default=0),
        "longest_fire_days": round(max((max(t) - min(t) for t in by_fire.values()), default=0) / DAY_S),
    }
    return figures | (score_silence(overpasses, high, arrival_time) if arrival_time else {}), seen


def _listed_share(events: Events, reports: Events, km: float) -> float | None:
    listed = [
        reports.first(point, km, time - _REPORT_BEFORE_ALERT_S, time + _HEAT_BEFORE_REPORT_S) is not None
        for point, time in zip(events.points, events.times.tolist(), strict=True)
    ]
    return _share(sum(listed), len(listed))


def _timeliness(seen: list[SeenIncident]) -> Row:
    announced = [(each, at) for each in seen if (at := each.announced_at) is not None]
    paged = [max(at - each.first_heat, 0) for each in seen if (at := each.paged_at) is not None]
    woken = [at - each.first_heat for each in seen if (at := each.woken_at) is not None]
    after_report = [at - each.incident.reported_at for each, at in announced]
    return {
        "seen": len(seen),
        "announced": len(announced),
        "announced_share": _share(len(announced), len(seen)),
        "announced_minutes_p90": _percentile([max(at - each.first_heat, 0) for each, at in announced], 90),
        "minutes_after_report_median": _percentile(after_report, 50),
        "minutes_after_report_p90": _percentile(after_report, 90),
        "before_report_share": _share(sum(seconds < 0 for seconds in after_report), len(announced)),
        "paged_share": _share(len(paged), len(seen)),
        "paged_minutes_median": _percentile(paged, 50),
        "woken": len(woken),
        "woken_in_30_minutes": sum(seconds <= HOUR_S / 2 for seconds in woken),
    }


def _share(part: int, whole: int) -> float | None:
    return round(part / whole, 3) if whole else None


def _percentile(seconds: list[float], percent: float) -> int | None:
    return round(float(np.percentile(seconds, percent)) / 60) if seconds else None


def _minutes(start: float, end: float | None) -> int | None:
    return None if end is None else round((end - start) / 60)
