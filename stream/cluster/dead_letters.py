"""Messages that were given up on, kept whole with their reason until they are retried or dropped."""

from __future__ import annotations

import hashlib
from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from alerts.storage.records import pack_record, unpack_record
from processors.errors import ConfigError
from processors.times import format_time
from stream.cluster.connection import MAX_ARRIVAL_BYTES, command_producer
from stream.cluster.message import Message, send_confirmed
from stream.cluster.reading import read_to_end
from stream.cluster.topics import Topics, alert_topic, create_missing
from stream.config.kafka import KafkaSettings

RETRIED = "retried"
"""A header: the scan is to be processed again, whatever came of it before."""

_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class DeadLetter:
    """One message. Those of one failure, such as the files of a scan, share an id and a time."""

    original: Message
    subject: str  # the file, scan or alert that it is about
    reason: str
    failed_at: float
    number: int

    @property
    def id(self) -> str:
        """Shared by repeated failures of one input."""
        parts = (self.original.topic, _valid_text(self.subject))
        return f"d-{hashlib.sha256(ascii(parts).encode()).hexdigest()[:12]}"

    @property
    def key(self) -> bytes:
        """One for each failure, so that removing a retried letter cannot remove its next failure."""
        return f"{self.id}@{self.failed_at:.6f}/{self.number}".encode()

    def describe(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "failed_at": format_time(self.failed_at),
            "topic": self.original.topic,
            "subject": _valid_text(self.subject),
            "reason": _valid_text(self.reason),
        }

    def to_message(self, topics: Topics) -> Message:
        fields = {
            **self.describe(),
            "failed_at": self.failed_at,
            "number": self.number,
            "partition": self.original.partition,
            "key": _encoded(self.original.key),
            "value": _encoded(self.original.value and self.original.value[:MAX_ARRIVAL_BYTES]),
            "headers": {name: _encoded(value) for name, value in self.original.headers.items()},
        }
        return Message(topics.dead_letter, self.key, pack_record(fields))

    @staticmethod
    def from_bytes(value: bytes) -> DeadLetter:
        fields = unpack_record(value)
        headers = {name: b64decode(text) for name, text in fields["headers"].items()}
        original = Message(
            fields["topic"],
            b64decode(fields["key"]) or None,
            b64decode(fields["value"]),
            headers,
            fields["partition"],
        )
        return DeadLetter(
            original, fields["subject"], fields["reason"], fields["failed_at"], fields["number"]
        )


def letter_messages(
    topics: Topics, originals: Sequence[Message], subject: str, reason: str, failed_at: float
) -> list[Message]:
    return [
        DeadLetter(original, subject, reason, failed_at, number).to_message(topics)
        for number, original in enumerate(originals)
    ]


def waiting(settings: KafkaSettings) -> list[DeadLetter]:
    """Every failure that was neither retried nor dropped, oldest first."""
    newest = {message.key: message for message in read_to_end(settings, Topics(settings.prefix).dead_letter)}
    kept = sorted(newest.values(), key=lambda message: message.offset)
    return [DeadLetter.from_bytes(message.value) for message in kept if message.value]


def latest(letters: Sequence[DeadLetter]) -> list[DeadLetter]:
    """One letter for the last failure of each input."""
    return list({letter.id: letter for letter in letters}.values())


def chosen(settings: KafkaSettings, ids: Sequence[str], every: bool) -> list[DeadLetter]:
    if bool(ids) == every:
        raise ConfigError("give either the ids of dead letters or --all")
    letters = waiting(settings)
    if unknown := sorted(set(ids) - {letter.id for letter in letters}):
        raise ConfigError(f"there is no dead letter {', '.join(unknown)}; see `emberwatch dead-letters list`")
    return [letter for letter in letters if every or letter.id in ids]


def retry(settings: KafkaSettings, letters: Sequence[DeadLetter]) -> None:
    """Send each message to its topic again. One that fails anew comes back under the same id."""
    topics = Topics(settings.prefix)
    regional = {letter.original.topic for letter in letters} - {topics.granules, topics.detections}
    create_missing(settings, [alert_topic(settings, name) for name in regional])
    failures = {(letter.id, letter.failed_at) for letter in latest(letters)}
    originals = [letter.original for letter in letters if (letter.id, letter.failed_at) in failures]
    with command_producer(settings) as producer:
        send_confirmed(producer, [original.with_headers([RETRIED]) for original in originals])
    drop(settings, letters)


def drop(settings: KafkaSettings, letters: Sequence[DeadLetter]) -> None:
    with command_producer(settings) as producer:
        send_confirmed(producer, [_removal(Topics(settings.prefix), letter) for letter in letters])


def _removal(topics: Topics, letter: DeadLetter) -> Message:
    return Message(topics.dead_letter, letter.key, None)


def _encoded(value: bytes | None) -> str:
    return b64encode(value or b"").decode()


def _valid_text(text: str) -> str:
    return text[:_LONGEST_TEXT].encode(errors="replace").decode()
