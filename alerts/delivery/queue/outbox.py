"""One subscriber's queue and what it has been told, with every change staged in the journal."""

import time
from collections.abc import Iterable
from dataclasses import replace

from alerts.alert import Alert
from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.records import GONE, LOG, NOTICE, QUEUE, TOLD, Delivery, Slot, Status, delivery_key
from alerts.formats.message import Reference, References, absorbed_fires, in_force
from alerts.formats.notice import Notice
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import Store
from alerts.storage.unlogged import unlogged_record


class Outbox:
    def __init__(self, key: str, journal: Journal, store: Store) -> None:
        self._key = key
        self._journal = journal
        queued = map(Delivery.from_record, store.records(f"{QUEUE}{key}/").values())
        self.queue = {delivery.slot: delivery for delivery in queued}  # in the order of the alert log
        self.cites_all = True  # only CAP needs more of a fire's earlier alerts than the first and the last
        gone = store.record(GONE + key)
        self.gone: str | None = unpack_record(gone)["endpoint"] if gone else None
        self._step = 0
        prefix = f"{TOLD}{key}/"
        # For each fire, the alerts that were queued and are still in force.
        self._told = {
            name.removeprefix(prefix): tuple(Reference(*pair) for pair in unpack_record(value)["alerts"])
            for name, value in store.records(prefix).items()
        }

    @property
    def oldest_alert(self) -> Delivery | None:
        return next((delivery for delivery in self.queue.values() if not delivery.is_notice), None)

    def set_gone(self, endpoint: str | None) -> None:
        if endpoint != self.gone:
            self.gone = endpoint
            self._journal.stage({GONE + self._key: pack_record({"endpoint": endpoint}) if endpoint else None})

    def knows(self, fire_id: str) -> bool:
        return fire_id in self._told

    def add(self, position: int, alert: Alert, *, altered: bool = False) -> None:
        """`altered` says that the log has it in another form."""
        self._enqueue(self._delivery((position, 0), alert, whole=altered), alert)

    def add_unlogged(self, position: int, alert: Alert) -> None:
        self._enqueue(self._delivery(self._slot_after(position), alert, whole=True), alert)
        self._journal.stage(unlogged_record(alert, position))

    def add_notice(self, position: int, notice: Notice) -> None:
        slot = _, step = self._slot_after(position)
        body = notice.to_json().decode()
        self.queue[slot] = Delivery(
            position=position, step=step, alert_id=notice.id, fire_id=NOTICE, queued_at=time.time(), body=body
        )
        self.save(self.queue[slot])

    def add_silenced(self, position: int, alert: Alert, silence_id: str) -> None:
        self.add_held(position, alert, f"silence {silence_id}")

    def add_held(self, position: int, alert: Alert, note: str) -> None:
        delivery = self._delivery((position, 0), alert)
        delivery.status, delivery.finished_at = Status.SILENCED, delivery.queued_at
        delivery.note = note
        self._journal.stage({delivery_key(LOG, self._key, position): delivery.to_record()})

    def add_again(self, logged: Iterable[tuple[Delivery, Alert]]) -> None:
        """Each goes out as it did, or would have. A fire that the subscriber never heard of starts afresh."""
        known = set(self._told)
        for old, alert in sorted(logged, key=lambda pair: pair[0].slot):
            if old.slot in self.queue:
                continue
            self._journal.stage({delivery_key(LOG, self._key, *old.slot): None})
            again = self._delivery(old.slot, alert, whole=bool(old.body))
            again.reached = old.reached if old.status is Status.FAILED else ()
            if old.fire_id in known:
                self.queue[old.slot] = replace(again, earlier=old.earlier, absorbed=old.absorbed)
                self.save(self.queue[old.slot])
            else:
                self._enqueue(again, alert)
        self.queue = dict(sorted(self.queue.items()))

    def save(self, delivery: Delivery) -> None:
        self._journal.stage({delivery_key(QUEUE, self._key, *delivery.slot): delivery.to_record()})

    def finish(self, delivery: Delivery, status: Status, note: str | None = None) -> None:
        """Move it from the queue to the log."""
        del self.queue[delivery.slot]
        delivery.status, delivery.note, delivery.finished_at = status, note, time.time()
        self._journal.stage(
            {
                delivery_key(QUEUE, self._key, *delivery.slot): None,
                delivery_key(LOG, self._key, *delivery.slot): delivery.to_record(),
            }
        )
        if status is Status.FAILED and not (delivery.reached or delivery.is_notice):
            self._take_back(delivery)

    def forget_fires(self, quiet_since: float) -> None:
        for fire_id in [fire for fire, told in self._told.items() if told[-1].issued_at < quiet_since]:
            self._tell(fire_id, ())

    def _slot_after(self, position: int) -> Slot:
        # From the clock, so that no step of an earlier run comes again.
        self._step = max(self._step + 1, time.time_ns() // 1000)
        return position, self._step

    def _enqueue(self, delivery: Delivery, alert: Alert) -> None:
        self.queue[delivery.slot] = delivery
        self.save(delivery)
        cited = in_force(delivery.earlier, alert.issued_at) if self.cites_all else delivery.earlier[:1]
        self._tell(alert.fire_id, (*cited, Reference(alert.id, alert.issued_at)))

    def _take_back(self, failed: Delivery) -> None:
        """The subscriber never got it: nothing may refer to it, and if it was the news, the next one is."""

        def without(references: References) -> References:
            kept = tuple(reference for reference in references if reference.alert_id != failed.alert_id)
            return kept or failed.earlier

        told = self._told.get(failed.fire_id, ())
        if told and told[-1].alert_id != failed.alert_id:
            for delivery in self.queue.values():
                if delivery.fire_id == failed.fire_id and any(
                    r.alert_id == failed.alert_id for r in delivery.earlier
                ):
                    delivery.earlier = without(delivery.earlier)
                    self.save(delivery)
        self._tell(failed.fire_id, without(told))

    def _tell(self, fire_id: str, references: References) -> None:
        record = None
        if references:
            self._told[fire_id] = references
            record = pack_record({"alerts": [list(reference) for reference in references]})
        else:
            self._told.pop(fire_id, None)
        self._journal.stage({f"{TOLD}{self._key}/{fire_id}": record})

    def _delivery(self, slot: Slot, alert: Alert, *, whole: bool = False) -> Delivery:
        absorbed = (in_force(self._told.get(fire, ()), alert.issued_at) for fire in absorbed_fires(alert))
        return Delivery(
            position=slot[0],
            step=slot[1],
            alert_id=alert.id,
            fire_id=alert.fire_id,
            earlier=self._told.get(alert.fire_id, ()),
            absorbed=tuple(reference for references in absorbed for reference in references),
            queued_at=time.time(),
            body=alert.to_json().decode() if whole else None,
        )
