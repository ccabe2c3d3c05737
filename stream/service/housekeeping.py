"""Deletes what is past retention from the store, so that disk and memory stay flat."""

import asyncio
import logging
import time

from alerts.actions.action import actions_expired
from alerts.delivery.queue.records import settled_position
from alerts.storage.feeds import satellites_gone
from alerts.storage.store import StoreError
from stream.pipeline.finished_scans import forget_finished
from stream.runtime import Runtime

log = logging.getLogger(__name__)


async def run_housekeeping(runtime: Runtime) -> None:
    """Until cancelled."""
    while True:
        for chore in (_forget_scans, _unlist_feeds, _prune_alerts, _prune_actions, _prune_overpasses):
            try:
                await chore(runtime)
            except Exception as error:  # it must stop neither the other chores nor the service
                log.error("housekeeping: %s", error, exc_info=not isinstance(error, StoreError))
        await asyncio.sleep(runtime.settings.retention.interval)


async def _forget_scans(runtime: Runtime) -> None:
    await forget_finished(runtime.ledger, time.time() - runtime.settings.retention.arrivals)


async def _unlist_feeds(runtime: Runtime) -> None:
    if gone := satellites_gone(runtime.store, runtime.settings.retention.feeds):
        await runtime.ledger.write(gone)


async def _prune_alerts(runtime: Runtime) -> None:
    store, before = runtime.store, time.time() - runtime.settings.retention.alerts
    await asyncio.to_thread(lambda: store.prune_alerts(before, settled_position(store)))


async def _prune_actions(runtime: Runtime) -> None:
    before = time.time() - runtime.settings.retention.alerts
    if expired := await asyncio.to_thread(actions_expired, runtime.store, before):
        await runtime.ledger.write(expired)


async def _prune_overpasses(runtime: Runtime) -> None:
    await asyncio.to_thread(runtime.store.prune_overpasses, runtime.settings.retention.overpasses)
