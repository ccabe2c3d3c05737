"""One made-up fire's overpasses, and the ways in which live feeds mangle them."""

from dataclasses import replace

import numpy as np

from tests.alerts.tracking.rig import FOREST, PLAIN, SATELLITES, block, look

NEAR_WINDSOR, DESERT = (-122.79, 38.57), (-69.5, -24.0)


def overpasses(random, hours=14):
    """Its power wanders over two orders of magnitude, around a level that is often near a priority's bar."""
    origin = (PLAIN, FOREST, NEAR_WINDSOR, DESERT)[random.integers(4)]
    level_mw, looks = random.choice([5.0, 20.0, 60.0, 600.0]), []
    for step in np.flatnonzero(random.random(hours * 4) < 0.3).tolist() or [0]:
        satellite = str(random.choice(list(SATELLITES), p=[0.15, 0.15, 0.1, 0.6]))
        side_km = SATELLITES[satellite][1]
        places = block(*random.integers(1, 4 if side_km < 1 else 3, 2), step=side_km)
        mw = (level_mw * random.lognormal(0, 0.9) * random.dirichlet(np.ones(len(places)))).round(1)
        looks.append(look(step / 4, *places, satellite=satellite, origin=origin, frp_mw=mw))
    return looks


def mangled(looks, random, most_delay_h=np.inf):
    """Some are cut in two, some come again with their rows reversed, and each piece is delayed."""
    pieces = []
    for each in looks:
        rows = random.permutation(len(each.detections))
        parts = [part for part in np.split(rows, [random.integers(len(rows))]) if len(part)]
        parts += [rows[::-1]] * (random.random() < 0.3)
        pieces += [replace(each, detections=each.detections.select(part)) for part in parts]
    delays_s = random.random(len(pieces)) * 3600 * min(most_delay_h, 1e6)
    return [pieces[at] for at in np.argsort([piece.observed_at for piece in pieces] + delays_s)]
