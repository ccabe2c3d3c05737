"""Short text for people: e-mail, chat, and the readable parts of the other formats."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote
from zoneinfo import ZoneInfo

from alerts.alert import Alert, Kind, Priority
from alerts.formats.measures import area, converted, course, distance, rounded
from alerts.formats.message import is_test
from alerts.formats.settings import FormatSettings
from alerts.places import compass
from processors.detections import Source

SUBJECTS = {Source.WILDFIRE: "wildfire", Source.VOLCANO: "volcanic heat", Source.STATIC: "static heat source"}
LARGE_KM2 = 30.0  # more than the few geostationary pixels that any small fire can light

_SETTINGS = {
    "cropland": "fire on cropland",
    "urban": "heat in a built-up area",
    "industrial": "heat at an industrial site",
    "barren": "heat on barren ground",
}
_CHANGES = {
    "grew": "has grown",
    "intensified": "is stronger",
    "confirmed": "seen by another satellite",
    "entered_region": "entered a region",
    "reactivated": "seen again",
    "escalated": "escalated",
    "downgraded": "downgraded",
    "flared_up": "has flared up",
    "running": "is still running",
    "incident_matched": "now reported",
    "silence_ended": "still burning",
    "qualified": "still burning",
}
_WEAKENED_MW = 200.0  # a fifth of what makes a fire large
_PLAIN = FormatSettings()


def one_line(text: str) -> str:
    """Safe in a header: each run of line breaks and other control characters becomes a space."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def position(alert: Alert) -> str:
    return f"{alert.latitude:.4f}, {alert.longitude:.4f}"


def priority_of(alert: Alert) -> Priority | None:
    priority = alert.details.get("priority")
    return Priority(priority) if priority in tuple(Priority) else None


def subject(alert: Alert) -> str:
    """What the heat probably is."""
    if alert.source is not Source.WILDFIRE:
        return SUBJECTS[alert.source]
    incident = (alert.details.get("incident") or {}).get("type")
    # A burn that is high has left its area or outgrown it.
    if incident == "prescribed_burn" and priority_of(alert) is not Priority.HIGH:
        return "prescribed burn"
    return _SETTINGS.get("" if incident == "wildfire" else alert.details.get("setting", ""), "wildfire")


def headline(alert: Alert, settings: FormatSettings = _PLAIN) -> str:
    """What, how urgent and where. The regions come last, where a lock screen may cut them off."""
    what, priority = _what(alert, settings), priority_of(alert)
    urgency = f", {priority} priority" if priority and alert.kind is not Kind.INACTIVE else ""
    regions = f" [{', '.join(alert.regions)}]" if alert.regions else ""
    where = _from_home(alert, settings) or _where(alert, settings)
    return one_line(
        f"{'TEST: ' if is_test(alert) else ''}{what[0].upper()}{what[1:]}{urgency}: {where}{regions}"
    )


def _what(alert: Alert, settings: FormatSettings) -> str:
    details, thing = alert.details, subject(alert)
    if new_source := details.get("new_source"):
        return f"{details.get('name') or 'wildfire'} reclassified as {SUBJECTS[Source(new_source)]}"
    if alert.reason == "unacknowledged":
        return f"unacknowledged {thing}"
    if "outgrown" in details:
        return f"dismissed {thing} has grown"
    size = _size(alert, settings)
    if alert.kind is Kind.NEW:
        plain = thing in SUBJECTS.values() and not size
        reported = (details.get("incident") or {}).get("name")
        return f"{'new ' * plain}{thing}{size}" + (f" ({reported})" if reported else "")
    # A name alone would make a refinery sound like a wildfire.
    known_as = _short(details.get("name") or thing) if thing == "wildfire" else thing
    if alert.kind is Kind.INACTIVE:
        return f"{known_as} no longer seen"
    return f"{known_as}{_change(alert, known_as, size)}"


def _size(alert: Alert, settings: FormatSettings) -> str:
    """For a reader to whom a large fire is news."""
    burning_before = "original_kind" in alert.details or alert.reason in ("entered_region", "still_burning")
    km2 = alert.details.get("area_km2") or 0
    return f" of up to {area(km2, settings.units)}" if burning_before and km2 >= LARGE_KM2 else ""


