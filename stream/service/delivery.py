"""The dispatcher as a part of the service: its subscriptions from the config, and its metrics."""

import asyncio
import time
from contextlib import suppress

from alerts.alert import Alert
from alerts.delivery.channels.registry import CHANNEL_NAMES
from alerts.delivery.dispatcher import Dispatcher
from alerts.delivery.process import prepare_process
from alerts.storage.ledger import Ledger
from stream.pipeline.latency import ArrivalTimes
from stream.runtime import Runtime

QUEUE = "deliveries"
LAST_PUSH_S = 5.0  # what is still queued after that is sent after the restart


async def run_delivery(runtime: Runtime, stop: asyncio.Event, ledger: Ledger | None = None) -> None:
    """Deliver until `stop` is set and the endpoints that answer have their alerts.

    In a cluster `ledger` is one that refuses a worker which has been replaced.
    """
    settings, metrics = runtime.settings, runtime.metrics
    prepare_process()
    arrivals = ArrivalTimes(runtime.store)
    # A series that starts at 1 has no increase, so the first failure would page nobody.
    for channel in CHANNEL_NAMES:
        metrics.deliveries.labels(channel, "failed")

    def count(alert: Alert, channel: str, outcome: str) -> None:
        metrics.deliveries.labels(channel, outcome).inc()
        if outcome == "sent":
            metrics.observation_to_delivery.observe(time.time() - alert.observed_at)
            if arrived_at := arrivals.of(alert):
                metrics.arrival_to_delivery.observe(time.time() - arrived_at)

    def work_waits_s() -> dict[str, float]:
        samples = (sample for metric in metrics.queue_age.collect() for sample in metric.samples)
        return {name: s.value for s in samples for name in s.labels.values() if name != QUEUE}

    dispatcher = Dispatcher(
        ledger or runtime.ledger,
        settings.delivery,
        settings.formats,
        settings.subscriptions,
        count,
        regions=lambda: runtime.regions,
        max_age_s=settings.max_age,
        work_waits_s=work_waits_s,
    )

    def follow_config() -> None:
        dispatcher.set_subscriptions(runtime.settings.subscriptions)

    metrics.queue_depth.labels(QUEUE).set_function(lambda: dispatcher.queue_depth)
    metrics.queue_age.labels(QUEUE).set_function(lambda: _age_s(dispatcher.oldest_queued_at))
    runtime.on_reload.append(follow_config)
    try:
        async with asyncio.TaskGroup() as tasks:
            delivering = tasks.create_task(dispatcher.run())
            await stop.wait()
            with suppress(TimeoutError):
                await asyncio.wait_for(dispatcher.drain(), LAST_PUSH_S)
            delivering.cancel()
    finally:
        runtime.on_reload.remove(follow_config)
        metrics.queue_depth.remove(QUEUE)
        metrics.queue_age.remove(QUEUE)


def _age_s(since: float | None) -> float:
    return 0.0 if since is None else time.time() - since
