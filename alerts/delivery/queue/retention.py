"""Deletes the records of delivery that are past their time."""

import asyncio

from alerts.delivery.queue.journal import Journal
from alerts.delivery.queue.records import LOG, Delivery
from alerts.delivery.routing.silences import SILENCES, read_silences
from alerts.delivery.subscribers import ROSTER
from alerts.storage.records import unpack_record
from alerts.storage.store import Store
from alerts.storage.unlogged import unlogged_expired
from processors.times import DAY_S

FORGET_FIRES_AFTER_S = 30 * DAY_S
"""A fire of which a subscriber has heard nothing for this long is news again."""

_PAGE = 200


async def prune(store: Store, journal: Journal, finished_before: float) -> None:
    silences = await asyncio.to_thread(read_silences, store)
    ended = [silence for silence in silences if silence.ends_at.timestamp() < finished_before]
    journal.stage({SILENCES + silence.id: None for silence in ended})
    journal.stage(await asyncio.to_thread(unlogged_expired, store, finished_before))
    for listing in store.records(ROSTER):
        prefix = f"{LOG}{listing.removeprefix(ROSTER)}/"
        while expired := await asyncio.to_thread(_expired, store, prefix, finished_before):
            journal.stage(dict.fromkeys(expired))
            await journal.saved()
        await journal.saved()
        value = store.record(listing)
        if value and not unpack_record(value)["subscription"] and not store.records(prefix, 1):
            journal.stage({listing: None})


def _expired(store: Store, prefix: str, finished_before: float) -> list[str]:
    oldest = store.records(prefix, _PAGE)
    return [
        key
        for key, value in oldest.items()
        if (Delivery.from_record(value).finished_at or 0) < finished_before
    ]
