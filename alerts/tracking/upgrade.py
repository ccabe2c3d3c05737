"""Reads the fire records of earlier releases: versions 1 and 2."""

from typing import Any

from alerts.alert import Priority
from alerts.tracking.fire.episodes import Episode, episode_start
from alerts.tracking.fire.history import Look, look_values
from alerts.tracking.fire.land import land_cover
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.judging.priority import SCATTER, is_near_town, judge
from alerts.tracking.judging.situation import describe
from processors.times import DAY_S

_CLAIM_OF_VERSION_1_S = 10 * DAY_S


def upgraded(fields: dict[str, Any]) -> Fire:
    """The fire is in its first episode, and nothing about it is news: an upgrade wakes nobody."""
    fire = Fire.from_fields(_renamed(fields))
    told, last_seen = fire.told, fire.last_seen
    cold_after = last_seen if fire.status is Status.INACTIVE else 0.0
    started_at = fire.history.looks[episode_start(fire.history, cold_after)].time
    was_high = fire.priority is Priority.HIGH
    fire.episode = Episode(1, started_at, last_seen, cold_after, [fire.id] * was_high)
    fire.upgraded_at, fire.near_town = last_seen, is_near_town(fire.ground.patches_since(fire.first_seen - 1))
    fire.in_burn = fire.priority is Priority.LOW and (fire.incident or {}).get("type") == "prescribed_burn"
    now = describe(fire)
    # Today's rules may find it high, but it must also have grown to wake people.
    if told.paged and not was_high:
        fire.episode.known_up_to_mw = SCATTER * now.peak.mw
    if fire.status is not Status.UNCONFIRMED:
        judgement = judge(now)
        fire.priority, fire.dangerous = judgement.priority, judgement.dangerous
    if fire.announced:
        told.source, told.incident_id = fire.source.value, fire.incident["id"] if fire.incident else None
        told.priority = fire.priority
        if told.paged and was_high and told.missed != "escalated":
            told.woke_at = last_seen
    return fire


def _renamed(fields: dict[str, Any]) -> dict[str, Any]:
    told, history, spot = fields["told"], fields["history"], fields["spot"]
    if fields["v"] == 1:
        fields["claims_all_until"] = fields["holds_until"] = fields["last_seen"] + _CLAIM_OF_VERSION_1_S
        fields["persistence"]["overnight"] = fields["persistence"]["at_night"]
    if told.pop("rise_missed", False):
        told["missed"] = "escalated"
    elif told.get("paged") and set(told["regions"]) - set(told["paged_regions"]):
        told["missed"] = "entered_region"
    told.pop("spots", None)
    fields["claims_for_s"] = fields.pop("holds_for_s", _CLAIM_OF_VERSION_1_S)
    fields["claims_until"] = fields.pop("holds_until")
    fields["origin"] = {
        "time": fields["first_seen"],
        "land_cover": fields.pop("land_cover", None) or land_cover(spot["longitude"], spot["latitude"]),
        **{name: fields.pop(name) for name in list(fields) if name.startswith("days_with_")},
    }
    history.update(
        looks=[look_values(Look(**look)) for look in history["looks"]], longitude=spot["longitude"]
    )
    for name in ("woke_at", "late_at", "priority_why"):
        fields.pop(name, None)
    return fields | {"episode": {}}
