"""Keeps one source polling, whatever happens to it, and says how it is doing."""

import asyncio
import logging
import time
from functools import partial

from alerts.storage.backoff import backoff_s, until_stored
from alerts.storage.feeds import SourceHealth
from stream.download.web_client import RemoteError
from stream.ingest.sources.poller import Outlet, PartialPollError, Poller

REPORT_EVERY_S = 60.0
STALE_AFTER_S = 300.0
LONGEST_WAIT_S = 3600.0  # whatever a server asks for

log = logging.getLogger(__name__)


async def keep_polling(source: Poller, outlet: Outlet, polls_list: bool = False) -> None:
    """Until cancelled. With `polls_list`, a good poll that brings nothing means that no fire was seen."""
    runtime, about = outlet.runtime, {"source": outlet.name}
    health = SourceHealth(runtime.ledger, outlet.name, max(STALE_AFTER_S, 5 * source.interval_s), polls_list)
    failures, reported_at = 0, float("-inf")
    while True:
        try:
            await source.poll()
        except PartialPollError as error:
            failures, pause_s = 1, pause_after(error, 1, source.interval_s)
            log.warning("%s: %s; the rest was read", outlet.name, error, extra=about)
            if polls_list:
                runtime.pulse.nothing_to_do()
            await until_stored(partial(health.succeeded, time.time(), str(error)), runtime.obstacles)
        except Exception as error:  # one source must not stop the others
            failures += 1
            expected = isinstance(error, OSError)
            problem = str(error) if expected else f"unexpected {type(error).__name__}; see the log"
            pause_s = pause_after(error, failures, source.interval_s)
            message = "%s: %s; next try in %.0f s"
            log.error(message, outlet.name, problem, pause_s, exc_info=not expected, extra=about)
            await until_stored(partial(health.failed, problem), runtime.obstacles)
        else:
            if polls_list:
                runtime.pulse.nothing_to_do()
            if failures:
                log.info("%s works again", outlet.name, extra=about)
            if failures or time.monotonic() - reported_at >= REPORT_EVERY_S:
                await until_stored(partial(health.succeeded, time.time()), runtime.obstacles)
                reported_at = time.monotonic()
            failures, pause_s = 0, source.interval_s
        await asyncio.sleep(pause_s)


def pause_after(error: Exception, failures: int, interval_s: float) -> float:
    if isinstance(error, RemoteError) and error.retry_after_s:
        return min(error.retry_after_s, LONGEST_WAIT_S)
    return backoff_s(failures, max(60.0, interval_s))
