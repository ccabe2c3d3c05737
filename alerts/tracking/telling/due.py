"""Whether a reader is due a message about a fire. The log and every subscriber ask this one function.

It is pure: it reads no clock and no store, and gives back what the reader has heard afterwards.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from alerts.alert import Kind
from alerts.tracking.telling.reasons import PushReason, Reason


class News(NamedTuple):
    """How the fire stands, and what the log has to say of it. `reasons` is empty if the log has nothing."""

    kind: Kind
    reasons: Sequence[str]
    dangerous: bool
    episode: int
    episode_started_at: float
    last_seen: float
    wake: bool = False  # the log wakes people for it


class Heard(NamedTuple):
    """What one reader has last heard of one fire."""

    knows: bool = False
    missed: str | None = None  # a message was held back; this is the reason for making up for it
    woke_at: float = 0.0  # the fire's latest look, when the reader was last woken
    outgrown: str | None = None  # the id of the last dismissal that it has heard to be outgrown
    on_call: bool = False  # a second line, for a fire that has been dangerous
    waiting_since: float | None = None  # for somebody to acknowledge the fire, by the wall clock


class Barrier(NamedTuple):
    """What keeps a message from a reader for now: old data, a threshold, a silence or a dismissal."""

    missed: str | None  # the reason to give when it is gone; None if nothing is owed then
    note: str | None = None  # for the delivery log


class Reader(NamedTuple):
    """The defaults are those of the log."""

    barrier: Barrier | None = None
    kinds: Collection[Kind] = tuple(Kind)
    reasons: Collection[str] = ()  # empty for all
    wake_only: bool = False
    wants_reports: bool = True  # `incident_matched`, which says nothing new of the heat
    outgrown: str | None = None  # the id of a dismissal that the fire has outgrown
    escalate_after: float | None = None
    acknowledged: bool = False
    clock: float = 0.0


class Due(NamedTuple):
    heard: Heard
    kind: Kind | None = None  # None if there is no message
    reasons: Sequence[str] = ()  # the main one first
    wake: bool = False
    held: bool = False  # the barrier keeps it back


def due(news: News, heard: Heard, reader: Reader) -> Due:
    """People are woken once in each episode, as soon as it is dangerous and a message can reach them."""
    outgrown = reader.outgrown not in (None, heard.outgrown)
    is_unwoken = heard.woke_at < news.episode_started_at or (outgrown and news.kind is not Kind.MERGED)
    wake = news.wake or (news.dangerous and is_unwoken)
    if reader.escalate_after is not None:
        heard, wake = _on_call(news, heard, reader, reader.escalate_after)
        if wake:
            return _sent(news, heard, reader, Kind.UPDATE, [PushReason.UNACKNOWLEDGED], wake=True)
        if not heard.knows:
            return Due(heard)
    reasons = _reasons(news, heard, wake=wake, outgrown=outgrown)
    # To one who has stood down, the fire is as good as new.
    is_start = not heard.knows or outgrown or (wake and news.episode > 1)
    kind, wanted = _wanted(news.kind, reasons, heard, reader, is_start=is_start)
    if not kind or (reader.wake_only and not wake):
        return Due(heard if reader.barrier else heard._replace(missed=None))
    if reader.barrier:
        return Due(heard._replace(missed=heard.missed or reader.barrier.missed), kind, wanted, held=True)
    return _sent(news, heard, reader, kind, wanted, wake=wake)


def _reasons(news: News, heard: Heard, *, wake: bool, outgrown: bool) -> list[str]:
    """Without news, the reader may still be owed a message."""
    owed = PushReason.OUTGROWN if outgrown else heard.missed
    reasons = list(news.reasons or ([owed] if owed else []))
    is_explained = (
        outgrown or news.kind is Kind.NEW or reasons in ([PushReason.QUALIFIED], [PushReason.SILENCE_ENDED])
    )
    if wake and heard.knows and not is_explained:
        # What wakes people is the rise, and never the merger or the routine update that comes with it.
        causes = [Reason.FLARED_UP] * (Reason.FLARED_UP in reasons) + [Reason.ESCALATED]
        return list(dict.fromkeys([*causes, *reasons]))
    return reasons


def _wanted(
    kind: Kind, reasons: list[str], heard: Heard, reader: Reader, *, is_start: bool
) -> tuple[Kind | None, list[str]]:
    """The form in which the reader takes the message, if it does."""
    if kind is Kind.MERGED and kind not in reader.kinds and len(reasons) > 1:
        kind, reasons = Kind.UPDATE, [each for each in reasons if each != Reason.MERGED]
    form: Kind | None
    if kind is Kind.INACTIVE:
        # The end of a fire means nothing to one who missed its start.
        is_wanted = heard.knows or not (Kind.NEW in reader.kinds or Kind.UPDATE in reader.kinds)
        form = kind if is_wanted and kind in reader.kinds else None
    else:
        form = kind if kind in reader.kinds else Kind.NEW if is_start and Kind.NEW in reader.kinds else None
    if not reader.reasons:
        is_unasked = reasons == [Reason.INCIDENT_MATCHED] and heard.knows and not reader.wants_reports
        return form if reasons and not is_unasked else None, reasons
    asked = [each for each in reasons if each in reader.reasons]
    later = reader.barrier and reader.barrier.missed in reader.reasons
    is_asked = asked or later or (is_start and Reason.FIRST_DETECTION in reader.reasons)
    return form if reasons and is_asked else None, list(dict.fromkeys([*asked, *reasons]))


def _on_call(news: News, heard: Heard, reader: Reader, after_s: float) -> tuple[Heard, bool]:
    """A second line is woken only when a dangerous fire has gone unacknowledged for its time."""
    woke_at = 0.0 if reader.acknowledged else heard.woke_at  # the acknowledgement may lapse
    is_unanswered = news.dangerous and not (reader.acknowledged or reader.barrier)
    since = (
        (heard.waiting_since or reader.clock) if is_unanswered and woke_at < news.episode_started_at else None
    )
    heard = heard._replace(woke_at=woke_at, on_call=heard.on_call or news.dangerous, waiting_since=since)
    return heard, since is not None and reader.clock >= since + after_s


def _sent(news: News, heard: Heard, reader: Reader, kind: Kind, reasons: list[str], *, wake: bool) -> Due:
    woke_at, waiting_since = (news.last_seen, None) if wake else (heard.woke_at, heard.waiting_since)
    outgrown = reader.outgrown or heard.outgrown
    return Due(Heard(True, None, woke_at, outgrown, heard.on_call, waiting_since), kind, reasons, wake)
