"""The state of either engine, opened by a command while the service may be running."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from alerts.storage.ledger import Ledger, LocalLedger
from alerts.storage.store import Store
from stream.config.settings import Settings


@asynccontextmanager
async def open_ledger(
    settings: Settings, *, with_overpasses: bool = False, create: bool = True
) -> AsyncIterator[Ledger]:
    """For a command that reads or writes the records of a service, which may be running.

    A cluster's overpasses take long to fetch, so its store holds them only if asked.
    """
    if settings.kafka.brokers:
        from stream.cluster.ledger import open_kafka_ledger

        async with open_kafka_ledger(settings, with_overpasses=with_overpasses) as ledger:
            yield ledger
    else:
        with Store(settings.state, create=create) as store:
            yield LocalLedger(store)
