"""The overpasses already tracked, so that one delivered again unchanged alters nothing at all."""

from collections.abc import Mapping
from hashlib import blake2b

import numpy as np

from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.tracking.fire import STATE_PREFIX
from processors.overpass import Overpass
from processors.times import HOUR_S

_PREFIX = f"{STATE_PREFIX}seen/"
_COLUMNS = ("longitude", "latitude", "frp_mw", "confidence")


class Repeats:
    """A record for each hour of observation time."""

    def __init__(self, records: Mapping[str, bytes]) -> None:
        self._hours = {
            int(key.removeprefix(_PREFIX)): set(unpack_record(value)["digests"])
            for key, value in records.items()
            if key.startswith(_PREFIX)
        }
        self._stored = set(self._hours)
        self._changed: set[int] = set()

    def admit(self, overpass: Overpass) -> bool:
        """True the first time."""
        digest = blake2b(
            f"{overpass.id}|{float(overpass.observed_at)}".encode(errors="replace"), digest_size=8
        )
        columns = overpass.detections.columns
        digest.update(np.array([columns[name] for name in _COLUMNS], np.float64).data)
        hour = int(overpass.observed_at // HOUR_S)
        known = self._hours.setdefault(hour, set())
        if digest.hexdigest() in known:
            return False
        known.add(digest.hexdigest())
        self._changed.add(hour)
        return True

    def forget_before(self, time: float) -> None:
        for hour in [hour for hour in self._hours if hour < time // HOUR_S]:
            del self._hours[hour]
            self._changed.discard(hour)

    def take_changes(self) -> Changes:
        written = {hour: pack_record({"digests": sorted(self._hours[hour])}) for hour in self._changed}
        changes = dict.fromkeys(self._stored - self._hours.keys()) | written
        self._stored, self._changed = set(self._hours), set()
        return {f"{_PREFIX}{hour}": changes[hour] for hour in sorted(changes)}
