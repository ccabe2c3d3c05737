"""A folder of CAP files, one for each alert."""

from pathlib import Path

from alerts.alert import Alert
from alerts.formats.cap import render_cap
from alerts.formats.files import write_whole
from alerts.formats.message import Message, logged_message
from alerts.formats.settings import FormatSettings
from alerts.storage.store import Store


class CapFolder:
    def __init__(self, folder: Path, settings: FormatSettings, store: Store) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._settings = settings
        self._store = store

    def write(self, alert: Alert) -> Path:
        """Call it once the alert is in the store, which gives the references and the outline."""
        entry = self._store.alert(alert.id)
        message = logged_message(self._store, entry) if entry else Message(alert)
        path = self._folder / f"{alert.id}.xml"
        write_whole(path, render_cap(message, self._settings))
        return path
