"""Finished scans are remembered, so that a repeat is not processed and a late file finds its scan."""

import asyncio
from dataclasses import replace

from alerts.storage.ledger import Ledger
from alerts.storage.records import Changes
from alerts.storage.store import Store
from stream.pipeline.assembly import Progress, Scan

PREFIX = "finished/"


def finished_record(scan: Scan, progress: Progress) -> Changes:
    return {PREFIX + scan.id: replace(scan, progress=progress).to_bytes()}


def finished_scan(store: Store, scan_id: str) -> Scan | None:
    value = store.record(PREFIX + scan_id)
    return Scan.from_bytes(value) if value else None


def finished_scans(store: Store) -> list[Scan]:
    return [Scan.from_bytes(value) for value in store.records(PREFIX).values()]


async def forget_finished(ledger: Ledger, arrived_before: float) -> None:
    scans = await asyncio.to_thread(finished_scans, ledger.store)
    await ledger.write({PREFIX + scan.id: None for scan in scans if scan.arrived_at < arrived_before})