def _change(alert: Alert, known_as: str, size: str) -> str:
    if alert.reason == "merged":
        others = [name for name in _merged_names(alert) if name != known_as]
        return f" merged with {_listed(others, 2) or 'another'}"
    if alert.reason == "spot_fire":
        count = alert.details.get("spot_fires") or 1
        return f" has {f'{count} spot fires' if count > 1 else 'a spot fire'}"
    if alert.reason == "running" and alert.frp_mw is not None and alert.frp_mw < _WEAKENED_MW:
        return " has weakened"
    return f"{size} {_CHANGES.get(alert.reason) or alert.reason.replace('_', ' ')}"


def _short(name: str) -> str:
    """Without its state or country, for which a title has no room."""
    return name.partition(", ")[0] if " near " in name else name


def _where(alert: Alert, settings: FormatSettings) -> str:
    """The nearest town is the whole fire's, so a message about one part of it gives that part's place."""
    whole = alert.reason not in ("spot_fire", "entered_region")
    return (whole and _from_town(alert, settings)) or _place(alert, settings) or position(alert)


def _place(alert: Alert, settings: FormatSettings) -> str:
    return converted(alert.place or "", settings.units)


def _from_town(alert: Alert, settings: FormatSettings) -> str:
    if not (town := alert.details.get("nearest_town")):
        return ""
    if town["distance_km"] < 0.1 or town["bearing_deg"] is None:
        return f"at {town['name']}"
    side = compass(town["bearing_deg"] + 180)
    return f"{distance(town['distance_km'], settings.units)} {side} of {town['name']}"


def _from_home(alert: Alert, settings: FormatSettings) -> str:
    if not (home := settings.home) or is_test(alert):
        return ""
    bearing_deg, km = course((home.longitude, home.latitude), (alert.longitude, alert.latitude))
    return f"{distance(km, settings.units)} {compass(bearing_deg)} of {home.name}"


def _merged_names(alert: Alert) -> list[str]:
    return [_short(name) for name in dict.fromkeys(alert.details.get("merged_names") or ()) if name]


def _listed(names: Sequence[str], most: int) -> str:
    return (
        " and ".join(names)
        if len(names) <= most
        else f"{', '.join(names[: most - 1])} and {len(names) - most + 1} more"
    )


def map_link(alert: Alert, settings: FormatSettings) -> str:
    if settings.public_url and not is_test(alert):
        # With the point, which for a subscriber to an area is not the one in the log.
        subject = (
            f"fire={quote(alert.fire_id)}&alert={alert.id}&at={alert.latitude:.4f},{alert.longitude:.4f}"
        )
        return f"{settings.public_url.rstrip('/')}/#{subject}"
    return f"https://www.openstreetmap.org/?mlat={alert.latitude:.4f}&mlon={alert.longitude:.4f}&zoom=12"


def picture_link(alert: Alert, settings: FormatSettings) -> str | None:
    if not settings.public_url or is_test(alert) or alert.kind is Kind.INACTIVE:
        return None
    return f"{settings.public_url.rstrip('/')}/alerts/{alert.id}.png"


def _links(alert: Alert, settings: FormatSettings) -> str:
    picture = picture_link(alert, settings)
    return (f"Picture: {picture}\n" if picture else "") + map_link(alert, settings)


