"""Records and logged alerts as Kafka messages."""

import logging
import zlib
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum

from alerts.alert import Alert
from alerts.storage.records import Changes
from alerts.storage.store import Store
from processors.errors import ConfigError
from stream.cluster.message import Message, Received
from stream.cluster.topics import Topics

FORMAT_VERSION = 1
_HEADERS = {"format": b"%d" % FORMAT_VERSION}
_DEFLATE_ABOVE_BYTES = 64 << 10

log = logging.getLogger(__name__)


class StatePartition(IntEnum):
    """The partitions of the state topic.

    Readers wait behind an open transaction, so each transactional writer has a partition to itself, and a
    dead one holds up nobody else.
    """

    TRACKING = 0
    DELIVERY = 1
    REST = 2

    @staticmethod
    def of(key: str) -> "StatePartition":
        """Part of the stored format: a key that moved would have two values."""
        if key.startswith(("track/", "tracker/", "timing/", "feed/satellite/")):
            return StatePartition.TRACKING
        return StatePartition.DELIVERY if key.startswith("dispatch/") else StatePartition.REST


def record_messages(topics: Topics, changes: Changes) -> list[Message]:
    messages = []
    for key, value in changes.items():
        headers = _HEADERS
        if value and len(value) > _DEFLATE_ABOVE_BYTES:
            value, headers = zlib.compress(value, 1), {**_HEADERS, "encoding": b"zlib"}
        messages.append(Message(topics.state, key.encode(), value, headers, int(StatePartition.of(key))))
    return messages


def log_message(topics: Topics, alert: Alert) -> Message:
    return Message(topics.log, alert.fire_id.encode(), alert.to_json(), _HEADERS, 0)


def store_records(store: Store, messages: Sequence[Received]) -> None:
    store.commit({(message.key or b"").decode(): _value(message) for message in _own(messages)})


def store_alerts(store: Store, messages: Sequence[Received]) -> None:
    """A position follows from the offset, so it is the same on every worker."""
    own = list(_own(messages))
    alerts = [Alert.from_json(message.value or b"") for message in own]
    store.commit({}, alerts, positions=[message.offset + 1 for message in own])


def _value(message: Received) -> bytes | None:
    return (
        zlib.decompress(message.value) if message.value and "encoding" in message.headers else message.value
    )


def _own(messages: Iterable[Received]) -> Iterator[Received]:
    for message in messages:
        version = message.headers.get("format", b"")
        if not version.isdigit():
            log.error("%s was not written by Emberwatch, and is passed over", message.place)
        elif int(version) > FORMAT_VERSION:
            raise ConfigError(f"{message.place} has format {int(version)}, from a newer Emberwatch; upgrade")
        else:
            yield message
