"""Tells the subscribers who ask when the service is blind or stuck, when that is over, and that it lives."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from hashlib import blake2b
from typing import Any
from zoneinfo import ZoneInfo

from alerts.delivery.channels.registry import channel_name
from alerts.delivery.notices.troubles import Condition
from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.lane import Lane
from alerts.delivery.subscribers import Subscriber
from alerts.formats.notice import Notice, NoticeKind
from alerts.formats.settings import FormatSettings
from alerts.formats.text import one_line
from alerts.storage.records import pack_record, unpack_record
from alerts.storage.store import Store
from processors.times import HOUR_S

NOTICED = "dispatch/noticed/"  # by subscriber: what it has been told
STEADY_S = HOUR_S
"""What fails again this soon after its mending must then stay sound as long, so nothing flaps."""

_SCAN_WAITS = 6  # after a start, a satellite has this many waits for its next scan: 12 minutes by default
_MOST_NAMED = 10
_MENDED = {
    NoticeKind.FEED_LOST: (NoticeKind.FEED_BACK, "delivers again"),
    NoticeKind.QUEUE_STALLED: (NoticeKind.QUEUE_MOVING, "moves again"),
    NoticeKind.REGION_GONE: (NoticeKind.REGION_BACK, "has its regions again"),
}


class HealthNotifier:
    def __init__(
        self, store: Store, journal: Journal, formats: FormatSettings, wait_s: float, now: float
    ) -> None:
        """A change must last `wait_s` before it is told."""
        self._journal = journal
        self._formats = formats
        self._wait_s = wait_s
        self._started_at = now
        self._told = {key.removeprefix(NOTICED): value for key, value in store.records(NOTICED).items()}
        self._since: dict[tuple[str, bool], float] = {}

    def look(
        self, conditions: Iterable[Condition], lanes: Mapping[str, Lane], position: int, now: float
    ) -> None:
        by_key = {condition.key: condition for condition in conditions}
        states = ((key, bool(condition.trouble)) for key, condition in by_key.items())
        self._since = {state: self._since.get(state, now) for state in states}
        lasting = [c for c in by_key.values() if c.trouble and self._has_lasted(c, now)]
        for key in self._told.keys() - lanes.keys():
            self._remember(key, None)
        for key, lane in lanes.items():
            subscriber = lane.subscriber
            troubles = [condition for condition in lasting if _hears(subscriber, condition)]
            if not (troubles or key in self._told or subscriber.subscription.still_watching):
                continue
            told = (
                unpack_record(self._told[key])
                if key in self._told
                else {"open": {}, "mended": {}, "day": None}
            )
            for kind, about in (
                *self._changes(told, subscriber, troubles, by_key, now),
                *self._daily(told, subscriber, now),
            ):
                lane.courier.outbox.add_notice(position, self._notice(key, kind, about, by_key, now))
                lane.courier.wake()
            self._remember(key, pack_record(told) if told["open"] or told["mended"] or told["day"] else None)

    def _has_lasted(self, condition: Condition, now: float) -> bool:
        # While the service itself was down, every satellite fell behind.
        starting = now - self._started_at < _SCAN_WAITS * self._wait_s
        if starting and condition.key.startswith("feed/satellite/"):
            return False
        return now - self._since[condition.key, True] >= self._wait_s

    def _changes(
        self,
        told: dict[str, Any],
        subscriber: Subscriber,
        troubles: Sequence[Condition],
        by_key: Mapping[str, Condition],
        now: float,
    ) -> Iterator[tuple[NoticeKind, list[Condition]]]:
        """Brings `told` up to date. What changes together is told together."""
        changed: dict[NoticeKind, list[Condition]] = {}
        told["mended"] = {key: at for key, at in told["mended"].items() if now - at < STEADY_S}
        for key, relapsed in list(told["open"].items()):
            if not (condition := by_key.get(key)) or not _hears(subscriber, condition):
                del told["open"][key]  # it was taken out of the config, which is no mending
            elif now - self._since.get((key, False), float("inf")) >= (
                STEADY_S if relapsed else self._wait_s
            ):
                del told["open"][key]
                told["mended"][key] = now
                changed.setdefault(_MENDED[condition.kind][0], []).append(condition)
        for condition in troubles:
            if condition.key not in told["open"]:
                told["open"][condition.key] = condition.key in told["mended"]
                changed.setdefault(condition.kind, []).append(condition)
        yield from changed.items()

    def _daily(
        self, told: dict[str, Any], subscriber: Subscriber, now: float
    ) -> Iterator[tuple[NoticeKind, list[Condition]]]:
        subscription, last = subscriber.subscription, told["day"]
        if not (at := subscription.still_watching):
            told["day"] = None
            return
        zone = subscription.timezone or self._formats.timezone
        local = datetime.fromtimestamp(now, ZoneInfo(zone) if zone else None)
        day = local.toordinal() - (local.time() < at)
        told["day"] = max(day, last or day)
        if last and day > last:
            yield NoticeKind.STILL_WATCHING, []

    def _notice(
        self,
        key: str,
        kind: NoticeKind,
        about: Sequence[Condition],
        by_key: Mapping[str, Condition],
        now: float,
    ) -> Notice:
        subjects = tuple(condition.subject for condition in about)
        lines = [f"{c.subject} {c.trouble or _MENDED[c.kind][1]}." for c in about[:_MOST_NAMED]]
        lines += [f"The same goes for {len(about) - _MOST_NAMED} more."] * (len(about) > _MOST_NAMED)
        what = kind.replace("_", " ") + (f": {_some(subjects, 3)}" if subjects else "")
        if kind in (NoticeKind.FEED_LOST, NoticeKind.FEED_BACK, NoticeKind.STILL_WATCHING):
            feeds = [c for c in by_key.values() if c.kind is NoticeKind.FEED_LOST]
            lines += _outlook(feeds)
            if kind is NoticeKind.STILL_WATCHING and not _seeing(feeds):
                what = "running, but without data"
        return Notice(
            id=f"n-{blake2b(f'{key}|{kind}|{now}'.encode(), digest_size=8).hexdigest()}",
            kind=kind,
            issued_at=now,
            subjects=subjects,
            title=one_line(f"{self._formats.sender_name} status, {what}"),
            text="\n".join(map(one_line, [*lines, "This is a notice about the service, not a fire alert."])),
        )

    def _remember(self, key: str, record: bytes | None) -> None:
        if record != self._told.get(key):
            self._journal.stage({NOTICED + key: record})
            if record:
                self._told[key] = record
            else:
                del self._told[key]


def _hears(subscriber: Subscriber, condition: Condition) -> bool:
    if not condition.concerns(subscriber):
        return False
    # A person is told of being cut off even unasked. A program might take what it does not expect for a fire.
    own = condition.of is not None and condition.of.key == subscriber.key
    return subscriber.subscription.notices or (own and channel_name(subscriber.subscription) == "apprise")


def _seeing(feeds: Sequence[Condition]) -> list[str]:
    return [feed.subject for feed in feeds if feed.shows_ground and not feed.trouble]


def _outlook(feeds: Sequence[Condition]) -> list[str]:
    sound, quiet = _seeing(feeds), [feed.subject for feed in feeds if feed.trouble]
    if not sound:
        return ["No satellite data is up to date, so a fire could go unseen."]
    warning = f"Quiet: {_some(quiet, _MOST_NAMED)}. Fires may be missed or late."
    return [f"Up to date: {_some(sound, _MOST_NAMED)}.", *[warning] * bool(quiet)]


def _some(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)
