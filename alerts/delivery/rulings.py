"""What officers have ruled, as routing needs it: who is dismissed, and who has outgrown that untold."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from alerts.actions.action import DISMISSALS, Casebook
from alerts.actions.response import ResponseState
from alerts.alert import Alert
from alerts.delivery.queue.journal import Journal
from alerts.storage.records import pack_record
from alerts.storage.store import Store, StoreError
from alerts.tracking.fire.record import FIRE_PREFIX, Fire
from alerts.tracking.views.stored import find_fire

OUTGROWN_TOLD = "dispatch/outgrown/"  # by the dismissal's id

log = logging.getLogger(__name__)


class Rulings:
    def __init__(self, journal: Journal, store: Store) -> None:
        self._journal = journal
        self._store = store
        self._cases = Casebook()
        self._told = {key.removeprefix(OUTGROWN_TOLD) for key in store.records(OUTGROWN_TOLD)}
        self._watched: set[str] = set()
        self.due: set[str] = set()  # dismissed fires that have had a look

    def set_cases(self, cases: Casebook) -> None:
        self._cases = cases
        dismissals = [action for actions in cases.by_fire.values() for action in actions if action.extent]
        expired = self._told - {action.id for action in dismissals}
        self._told -= expired
        self._journal.stage({OUTGROWN_TOLD + action_id: None for action_id in expired})
        self._watched = {each.fire_id for each in dismissals if not (each.undone_by or each.id in self._told)}
        self.due |= self._watched

    def note_looks(self, fire_ids: Iterable[str]) -> None:
        self.due |= self._watched.intersection(fire_ids)

    def on(self, fire_id: str) -> ResponseState:
        return self.case(fire_id)[1] if self._cases.by_fire else ResponseState()

    def case(self, fire_id: str) -> tuple[Fire | None, ResponseState]:
        """A fire that cannot be read has no ruling, and so it pages."""
        try:
            record = self._store.record(FIRE_PREFIX + fire_id)
            fire = Fire.from_record(record) if record else None
            if not fire and fire_id in self._cases.by_fire:
                fire = find_fire(self._store, fire_id)
            return fire, ResponseState.of(
                self._cases.on(fire.id, *fire.merged_ids), fire
            ) if fire else ResponseState()
        except StoreError:
            raise
        except Exception:
            log.exception("the record of fire %s cannot be read", fire_id)
            return None, ResponseState()

    def is_untold(self, standing: ResponseState) -> bool:
        """Whether the fire has outgrown a dismissal, and no subscriber has heard so."""
        return bool(standing.outgrown and standing.verdict and standing.verdict.id not in self._told)

    def telling(self, alert: Alert, standing: ResponseState) -> Alert:
        """The alert, worded as the one that says so."""
        if not standing.verdict:
            return alert
        self._told.add(standing.verdict.id)
        self._journal.stage({OUTGROWN_TOLD + standing.verdict.id: pack_record({})})
        why = f"it was marked as {DISMISSALS[standing.verdict.verb]}, but {standing.outgrown}"
        return replace(alert, details={**alert.details, "why": why, "outgrown": standing.outgrown})


def named(alert: Alert, standing: ResponseState) -> Alert:
    return replace(alert, details={**alert.details, "name": standing.name}) if standing.name else alert
