"""The admin issues and revokes subscribers' tokens."""

import secrets
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from aiohttp import web
from pydantic import Field

from alerts.delivery.checks import region_problems
from alerts.delivery.settings import ADMIN, Name, RegionNames
from alerts.storage.ledger import Ledger
from alerts.storage.records import pack_record, unpack_record
from alerts.web.app import RequestError, json_reply
from alerts.web.auth import EVERYWHERE, TOKENS, Guard, token_hash
from alerts.web.limits import read_object, validated
from processors.setting_types import Section
from processors.times import format_time

_NO_REGIONS = "leave `regions` out"  # advice that is right for a subscription alone


class TokenRequest(Section):
    name: Name = Field(description="The subscriber. All tokens of one name reach the same subscriptions.")
    regions: RegionNames = Field(
        (), description="Where it may act on fires and read notes. `all` is anywhere."
    )


def routes(
    ledger: Ledger, guard: Guard, region_names: Callable[[], Collection[str]] = tuple
) -> list[web.RouteDef]:
    tokens = _Tokens(ledger, guard, region_names)
    return [
        web.get("/tokens", tokens.listing),
        web.post("/tokens", tokens.issue),
        web.delete("/tokens/{name}", tokens.revoke),
    ]


@dataclass(frozen=True)
class _Tokens:
    ledger: Ledger
    guard: Guard
    region_names: Callable[[], Collection[str]]

    async def listing(self, request: web.Request) -> web.Response:
        self.guard.require_admin(request)
        held = sorted(map(unpack_record, self._records().values()), key=itemgetter("name", "created_at"))
        return json_reply({"tokens": list(map(_described, held))})

    async def issue(self, request: web.Request) -> web.Response:
        self.guard.require_admin(request)
        asked = validated(TokenRequest, await read_object(request))
        if problems := region_problems(asked.regions, [*self.region_names(), EVERYWHERE]):
            raise RequestError(
                400, "; ".join(problem.replace(_NO_REGIONS, "give `all`") for problem in problems)
            )
        if asked.name.casefold() == ADMIN:
            raise RequestError(400, f"name: {ADMIN} is the name of the config file's token")
        token, fields = f"ewt_{secrets.token_urlsafe(32)}", dict(asked, created_at=time.time())
        await self.ledger.write({TOKENS + token_hash(token): pack_record(fields)})
        return json_reply(_described(fields) | {"token": token}, 201)

    async def revoke(self, request: web.Request) -> web.Response:
        """Its subscriptions go on: a leaked token must not cost an agency its alerts."""
        self.guard.require_admin(request)
        name = request.match_info["name"]
        keys = [key for key, value in self._records().items() if unpack_record(value)["name"] == name]
        if not keys:
            raise RequestError(404, "no token has this name")
        await self.ledger.write(dict.fromkeys(keys))
        return web.Response(status=204)

    def _records(self) -> dict[str, bytes]:
        return self.ledger.store.records(TOKENS)


def _described(fields: dict[str, Any]) -> dict[str, Any]:
    created_at = format_time(fields["created_at"])
    return {"name": fields["name"], "created_at": created_at, "regions": fields.get("regions", ())}
