"""Reasons and priorities in words."""

from collections.abc import Callable, Mapping, Sequence

from alerts.tracking.fire.alert_history import AlertHistory
from alerts.tracking.fire.land import Setting
from alerts.tracking.fire.neighbourhood import BURNS
from alerts.tracking.judging.edges import town_at_risk
from alerts.tracking.judging.priority import Rule, burning_factors
from alerts.tracking.judging.situation import Situation
from alerts.tracking.telling.changes import earlier_mw
from alerts.tracking.telling.reasons import Reason
from processors.times import DAY_S, HOUR_S

_GROUNDS: dict[Setting | None, str] = {
    Setting.URBAN: "in a built-up area",
    Setting.CROPLAND: "on cropland",
    Setting.INDUSTRIAL: "at an industrial site",
    Setting.BARREN: "on bare ground",
}
_ABOUT_THE_SAME = 0.9
_FIXED = {
    Rule.STATIC: "It is a static source, such as a flare or a works.",
    Rule.VOLCANO: "It is a volcano's heat, which can light what grows around it.",
    Rule.STEADY: "Faint heat that is not changing from scan to scan.",
}


def priority_why(now: Situation, rule: Rule) -> str:
    """It states the power now, and the episode's highest with its age."""
    fire, satellites = now.fire, now.satellites
    if rule in _FIXED:
        return _FIXED[rule]
    if rule is Rule.IN_BURN and fire.incident:
        return f"It lies within the prescribed burn {fire.incident['name'] or fire.incident['id']}."
    seen_by = f"seen by {satellites[0] if len(satellites) == 1 else f'{len(satellites)} satellites'}"
    ground = _GROUNDS.get(now.setting)
    grounds: Mapping[Rule, Callable[[], Sequence[str | None]]] = {
        Rule.NEAR_TOWN: lambda: (seen_by, _town(now)),
        Rule.POWER: lambda: (seen_by,),
        Rule.AT_NIGHT: lambda: (seen_by, "and it has burned late at night"),
        Rule.UNWATCHED: lambda: (seen_by, "and its next look may be hours away"),
        Rule.EARLIER: lambda: ("and it has been high earlier in this run",),
        Rule.UNPROVEN: lambda: ("but not yet seen to last", ground),
        Rule.BELOW_BAR: lambda: (_why_not_higher(now),),
    }
    remarks = (
        fire.run_of and f"It is probably a run of {fire.run_of_name}.",
        fire.left_burn and f"It has left or outgrown the prescribed burn {fire.left_burn}.",
        "A pixel's stated power is more than it can radiate, and is left out." * now.latest.impossible,
    )
    return " ".join(filter(None, (f"{', '.join(filter(None, (_power(now), *grounds[rule]())))}.", *remarks)))


def alert_why(now: Situation, told: AlertHistory, reasons: Sequence[str], given: Mapping[str, str]) -> str:
    """`given` has the words for the reasons that only the deciding step knows."""
    return "; ".join(given.get(reason) or _PHRASES[reason](now, told) for reason in reasons)


def _amount(mw: float) -> str:
    return f"{mw:,.0f} MW" if mw >= 10 else f"{mw:.1f} MW"


def _span(seconds: float) -> str:
    if seconds < 1.5 * HOUR_S:
        return f"{max(seconds / 60, 2):.0f} minutes"
    return f"{seconds / HOUR_S:.0f} hours" if seconds < 2 * DAY_S else f"{seconds / DAY_S:.0f} days"


def _power(now: Situation) -> str:
    latest, peak = now.latest, now.peak
    if peak.frp_mw is None:
        return "Heat of unknown power"
    if latest.mw >= _ABOUT_THE_SAME * peak.mw:
        return _amount(latest.mw)
    present = "Unknown power" if latest.frp_mw is None else _amount(latest.mw)
    return f"{present} now ({_amount(peak.mw)} {_span(latest.time - peak.time)} earlier)"


def _town(now: Situation) -> str | None:
    if not (town := town_at_risk(now.fire)):
        return None
    return f"{town.distance_km:.1f} km from {town.name}" if town.distance_km else f"reaching {town.name}"


def _why_not_higher(now: Situation) -> str | None:
    fire, (season, district) = now.fire, burning_factors(now)
    burning = None
    if max(season, district) > 1:
        burning = (
            f"while about {fire.fires_a_day:.0f} fires a day start in the region"
            if season > district
            else f"in a district with fires on {fire.origin.days_with_burns} of the last {BURNS.days} days"
        )
    small = None if now.peak.frp_mw is None else "which is a small fire so far"
    return ", ".join(filter(None, (_GROUNDS.get(now.setting), burning))) or small


def _merged(_: Situation, told: AlertHistory) -> str:
    others = (f"{name} ({fire_id})" if name else fire_id for fire_id, name in told.untold_mergers.items())
    return f"its heat now joins that of {' and '.join(others)}"


def _intensified(now: Situation, told: AlertHistory) -> str:
    was = f" from {mw:,.0f}" if (mw := earlier_mw(now, told)) else ""
    return f"its power rose{was} to {now.day_peak.mw:,.0f} MW ({now.day_peak.sensor})"


def _reactivated(now: Situation, told: AlertHistory) -> str:
    if told.at <= now.fire.episode.cold_after:
        return "heat again, after it was reported inactive"
    return f"heat again, after {_span(now.latest.time - now.fire.history.looks[-2].time)} unseen"


def _spot_fire(now: Situation, told: AlertHistory) -> str:
    fire, count = now.fire, now.fire.spot_fires - told.spot_fires
    more = f", one of {count} spot fires since the last report" if count > 1 else ""
    return f"{fire.spot_fire.why if fire.spot_fire else 'a spot fire'}{more}"


def _incident(now: Situation, _: AlertHistory) -> str:
    incident = now.fire.incident or {}
    kind = "incident" if incident["type"] == "other" else incident["type"].replace("_", " ")
    return f"an agency lists it as the {kind} {incident['name']}"


_PHRASES: dict[str, Callable[[Situation, AlertHistory], str]] = {
    Reason.STILL_BURNING: lambda *_: "its earlier alerts were too old to page anybody",
    Reason.MERGED: _merged,
    Reason.FLARED_UP: lambda now, _: f"it has flared up to {now.peak.mw:,.0f} MW after a lull",
    Reason.ESCALATED: lambda now, _: f"its priority is now {now.fire.priority}",
    Reason.DOWNGRADED: lambda now, _: f"its priority has fallen to {now.fire.priority}",
    Reason.REACTIVATED: _reactivated,
    Reason.ENTERED_REGION: lambda now, told: (
        f"its heat has reached {', '.join(each for each in now.fire.regions if each not in told.regions)}"
    ),
    Reason.INTENSIFIED: _intensified,
    Reason.GREW: lambda now, told: (
        f"its area grew from {told.area_km2:,.1f} to {now.fire.ground.area_km2:,.1f} km2"
    ),
    Reason.RUNNING: lambda *_: "a large fire is reported at least every three hours while it runs",
    Reason.CONFIRMED: lambda now, _: f"{now.fire.history.satellites[1]} has seen it too",
    Reason.SPOT_FIRE: _spot_fire,
    Reason.INCIDENT_MATCHED: _incident,
}
