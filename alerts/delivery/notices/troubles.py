"""What keeps fires from subscribers just now: quiet feeds, stalled queues, regions that are gone."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from alerts.delivery.queue.lane import Lane
from alerts.delivery.routing.renamed_regions import missing_regions
from alerts.delivery.settings import ADMIN
from alerts.delivery.subscribers import Subscriber
from alerts.formats.notice import NoticeKind
from alerts.storage.feeds import Feed
from processors.times import HOUR_S


@dataclass(frozen=True)
class Condition:
    """One thing that is watched. `trouble` says what is wrong with it, if anything is."""

    key: str
    kind: NoticeKind  # what is sent when it goes wrong
    subject: str
    trouble: str | None
    of: Subscriber | None = None  # if it is one subscriber's
    shows_ground: bool = False  # a feed that, while it is sound, would show a fire

    def concerns(self, listener: Subscriber) -> bool:
        if self.of is None:
            return True
        if self.of.key == listener.key:
            return self.kind is NoticeKind.REGION_GONE  # a stalled queue cannot carry word of itself
        return listener.owner in (None, ADMIN, self.of.owner)


def feed_conditions(feeds: Iterable[Feed], now: float) -> Iterator[Condition]:
    for feed in feeds:
        trouble = None
        if feed.is_stale(now):
            last = feed.last_success_at
            trouble = (
                "has delivered nothing yet"
                if last is None
                else f"has delivered nothing for {span(now - last)}"
            )
            trouble += f" ({feed.problem})" if feed.problem else ""
        yield Condition(feed.key, NoticeKind.FEED_LOST, feed.name, trouble, shows_ground=feed.shows_ground)


def work_conditions(waits_s: Mapping[str, float], stalled_after_s: float) -> Iterator[Condition]:
    for name, wait_s in waits_s.items():
        trouble = f"has work that has waited for {span(wait_s)}" if wait_s > stalled_after_s else None
        yield Condition(f"work/{name}", NoticeKind.QUEUE_STALLED, f"the queue of {name}", trouble)


def lane_conditions(
    lanes: Iterable[Lane], region_names: Collection[str], stalled_after_s: float, now: float
) -> Iterator[Condition]:
    for lane in lanes:
        subscriber, outbox = lane.subscriber, lane.courier.outbox
        subject, trouble = f"subscription {subscriber.subscription.name}", None
        if outbox.gone:
            trouble = "gets no alerts, because its webhook answered 410 Gone"
        elif (
            head := outbox.oldest_alert
        ) and now - head.queued_at > stalled_after_s + subscriber.subscription.digest:
            trouble = f"has not taken an alert for {span(now - head.queued_at)}" + f" ({head.note})" * bool(
                head.note
            )
        yield Condition(f"queue/{subscriber.key}", NoticeKind.QUEUE_STALLED, subject, trouble, subscriber)
        if subscriber.owner is not None:
            missing = ", ".join(missing_regions(subscriber.subscription.regions, region_names))
            trouble = f"gets no alerts for {missing}, which is no longer a region; change its `regions`"
            yield Condition(
                f"regions/{subscriber.key}",
                NoticeKind.REGION_GONE,
                subject,
                trouble if missing else None,
                subscriber,
            )


def span(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 2 * HOUR_S else f"{seconds / HOUR_S:.0f} hours"
