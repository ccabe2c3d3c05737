"""Works through one subscriber's queue, one message at a time, and decides what a failure means."""

import asyncio
import logging
import random
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from hashlib import blake2b
from itertools import islice, takewhile

from alerts.alert import Alert
from alerts.delivery.channels.contract import Blame, DeliveryError, Parcel
from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.outbox import Outbox
from alerts.delivery.queue.records import Delivery, Slot, Status
from alerts.delivery.queue.sender import Sender
from alerts.formats.message import Message
from alerts.storage.backoff import backoff_s
from alerts.storage.store import StoreError

AttemptHook = Callable[[Alert, str, str], None]
"""Called with the alert, the channel's name, and `sent`, `retry` or `failed`."""

Compose = Callable[[Delivery, bool], Parcel | None]
"""The message for a delivery, with or without the outline. None if the alert has left the log."""

SUSPECT_AFTER = {Blame.ALERT: 1, Blame.UNCLEAR: 5}  # attempts before other fires may overtake an alert
MOST_REFUSALS = {Blame.ALERT: 3, Blame.UNCLEAR: 10}  # and refusals before it is logged as failed
MOST_SUSPECTS = 10
MOST_FAILED_IN_A_ROW = 2  # beyond that the endpoint refuses everything, which is an outage
LONGEST_RETRY_AFTER_S = 3600.0
LARGEST_DIGEST = 100
GONE_NOTE = "the webhook answered 410 Gone, so nothing more is sent; change the url, or redeliver"

log = logging.getLogger(__name__)


