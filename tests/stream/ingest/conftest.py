"""Sources on a clock that the test sets. Every poll is by a new source, as after a restart."""

import base64
import gzip
import time
from types import SimpleNamespace

import pytest

from alerts.storage.ledger import LocalLedger
from alerts.storage.store import Store, StoreError
from processors.times import parse_time
from stream.config.settings import load_settings
from stream.ingest.sources import bucket, firms, firms_files, himawari
from stream.ingest.sources.poller import Outlet
from stream.ingest.sources.registry import SOURCES
from stream.runtime import Runtime
from tests.stream.ingest.stand_ins import FIRMS_HEADER


class Harness:
    """The intake too: it keeps the arrivals, and stores the cursor."""

    def __init__(self, store):
        self.store, self.now, self.arrivals, self.store_faults = store, 0.0, [], 0

    def configure(self, source, **others):
        self.runtime = Runtime(load_settings(sources=[source], **others), LocalLedger(self.store))

    def source(self):
        [settings] = self.runtime.settings.sources
        return SOURCES[settings.type](settings, Outlet(settings.label, self.runtime, self))

    async def poll(self, at, source=None):
        self.now, self.arrivals = parse_time(at), []
        await (source or self.source()).poll()
        return [arrival.name for arrival in self.arrivals]

    async def submit(self, arrivals, cursor):
        if self.store_faults:
            self.store_faults -= 1
            raise StoreError("the disk is full")
        self.arrivals += arrivals
        self.store.commit(cursor)

    def rows(self):
        texts = (gzip.decompress(base64.b64decode(each.content)).decode() for each in self.arrivals)
        return [row for text in texts for row in text.splitlines() if row != FIRMS_HEADER]


@pytest.fixture
def harness(tmp_path, monkeypatch):
    with Store(tmp_path) as store:
        harness = Harness(store)
        clock = SimpleNamespace(time=lambda: harness.now, strftime=time.strftime, gmtime=time.gmtime)
        for module in (bucket, firms, firms_files, himawari):
            monkeypatch.setattr(module, "time", clock)
        yield harness
