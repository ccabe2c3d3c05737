"""Keeps an overpass that the tracker cannot take from costing the others of its file, in either engine."""

import logging
from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar

from alerts.storage.store import StoreError
from processors.errors import ConfigError

T = TypeVar("T")

ATTEMPTS = 3

log = logging.getLogger(__name__)


async def take_or_isolate(
    group: Sequence[T],
    take: Callable[[Sequence[T]], Awaitable[None]],
    give_up: Callable[[Sequence[T], Exception], Awaitable[None]],
) -> None:
    """`take` the group whole, or else in halves, in order. One that keeps failing alone is given up on."""
    for attempt in range(1, ATTEMPTS + 1):
        try:
            await take(group)
            return
        except (StoreError, ConfigError):  # no fault of the overpasses
            raise
        except Exception as error:  # one overpass must not stop the stream
            if len(group) > 1:
                break
            log.warning("the tracker failed, on try %d of %d", attempt, ATTEMPTS, exc_info=True)
            if attempt == ATTEMPTS:
                await give_up(group, error)
                return
    middle = len(group) // 2
    for half in (group[:middle], group[middle:]):
        await take_or_isolate(half, take, give_up)
