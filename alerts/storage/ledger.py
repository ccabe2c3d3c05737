"""Where records are written durably, whichever engine runs."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

from alerts.alert import Alert
from alerts.storage.records import Changes
from alerts.storage.store import Logged, Store

_EXPIRED_A_STEP = 100  # beyond as many as it adds


class Ledger(Protocol):
    @property
    def store(self) -> Store:
        """For reading. In a cluster it also receives, a moment later, what other workers write."""

    async def write(self, changes: Changes) -> None:
        """All or nothing. On return the changes are durable and in `store`; otherwise StoreError."""


@dataclass(frozen=True)
class LocalLedger:
    """The embedded engine's ledger: the SQLite file itself."""

    store: Store

    async def write(self, changes: Changes) -> None:
        await asyncio.to_thread(self.store.commit, changes)


@contextmanager
def wake_on(store: Store, *, alerts: bool = False, prefixes: tuple[str, ...] = ()) -> Iterator[asyncio.Event]:
    """An event that is set when alerts are logged, or when records under one of the prefixes change."""
    loop = asyncio.get_running_loop()
    event = asyncio.Event()

    def listener(logged: Sequence[Logged], changes: Changes) -> None:
        if (alerts and logged) or (prefixes and any(key.startswith(prefixes) for key in changes)):
            loop.call_soon_threadsafe(event.set)

    with store.listening(listener):
        yield event


def with_room_made(
    store: Store, prefix: str, new: Changes, most: int, oldest_key: Callable[[Alert], str] | None = None
) -> dict[str, bytes | None]:
    """The new records, and the deletion of as many with the first keys as keeps the count to `most`.

    Those before the `oldest_key` of the log's first alert have outlived their alerts, and go too.
    """
    if not new:
        return {}
    excess = store.count_records(prefix) + len(new) - most
    gone = list(store.records(prefix, excess)) if excess > 0 else []
    if oldest_key and (first := store.alerts_after(0, limit=1)):
        oldest = oldest_key(first[0].alert)
        if next(iter(store.records(prefix, 1)), oldest) < oldest:
            gone += [key for key in store.records(prefix, len(new) + _EXPIRED_A_STEP) if key < oldest]
    return {**dict.fromkeys(gone), **new}
