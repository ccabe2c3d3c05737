"""What every part of a running service shares, whichever engine it is."""

from __future__ import annotations

import asyncio
import signal
from collections.abc import Callable
from contextlib import suppress

from alerts.places import Places
from alerts.storage.ledger import Ledger
from stream.config.checks import checked_regions
from stream.config.settings import Settings
from stream.download.downloader import Downloader
from stream.metrics import Metrics


class Pulse:
    """`beat` is set by each sign that the work goes on: above all, by a scan whose result is stored."""

    def __init__(self) -> None:
        self.beat = asyncio.Event()
        self.backlogs: dict[str, Callable[[], int]] = {}

    def nothing_to_do(self) -> None:
        """A list without news shows that all is well only if no earlier work is stuck."""
        if not any(waiting() for waiting in self.backlogs.values()):
            self.beat.set()


class Runtime:
    """`settings` and `regions` are replaced when the config file changes, so read them at each use."""

    def __init__(self, settings: Settings, ledger: Ledger) -> None:
        self.settings = settings
        self.ledger = ledger
        self.store = ledger.store
        self.loaded_from = settings.file_revisions()
        self.regions = checked_regions(settings)
        self.on_reload: list[Callable[[], None]] = []
        self.places = Places()
        self.downloader = Downloader(settings)
        self.metrics = Metrics(self.store)
        self.pulse = Pulse()
        # What keeps the service from working, by who found it. /readyz says ready while there is nothing.
        self.obstacles = {"start": "starting"}
        self.metrics.ready.set_function(lambda: not self.obstacles)


def stop_on_signals() -> asyncio.Event:
    """An event that SIGTERM and SIGINT set."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        with suppress(NotImplementedError):  # on Windows, Ctrl-C cancels the main task instead
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop
