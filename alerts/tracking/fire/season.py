"""How many fires start by day across a region. Hundreds do in a burning season, and nearly all are tended."""

import math
from collections.abc import Mapping

from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.tracking.fire import STATE_PREFIX
from alerts.tracking.fire.history import fire_day
from alerts.tracking.fire.persistence import solar_hour

_PREFIX = f"{STATE_PREFIX}season/"
_AROUND_DEG = 2  # each way, which makes about 500 km across: the size of one spell of burning weather
_DAYS = 7
_BURNING_HOURS = (9, 19)  # after the dew has dried, and before dark


class BurningSeasons:
    """A record for each square degree, with the starts on each of its last days."""

    def __init__(self, records: Mapping[str, bytes]) -> None:
        self._squares: dict[int, dict[int, int]] = {
            int(key.removeprefix(_PREFIX)): dict(unpack_record(value)["starts"])
            for key, value in records.items()
            if key.startswith(_PREFIX)
        }
        self._changed: set[int] = set()

    def note_start(self, longitude: float, latitude: float, time: float) -> None:
        if _BURNING_HOURS[0] <= solar_hour(time, longitude) < _BURNING_HOURS[1]:
            square, today = _square(longitude, latitude), fire_day(time, longitude)
            days = {day: n for day, n in self._squares.get(square, {}).items() if day >= today - _DAYS}
            self._squares[square] = days | {today: days.get(today, 0) + 1}
            self._changed.add(square)

    def fires_a_day(self, longitude: float, latitude: float, time: float) -> float:
        """That day's starts so far, or the mean of the week before if that is more."""
        today, that_day, week = fire_day(time, longitude), 0, 0
        steps = range(-_AROUND_DEG, _AROUND_DEG + 1)
        around = (self._squares.get(_square(longitude + x, latitude + y)) for x in steps for y in steps)
        for days in filter(None, around):
            that_day += days.get(today, 0)
            week += sum(count for day, count in days.items() if today - _DAYS <= day < today)
        return max(that_day, week / _DAYS)

    def take_changes(self) -> Changes:
        changed, self._changed = sorted(self._changed), set()
        return {
            f"{_PREFIX}{key}": pack_record({"starts": sorted(self._squares[key].items())}) for key in changed
        }


def _square(longitude: float, latitude: float) -> int:
    return math.floor(latitude) * 360 + math.floor(longitude) % 360
