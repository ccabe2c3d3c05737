"""The fires that a filter or a silence keeps from some subscriber, and that are therefore judged again."""

from collections.abc import Mapping
from dataclasses import dataclass

from alerts.alert import Alert
from alerts.delivery.queue.journal import Journal
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import Store

WITHHELD = "dispatch/withheld/"  # by fire

Hold = tuple[float, bool]
"""The observation time from which a fire is withheld, and whether a silence does it."""


@dataclass(frozen=True)
class WithheldFire:
    last_logged: Alert
    holds: Mapping[str, Hold]  # by subscriber


class Withheld:
    def __init__(self, journal: Journal, store: Store) -> None:
        self._journal = journal
        self.fires: dict[str, WithheldFire] = {}
        for fields in map(unpack_record, store.records(WITHHELD).values()):
            alert = Alert.from_json(fields["alert"])
            holds = {key: (since, silenced) for key, (since, silenced) in fields["holds"].items()}
            self.fires[alert.fire_id] = WithheldFire(alert, holds)

    def holds(self, fire_id: str) -> dict[str, Hold]:
        fire = self.fires.get(fire_id)
        return dict(fire.holds) if fire else {}

    def keep(self, last_logged: Alert, holds: Mapping[str, Hold]) -> None:
        fire_id, fire = last_logged.fire_id, WithheldFire(last_logged, holds)
        if not holds:
            self.drop(fire_id)
        elif self.fires.get(fire_id) != fire:
            self.fires[fire_id] = fire
            record = pack_record({"alert": last_logged.to_json().decode(), "holds": holds})
            self._journal.stage({WITHHELD + fire_id: record})

    def drop(self, fire_id: str) -> None:
        if self.fires.pop(fire_id, None):
            self._journal.stage({WITHHELD + fire_id: None})
