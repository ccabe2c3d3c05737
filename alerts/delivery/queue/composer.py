"""Turns queued deliveries into messages. Most subscribers get the same one, which is made once."""

from functools import lru_cache

from alerts.alert import Alert
from alerts.delivery.channels.contract import Parcel
from alerts.delivery.queue.records import Delivery
from alerts.formats.message import Message, References, as_news
from alerts.formats.notice import Notice
from alerts.formats.outline import Rings, outline_at
from alerts.pictures.attachment import Attachment
from alerts.storage.store import Store, StoreError


class Composer:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.alert = lru_cache(maxsize=1024)(self._read_alert)
        self._outline = lru_cache(maxsize=64)(self._draw_outline)
        self._message = lru_cache(maxsize=256)(self._write_message)

    def compose(self, delivery: Delivery, with_outline: bool) -> Parcel | None:
        if delivery.body and delivery.is_notice:
            return Notice.from_json(delivery.body)
        references = delivery.earlier, delivery.absorbed
        return self._message(delivery.alert_id, delivery.position, delivery.body, *references, with_outline)

    def alert_of(self, delivery: Delivery) -> Alert | None:
        if delivery.is_notice:
            return None
        return self._alert(delivery.alert_id, delivery.position, delivery.body)

    def _alert(self, alert_id: str, position: int, body: str | None) -> Alert | None:
        return Alert.from_json(body) if body else self.alert(alert_id, position)

    def _write_message(
        self,
        alert_id: str,
        position: int,
        body: str | None,
        earlier: References,
        absorbed: References,
        with_outline: bool,
    ) -> Message | None:
        if not (alert := self._alert(alert_id, position, body)):
            return None
        outline = self._outline(alert_id, position, body) if with_outline else ()
        return Message(
            alert if earlier else as_news(alert),
            earlier,
            absorbed,
            outline,
            Attachment(self._store, alert).png,
        )

    def _draw_outline(self, alert_id: str, position: int, body: str | None) -> Rings:
        alert = self._alert(alert_id, position, body)
        return outline_at(self._store, alert) if alert else ()

    def _read_alert(self, alert_id: str, position: int) -> Alert | None:
        end = self._store.last_position()
        entry = self._store.alert(alert_id)
        if not entry and position > end:
            raise StoreError("this worker's copy of the alert log is still catching up")
        return entry.alert if entry else None
