"""Puts each alert into the queues that want it, and judges a withheld fire again at each look.

The tracker alerts only on a large change, so a fire can pass a subscriber's threshold without an alert.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

from alerts.actions.action import Casebook
from alerts.actions.response import ResponseState
from alerts.alert import Alert, Kind
from alerts.delivery.escalations import Escalations
from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.lane import Lane
from alerts.delivery.routing.areas import innermost, outside_km
from alerts.delivery.routing.offers import FireNow, moved
from alerts.delivery.routing.region_index import RegionIndex, passes
from alerts.delivery.routing.selection import is_last_word
from alerts.delivery.routing.silences import Silence
from alerts.delivery.rulings import Rulings, named
from alerts.delivery.settings import OUTGROWN, QUALIFIED, SILENCE_ENDED
from alerts.delivery.withheld import Hold, Withheld, WithheldFire
from alerts.formats.message import absorbed_fires
from alerts.regions.index import Regions
from alerts.storage.store import AlertFilter, Logged, Store
from alerts.tracking.fire.record import FIRE_PREFIX
from processors.detections import Source

FIRE_REACH_KM = 150.0  # how far from an alert's point the same fire can be burning, in the largest
RECORD_LAG_S = 3600.0  # in a cluster a fire's record can follow its alert, but not by this much
FIRES_AT_ONCE = 20  # so that a new alert never waits long

log = logging.getLogger(__name__)


class Router:
    def __init__(
        self,
        store: Store,
        journal: Journal,
        lanes: Mapping[str, Lane],
        regions: Callable[[], Regions],
        max_age_s: float,
    ) -> None:
        self.index = RegionIndex(())
        self.issued_since = 0.0  # the config file's subscribers get nothing older
        self._store = store
        self._lanes = lanes
        self._regions = regions
        self._max_age_s = max_age_s or float("inf")
        self._withheld = Withheld(journal, store)
        self._rulings = Rulings(journal, store)
        self._escalations = Escalations(journal, store, lanes, self._rulings)
        self._silences: Sequence[Silence] = ()
        self._next_end = float("inf")
        self._due: dict[str, None] = {}

    @property
    def until_due_s(self) -> float | None:
        """Until a silence ends, or a wait for an acknowledgement does."""
        due = min(self._next_end, self._escalations.next_at)
        return None if due == float("inf") else due - time.time()

    @property
    def withheld_fires(self) -> Iterable[str]:
        return self._withheld.fires

    def set_cases(self, cases: Casebook) -> None:
        """Call `set_silences` next, which has every fire that is held back judged again."""
        self._rulings.set_cases(cases)

    def set_silences(self, silences: Sequence[Silence]) -> None:
        now = time.time()
        self._silences = silences
        ends = (silence.ends_at.timestamp() for silence in silences)
        self._next_end = min((end for end in ends if end > now), default=float("inf"))
        self.note_looks(self._withheld.fires)
        self._escalations.note_changes()

    def note_looks(self, fire_ids: Iterable[str]) -> bool:
        """Whether any withheld fire now waits to be judged."""
        seen = list(fire_ids)
        self._due |= {fire_id: None for fire_id in seen if fire_id in self._withheld.fires}
        self._rulings.note_looks(seen)
        return self._escalations.note_changes(seen) or bool(self._due or self._rulings.due)

    def route(self, entry: Logged, index: RegionIndex | None = None) -> None:
        alert = logged = entry.alert
        standing = self._rulings.on(alert.fire_id)
        paging = index is None and not alert.stale and alert.kind is not Kind.INACTIVE
        # In a cluster the fire's record can be ahead of the log, and a wildfire's again.
        if paging and alert.source is not Source.STATIC and self._rulings.is_untold(standing):
            alert = self._rulings.telling(alert, standing)
        self._spread(entry.position, named(alert, standing), logged, standing, index or self.index)

    def _spread(
        self, position: int, alert: Alert, logged: Alert, standing: ResponseState, index: RegionIndex
    ) -> None:
        """`logged` is the alert as the log has it, or the one that it follows."""
        holds = self._withheld.holds(alert.fire_id)
        covering = cache(self._covering_point(alert))
        fire = cache(lambda: self._fire(alert.fire_id))
        for key in index.keys_for(alert):
            lane = self._lanes[key]
            subscriber, outbox = lane.subscriber, lane.courier.outbox
            subscription = subscriber.subscription
            too_early = (alert.id == logged.id and position <= subscriber.after) or (
                subscriber.owner is None and alert.issued_at < self.issued_since
            )
            if too_early or alert.stale or alert.source not in subscription.sources:
                continue
            # Those who were told to stand down need it as news, also if they take no updates.
            knows = _nothing if "outgrown" in alert.details else outbox.knows
            own = alert if is_last_word(alert, outbox.knows) else _in_area(lane, alert, fire)
            since = holds.get(key, (alert.observed_at,))[0]
            if not (
                passes(subscription, own or alert, knows) or passes(subscription, own or alert, outbox.knows)
            ):
                if not knows(alert.fire_id) and _may_reach(lane, alert):
                    holds.setdefault(key, (since, False))
            elif not own:
                news = alert.reason != "spot_fire" or not outbox.knows(alert.fire_id)
                if news and _may_reach(lane, alert):
                    holds.setdefault(key, (since, False))
            elif note := _held(
                own, standing, _first_for(subscriber.owner, covering(own.longitude, own.latitude))
            ):
                if alert.id == logged.id:
                    outbox.add_held(position, own, note)
                if standing.stops(own) or not self._is_spot_alone(lane, own, position):
                    holds[key] = (since, True)
            else:
                self._queue(lane, position, own, logged)
                holds.pop(key, None)
        self._settle(logged, holds)

    def _settle(self, logged: Alert, holds: Mapping[str, Hold]) -> None:
        ended = logged.kind is Kind.INACTIVE
        for fire_id in (*absorbed_fires(logged), *[logged.fire_id] * ended):
            self._withheld.drop(fire_id)
            self._escalations.drop(fire_id)
        self._withheld.keep(logged, {} if ended else holds)
        self.note_looks([logged.fire_id])

    def _queue(self, lane: Lane, position: int, alert: Alert, logged: Alert | None) -> None:
        if self._escalations.holds(lane, alert):
            return
        if logged and alert.id == logged.id:
            lane.courier.outbox.add(position, alert, altered=alert is not logged)
        else:
            lane.courier.outbox.add_unlogged(position, alert)
        lane.courier.wake()

    def _tell_outgrown(self, position: int, fire_id: str) -> None:
        """The tracker alerts only on a large change of its own reckoning, so this cannot wait for it."""
        standing = self._rulings.on(fire_id) if self._store.record(FIRE_PREFIX + fire_id) else ResponseState()
        if not self._rulings.is_untold(standing):
            return
        for entry in self._store.latest_alerts(AlertFilter(fire_id=fire_id), 1, position + 1):
            for look in self._read(WithheldFire(entry.alert, {"": (0.0, True)}))[1][:1]:
                alert = self._rulings.telling(replace(look, reason=OUTGROWN), standing)
                self._spread(position, named(alert, standing), entry.alert, standing, self.index)

    def _is_silenced(self, lane: Lane, alert: Alert) -> bool:
        covering = self._covering_point(replace(alert, observed_at=time.time()))
        return bool(_first_for(lane.subscriber.owner, covering(alert.longitude, alert.latitude)))

    def _is_spot_alone(self, lane: Lane, alert: Alert, position: int) -> bool:
        """Whether a silence holds back only the spot fire, of a fire that the subscriber still hears of."""
        if alert.reason != "spot_fire" or not lane.courier.outbox.knows(alert.fire_id):
            return False
        # The fire's record now points at the spot, so an earlier alert must say where the rest burns.
        earlier = self._store.latest_alerts(AlertFilter(fire_id=alert.fire_id), before=position)
        parent = next((each.alert for each in earlier[::-1] if each.alert.reason != "spot_fire"), None)
        return not (parent and self._is_silenced(lane, parent))

    async def judge_again(self, position: int) -> bool:
        """Judge some fires that wait for it, with the log routed up to `position`. False if none did."""
        if time.time() >= self._next_end:
            self.set_silences(self._silences)
        if self._rulings.due:
            fire_id = next(iter(self._rulings.due))
            self._tell_outgrown(position, fire_id)
            self._rulings.due.discard(fire_id)
            return True
        if (released := self._escalations.release(FIRES_AT_ONCE, self._is_silenced)) is not None:
            for lane, alert in released:
                lane.courier.outbox.add_unlogged(position, alert)
                lane.courier.wake()
            return True
        if not (fire_ids := list(islice(self._due, FIRES_AT_ONCE))):
            return False
        for fire_id in fire_ids:
            del self._due[fire_id]
        held = [each for fire_id in fire_ids if (each := self._withheld.fires.get(fire_id))]
        read = await asyncio.to_thread(lambda: [self._read(fire) for fire in held])
        for withheld, (fire, looks) in zip(held, read, strict=True):
            if fire:
                self._judge(withheld, fire, looks, position)
            elif withheld.last_logged.issued_at < time.time() - RECORD_LAG_S:
                self._withheld.drop(withheld.last_logged.fire_id)
        return True

    def _fire(self, fire_id: str) -> FireNow | None:
        try:
            return FireNow.read(self._store, fire_id)
        except Exception:  # it is read again at its next look, and must stop no other fire
            log.exception("the record of fire %s cannot be read", fire_id)
            return None

    def _read(self, withheld: WithheldFire) -> tuple[FireNow | None, list[Alert]]:
        last, now = withheld.last_logged, time.time()
        fire = self._fire(last.fire_id)
        # A record that is ahead of the log has an alert on its way, and is judged after that.
        if not fire or fire.properties["alerts"] != last.sequence or fire.properties["status"] != "active":
            return fire, []
        since = max(min(since for since, _ in withheld.holds.values()), now - self._max_age_s)
        return fire, fire.as_alerts(last, since, now)

    def _judge(self, withheld: WithheldFire, fire: FireNow, looks: Sequence[Alert], position: int) -> None:
        standing = self._rulings.on(withheld.last_logged.fire_id)
        if not looks or standing.dismissed_as or self._rulings.is_untold(standing):
            return
        looks = [named(look, standing) for look in looks]
        keys = set(self.index.keys_for(withheld.last_logged))
        holds = {key: hold for key, hold in withheld.holds.items() if key in keys}
        for look in looks:
            latest = look is looks[0]
            covering = cache(self._covering_point(look, ended_too=not latest))
            worded = {silenced: _worded(look, silenced=silenced) for silenced in (False, True)}
            for key, hold in list(holds.items()):
                if self._offer(self._lanes[key], hold, worded[hold[1]], fire, covering, position):
                    del holds[key]
        self._withheld.keep(withheld.last_logged, holds)

    def _offer(
        self,
        lane: Lane,
        hold: Hold,
        look: Alert,
        fire: FireNow,
        covering: Callable[[float, float], list[Silence]],
        position: int,
    ) -> bool:
        subscriber, outbox = lane.subscriber, lane.courier.outbox
        if look.observed_at < hold[0] or not passes(subscriber.subscription, look, outbox.knows):
            return False
        own = _in_area(lane, look, lambda: fire)
        if not own or _first_for(subscriber.owner, covering(own.longitude, own.latitude)):
            return False
        self._queue(lane, position, own, None)
        return True

    def _covering_point(
        self, alert: Alert, *, ended_too: bool = True
    ) -> Callable[[float, float], list[Silence]]:
        """The silences over an alert, at whichever point of its fire a subscriber is given."""

        def covering(longitude: float, latitude: float) -> list[Silence]:
            there, now = replace(alert, longitude=longitude, latitude=latitude), time.time()
            in_force = (s for s in self._silences if ended_too or s.ends_at.timestamp() > now)
            return [silence for silence in in_force if silence.covers(there, self._regions)]

        return covering


def _nothing(_: str) -> bool:
    return False


def _held(alert: Alert, standing: ResponseState, silence: Silence | None) -> str | None:
    """Why the alert pages nobody, for the delivery log."""
    if standing.stops(alert):
        return f"marked as {standing.dismissed_as}"
    return f"silence {silence.id}" if silence else None


def _first_for(owner: str | None, silences: Sequence[Silence]) -> Silence | None:
    return next((silence for silence in silences if silence.applies_to(owner)), None) if silences else None


def _worded(look: Alert, *, silenced: bool) -> Alert:
    why = (
        "a silence or a dismissal no longer holds it back"
        if silenced
        else "it now meets this subscription's filters"
    )
    return replace(
        look, reason=SILENCE_ENDED if silenced else QUALIFIED, details={"why": why, **look.details}
    )


def _may_reach(lane: Lane, alert: Alert) -> bool:
    area = lane.subscriber.subscription.area
    return not area or outside_km(area, alert.longitude, alert.latitude) <= FIRE_REACH_KM


def _in_area(lane: Lane, alert: Alert, read: Callable[[], FireNow | None]) -> Alert | None:
    """The alert, pointing at heat in the subscriber's circle or box. None if this look has none there."""
    if not (area := lane.subscriber.subscription.area):
        return alert
    km = outside_km(area, alert.longitude, alert.latitude)
    # A spot fire's alert is about that spot, and the record knows only the latest look's heat.
    whole = km <= FIRE_REACH_KM and alert.reason != "spot_fire"
    if whole and (fire := read()) and fire.last_seen <= alert.observed_at + 1:
        point = innermost(area, fire.heat)
        if point and outside_km(area, *point) < km - alert.location_error_km:
            return moved(alert, point)
    return alert if km <= alert.location_error_km else None
