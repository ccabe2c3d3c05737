"""Waiting longer after each failure."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, MutableMapping
from datetime import UTC
from email.utils import parsedate_to_datetime
from itertools import count
from typing import TypeVar

from alerts.storage.store import StoreError

T = TypeVar("T")

log = logging.getLogger(__name__)


def backoff_s(failures: int, longest_s: float = 60.0, first_s: float = 0.5) -> float:
    """`first_s` after the first failure, doubling up to `longest_s`."""
    return min(longest_s, first_s * 2.0 ** (min(failures, 32) - 1))


def retry_after_s(header: str) -> float:
    """The wait that a Retry-After header asks for, in seconds or as an HTTP date; 0 if it is unreadable."""
    if header.isdecimal():
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0.0
    return max(0.0, moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time())


async def until_stored(write: Callable[[], Awaitable[T]], obstacles: MutableMapping[str, str]) -> T:
    """Repeat a write until the store takes it. Meanwhile the service says that it is not ready."""
    for failures in count(1):
        try:
            written = await write()
            break
        except StoreError as error:
            obstacles["store"] = "the store cannot be written; see the log"
            log.error("%s; nothing is lost, and the write will be repeated", error)
            await asyncio.sleep(backoff_s(failures, longest_s=10))
    if obstacles.pop("store", None):
        log.info("the store can be written again")
    return written
