"""How fresh each feed is, so that an empty map is not mistaken for no fires.

A `satellite` feed is fresh while its observations are recent; a `source` feed while its polls succeed.
A hotspot list leaves out the passes without heat, so its rows say nothing of its health. It is judged by its
polls, or where it comes as files, by the one `list` feed.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from alerts.storage.ledger import Ledger
from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.storage.store import Store
from processors.overpass import Overpass
from processors.sensors import is_geostationary
from processors.times import DAY_S, format_time

PREFIX = "feed/"
SCAN_STALE_AFTER_S = 1800.0  # three full-disk scans of the ABI
# Himawari skips two scans a day and posts the others a quarter of an hour late, and SEVIRI scans that seldom.
_SLOW_SCAN_STALE_AFTER_S = 2700.0
PASS_STALE_AFTER_S = DAY_S  # an orbiter passes twice a day
_VERSION = 2


@dataclass(frozen=True)
class Feed:
    kind: Literal["satellite", "source", "list"]
    name: str
    stale_after_s: float  # infinite for a satellite that is known only from hotspot lists
    last_success_at: float | None = None  # for a satellite, the time of its newest observation
    problem: str | None = None
    polls_list: bool = False  # a source whose every good poll is a hotspot list, be it an empty one

    @property
    def key(self) -> str:
        return f"{PREFIX}{self.kind}/{self.name}"

    @property
    def shows_ground(self) -> bool:
        """Whether a fire would be known while it is fresh. A folder or bucket that answers may be empty."""
        return self.polls_list if self.kind == "source" else math.isfinite(self.stale_after_s)

    def is_stale(self, now: float) -> bool:
        return self.last_success_at is None or now - self.last_success_at > self.stale_after_s

    def to_record(self) -> Changes:
        return {self.key: pack_record(asdict(self), _VERSION)}

    def describe(self, now: float) -> dict[str, Any]:
        last = self.last_success_at
        return {
            "kind": self.kind,
            "name": self.name,
            "last_success_at": None if last is None else format_time(last),
            "age_s": None if last is None else round(now - last),
            "stale_after_s": self.stale_after_s if math.isfinite(self.stale_after_s) else None,
            "stale": self.is_stale(now),
            "problem": self.problem,
        }


def read_feeds(store: Store) -> list[Feed]:
    return [_feed(value) for value in store.records(PREFIX).values()]


def is_watching(feeds: Iterable[Feed], now: float) -> bool:
    """False while the service is blind: no satellite's scans and no hotspot list are fresh."""
    return any(feed.shows_ground and not feed.is_stale(now) for feed in feeds)


def satellites_seen(store: Store, overpasses: Iterable[Overpass], now: float) -> Changes:
    """The records that say these overpasses were processed.

    A late one leaves a newer time standing, and a list's rows do not hide that the satellite's scans stopped.
    """
    changes: dict[str, bytes | None] = {}
    for overpass in {
        seen.satellite: seen
        for seen in sorted(overpasses, key=lambda o: (o.coverage is not None, o.observed_at))
    }.values():
        # A time in the future would keep a dead feed looking fresh.
        observed_at = min(overpass.observed_at, now)
        feed = Feed(
            "satellite",
            overpass.satellite,
            _stale_after_s(overpass),
            observed_at,
            "; ".join(overpass.notes) or None,
        )
        known = _stored(store, feed)
        if (feed.shows_ground, observed_at) >= (known.shows_ground, known.last_success_at or observed_at):
            changes |= feed.to_record()
    return changes


def list_read(now: float) -> Changes:
    """The record that says a hotspot file was read, with or without rows."""
    return Feed("list", "hotspot files", PASS_STALE_AFTER_S, now).to_record()


def satellites_gone(store: Store, behind_s: float) -> Changes:
    """Unlists those that are this far behind the freshest. When all are quiet, all stay listed as stale."""
    feeds = read_feeds(store)
    observed = max((f.last_success_at or 0.0 for f in feeds if f.kind == "satellite"), default=0.0)
    watched = max([observed, *(f.last_success_at or 0.0 for f in feeds if f.shows_ground)])
    return {
        f.key: None
        for f in feeds
        if f.kind != "source"
        and (watched if f.shows_ground else observed) - (f.last_success_at or 0.0) > behind_s
    }


def sources_removed(store: Store, configured: Collection[str]) -> Changes:
    """Unlists the sources that are no longer in the config, which would otherwise stay stale for ever."""
    return {f.key: None for f in read_feeds(store) if f.kind == "source" and f.name not in configured}


@dataclass(frozen=True)
class SourceHealth:
    """What a source reports its polls through."""

    ledger: Ledger
    name: str
    stale_after_s: float
    polls_list: bool = False

    async def succeeded(self, now: float, problem: str | None = None) -> None:
        """`problem` is that of a part of the feed, and is shown like a failure's."""
        await self.ledger.write(replace(self._blank, last_success_at=now, problem=problem).to_record())

    async def failed(self, problem: str) -> None:
        """`problem` is shown on the map, so it must hold no secret."""
        last = _stored(self.ledger.store, self._blank).last_success_at
        await self.ledger.write(replace(self._blank, last_success_at=last, problem=problem).to_record())

    @property
    def _blank(self) -> Feed:
        return Feed("source", self.name, self.stale_after_s, polls_list=self.polls_list)


def _stale_after_s(overpass: Overpass) -> float:
    if overpass.coverage is None:
        return math.inf
    if not is_geostationary(overpass.sensor):
        return PASS_STALE_AFTER_S
    return SCAN_STALE_AFTER_S if overpass.sensor == "abi" else _SLOW_SCAN_STALE_AFTER_S


def _stored(store: Store, blank: Feed) -> Feed:
    value = store.record(blank.key)
    return _feed(value) if value else replace(blank, last_success_at=None)


def _feed(value: bytes) -> Feed:
    fields = unpack_record(value, _VERSION)
    # Format 1 gave lists the limit of an orbiter's granules. The next granule sets it again.
    listed = fields.pop("v") == 1 and (fields["kind"], fields["stale_after_s"]) == ("satellite", DAY_S)
    if listed or fields["stale_after_s"] is None:  # JSON has no infinity
        fields["stale_after_s"] = math.inf
    return Feed(**fields)
