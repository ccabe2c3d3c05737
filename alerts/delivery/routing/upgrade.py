"""Moves an earlier release's records of withheld fires, waits and dismissals into the histories."""

from collections.abc import Iterator, Mapping
from typing import Any

from alerts.actions.action import Casebook
from alerts.delivery.queue.histories import Histories
from alerts.delivery.queue.journal import Journal
from alerts.storage.records import unpack_record
from alerts.storage.store import Store
from alerts.tracking.telling.reasons import PushReason
from alerts.tracking.views.stored import find_fire

WITHHELD = "dispatch/withheld/"  # by fire
ESCALATIONS = "dispatch/escalation/"  # by fire and subscriber
OUTGROWN_TOLD = "dispatch/outgrown/"  # by the dismissal's id


def upgrade_histories(
    store: Store, journal: Journal, histories: Mapping[str, Histories], cases: Casebook
) -> None:
    """`histories` are by subscriber. The old records go in the same write as the new ones come."""
    old = {prefix: store.records(prefix) for prefix in (WITHHELD, ESCALATIONS, OUTGROWN_TOLD)}
    for key, fire_id, facts in [*_held(old[WITHHELD], old[ESCALATIONS])]:
        if key in histories:
            histories[key].note(fire_id, histories[key].heard(fire_id)._replace(**facts))
    actions = (action for each in cases.by_fire.values() for action in each)
    for dismissal in sorted(actions, key=lambda action: action.at):
        if OUTGROWN_TOLD + dismissal.id in old[OUTGROWN_TOLD] and (
            fire := find_fire(store, dismissal.fire_id)
        ):
            for each in histories.values():
                each.note(fire.id, each.heard(fire.id)._replace(outgrown=dismissal.id))
    journal.stage(dict.fromkeys(key for records in old.values() for key in records))


def _held(
    withheld: Mapping[str, bytes], waits: Mapping[str, bytes]
) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The subscriber, the fire, and what to add to what the one has heard of the other."""
    for name, record in withheld.items():
        for key, (_, silenced) in unpack_record(record)["holds"].items():
            missed = PushReason.SILENCE_ENDED if silenced else PushReason.QUALIFIED
            yield key, name.removeprefix(WITHHELD), {"missed": missed}
    for name, record in waits.items():
        fire_id, _, key = name.removeprefix(ESCALATIONS).partition("/")
        yield key, fire_id, {"on_call": True, "waiting_since": unpack_record(record)["since"]}
