"""A subscription's delivery log, and redelivery from it."""

import asyncio
import secrets
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, Self

from aiohttp import web
from pydantic import AwareDatetime, Field, model_validator

from alerts.delivery.queue.records import LOG, QUEUE, REDELIVERIES, Delivery, Status
from alerts.storage.ledger import Ledger
from alerts.storage.records import pack_record
from alerts.storage.store import MAX_POSITION
from alerts.web.app import RequestError, json_reply
from alerts.web.auth import Guard
from alerts.web.limits import read_object, validated
from alerts.web.query import require_only, whole_number
from alerts.web.subscription_routes import find_subscription
from processors.setting_types import Section
from processors.times import format_time

DEFAULT_LIMIT = 100
MAX_LIMIT = 10_000


class Redelivery(Section):
    """The entries of the log that meet every condition given are queued again. Give at least one."""

    alert_ids: frozenset[str] = Field(frozenset(), description="These alerts.")
    status: Literal["failed", "sent", "silenced"] | None = Field(None, description="Those that ended so.")
    since: AwareDatetime | None = Field(None, description="Those queued at this time or later.")

    @model_validator(mode="after")
    def _not_everything(self) -> Self:
        if not (self.alert_ids or self.status or self.since):
            raise ValueError("give alert_ids, status or since")
        return self

    def chooses(self, delivery: Delivery) -> bool:
        # A silenced alert was held back on purpose, so a time alone does not release it.
        by_status = bool(self.alert_ids) or delivery.status is not Status.SILENCED
        return (
            not delivery.is_notice
            and (delivery.status == self.status if self.status else by_status)
            and (not self.alert_ids or delivery.alert_id in self.alert_ids)
            and (not self.since or delivery.queued_at >= self.since.timestamp())
        )


def routes(ledger: Ledger, guard: Guard) -> list[web.RouteDef]:
    deliveries = _Deliveries(ledger, guard)
    return [
        web.get("/subscriptions/{name}/deliveries", deliveries.listing),
        web.post("/subscriptions/{name}/redeliver", deliveries.redeliver),
    ]


@dataclass(frozen=True)
class _Deliveries:
    ledger: Ledger
    guard: Guard

    async def listing(self, request: web.Request) -> web.Response:
        key, query = self._key(request), request.query
        require_only(request, "status", "alert_id", "fire_id", "before", "limit")
        limit = whole_number(query.get("limit", str(DEFAULT_LIMIT)), "limit", MAX_LIMIT, least=1)
        before = whole_number(query.get("before", str(MAX_POSITION)), "before", MAX_POSITION)
        if "status" in query and query["status"] not in tuple(Status):
            raise RequestError(400, f"status must be one of {', '.join(Status)}")
        exact = {name: query[name] for name in ("status", "alert_id", "fire_id") if name in query}
        matching = (
            _described(delivery)
            for delivery in self._newest_first(key, QUEUE, LOG)
            if delivery.position < before and all(getattr(delivery, n) == v for n, v in exact.items())
        )

        def page() -> dict[str, Any]:
            found: list[dict[str, Any]] = []
            for each in matching:
                # Notices can share a position, and the next page starts below it.
                if len(found) >= limit and each["position"] != found[-1]["position"]:
                    return {"deliveries": found, "more": True}
                found.append(each)
            return {"deliveries": found, "more": False}

        return json_reply(await asyncio.to_thread(page))

    async def redeliver(self, request: web.Request) -> web.Response:
        key = self._key(request)
        wanted = validated(Redelivery, await read_object(request))
        matching = filter(wanted.chooses, self._newest_first(key, LOG))
        chosen = await asyncio.to_thread(lambda: list(islice(matching, MAX_LIMIT + 1)))
        if len(chosen) > MAX_LIMIT:
            raise RequestError(
                400, f"more than {MAX_LIMIT} deliveries match; narrow it with since or alert_ids"
            )
        if missing := sorted(wanted.alert_ids - {delivery.alert_id for delivery in chosen}):
            raise RequestError(404, f"no finished delivery matches {', '.join(missing[:10])}")
        if chosen:
            positions, slots = [d.position for d in chosen if not d.step], [d.slot for d in chosen if d.step]
            record = pack_record({"key": key, "positions": positions, "slots": slots})
            await self.ledger.write({REDELIVERIES + secrets.token_hex(8): record})
        return json_reply({"queued": len(chosen)}, 202)

    def _key(self, request: web.Request) -> str:
        return find_subscription(self.ledger.store, self.guard.caller(request), request.match_info["name"])[0]

    def _newest_first(self, key: str, *prefixes: str) -> Iterator[Delivery]:
        by_position = {
            name.rpartition("/")[2]: value
            for prefix in prefixes
            for name, value in self.ledger.store.records(f"{prefix}{key}/").items()
        }
        for position in sorted(by_position, reverse=True):
            yield Delivery.from_record(by_position[position])


def _described(delivery: Delivery) -> dict[str, Any]:
    return {
        "position": delivery.position,
        "alert_id": delivery.alert_id,
        "fire_id": delivery.fire_id,
        "status": delivery.status,
        "attempts": delivery.attempts,
        "queued_at": format_time(delivery.queued_at),
        "finished_at": format_time(delivery.finished_at) if delivery.finished_at else None,
        "note": delivery.note,
    }
