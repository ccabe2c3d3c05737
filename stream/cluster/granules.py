"""Arrivals on the granules topic."""

import time
import zlib
from collections.abc import Sequence
from contextlib import suppress

import orjson

from alerts.storage.ledger import Ledger
from alerts.storage.records import Changes
from processors.readers.registry import identify
from processors.sensors import SENSORS
from stream.arrival import Arrival
from stream.cluster.message import Message, Received
from stream.cluster.publisher import Publisher
from stream.cluster.topics import Topics
from stream.download.allowed import AllowedPlaces
from stream.ingest.messages.parsing import is_usable, parse_message
from stream.pipeline.assembly import Scan


def arrival_messages(topic: str, partitions: int, arrivals: Sequence[Arrival]) -> list[Message]:
    """Oldest scan first."""
    scans = sorted(map(Scan.of, arrivals), key=lambda scan: scan.order)
    return [
        Message(topic, scan.id.encode(), arrival.to_bytes(), partition=partition_of(scan, partitions))
        for scan in scans
        for arrival in scan.files.values()
    ]


def partition_of(scan: Scan, partitions: int) -> int:
    """An orbiter's granules spread over the workers. A sector's scans stay with one, which compares them."""
    file = identify(str(next(iter(scan.files.values())).path))
    if file and (sensor := SENSORS.get(file.reader)) and not sensor.geostationary:
        return zlib.crc32(scan.id.encode()) % partitions
    # Sectors are too few for a hash to spread well. By their sum, M1 and M2 lie side by side.
    return sum(scan.series.encode()) % partitions


def announced_by(message: Received) -> list[Arrival]:
    """Raises InputError. Providers announce every product on one topic, so theirs are sifted."""
    arrivals = parse_message(message.value or b"", min(message.sent_at, time.time()), message.place)
    with suppress(ValueError, TypeError):
        if "uri" in (fields := orjson.loads(message.value or b"")) and isinstance(fields, dict):
            return arrivals
    return list(filter(is_usable, arrivals))


def check_allowed(allowed: AllowedPlaces, arrival: Arrival) -> None:
    """What a folder watch submits passes, though it may be a link to elsewhere."""
    if not (arrival.uri.startswith("/") and allowed.is_watched(arrival.path)):
        allowed.check(arrival)


class KafkaIntake:
    """The `Intake` of a cluster."""

    def __init__(self, topics: Topics, publisher: Publisher, ledger: Ledger) -> None:
        self._topic = topics.granules
        self._publisher = publisher
        self._ledger = ledger

    async def submit(self, arrivals: Sequence[Arrival], cursor: Changes) -> None:
        await self._publisher.send(await self.messages(arrivals))
        await self._ledger.write(cursor)

    async def messages(self, arrivals: Sequence[Arrival]) -> list[Message]:
        return arrival_messages(self._topic, await self._publisher.partition_count(self._topic), arrivals)
