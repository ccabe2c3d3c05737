"""Asks, for each subscriber, whether it is due a message about a fire, and queues the answer.

The question is asked at each alert in the log. While a subscriber may be owed something, it is also asked at
each look, action and change of silences, and when a wait for an acknowledgement ends.
"""

import asyncio
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice

from alerts.actions.action import DISMISSALS, Casebook
from alerts.alert import Alert, Kind
from alerts.delivery.queue.histories import Histories, is_open
from alerts.delivery.queue.lane import Lane
from alerts.delivery.routing.barriers import Barriers
from alerts.delivery.routing.offers import FireCase, as_due, news_in
from alerts.delivery.routing.region_index import RegionIndex
from alerts.delivery.routing.silences import Silence
from alerts.formats.message import absorbed_fires
from alerts.regions.index import Regions
from alerts.storage.store import AlertFilter, Logged, Store
from alerts.tracking.fire.record import FIRE_PREFIX
from alerts.tracking.telling.due import Heard, News, Reader, due
from processors.detections import Source

RECORD_LAG_S = 3600.0  # in a cluster a fire's record can follow its alert, but not by this much
FIRES_AT_ONCE = 20  # so that a new alert never waits long


class Router:
    def __init__(
        self, store: Store, lanes: Mapping[str, Lane], regions: Callable[[], Regions], max_age_s: float
    ) -> None:
        self.index = RegionIndex(())
        self.issued_since = 0.0  # the config file's subscribers get nothing older
        self.open_fires: set[str] = set()  # those of which some subscriber may be owed a message
        self._store = store
        self._lanes = lanes
        self._regions = regions
        self._max_age_s = max_age_s or math.inf
        self._cases = Casebook()
        self._silences: Sequence[Silence] = ()
        self._known_lanes: set[str] = set()
        self._dismissed: set[str] = set()
        self._next_end = math.inf  # of a silence
        self._deadlines: dict[str, float] = {}  # by fire: when its first wait for an acknowledgement ends
        self._to_ask: dict[str, None] = {}

    @property
    def until_due_s(self) -> float | None:
        next_at = min([self._next_end, *self._deadlines.values()])
        return None if next_at == math.inf else next_at - time.time()

    def start_over(self, cases: Casebook, silences: Sequence[Silence]) -> None:
        """Call when actions, silences or subscribers have changed. Every open fire is then asked about."""
        now, self._cases, self._silences = time.time(), cases, silences
        ends = (silence.ends_at.timestamp() for silence in silences)
        self._next_end = min((end for end in ends if end > now), default=math.inf)
        actions = (action for each in cases.by_fire.values() for action in each)
        dismissed = {each.fire_id for each in actions if each.verb in DISMISSALS and not each.undone_by}
        self._dismissed = {fire_id for fire_id in dismissed if self._store.record(FIRE_PREFIX + fire_id)}
        joined = (self._lanes[key].courier.outbox.histories for key in self._lanes.keys() - self._known_lanes)
        self.open_fires.update(self._dismissed, *(each.open_fires() for each in joined))
        self._known_lanes = set(self._lanes)
        self.note_looks(sorted(self.open_fires))

    def note_looks(self, fire_ids: Iterable[str]) -> bool:
        """Whether any fire now waits to be asked about."""
        self._to_ask |= {fire_id: None for fire_id in fire_ids if fire_id in self.open_fires}
        return bool(self._to_ask)

    def route(self, entry: Logged, index: RegionIndex | None = None) -> None:
        alert = entry.alert
        silences = [silence for silence in self._silences if silence.lasts(alert.observed_at)]
        barriers = Barriers(FireCase(self._store, self._cases, alert), silences, self._regions)
        news, ended = news_in(alert, logged=True), [*absorbed_fires(alert)]
        ended += [alert.fire_id] * (alert.kind is Kind.INACTIVE)
        for key in (index or self.index).keys_for(alert):
            lane = self._lanes[key]
            if self._takes(lane, entry.position, alert):
                self._ask(lane, news, [alert], barriers, entry.position)
            for fire_id in ended:
                lane.courier.outbox.histories.close(fire_id)
        self.note_looks([alert.fire_id])

    async def ask_again(self, position: int) -> bool:
        """Ask about some fires that wait for it, with the log routed up to `position`. False if none did."""
        now = time.time()
        if now >= self._next_end:
            self.start_over(self._cases, self._silences)
        self._to_ask |= {fire_id: None for fire_id, deadline in self._deadlines.items() if deadline <= now}
        if not (fire_ids := list(islice(self._to_ask, FIRES_AT_ONCE))):
            return False
        for fire_id in fire_ids:
            del self._to_ask[fire_id]
        cases = await asyncio.to_thread(lambda: [self._read(fire_id, position) for fire_id in fire_ids])
        for fire_id, case in zip(fire_ids, cases, strict=True):
            self._deadlines.pop(fire_id, None)
            if fire_id not in self._dismissed:
                self.open_fires.discard(fire_id)  # until some subscriber turns out to be owed something
            if case:
                self._ask_all(case, position)
        return True

    def _takes(self, lane: Lane, position: int, alert: Alert) -> bool:
        subscriber = lane.subscriber
        subscription = subscriber.subscription
        if position <= subscriber.after or (subscriber.owner is None and alert.issued_at < self.issued_since):
            return False
        # One who also follows the fire's new source gets the same look as that source's update.
        follows = (new := alert.details.get("new_source")) and Source(new) in subscription.sources
        gets_next = follows and Kind.UPDATE in subscription.kinds and not subscription.area
        return alert.source in subscription.sources and not (alert.stale or gets_next)

    def _read(self, fire_id: str, position: int) -> FireCase | None:
        for entry in self._store.latest_alerts(AlertFilter(fire_id=fire_id), 1, position + 1):
            case = FireCase(self._store, self._cases, entry.alert)
            _ = case.looks, case.response  # read them off the event loop
            return case
        return None

    def _ask_all(self, case: FireCase, position: int) -> None:
        now, last = time.time(), case.last_logged
        silences = [silence for silence in self._silences if silence.lasts(now)]
        barriers = Barriers(case, silences, self._regions)
        fresh = [look for look in case.looks if look.observed_at >= now - self._max_age_s]
        present = case.looks[0] if case.looks else last
        news = news_in(present, logged=False)
        is_retired = not case.fire and last.issued_at < now - RECORD_LAG_S
        for lane in map(self._lanes.__getitem__, self.index.keys_for(last)):
            histories = lane.courier.outbox.histories
            heard, takes = histories.heard(last.fire_id), last.source in lane.subscriber.subscription.sources
            if not (is_open(heard) or (heard.knows and case.response.outgrown)):
                continue
            # Without a record nothing can have changed, so only a wait that is running goes on.
            if takes and (fresh or heard.waiting_since or (heard.on_call and case.looks)):
                self._ask(lane, news, fresh or [present], barriers, position)
            elif is_retired:
                histories.close(last.fire_id)
            else:
                self.open_fires.add(last.fire_id)

    def _ask(
        self, lane: Lane, news: News, offers: Sequence[Alert], barriers: Barriers, position: int
    ) -> None:
        subscription, outbox, case = lane.subscriber.subscription, lane.courier.outbox, barriers.case
        last, response, now = case.last_logged, case.response, time.time()
        heard = _heard(outbox.histories, last.fire_id, absorbed_fires(offers[0]))
        offer, barrier = barriers.choose(lane.subscriber, offers, knows=heard.knows)
        # In a cluster the fire's record can be ahead of the log, and a wildfire's again.
        can_outgrow = offer.source is not Source.STATIC and news.kind is not Kind.INACTIVE
        reader = Reader(
            barrier,
            subscription.kinds,
            subscription.reasons,
            subscription.wake_only,
            bool(subscription.concern),
            response.verdict.id if response.verdict and response.outgrown and can_outgrow else None,
            subscription.escalate_after,
            response.acknowledged,
            now,
        )
        if _is_unwarned_run(lane, offer, barriers):
            news = news._replace(dangerous=True)
        answer = due(news, heard, reader)
        if answer.kind and not answer.held:
            alert = as_due(offer, answer, heard, case, now, logged=bool(news.reasons))
            if alert.id == last.id:
                outbox.add(position, alert, altered=alert is not last, heard=answer.heard)
            else:
                outbox.add_unlogged(position, alert, answer.heard)
            lane.courier.wake()
        else:
            outbox.histories.note(last.fire_id, answer.heard)
            if answer.held and barrier and barrier.note and news.reasons:
                outbox.add_held(position, offer, barrier.note)
        if is_open(answer.heard):
            self.open_fires.add(last.fire_id)
        if answer.heard.waiting_since and subscription.escalate_after:
            deadline = answer.heard.waiting_since + subscription.escalate_after
            self._deadlines[last.fire_id] = min(deadline, self._deadlines.get(last.fire_id, math.inf))


def _is_unwarned_run(lane: Lane, alert: Alert, barriers: Barriers) -> bool:
    """A fire's run is dangerous for one who was not woken for that fire, or may have silenced it since."""
    if not (neighbour := alert.details.get("run_of")) or lane.subscriber.subscription.escalate_after:
        return False
    has_silence = any(silence.applies_to(lane.subscriber.owner) for silence in barriers.silences)
    return has_silence or not lane.courier.outbox.histories.heard(neighbour).woke_at


def _heard(histories: Histories, fire_id: str, absorbed: Sequence[str]) -> Heard:
    """What was heard of the fires that have merged counts as heard of the one that goes on."""
    heard = histories.heard(fire_id)
    for other in map(histories.heard, absorbed):
        heard = Heard(
            heard.knows or other.knows,
            heard.missed or other.missed,
            max(heard.woke_at, other.woke_at),
            heard.outgrown or other.outgrown,
            heard.on_call or other.on_call,
            min(filter(None, (heard.waiting_since, other.waiting_since)), default=None),
        )
    return heard
