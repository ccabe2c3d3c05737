"""What a fire's actions come to, given the fire as it is now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from alerts.actions.action import DISMISSALS, Action, Casebook, Verb, regions_outside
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

    @staticmethod
    def of(actions: Sequence[Action], fire: Fire) -> ResponseState:
        """A verdict acknowledges too. Neither answers for a fire that has since become worse."""
        names = [action.note for action in actions if action.verb is Verb.NAME and not action.undone_by]
        verdict = verdict_in(actions)
        answers = [each for each in _answers(actions) if not _beyond(each, fire)]
        outgrown = _outgrown(verdict, fire) if verdict else None
        # One that was given while the dismissal held has no `priority`.
        later = [each for each in answers if verdict and each.at > verdict.at and each.priority]
        high = fire.priority is Priority.HIGH
        answered = any(
            not high or each.priority == Priority.HIGH for each in (later if outgrown else answers)
        )
        dismissed = bool(verdict and verdict.extent and not outgrown)
        return ResponseState(answered or dismissed, verdict, outgrown, names[-1] if names else None)

    @property
    def dismissed_as(self) -> str | None:
        """In words, while the fire pages nobody."""
        return DISMISSALS.get(self.verdict.verb) if self.verdict and not self.outgrown else None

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
    standing = ResponseState.of(cases.on(fire.id, *fire.merged_ids), fire)
    return bool(standing.stops(alert) and standing.verdict and alert.issued_at >= int(standing.verdict.at))


def verdict_in(actions: Sequence[Action]) -> Action | None:
    return next((each for each in reversed(_answers(actions)) if each.verb is not Verb.ACKNOWLEDGE), None)


def _outgrown(verdict: Action, fire: Fire) -> str | None:
    """Not while it is a static source: that pages nobody, and the tracker says when one blazes up."""
    if not verdict.extent or fire.source is Source.STATIC:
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
