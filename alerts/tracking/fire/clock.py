"""The present by which fires retire. It follows the observations, and a few false times do not move it."""

from collections.abc import Mapping

from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.tracking.fire import STATE_PREFIX
from processors.overpass import Overpass
from processors.times import DAY_S

_KEY = f"{STATE_PREFIX}clock"
_WITNESSES = 3  # this many different times in a row must agree before anything expires
_WITNESSES_OF_A_LEAP = 24
_LEAP_S = 5 * DAY_S  # under the time for which a fire is kept, so no lesser step retires a live one


class Clock:
    """The earliest of the last few times. A list is typed and edited, so a leap in one needs many more."""

    def __init__(self, records: Mapping[str, bytes]) -> None:
        fields = unpack_record(records[_KEY]) if _KEY in records else {}
        self._times: list[float] = fields.get("times", [])
        self._leaps: list[float] = fields.get("leaps", [])
        self._changed = False

    @property
    def now(self) -> float | None:
        return min(self._times, default=None)

    @property
    def latest(self) -> float:
        return max(self._times, default=0.0)

    def advance(self, overpass: Overpass, issued_at: float) -> bool:
        """Whether the overpass's time counted."""
        time = float(overpass.observed_at)
        if time in self._times or time in self._leaps:
            return False
        self._changed = True
        vouched = (
            overpass.coverage is not None or not len(overpass.detections) or abs(issued_at - time) < DAY_S
        )
        if self._times and time - min(self._times) > _LEAP_S and not vouched:
            self._leaps = [*self._leaps, time]
            if len(self._leaps) < _WITNESSES_OF_A_LEAP:
                return False
            self._times = self._leaps[:-1]
        self._times, self._leaps = [*self._times, time][-_WITNESSES:], []
        return True

    def take_changes(self) -> Changes:
        changed, self._changed = self._changed, False
        return {_KEY: pack_record({"times": self._times, "leaps": self._leaps})} if changed else {}
