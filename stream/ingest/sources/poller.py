"""What a source is, and what it is given to work with."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Protocol

from alerts.storage.backoff import until_stored
from alerts.storage.records import pack_record, unpack_record
from processors.times import format_time
from stream.arrival import Arrival, Intake
from stream.config.sources import Polled
from stream.download.web_client import RemoteError
from stream.runtime import Runtime

CURSOR_PREFIX = "source/"

log = logging.getLogger(__name__)


class PartialPollError(RemoteError):
    """A part of the feed failed. The rest was handed in and is up to date, so the source still watches."""


class Poller(Protocol):
    interval_s: float

    async def poll(self) -> None:
        """Hand in what is new. Raises OSError, with words that hold no secret, if the feed fails."""


class Outlet:
    """One source's way into the engine, and its cursor: named records that move with what it hands in."""

    def __init__(self, name: str, runtime: Runtime, intake: Intake) -> None:
        self.name = name
        self.runtime = runtime
        self._intake = intake
        self._prefix = f"{CURSOR_PREFIX}{name}/"

    def cursor(self) -> dict[str, dict[str, Any]]:
        records = self.runtime.store.records(self._prefix)
        return {key.removeprefix(self._prefix): unpack_record(value) for key, value in records.items()}

    async def submit(
        self, arrivals: Sequence[Arrival], cursor: Mapping[str, Mapping[str, Any] | None] | None = None
    ) -> None:
        """Returns once all of it is durable, however long the store is down. None deletes a record."""
        changes = {
            self._prefix + key: None if fields is None else pack_record(fields)
            for key, fields in (cursor or {}).items()
        }
        if arrivals or changes:
            await until_stored(partial(self._intake.submit, arrivals, changes), self.runtime.obstacles)


def resume_at(reached: float, now: float, settings: Polled, usual_lag_s: float) -> float:
    """Where polling goes on: at `reached`, unless the outage was longer than is worth catching up."""
    earliest = now - max(settings.catch_up, settings.interval + usual_lag_s)
    if settings.since is not None or settings.until is not None or reached >= earliest:
        return reached
    log.warning(
        "%s: the outage was longer than catch_up, so %s to %s is skipped",
        settings.label,
        format_time(reached),
        format_time(earliest),
    )
    return earliest
