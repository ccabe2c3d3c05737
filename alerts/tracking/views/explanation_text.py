"""An explanation as lines for a terminal."""

from collections.abc import Iterator
from typing import Any

from alerts.actions.action import DISMISSALS
from alerts.tracking.views.explanation import NEAR_KM, Explanation

_MOST_LOOKS = 12
_VERDICTS = {True: "pass", False: "fail", None: "n/a "}
_PIXEL_FACTS = (
    ("t4_k", "4 um {:.1f} K"),
    ("t11_k", "11 um {:.1f} K"),
    ("frp_mw", "{:,.1f} MW"),
    ("confidence", "confidence {:.2f}"),
    ("phase", "{}"),
    ("saturated", "saturated"),
    ("reason", "rejected as {}"),
)


def id_lines(found: Explanation) -> Iterator[str]:
    alert, fire = found["alert"], found["fire"]
    if alert:
        yield f"Alert {alert['id']}: {alert['kind']} ({alert['reason']}), {alert['source']}, {_where(alert)}"
        yield f"  Why: {alert.get('why', alert['reason'])}"
        yield f"  Observed {alert['observed_at']} by {alert['satellite']}; issued {alert['issued_at']}"
        yield f"  Regions: {', '.join(alert['regions']) or 'none'}"
        if alert["stale"]:
            yield "  It paged nobody: it was older than max_age, or replayed without --push"
        yield ""
    yield from _fire(fire, found["fire_id"]) if fire else [f"Fire {found['fire_id']} is no longer tracked"]
    yield from ("", f"Pixels at {found['observed_at']}, nearest first")
    yield from [f"  {_pixel(pixel)}" for pixel in found["pixels"]] or ["  none, or no longer stored"]
    yield from ("", "Tests")
    for test in found["tests"]:
        yield f"  {_VERDICTS[test['passed']]}  {test['test']}: {test['finding']}"
    if fire:
        looks = fire["history"][-_MOST_LOOKS:]
        yield from ("", f"Observations (the last {len(looks)} of {fire['looks']})")
        for look in looks:
            yield f"  {look['observed_at']}  {look['satellite']}  pixels {look['pixels']}, {_facts(look)}"
    yield from ("", "Decisions")
    logged = {(each["observed_at"], each["reason"]) for each in found["alerts"]}
    noted = [d for d in (fire["decisions"] if fire else []) if (d["observed_at"], d["reason"]) not in logged]
    yield from map(_decision, sorted([*found["alerts"], *noted], key=lambda each: each["observed_at"]))
    if actions := found.get("actions"):
        yield from ("", "Actions", *map(_action, actions))


def place_lines(found: Explanation) -> Iterator[str]:
    for fire in found["fires"]:
        yield from _fire(fire, fire["fire_id"])
        yield from (f"  {fire['distance_km']:g} km from the point", "")
    if not found["fires"]:
        yield from (f"No fire is tracked within {NEAR_KM:g} km of {_position(found)}", "")
    day = f"the day up to {found['until']}" if found["until"] else "the state"
    if not found["overpasses"]:
        yield f"None of the {found['overpasses_stored']} overpasses in {day} says anything of this place."
        yield "That is no sign that nothing burned: hotspot lists do not say where they looked."
        return
    yield f"Overpasses in {day} ({len(found['overpasses'])} of the {found['overpasses_here']} of this place)"
    for scan in found["overpasses"]:
        pixels, clear = [*scan["pixels"], *scan["rejected"]], scan["clear_fraction"]
        sky = "" if clear is None else f"; {clear:.0%} of the half-degree cell could be seen"
        yield f"  {scan['observed_at']}  {scan['satellite']}  {'heat' if pixels else 'no heat'}{sky}"
        yield from (f"    {_pixel(pixel)}" for pixel in pixels)


def _fire(fire: dict[str, Any], asked_id: str) -> Iterator[str]:
    merged = "" if asked_id == fire["fire_id"] else f" (which took in {asked_id})"
    yield f"Fire {fire['fire_id']}{merged}: {fire['status']}, {fire['source']}, {_where(fire)}"
    yield f"  Seen from {fire['first_seen']} to {fire['last_seen']}, over {fire['area_km2']:,.1f} km2"
    if dismissal := DISMISSALS.get(fire.get("verdict", "")):
        effect = f"it pages again, because {fire['outgrown']}" if fire["outgrown"] else "it pages nobody"
        yield f"  It was marked as {dismissal}: {effect}"
    if not fire["alerts"]:
        yield f"  Not alerted: {fire['decisions'][-1]['why']}"
    elif fire["source"] != "wildfire":
        yield f"  Its alerts go to the {fire['source']} topic, and not to the fire topics"
    elif not fire["regions"]:
        yield "  It is in no region, so only those who follow all alerts hear of it"


def _decision(each: dict[str, Any]) -> str:
    what = "no alert" if each["kind"] == "held" else each["kind"]
    alert_id = f"  [{each['id']}]" if "id" in each else ""
    return f"  {each['observed_at']}  {what} ({each['reason']}): {each.get('why', '')}{alert_id}"


def _action(each: dict[str, Any]) -> str:
    note = f": {' '.join(each['note'].split())}" if each["note"] else ""
    undone = f"  (undone by {each['undone_by']} at {each['undone_at']})" if each["undone_by"] else ""
    return f"  {each['at']}  {each['action']} by {each['by']}{note}{undone}"


def _position(facts: dict[str, Any]) -> str:
    return f"{facts['latitude']:.4f},{facts['longitude']:.4f}"


def _where(facts: dict[str, Any]) -> str:
    return f"{facts['place']} ({_position(facts)})" if facts["place"] else _position(facts)


def _facts(row: dict[str, Any]) -> str:
    known = ((row.get(name), form) for name, form in _PIXEL_FACTS)
    return ", ".join(form.format(value) for value, form in known if value is not None and value is not False)


def _pixel(pixel: dict[str, Any]) -> str:
    return f"{_position(pixel)}  {_facts(pixel)}"
