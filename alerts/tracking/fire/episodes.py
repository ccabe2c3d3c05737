"""Episodes: a fire's runs, each from its start or from a marked rise after a lull, until it has died down."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from alerts.tracking.fire.history import FireHistory, fire_day
from processors.times import DAY_S

FLAMES_MW = 50.0
"""It is 18 kg of fuel a second: a running front some hundred metres long, and no burn pile."""

MARKED_FACTOR = 5.0
"""A marked rise or fall in power. Two looks at the same heat differ by up to 2 times, and two days by 3."""

_LONGEST_HIDDEN_S = 5 * DAY_S  # cloud that hides a fire for longer usually brings rain


@dataclass
class Episode:
    """The present one, as it was first counted. Late looks can move its true start, but not these."""

    number: int = 1
    started_at: float = 0.0
    settled_until: float = 0.0  # a start up to this time is no further episode
    cold_after: float = 0.0  # the fire's last heat before it was last reported inactive
    high_ids: list[str] = field(default_factory=list)  # its parts that were dangerous when they merged
    known_up_to_mw: float = 0.0  # an earlier release told of it at about this power, so that is no wake-up

    @staticmethod
    def starting(number: int, time: float, cold_after: float = 0.0) -> Episode:
        return Episode(number, time, time + DAY_S, cold_after)

    def counted(self, start: float) -> Episode:
        """This one, or the next if the looks now show a later start."""
        return (
            Episode.starting(self.number + 1, start, self.cold_after) if start > self.settled_until else self
        )


def episode_start(history: FireHistory, cold_after: float) -> int:
    """The index of the look with which the latest episode starts. The order of arrival makes no difference.

    The lull is the lowest level at which the episode has stayed for two days. One day is not enough, since
    cloud often hides an afternoon. A day without a look is taken to be like the day before it.
    """
    looks, longitude = history.looks, history.longitude
    if looks[-1].time - looks[0].time < DAY_S and cold_after < looks[0].time:
        return 0  # most fires: too young for a lull
    start, previous, day = 0, looks[0].time, fire_day(looks[0].time, longitude)
    today_mw, yesterday_mw, lull_mw = 0.0, math.inf, math.inf
    for at, look in enumerate(looks):
        time, mw = look.time, look.frp_mw or 0.0
        if (look_day := fire_day(time, longitude)) != day:
            lull_mw = min(lull_mw, today_mw if look_day > day + 1 else max(today_mw, yesterday_mw))
            day, yesterday_mw, today_mw = look_day, today_mw, 0.0
        has_risen = mw >= FLAMES_MW and mw >= MARKED_FACTOR * lull_mw
        if has_risen or time - previous > _LONGEST_HIDDEN_S or previous <= cold_after < time:
            start, today_mw, yesterday_mw, lull_mw = at, 0.0, math.inf, math.inf
        previous, today_mw = time, mw if mw > today_mw else today_mw
    return start
