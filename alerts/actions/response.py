"""What a fire's actions come to, given the fire as it is now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from alerts.actions.action import DISMISSALS, Action, Casebook, Verb, regions_outside
from alerts.actions.extent import Extent
from alerts.alert import Alert, Kind, Priority
from alerts.storage.store import Store
from alerts.tracking.fire.record import FIRE_PREFIX, Fire
from processors.detections import Source


@dataclass(frozen=True)
class ResponseState:
    acknowledged: bool = False
    verdict: Action | None = None  # a confirmation or a dismissal
    outgrown: str | None = None  # how the heat has outgrown a dismissal
    name: str | None = None
    lapsed: bool = False  # somebody had answered for it, and the fire has gone beyond that

    @staticmethod
    def of(actions: Sequence[Action], fire: Fire | None) -> ResponseState:
        """An answer covers what the officer saw: that episode, at about that size. A verdict is one too.

        A fire that is no longer tracked has not changed since it was answered for.
        """
        names = [action.note for action in actions if action.verb is Verb.NAME and not action.undone_by]
        name, answers, verdict = names[-1] if names else None, _answers(actions), verdict_in(actions)
        if not fire:
            return ResponseState(bool(answers), name=name)
        outgrown = _outgrown(verdict, fire) if verdict else None
        is_dismissed = bool(verdict and verdict.verb in DISMISSALS and not outgrown)
        # An acknowledgement that was given while the dismissal held has no `priority`.
        later = [each for each in answers if verdict and each.at > verdict.at and each.priority]
        acknowledged = is_dismissed or _cover(later if outgrown else answers, fire)
        return ResponseState(acknowledged, verdict, outgrown, name, bool(answers) and not acknowledged)

    @property
    def marked_as(self) -> str | None:
        """The dismissal in words."""
        return DISMISSALS.get(self.verdict.verb) if self.verdict else None

    @property
    def dismissed_as(self) -> str | None:
        """In words, while the fire pages nobody."""
        return None if self.outgrown else self.marked_as

    def stops(self, alert: Alert) -> bool:
        """The end of a dismissed fire is still told, and so is news for those who follow static sources."""
        return (
            bool(self.dismissed_as) and alert.kind is not Kind.INACTIVE and alert.source is not Source.STATIC
        )

    def describe(self) -> dict[str, Any]:
        """What anybody may know: neither who acted, nor any note."""
        return {
            "acknowledged": self.acknowledged,
            "verdict": self.verdict and self.verdict.verb.value,
            "outgrown": self.outgrown,
            **({"name": self.name} if self.name else {}),
        }


def held_back(store: Store, cases: Casebook, alert: Alert) -> bool:
    """For a reader of the log: whether the alert was issued under a dismissal that still holds."""
    if alert.fire_id not in cases.by_fire or not (record := store.record(FIRE_PREFIX + alert.fire_id)):
        return False
    fire = Fire.from_record(record)
    response = ResponseState.of(cases.on(fire.id, *fire.merged_ids), fire)
    return bool(response.stops(alert) and response.verdict and alert.issued_at >= int(response.verdict.at))


def verdict_in(actions: Sequence[Action]) -> Action | None:
    return next((each for each in reversed(_answers(actions)) if each.verb is not Verb.ACKNOWLEDGE), None)


def _cover(answers: Sequence[Action], fire: Fire) -> bool:
    """One answer must fit the fire as it is, and each dangerous part that merged must have had one."""
    seen = [(each, each.extent or Extent.at_upgrade(fire, each.fire_id)) for each in answers]
    was_high = [extent for each, extent in seen if each.priority == Priority.HIGH]
    return {*fire.episode.high_ids} <= {
        fire_id for extent in was_high for fire_id in extent.fire_ids
    } and any(
        extent.is_about(fire)
        and not _beyond(each, fire)
        and (not fire.dangerous or each.priority == Priority.HIGH)
        for each, extent in seen
    )


def _outgrown(verdict: Action, fire: Fire) -> str | None:
    """Not while it is a static source: that pages nobody, and the tracker says when one blazes up."""
    if verdict.verb not in DISMISSALS or not verdict.extent or fire.source is Source.STATIC:
        return None
    entered = ", ".join(_beyond(verdict, fire))
    return verdict.extent.outgrown_by(fire) or (f"it has entered {entered}" if entered else None)


def _beyond(action: Action, fire: Fire) -> list[str]:
    """The fire's regions for which whoever took the action does not answer."""
    return [] if action.regions is None else regions_outside(action.regions, fire.regions)


def _answers(actions: Sequence[Action]) -> list[Action]:
    """The acknowledgements and verdicts since the fire was last reopened."""
    answers: list[Action] = []
    for action in actions:
        if not action.undone_by and action.verb not in (Verb.NAME, Verb.NOTE):
            answers = [] if action.verb is Verb.REOPEN else [*answers, action]
    return answers
