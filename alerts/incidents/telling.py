"""When the tracker learns of incidents: in a replay as each is reported, in a service as its lists change."""

from __future__ import annotations

import asyncio
import logging
import time
from bisect import bisect_right
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress

from alerts.alert import Alert
from alerts.incidents.index import IncidentIndex
from alerts.incidents.stored import LIST_PREFIX, ListState, list_states, stored_index
from alerts.storage.feeds import PREFIX as FEED_PREFIX
from alerts.storage.ledger import wake_on
from alerts.storage.store import Store
from alerts.tracking.tracker import Tracker

_LOOK_EVERY_S = 30.0  # a feed goes stale without any record changing

log = logging.getLogger(__name__)


class PastReports:
    """For one tracker that is given overpasses in the order of time."""

    def __init__(self, index: IncidentIndex) -> None:
        self._index = index
        self._times = sorted(incident.reported_at for incident in index)
        self._told: int | None = None

    def tell(self, tracker: Tracker, until: float, issued_at: float | None = None) -> Sequence[Alert]:
        """Call before each overpass, with the time up to which reports are known."""
        reported = bisect_right(self._times, until)
        if self._told is not None and reported <= self._told:
            return ()
        self._told = reported
        return tracker.apply_incidents(self._index, issued_at or time.time(), until).alerts


class LiveLists:
    """`index` is built beside the tracking, so that no alert waits for it, and replaced whole."""

    def __init__(self, store: Store) -> None:
        self.index = IncidentIndex()
        self._store = store
        self._states: list[ListState] = []

    def refresh(self) -> None:
        """Blocks, and never raises: alerts go out without incidents too."""
        try:
            if (states := list_states(self._store, time.time())) != self._states:
                self.index, self._states = stored_index(self._store, states), states
        except Exception:
            log.exception("the stored incidents cannot be read; the earlier ones stay in use")

    async def follow(self, tell: Callable[[], Awaitable[None]]) -> None:
        """Until cancelled. `tell` takes a tracking step, so that no live fire waits for its next look."""
        told: list[ListState] = []
        with wake_on(self._store, prefixes=(LIST_PREFIX, f"{FEED_PREFIX}source/")) as changed:
            while True:
                changed.clear()
                await asyncio.to_thread(self.refresh)
                if self._states != told:
                    told = self._states
                    await tell()
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LOOK_EVERY_S):
                        await changed.wait()
