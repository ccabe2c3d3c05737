"""Making, listing and lifting silences."""

import asyncio
import logging
import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from aiohttp import web

from alerts.delivery.checks import region_problems
from alerts.delivery.routing.silences import SILENCES, Silence, SilenceTerms, read_silences
from alerts.storage.ledger import Ledger
from alerts.web.app import RequestError, json_reply
from alerts.web.auth import Guard, reaches
from alerts.web.limits import read_object, validated
from alerts.web.query import require_only

FURTHEST_END = timedelta(days=366)  # a slip in the year must not blind an area for good

log = logging.getLogger(__name__)


def routes(ledger: Ledger, guard: Guard, region_names: Callable[[], Collection[str]]) -> list[web.RouteDef]:
    silences = _Silences(ledger, guard, region_names)
    return [
        web.get("/silences", silences.listing),
        web.post("/silences", silences.create),
        web.delete("/silences/{id}", silences.lift),
    ]


@dataclass(frozen=True)
class _Silences:
    ledger: Ledger
    guard: Guard
    region_names: Callable[[], Collection[str]]

    async def listing(self, request: web.Request) -> web.Response:
        """A subscriber also sees the admin's silences, because they hold back its alerts."""
        caller = self.guard.caller(request)
        require_only(request)
        seen = [s for s in await self._stored() if reaches(caller, s.owner) or s.applies_to(caller)]
        seen.sort(key=lambda silence: silence.created_at)
        return await asyncio.to_thread(lambda: json_reply({"silences": list(map(_described, seen))}))

    async def create(self, request: web.Request) -> web.Response:
        caller, now = self.guard.caller(request), datetime.now(UTC)
        terms = await asyncio.to_thread(validated, SilenceTerms, await read_object(request))
        if not now < terms.ends_at <= now + FURTHEST_END:
            raise RequestError(400, "ends_at: it must be in the future, and within a year")
        if problems := region_problems(terms.regions, self.region_names()):
            raise RequestError(400, "; ".join(problems))
        held = sum(s.owner == caller for s in await self._stored())
        self.guard.require_room(caller, held, "silences")
        own = {"id": f"s-{secrets.token_hex(6)}", "owner": caller, "created_at": now.replace(microsecond=0)}
        silence = await asyncio.to_thread(Silence.model_validate, dict(terms.model_dump(), **own))
        await self.ledger.write({SILENCES + silence.id: await asyncio.to_thread(silence.to_record)})
        log.info("%s made silence %s, until %s: %s", caller, silence.id, silence.ends_at, silence.comment)
        return await asyncio.to_thread(lambda: json_reply(_described(silence), 201))

    async def lift(self, request: web.Request) -> web.Response:
        caller, wanted = self.guard.caller(request), request.match_info["id"]
        if not any(s.id == wanted and reaches(caller, s.owner) for s in await self._stored()):
            raise RequestError(404, "this token has no silence of this id")
        await self.ledger.write({SILENCES + wanted: None})
        log.info("%s lifted silence %s", caller, wanted)
        return web.Response(status=204)

    async def _stored(self) -> list[Silence]:
        """An outline can be a megabyte, so none is read or written on the event loop."""
        return await asyncio.to_thread(read_silences, self.ledger.store)


def _described(silence: Silence) -> dict[str, Any]:
    now = datetime.now(UTC)
    state = "ended" if silence.ends_at <= now else "pending" if (silence.starts_at or now) > now else "active"
    return silence.model_dump(mode="json") | {"state": state}
