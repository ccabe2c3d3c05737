"""An alert's picture for a message, which goes without it rather than wait."""

import logging
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Lock

from alerts.alert import Alert
from alerts.pictures.album import evidence_of
from alerts.pictures.drawing import draw
from alerts.storage.store import Store

PATIENCE_S = 1.0  # drawing takes about 20 ms

log = logging.getLogger(__name__)
_drawer = ThreadPoolExecutor(1, "attach")


class Attachment:
    """Drawn once, and only if a channel asks."""

    def __init__(self, store: Store, alert: Alert) -> None:
        self._store = store
        self._alert = alert
        self._lock = Lock()
        self._drawn: Future[bytes | None] | None = None

    def png(self) -> bytes | None:
        with self._lock:
            self._drawn = self._drawn or _drawer.submit(self._draw)
        try:
            return self._drawn.result(PATIENCE_S)
        except Exception as error:
            log.warning("it is sent without its picture: %r", error, extra={"alert_id": self._alert.id})
            return None

    def _draw(self) -> bytes | None:
        evidence = evidence_of(self._store, self._alert)
        return draw(self._alert, evidence) if evidence else None
