"""Acting on a fire, and undoing an action."""

import asyncio
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from aiohttp import web
from pydantic import Field, model_validator

from alerts.actions import acting
from alerts.actions.action import DISMISSALS, Action, Verb, actions_on, regions_outside
from alerts.delivery.settings import ADMIN
from alerts.formats.text import one_line
from alerts.regions.index import Regions
from alerts.storage.ledger import Ledger
from alerts.tracking.fire.ground import XYZ
from alerts.tracking.fire.record import Fire
from alerts.web.app import RequestError, json_reply
from alerts.web.auth import Guard, Holder
from alerts.web.fire_routes import live_fire
from alerts.web.limits import read_object, validated
from processors.geometry.sphere import to_lonlat
from processors.setting_types import Section

LONGEST_NAME = 80

log = logging.getLogger(__name__)


class ActionRequest(Section):
    action: Verb = Field(description="What is done.")
    note: str | None = Field(
        None, max_length=2000, description="Plain text. `note` needs it, and for `name` it is the name."
    )

    @property
    def text(self) -> str | None:
        return (one_line if self.action is Verb.NAME else str.strip)(self.note or "") or None

    @model_validator(mode="after")
    def _has_its_text(self) -> Self:
        if self.action in (Verb.NAME, Verb.NOTE) and not self.text:
            raise ValueError(f"give the {self.action} as `note`")
        if self.action is Verb.NAME and len(self.text or "") > LONGEST_NAME:
            raise ValueError(f"a name has at most {LONGEST_NAME} characters")
        return self


def routes(ledger: Ledger, guard: Guard, regions: Callable[[], Regions]) -> list[web.RouteDef]:
    desk = _Desk(ledger, guard, regions)
    return [web.post("/fires/{id}/actions", desk.act), web.delete("/fires/{id}/actions/{action}", desk.undo)]


@dataclass(frozen=True)
class _Desk:
    ledger: Ledger
    guard: Guard
    regions: Callable[[], Regions]
    _writing: asyncio.Lock = field(default_factory=asyncio.Lock)

    async def act(self, request: web.Request) -> web.Response:
        holder = self.guard.holder(request)
        asked = validated(ActionRequest, await read_object(request))
        async with self._writing:
            fire, earlier = await self._case(request, holder)
            if asked.action in DISMISSALS:
                await self._require_all_ground(holder, fire)
            answered_for = None if holder.limited_to is None else sorted({*holder.limited_to, *fire.regions})
            terms = asked.action, asked.text, holder.name, time.time(), answered_for
            try:
                action, changes = await asyncio.to_thread(
                    acting.take, self.ledger.store, fire, earlier, *terms
                )
            except acting.RefusalError as error:
                raise RequestError(409, str(error)) from None
            await self.ledger.write(changes)
        log.info("%s: %s", holder.name, action.verb, extra={"fire_id": fire.id})
        return json_reply(action.describe(), 201)

    async def undo(self, request: web.Request) -> web.Response:
        holder = self.guard.holder(request)
        async with self._writing:
            fire, actions = await self._case(request, holder)
            action = next((each for each in actions if each.id == request.match_info["action"]), None)
            if action is None:
                raise RequestError(404, "this fire has no action of this id")
            if action.verb is Verb.REOPEN:  # undoing it can bring a dismissal back
                await self._require_all_ground(holder, fire)
            await self.ledger.write(acting.undo(actions, action, holder.name, time.time()))
        log.info("%s: undid %s", holder.name, action.verb, extra={"fire_id": fire.id})
        return web.Response(status=204)

    async def _case(self, request: web.Request, holder: Holder) -> tuple[Fire, list[Action]]:
        store = self.ledger.store
        fire = await live_fire(store, request)
        if not holder.acts_in(fire.regions):
            own = ", ".join(holder.regions) or "no region"
            raise RequestError(403, f"this token acts in {own}; the {ADMIN} issues one with other `regions`")
        return fire, await asyncio.to_thread(actions_on, store, fire.id, *fire.merged_ids)

    async def _require_all_ground(self, holder: Holder, fire: Fire) -> None:
        """A dismissal silences every subscriber, so none of the fire may lie in others' regions alone."""
        if (own := holder.limited_to) is None or not regions_outside(own, fire.regions):
            return
        regions = self.regions()

        def others_alone() -> set[str]:
            found = (regions.at(*to_lonlat(point)) for point in fire.ground.marks[:, XYZ].tolist())
            return {name for names in found if not holder.acts_in(names) for name in names}

        if others := ", ".join(sorted(await asyncio.to_thread(others_alone))):
            raise RequestError(
                403,
                f"this fire also burns in {others}, whose subscribers this would silence;"
                " add a note, or use a token for all of its ground",
            )
