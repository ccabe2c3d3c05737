"""Taking an action and undoing one, each as the records to write together."""

import secrets
from collections.abc import Sequence
from dataclasses import replace

from alerts.actions.action import Action, Verb
from alerts.actions.extent import Extent
from alerts.actions.response import ResponseState, verdict_in
from alerts.alert import Priority
from alerts.storage.records import Changes
from alerts.storage.store import Store
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.sites import CORRECTION_PREFIX, MAX_RADIUS_KM, Site, corrected_sites
from alerts.tracking.views.site_list import removals_over, site_around

MOST_ACTIONS = 1000  # on one fire


class RefusalError(Exception):
    """The action cannot be taken on the fire as it stands."""


def take(
    store: Store,
    fire: Fire,
    earlier: Sequence[Action],
    verb: Verb,
    note: str | None,
    by: str,
    now: float,
    regions: list[str] | None = None,
) -> tuple[Action, Changes]:
    if len(earlier) >= MOST_ACTIONS * (1 if verb is Verb.NOTE else 2):
        raise RefusalError(f"this fire already has {len(earlier)} actions")
    dismissed = ResponseState.of(earlier, fire).dismissed_as and verb is Verb.ACKNOWLEDGE
    action = Action(
        id=f"x-{secrets.token_hex(6)}",
        fire_id=fire.id,
        verb=verb,
        by=by,
        at=max([now, *(each.at + 0.001 for each in earlier)]),  # another worker's clock may be ahead
        note=note,
        priority=None if dismissed else fire.priority or Priority.LOW,
        extent=None if verb in (Verb.NAME, Verb.NOTE, Verb.REOPEN) else Extent.of(fire),
        site=_site(store, fire, earlier) if verb is Verb.STATIC else None,
        regions=regions,
    )
    return action, {**action.to_record(), **_corrections(earlier, [*earlier, action])}


def undo(actions: Sequence[Action], action: Action, by: str, now: float) -> Changes:
    """It stays in the timeline, marked as undone."""
    undone = action if action.undone_by else replace(action, undone_by=by, undone_at=now)
    after = [undone if each is action else each for each in actions]
    return {**undone.to_record(), **_corrections(actions, after)}


def _site(store: Store, fire: Fire, earlier: Sequence[Action]) -> Site | None:
    """None if the operator has listed this very site, which undoing the action must then leave alone."""
    site = site_around(fire)
    if site.radius_km > MAX_RADIUS_KM:
        raise RefusalError(f"it is {2 * site.radius_km:,.0f} km across, which no industrial site is")
    same = [other for other in corrected_sites(store.records(CORRECTION_PREFIX)) if other.id == site.id]
    if removals := [*removals_over(store, site), *(other for other in same if not other.static)]:
        raise RefusalError(
            "the operator has ruled that heat here is never static;"
            f" `emberwatch static undo {removals[0].id}` withdraws that"
        )
    return None if same and same[0] != _site_in_force(earlier) else site


def _site_in_force(actions: Sequence[Action]) -> Site | None:
    verdict = verdict_in(actions)
    return verdict.site if verdict else None


def _corrections(before: Sequence[Action], after: Sequence[Action]) -> Changes:
    old, new = _site_in_force(before), _site_in_force(after)
    if old == new:
        return {}
    return {**dict.fromkeys(old.to_record() if old else ()), **(new.to_record() if new else {})}
