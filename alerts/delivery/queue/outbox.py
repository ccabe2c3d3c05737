"""One subscriber's queue and what it has been told, with every change staged in the journal."""

import time
from collections.abc import Iterable
from dataclasses import replace

from alerts.alert import Alert
from alerts.delivery.queue.histories import Histories
from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.records import GONE, LOG, NOTICE, QUEUE, Delivery, Slot, Status, delivery_key
from alerts.formats.message import Reference, References, absorbed_fires, in_force
from alerts.formats.notice import Notice
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import Store
from alerts.storage.unlogged import unlogged_record
from alerts.tracking.telling.due import Heard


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
        self.histories = Histories(key, journal, store)

    @property
    def oldest_alert(self) -> Delivery | None:
        return next((delivery for delivery in self.queue.values() if not delivery.is_notice), None)

    def set_gone(self, endpoint: str | None) -> None:
        if endpoint != self.gone:
            self.gone = endpoint
            self._journal.stage({GONE + self._key: pack_record({"endpoint": endpoint}) if endpoint else None})

    def knows(self, fire_id: str) -> bool:
        return self.histories.heard(fire_id).knows

    def add(self, position: int, alert: Alert, *, altered: bool = False, heard: Heard | None = None) -> None:
        """`altered` says that the log has it in another form. `heard` is how the subscriber then stands."""
        self._enqueue(self._delivery((position, 0), alert, whole=altered), alert, heard)

    def add_unlogged(self, position: int, alert: Alert, heard: Heard | None = None) -> None:
        self._enqueue(self._delivery(self._slot_after(position), alert, whole=True), alert, heard)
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
        in_order = sorted(logged, key=lambda pair: pair[0].slot)
        known = {old.fire_id for old, _ in in_order if self.knows(old.fire_id)}
        for old, alert in in_order:
            if old.slot in self.queue:
                continue
            self._journal.stage({delivery_key(LOG, self._key, *old.slot): None})
            again = self._delivery(old.slot, alert, whole=bool(old.body))
            again.reached = old.reached if old.status is Status.FAILED else ()
            if old.fire_id in known:
                self.queue[old.slot] = replace(again, earlier=old.earlier, absorbed=old.absorbed)
                self.save(self.queue[old.slot])
            else:
                self._enqueue(again, alert, None)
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
        self.histories.forget(quiet_since)

    def _slot_after(self, position: int) -> Slot:
        # From the clock, so that no step of an earlier run comes again.
        self._step = max(self._step + 1, time.time_ns() // 1000)
        return position, self._step

    def _enqueue(self, delivery: Delivery, alert: Alert, heard: Heard | None) -> None:
        self.queue[delivery.slot] = delivery
        self.save(delivery)
        cited = in_force(delivery.earlier, alert.issued_at) if self.cites_all else delivery.earlier[:1]
        if heard is None:
            heard = self.histories.heard(alert.fire_id)
            heard = heard._replace(woke_at=max(heard.woke_at, alert.observed_at * alert.wakes))
        self.histories.note(alert.fire_id, heard, (*cited, Reference(alert.id, alert.issued_at)))

    def _take_back(self, failed: Delivery) -> None:
        """The subscriber never got it: nothing may refer to it, and if it was the news, the next one is."""

        def without(references: References) -> References:
            kept = tuple(reference for reference in references if reference.alert_id != failed.alert_id)
            return kept or failed.earlier

        told, heard = self.histories.references(failed.fire_id), self.histories.heard(failed.fire_id)
        if told and told[-1].alert_id != failed.alert_id:
            for delivery in self.queue.values():
                if delivery.fire_id == failed.fire_id and any(
                    r.alert_id == failed.alert_id for r in delivery.earlier
                ):
                    delivery.earlier = without(delivery.earlier)
                    self.save(delivery)
        self.histories.note(
            failed.fire_id, heard if without(told) else heard._replace(woke_at=0.0), without(told)
        )

    def _delivery(self, slot: Slot, alert: Alert, *, whole: bool = False) -> Delivery:
        absorbed = (
            in_force(self.histories.references(fire), alert.issued_at) for fire in absorbed_fires(alert)
        )
        return Delivery(
            position=slot[0],
            step=slot[1],
            alert_id=alert.id,
            fire_id=alert.fire_id,
            earlier=self.histories.references(alert.fire_id),
            absorbed=tuple(reference for references in absorbed for reference in references),
            queued_at=time.time(),
            body=alert.to_json().decode() if whole else None,
        )