def description(alert: Alert, settings: FormatSettings) -> str:
    """A lock screen shows the first two lines, so what bears on the decision comes first."""
    details, units, priority = alert.details, settings.units, priority_of(alert)
    ended = alert.kind is Kind.INACTIVE
    town, place, km2 = _from_town(alert, settings), _place(alert, settings), details.get("area_km2") or 0
    grounds = "" if ended else details.get("priority_why")
    lines = [
        "This is a test. There is no fire." if is_test(alert) else "",
        "That does not prove the fire is out." if ended and "new_source" not in details else "",
        f"Nearest heat to a town: {town}"
        if town and not ended and town not in headline(alert, settings)
        else "",
        f"{priority.capitalize()} priority: {converted(grounds, units)}" if priority and grounds else "",
        _leading_edge(alert, settings),
        _spot_fire(alert, settings),
        "" if ended else _report(alert),
        f"Observed {local_time(alert.observed_at, settings.timezone)} by {alert.satellite}",
        f"At {position(alert)}, within {distance(alert.location_error_km, units)}"
        + (f" ({place})" if place and place not in headline(alert, settings) else ""),
        _measures(alert),
        f"Its hot pixels have covered {area(km2, units)}; less may have burned" if km2 >= LARGE_KM2 else "",
        f"Why: {converted(why, units)}" if (why := details.get("why")) and why != grounds else "",
        f"{f'{name}: fire' if (name := details.get('name')) else 'Fire'} {alert.fire_id}, alert {alert.id}",
    ]
    return "\n".join(one_line(line) for line in lines if line)


def _leading_edge(alert: Alert, settings: FormatSettings) -> str:
    """Left out while it lies within the error of where the fire began."""
    edge, units = alert.details.get("leading_edge"), settings.units
    if not edge or not (edge["advance_km"] or edge["distance_km"] > 2 * alert.location_error_km):
        return ""
    come = f"{distance(edge['distance_km'], units)} {compass(edge['bearing_deg'])} of where it was first seen"
    lately = (
        f"; it has advanced {distance(edge['advance_km'], units)} in 3 hours" if edge["advance_km"] else ""
    )
    return f"Leading edge: {_point(edge, settings)}, {come}{lately}"


def _spot_fire(alert: Alert, settings: FormatSettings) -> str:
    """For a message whose point is not the spot fire's."""
    if alert.reason == "spot_fire" or not (spot := alert.details.get("spot_fire")):
        return ""
    power = "" if spot["frp_mw"] is None else f", {rounded(spot['frp_mw'])} MW"
    return f"Spot fire: {_point(spot, settings)}{power}"


def _point(facts: Mapping[str, Any], settings: FormatSettings) -> str:
    degrees = f"{facts['latitude']:.4f}, {facts['longitude']:.4f}"
    return f"{converted(facts['place'], settings.units)} ({degrees})" if facts["place"] else degrees


def _report(alert: Alert) -> str:
    if not (incident := alert.details.get("incident")):
        return "No agency has reported this yet" if alert.details.get("incidents_checked") else ""
    kind = {"prescribed_burn": "the prescribed burn", "wildfire": "the wildfire"}.get(
        incident["type"], "incident"
    )
    return f"Reported as {kind} {incident['name'] or incident['id']}"


def _measures(alert: Alert) -> str:
    measures = [f"{alert.pixels} hot pixel{'' if alert.pixels == 1 else 's'}"] if alert.pixels else []
    if alert.frp_mw is not None:
        measures.append(
            f"{'at least ' if alert.details.get('frp_is_lower_bound') else ''}{rounded(alert.frp_mw)} MW"
        )
    if alert.confidence is not None:
        measures.append(f"confidence {alert.confidence:.0%}")
    return ", ".join(measures)


def title_and_body(alerts: Sequence[Alert], settings: FormatSettings) -> tuple[str, str]:
    """One alert, or a digest of several."""
    bodies = [f"{description(alert, settings)}\n{_links(alert, settings)}" for alert in alerts]
    if len(alerts) == 1:
        return headline(alerts[0], settings), bodies[0]
    new = sum(alert.kind is Kind.NEW for alert in alerts)
    high = sum(priority_of(alert) is Priority.HIGH and alert.kind is not Kind.INACTIVE for alert in alerts)
    parts = [f"{headline(alert, settings)}\n{body}" for alert, body in zip(alerts, bodies, strict=True)]
    return f"{len(alerts)} fire alerts, {new} new" + f", {high} of high priority" * bool(high), "\n\n".join(
        parts
    )


def local_time(seconds: float, zone: str | None) -> str:
    moment = datetime.fromtimestamp(seconds, UTC)
    local = moment.astimezone(ZoneInfo(zone) if zone else None)
    return f"{local:%Y-%m-%d %H:%M %Z}" + (f" ({moment:%H:%M} UTC)" if local.utcoffset() else "")