class Courier:
    """Sends in rounds. A round ends at the first failure, so an outage leaves the order as it was.

    The exception is an alert that may itself be the cause. Its fire then waits while other fires go on; if
    they get through and it still does not, it is logged as failed, from where it can be redelivered.
    Nor does a notice hold up an alert, or one recipient of an address list the others.
    """

    def __init__(
        self,
        outbox: Outbox,
        sender: Sender,
        journal: Journal,
        compose: Compose,
        on_attempt: AttemptHook | None,
    ) -> None:
        self.outbox = outbox
        self.settled = asyncio.Event()  # nothing is queued that could be sent now
        self._sender = self._next_sender = sender
        self._journal = journal
        self._compose = compose
        self._on_attempt = on_attempt
        self._woken = asyncio.Event()
        self._hurried = False
        self._failed_rounds = 0
        self._failed_in_a_row = 0
        self._closed_until = 0.0  # on the monotonic clock
        self._suspects: dict[str, Delivery] = {}  # by fire, in this round
        self._overtaken: set[Slot] = set()
        self._resting: dict[str, tuple[float, int]] = {}  # by failing recipient: until when, and its failures
        self._unsaved_fires: set[str] = set()

    def wake(self, *, hurry: bool = False) -> None:
        """`hurry` sends a digest without waiting for its time."""
        self._hurried |= hurry
        self.settled.clear()
        self._woken.set()

    def redirect(self, sender: Sender) -> None:
        """The subscription was changed, perhaps to mend it, so the queue is tried at once."""
        self._next_sender = sender
        self._closed_until = 0.0
        self.outbox.set_gone(None)
        self.wake()

    async def run(self) -> None:
        try:
            with suppress(DeliveryError):  # each attempt will report it
                await self._sender.prepare()
            while True:
                self._woken.clear()
                if self._next_sender is not self._sender:
                    await self._sender.close()
                    self._sender, self._failed_rounds, self._closed_until = self._next_sender, 0, 0.0
                    self._resting.clear()
                wait_s = await self._turn()
                if not self._woken.is_set():
                    self._hurried = False
                    self.settled.set()
                if wait_s is None:
                    await self._woken.wait()
                    continue
                with suppress(TimeoutError):
                    async with asyncio.timeout(wait_s):
                        await self._woken.wait()
        finally:
            await self._sender.close()

    async def _turn(self) -> float | None:
        """Send what is due. The result is how long to wait, unless something new comes."""
        if not self.outbox.queue:
            return None
        if (wait_s := self._closed_until - time.monotonic()) > 0:
            return wait_s
        try:
            self._expire()
            error = await self._round()
        except StoreError as unreadable:
            log.error("%s", unreadable)
            error = DeliveryError(str(unreadable))
        except Exception as fault:  # whatever it is, it is this subscriber's alone
            log.exception("%s: its queue will be tried again", self._name)
            error = DeliveryError(f"unexpected {type(fault).__name__}")
        if not error and not self._suspects:
            self._failed_rounds = 0
            return self._idle_s()
        self._failed_rounds += 1
        wait_s = self._backoff_s(self._failed_rounds)
        if error:
            wait_s = max(wait_s, min(error.retry_after_s, LONGEST_RETRY_AFTER_S))
            self._closed_until = time.monotonic() + wait_s
        return wait_s

    async def _round(self) -> DeliveryError | None:
        """Returns the failure that closes the endpoint for a while, if there is one."""
        self._suspects = {}
        if self.outbox.gone and self._drop_if_gone():
            return None
        if not self._sender.is_prepared:
            with suppress(DeliveryError):  # the attempt will report it
                await self._sender.prepare()
        while self._next_sender is self._sender and (batch := self._next_batch()):
            if not (error := await self._attempt(batch)):
                continue
            if error.blame is Blame.GONE and self._next_sender is self._sender:
                self.outbox.set_gone(self._endpoint)
                self._drop_if_gone()
                return None
            if batch[0].is_notice:
                self._suspects[batch[0].fire_id] = batch[0]
                continue
            suspect = error.blame in SUSPECT_AFTER and batch[0].attempts >= SUSPECT_AFTER[error.blame]
            if not suspect or error.retry_after_s > 0 or len(self._suspects) >= MOST_SUSPECTS:
                self._overtaken.clear()
                return error
            self._set_aside(batch[0], error)
        return None

    def _drop_if_gone(self) -> bool:
        if self.outbox.gone != self._endpoint:  # the config was changed while the service was down
            self.outbox.set_gone(None)
            return False
        for delivery in reversed(list(self.outbox.queue.values())):
            self._fail(delivery, GONE_NOTE)
        return True

    def _next_batch(self) -> list[Delivery]:
        alerts = self._ready(notices=False)
        if (first := next(alerts, None)) and self._digest_wait_s(first) <= 0:
            if not self._sender.destination.subscription.digest:
                return [first]
            alike = takewhile(lambda other: self._awaiting(other) == self._awaiting(first), alerts)
            return [first, *islice(alike, LARGEST_DIGEST - 1)]
        return list(islice(self._ready(notices=True), 1))

    def _ready(self, *, notices: bool) -> Iterator[Delivery]:
        for delivery in self.outbox.queue.values():
            free = delivery.is_notice is notices and delivery.fire_id not in self._suspects
            if free and (not self._resting or self._awaiting(delivery) or self._has_reached_all(delivery)):
                yield delivery

    def _awaiting(self, delivery: Delivery) -> list[str]:
        """The recipients that lack it and can be tried now."""
        lacking = [name for name in self._sender.recipients if name not in delivery.reached]
        if not self._resting:
            return lacking
        now = time.monotonic()
        return [name for name in lacking if self._resting.get(name, (now, 0))[0] <= now]

    def _has_reached_all(self, delivery: Delivery) -> bool:
        return all(name in delivery.reached for name in self._sender.recipients)

    def _idle_s(self) -> float | None:
        """Until a digest is due or a recipient has rested."""
        if not self.outbox.queue:
            return None
        now, first = time.monotonic(), next(self._ready(notices=False), None)
        waits_s = [until - now for until, _ in self._resting.values() if until > now]
        return min([*waits_s, *([self._digest_wait_s(first)] if first else [])], default=0.0)

    async def _attempt(self, batch: Sequence[Delivery]) -> DeliveryError | None:
        # After a crash only a fire's latest alert may come twice, or a repeat would follow a newer one.
        # And what is not in the log must be on disk, or it would be made anew under another id.
        if self._journal.is_saved or any(d.step or d.fire_id in self._unsaved_fires for d in batch):
            await self._journal.saved()
            self._unsaved_fires.clear()
        with_outline = self._sender.destination.subscription.format == "cap"
        parcels = []
        for delivery in batch:
            if parcel := self._parcel(delivery, with_outline):
                parcels.append((delivery, parcel))
        if not parcels:
            return None
        first = parcels[0][0]
        failures = {}
        for recipient in self._awaiting(first):
            try:
                await self._sender.send([parcel for _, parcel in parcels], recipient)
            except DeliveryError as error:
                failures[recipient] = error
                continue
            self._resting.pop(recipient, None)
            for delivery, _ in parcels:
                delivery.reached += (recipient,)
        return self._conclude(parcels, failures)

    def _parcel(self, delivery: Delivery, with_outline: bool) -> Parcel | None:
        try:
            parcel, cause = self._compose(delivery, with_outline), "the alert is past retention"
        except StoreError:
            raise
        except Exception as fault:
            log.exception("%s: no message can be made of an alert", self._name, extra=_ids(delivery))
            parcel, cause = None, f"unexpected {type(fault).__name__}"
        if not parcel:
            self._fail(delivery, cause)
        return parcel

    def _conclude(
        self, parcels: Sequence[tuple[Delivery, Parcel]], failures: Mapping[str, DeliveryError]
    ) -> DeliveryError | None:
        """A failure is the endpoint's only if nobody has the message. Otherwise those who failed rest."""
        first, failure = parcels[0][0], next(iter(failures.values()), None)
        reached = sum(name in first.reached for name in self._sender.recipients)
        if 0 < reached < (everybody := len(self._sender.recipients)):
            for recipient in failures:
                count = self._resting.get(recipient, (0, 0))[1] + 1
                self._resting[recipient] = (time.monotonic() + self._backoff_s(count), count)
            cause = f": {failure}" if failure else ""
            failure = DeliveryError(f"only {reached} of {everybody} recipients took it{cause}")
        for delivery, parcel in parcels:
            self._record(delivery, parcel, failure)
        return None if reached else failure

    def _record(self, delivery: Delivery, parcel: Parcel, failure: DeliveryError | None) -> None:
        delivery.attempts += 1
        if failure:
            if delivery.note != str(failure):
                log.warning("%s: %s; will try again", self._name, failure, extra=_ids(delivery))
            delivery.note = str(failure)
            self.outbox.save(delivery)
        else:
            delivery.reached = ()
            self.outbox.finish(delivery, Status.SENT)
            self._unsaved_fires.add(delivery.fire_id)
            self._overtaken = {suspect.slot for suspect in self._suspects.values()}
            self._failed_in_a_row = self._failed_rounds = 0
        if self._on_attempt and isinstance(parcel, Message):
            self._on_attempt(parcel.alert, self._sender.channel_name, "retry" if failure else "sent")

    def _set_aside(self, delivery: Delivery, error: DeliveryError) -> None:
        if delivery.status is not Status.QUEUED:
            return
        # With no other fire to tell an outage from a bad alert, give up only on one that holds others up.
        believed = (
            error.blame is Blame.ALERT
            and self._failed_in_a_row < MOST_FAILED_IN_A_ROW
            and sum(other.fire_id == delivery.fire_id for other in self.outbox.queue.values()) > 1
        )
        delivery.refusals += believed or delivery.slot in self._overtaken
        if delivery.refusals < MOST_REFUSALS[error.blame]:
            self._suspects[delivery.fire_id] = delivery
            self.outbox.save(delivery)
        else:
            self._failed_in_a_row += 1
            self._fail(delivery, f"refused {delivery.attempts} times: {error}")

    def _expire(self) -> None:
        queued_before = time.time() - self._sender.destination.delivery.give_up_after
        for delivery in list(takewhile(lambda d: d.queued_at < queued_before, self.outbox.queue.values())):
            # One that was never tried, because the service itself was down, still gets its turn.
            if delivery.attempts or self._failed_rounds:
                self._fail(delivery, f"not taken in time: {delivery.note or 'the endpoint kept failing'}")

    def _fail(self, delivery: Delivery, note: str) -> None:
        self.outbox.finish(delivery, Status.FAILED, note)
        log.error("%s: %s; it can be redelivered", self._name, note, extra=_ids(delivery))
        with suppress(Exception):  # it may have failed because no message can be made of it
            if self._on_attempt and isinstance(message := self._compose(delivery, False), Message):
                self._on_attempt(message.alert, self._sender.channel_name, "failed")

    def _digest_wait_s(self, first: Delivery) -> float:
        digest_s = self._sender.destination.subscription.digest
        return 0.0 if self._hurried or not digest_s else max(0.0, first.queued_at + digest_s - time.time())

    def _backoff_s(self, failures: int) -> float:
        settings = self._sender.destination.delivery
        wait_s = backoff_s(failures, settings.longest_retry, settings.first_retry)
        # Spread out, so that subscribers behind one endpoint do not all come back at once.
        return wait_s * random.uniform(0.8, 1.0)

    @property
    def _endpoint(self) -> str:
        """Enough to tell that the URL has changed, and too little to give it away."""
        return blake2b(self._sender.destination.url.encode(errors="replace"), digest_size=3).hexdigest()

    @property
    def _name(self) -> str:
        return f"subscription {self._sender.destination.subscription.name}"


def _ids(delivery: Delivery) -> dict[str, str]:
    return {"alert_id": delivery.alert_id, "fire_id": delivery.fire_id}
