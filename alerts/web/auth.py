"""Bearer tokens: the admin's from the config, and subscribers' from the store, where only hashes are kept."""

import hashlib
import hmac
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import partial
from typing import NamedTuple

from aiohttp import web
from aiohttp.typedefs import Handler

from alerts.delivery.settings import ADMIN
from alerts.storage.records import unpack_record
from alerts.storage.store import Store
from alerts.web.app import RequestError
from alerts.web.settings import ApiSettings

TOKENS = "token/"  # by the token's hash
EVERYWHERE = "all"  # no region may have this name
RECHECK: ContextVar[Callable[[], object]] = ContextVar("recheck", default=bool)
"""The check of this request's token, which a stream repeats: a revoked token hears no more."""

_OPEN = ("/", "/map/static/{name}", "/healthz", "/readyz")


class Holder(NamedTuple):
    name: str
    regions: tuple[str, ...]  # those in which the admin lets it act

    @property
    def limited_to(self) -> list[str] | None:
        return None if EVERYWHERE in map(str.casefold, self.regions) else list(self.regions)

    def acts_in(self, regions: Iterable[str]) -> bool:
        return not {name.casefold() for name in self.regions}.isdisjoint(
            (EVERYWHERE, *map(str.casefold, regions))
        )


def token_hash(token: str) -> str:
    # Tokens are long and random, so a slow hash would add nothing.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def reaches(caller: str, owner: str | None) -> bool:
    return caller in (ADMIN, owner)


class Guard:
    def __init__(self, settings: ApiSettings, store: Store) -> None:
        self.settings = settings
        self._store = store

    def caller(self, request: web.Request) -> str:
        """The name of the request's token: `admin`, or a subscriber's."""
        return self.holder(request).name

    def holder(self, request: web.Request) -> Holder:
        if self.settings.admin_token is None:
            raise RequestError(
                403,
                "this needs a token, and none is configured;"
                " set admin_token under [api] in the config file, and restart",
            )
        if holder := self.known(request):
            return holder
        raise RequestError(
            401, "send a valid token as `Authorization: Bearer TOKEN`", {"WWW-Authenticate": "Bearer"}
        )

    def known(self, request: web.Request) -> Holder | None:
        """For a route that tells more to the holder of a token."""
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        if self.settings.admin_token is None or scheme.lower() != "bearer":
            return None
        given = token_hash(token.strip())
        if hmac.compare_digest(given, token_hash(self.settings.admin_token.get_secret_value())):
            return Holder(ADMIN, (EVERYWHERE,))
        record = self._store.record(TOKENS + given)
        fields = record and unpack_record(record)
        return Holder(fields["name"], tuple(fields.get("regions", ()))) if fields else None

    @web.middleware
    async def privacy(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """With `api.private`, only the probes and the empty page are served without a token."""
        route = request.match_info.route.resource
        if self.settings.private and (route is None or route.canonical not in _OPEN):
            self.holder(request)
            RECHECK.set(partial(self.holder, request))
        return await handler(request)

    def require_admin(self, request: web.Request) -> None:
        if self.caller(request) != ADMIN:
            raise RequestError(403, "this needs the admin token")

    def require_room(self, caller: str, held: int, what: str) -> None:
        if caller != ADMIN and held >= self.settings.max_items_per_token:
            raise RequestError(409, f"this token already holds {held} {what}; delete one first")
