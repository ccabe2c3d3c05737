"""Follows the alert log and feeds each subscriber's queue.

It shares nothing with the API but records, so either can run on another worker.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from alerts.actions.action import ACTIONS, Casebook
from alerts.delivery.channels.addresses import LookUp, look_up
from alerts.delivery.notices.notifier import HealthNotifier
from alerts.delivery.notices.troubles import feed_conditions, lane_conditions, work_conditions
from alerts.delivery.queue.composer import Composer
from alerts.delivery.queue.courier import AttemptHook, Courier
from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.lane import Lane
from alerts.delivery.queue.outbox import Outbox
from alerts.delivery.queue.records import (
    CURSOR,
    LOG,
    REDELIVERIES,
    Delivery,
    Status,
    delivery_key,
    routed_position,
)
from alerts.delivery.queue.retention import FORGET_FIRES_AFTER_S, prune
from alerts.delivery.queue.sender import Sender
from alerts.delivery.routing.region_index import RegionIndex
from alerts.delivery.routing.renamed_regions import trace_regions, under_new_names
from alerts.delivery.routing.router import Router
from alerts.delivery.routing.silences import SILENCES, read_silences
from alerts.delivery.routing.upgrade import upgrade_histories
from alerts.delivery.settings import DeliverySettings, Subscription
from alerts.delivery.subscribers import ROSTER, SUBSCRIPTIONS, Subscriber, usable
from alerts.formats.settings import FormatSettings
from alerts.regions.index import Regions
from alerts.storage.feeds import read_feeds
from alerts.storage.ledger import Ledger, wake_on
from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.storage.store import Logged, StoreError
from alerts.tracking.fire.record import FIRE_PREFIX

FIRST_START_REACH_S = 3600.0  # in a cluster the tracker may well be at work before the first deliverer
PRUNE_EVERY_S = 3600.0
LAST_SAVE_S = 5.0
WATCH_EVERY_S = 5.0
LOG_PAGE = 200
LARGEST_WRITE = 2000  # records; routing pauses there, which bounds a write during a flood

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(
        self,
        ledger: Ledger,
        settings: DeliverySettings,
        formats: FormatSettings,
        subscriptions: Sequence[Subscription] = (),
        on_attempt: AttemptHook | None = None,
        *,
        regions: Callable[[], Regions] = Regions,
        first_reach_s: float = FIRST_START_REACH_S,
        resolver: LookUp = look_up,
        max_age_s: float = 0.0,
        work_waits_s: Callable[[], Mapping[str, float]] = dict,
        notices: bool = True,
    ) -> None:
        """`regions` places alerts for silences. The first start on a state goes back `first_reach_s`.

        A withheld fire is not sent for a look older than `max_age_s`, unless that is 0. `work_waits_s` gives
        the longest wait in each other queue of the service, for notices.
        """
        self._store = ledger.store
        self._journal = Journal(ledger)
        self._settings = settings
        self._formats = formats
        self._configured = subscriptions
        self._on_attempt = on_attempt
        self._regions = regions
        self._first_reach_s = first_reach_s
        self._resolver = resolver
        self._notices = notices
        self._max_age_s = max_age_s
        self._work_waits_s = work_waits_s
        self._lanes: dict[str, Lane] = {}
        self._registered: dict[bytes, Subscriber | None] = {}
        self._position = 0
        self._has_cursor = False
        self._is_upgraded = False
        self._woken = asyncio.Event()
        self._changed = asyncio.Event()
        self._caught_up = asyncio.Event()
        self._composer = Composer(self._store)

    @property
    def queue_depth(self) -> int:
        return sum(len(lane.courier.outbox.queue) for lane in self._lanes.values())

    @property
    def oldest_queued_at(self) -> float | None:
        """Since when the longest-waiting alert has been due. Gathering a digest does not count."""
        due = (
            head.queued_at + lane.subscriber.subscription.digest
            for lane in self._lanes.values()
            if (head := lane.courier.outbox.oldest_alert)
        )
        now = time.time()
        return min((moment for moment in due if moment <= now), default=None)

    def set_subscriptions(self, subscriptions: Sequence[Subscription]) -> None:
        """Replace those of the config file. One that keeps its name keeps its queue."""
        self._configured = subscriptions
        self._changed.set()
        self._woken.set()

    async def routed(self) -> None:
        """While `run` is going: wait until all that the store holds has been judged and queued."""
        self._caught_up.clear()
        self._woken.set()
        await self._caught_up.wait()

    async def drain(self) -> int:
        """While `run` is going: wait until every queue is empty or failing, and count what is left."""
        await self.routed()
        for lane in self._lanes.values():
            lane.courier.wake(hurry=True)
        for lane in list(self._lanes.values()):
            await lane.courier.settled.wait()
        await self._journal.saved()
        return self.queue_depth

    async def run(self) -> None:
        """Deliver until cancelled. In a cluster, start it once the store holds every record."""
        writer = asyncio.create_task(self._journal.run())
        deliverer = asyncio.create_task(self._deliver())
        try:
            done, _ = await asyncio.wait([writer, deliverer], return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            deliverer.cancel()
            await asyncio.wait([deliverer])
            # Otherwise what was just sent would be sent again after the restart.
            with suppress(TimeoutError):
                await asyncio.wait_for(self._journal.saved(), 0 if writer.done() else LAST_SAVE_S)
            writer.cancel()
            await asyncio.wait([writer])

    async def _deliver(self) -> None:
        watched = (SUBSCRIPTIONS, SILENCES, REDELIVERIES, ACTIONS)
        loop = asyncio.get_running_loop()

        def on_commit(_: Sequence[Logged], changes: Changes) -> None:
            if seen := [key.removeprefix(FIRE_PREFIX) for key in changes if key.startswith(FIRE_PREFIX)]:
                loop.call_soon_threadsafe(self._note_looks, seen)

        self._router = Router(self._store, self._lanes, self._regions, self._max_age_s)
        # In this order, or the loop could wake, find no change, and sleep again before it is marked.
        with (
            wake_on(self._store, prefixes=watched) as self._changed,
            wake_on(self._store, alerts=True, prefixes=watched) as self._woken,
            self._store.listening(on_commit),
        ):
            self._changed.set()
            self._resume()
            async with asyncio.TaskGroup() as self._tasks:
                self._tasks.create_task(self._prune_regularly())
                if self._notices:
                    self._tasks.create_task(self._watch_regularly())
                while True:
                    self._woken.clear()
                    try:
                        await self._catch_up()
                    except StoreError as error:
                        log.error("%s; routing will be tried again", error)
                        self._changed.set()
                        await asyncio.sleep(self._settings.first_retry)
                        continue
                    if not self._woken.is_set():
                        self._caught_up.set()
                    with suppress(TimeoutError):
                        async with asyncio.timeout(self._router.until_due_s):
                            await self._woken.wait()

    def _note_looks(self, fire_ids: Iterable[str]) -> None:
        if self._router.note_looks(fire_ids):
            self._woken.set()

    def _resume(self) -> None:
        position = routed_position(self._store)
        self._position, self._has_cursor = position or 0, position is not None
        if not self._has_cursor:
            self._router.issued_since = time.time() - self._first_reach_s

    async def _catch_up(self) -> None:
        while True:
            page = self._store.alerts_after(self._position, limit=LOG_PAGE)
            # After the read, and a turn of the loop for the wake-up to arrive: a subscription or silence
            # that was stored before one of these alerts must count for it.
            await asyncio.sleep(0)
            if self._changed.is_set():
                self._changed.clear()
                await self._apply_changes()
            if page:
                await self._route_page(page)
            elif not await self._router.ask_again(self._position):
                # Without a cursor the next start would be a first one, and pass over what it missed.
                if not self._has_cursor:
                    self._advance(self._position)
                return

    async def _route_page(self, page: Sequence[Logged]) -> None:
        for entry in page:
            self._router.route(entry)
            self._advance(entry.position)
            if len(self._journal) > LARGEST_WRITE:
                await self._journal.saved()

    def _advance(self, position: int) -> None:
        self._position, self._has_cursor = position, True
        self._journal.stage({CURSOR: pack_record({"position": position})})

    async def _apply_changes(self) -> None:
        requests = self._store.records(REDELIVERIES)
        cases = await asyncio.to_thread(Casebook.read, self._store)
        silences = await asyncio.to_thread(read_silences, self._store)
        subscribers = [*map(Subscriber.from_config, self._configured), *await self._read_registered()]
        wanted = {subscriber.key: subscriber for subscriber in subscribers}
        roster = {key.removeprefix(ROSTER): value for key, value in self._store.records(ROSTER).items()}
        listed = {key for key, value in roster.items() if unpack_record(value)["subscription"]}
        for key in (listed | self._lanes.keys()) - wanted.keys():
            self._remove(key)
        joined = [each for key, each in wanted.items() if key not in self._lanes and key not in roster]
        for key, subscriber in wanted.items():
            self._enrol(subscriber, roster.get(key))
        if not self._is_upgraded:
            histories = {key: lane.courier.outbox.histories for key, lane in self._lanes.items()}
            upgrade_histories(self._store, self._journal, histories, cases)
            self._is_upgraded = True
        self._router.index = RegionIndex(wanted.values())
        self._router.start_over(cases, silences)
        for subscriber in (each for each in joined if each.owner is not None):
            self._offer_missed(self._lanes[subscriber.key])
        for key, value in requests.items():
            self._redeliver(unpack_record(value))
            self._journal.stage({key: None})
        if requests:
            await self._journal.saved()  # or the next change would find them in the store again

    async def _read_registered(self) -> list[Subscriber]:
        self._registered = {
            value: self._registered[value] if value in self._registered else usable(key, value)
            for key, value in self._store.records(SUBSCRIPTIONS).items()
        }
        subscribers = [subscriber for subscriber in self._registered.values() if subscriber]
        named = [name for subscriber in subscribers for name in subscriber.subscription.regions]
        regions = self._regions() if named else Regions()
        renamed, records = await asyncio.to_thread(trace_regions, self._store, regions, named)
        self._journal.stage(records)
        return [_following(subscriber, renamed) for subscriber in subscribers] if renamed else subscribers

    def _enrol(self, subscriber: Subscriber, listed: bytes | None) -> None:
        lane = self._lanes.get(subscriber.key)
        if lane and lane.subscriber == subscriber:
            return
        sender = Sender(subscriber.destination(self._settings, self._formats, self._resolver))
        if lane:
            lane.subscriber = subscriber
            lane.courier.redirect(sender)
        else:
            outbox = Outbox(subscriber.key, self._journal, self._store)
            courier = Courier(outbox, sender, self._journal, self._composer.compose, self._on_attempt)
            lane = self._lanes[subscriber.key] = Lane(
                subscriber, courier, self._tasks.create_task(courier.run())
            )
        lane.courier.outbox.cites_all = subscriber.subscription.format == "cap"
        if (record := pack_record({"subscription": subscriber.describe()})) != listed:
            self._journal.stage({ROSTER + subscriber.key: record})

    def _offer_missed(self, lane: Lane) -> None:
        """From another worker, a new subscription can arrive later than the first alert that it is due."""
        index = RegionIndex([lane.subscriber])
        for entry in self._store.alerts_after(lane.subscriber.after, limit=LOG_PAGE):
            if entry.position <= self._position:
                self._router.route(entry, index)

    def _remove(self, key: str) -> None:
        if lane := self._lanes.pop(key, None):
            lane.task.cancel()
            lane.courier.settled.set()
        outbox = lane.courier.outbox if lane else Outbox(key, self._journal, self._store)
        if outbox.queue:
            log.warning("subscription %s was removed with %d alerts queued", key, len(outbox.queue))
        for delivery in reversed(list(outbox.queue.values())):
            outbox.finish(delivery, Status.FAILED, "the subscription was removed")
        outbox.forget_fires(quiet_since=float("inf"))
        outbox.set_gone(None)
        # It stays on the roster until its log has expired.
        self._journal.stage({ROSTER + key: pack_record({"subscription": None})})

    def _redeliver(self, request: dict[str, Any]) -> None:
        if lane := self._lanes.get(request["key"]):
            slots = [*((position, 0) for position in request["positions"]), *request.get("slots", ())]
            logged = (self._store.record(delivery_key(LOG, request["key"], *slot)) for slot in slots)
            deliveries = [Delivery.from_record(value) for value in logged if value]
            outbox = lane.courier.outbox
            outbox.set_gone(None)
            outbox.add_again([(old, alert) for old in deliveries if (alert := self._composer.alert_of(old))])
            lane.courier.wake(hurry=True)

    async def _prune_regularly(self) -> None:
        await self._caught_up.wait()
        while True:
            for lane in self._lanes.values():
                lane.courier.outbox.forget_fires(quiet_since=time.time() - FORGET_FIRES_AFTER_S)
            self._note_looks(list(self._router.open_fires))  # which drops those that are retired
            try:
                await prune(self._store, self._journal, time.time() - self._settings.keep_log)
            except StoreError as error:
                log.error("%s; the delivery log was not pruned", error)
            await asyncio.sleep(min(PRUNE_EVERY_S, self._settings.keep_log))

    async def _watch_regularly(self) -> None:
        await self._caught_up.wait()
        settings, watchman = self._settings, None
        while True:
            await asyncio.sleep(min(WATCH_EVERY_S, settings.notice_after / 2))
            try:
                now, lanes = time.time(), self._lanes.values()
                watchman = watchman or HealthNotifier(
                    self._store, self._journal, self._formats, settings.notice_after, now
                )
                from_api = any(lane.subscriber.owner for lane in lanes)
                conditions = (
                    *feed_conditions(read_feeds(self._store), now),
                    *work_conditions(self._work_waits_s(), settings.stalled_after),
                    *lane_conditions(
                        lanes, set(self._regions().names if from_api else ()), settings.stalled_after, now
                    ),
                )
                watchman.look(conditions, self._lanes, self._position, now)
            except Exception:  # alerts matter more
                log.exception("notices could not be made")


def _following(subscriber: Subscriber, renamed: Mapping[str, str]) -> Subscriber:
    regions = under_new_names(subscriber.subscription.regions, renamed)
    return replace(subscriber, subscription=subscriber.subscription.model_copy(update={"regions": regions}))
