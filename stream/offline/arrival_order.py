"""Past overpasses in the order in which live feeds would have delivered them."""

import heapq
from collections.abc import Iterable, Iterator

from processors.overpass import Overpass
from processors.sensors import is_geostationary

# The usual delays of the public feeds, which docs/sources.md lists.
SCAN_DELAY_S = 10 * 60.0
ORBITER_DELAY_S = 150 * 60.0


def arrival_time(overpass: Overpass) -> float:
    return overpass.observed_at + (SCAN_DELAY_S if is_geostationary(overpass.sensor) else ORBITER_DELAY_S)


def in_arrival_order(overpasses: Iterable[Overpass]) -> Iterator[Overpass]:
    """Takes them in the order of observation, and keeps only those that are on their way."""
    on_their_way: list[tuple[float, int, Overpass]] = []
    for number, overpass in enumerate(overpasses):
        heapq.heappush(on_their_way, (arrival_time(overpass), number, overpass))
        while on_their_way and on_their_way[0][0] <= overpass.observed_at + SCAN_DELAY_S:
            yield heapq.heappop(on_their_way)[2]
    yield from (overpass for _, _, overpass in sorted(on_their_way))
