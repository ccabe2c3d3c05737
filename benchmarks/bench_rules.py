"""What each rule does.

The five seasons are replayed as live, with one rule of linking or judging switched off at a time. Each row
gives the change from the first, summed over the seasons. A rule that changes little here guards a case that
the seasons lack or rarely have, and that a test states.
"""

import gc
import math
from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache
from multiprocessing import get_context
from unittest.mock import patch

from alerts.evaluation.season import score_incidents
from alerts.incidents.incident import Incident
from alerts.incidents.reading import read_incidents
from alerts.regions.index import Regions
from alerts.tracking.fire.record import Fire
from benchmarks.figures import ROOT, SAMPLES, Figure
from processors.detector import Detector
from processors.errors import InputError
from processors.overpass import Overpass
from stream.config.settings import Settings
from stream.offline.arrival_order import arrival_time
from stream.offline.replay import replayed
from stream.offline.timeline import Timeline, find_inputs

PAGE = ROOT / "docs" / "results.md"
HEADER = "Without the rule"
SEASONS = ("chile-north", "greece-2021", "us-southeast-2022", "california-2026", "canada-east-2026")
FIGURES = {
    "announced": "announced",
    "woken": "woken",
    "woken_in_30_minutes": "in 30 minutes",
    "wake_ups": "wake-ups",
    "new": "`new`",
    "alerts": "alerts",
}


def always(answer: object) -> Callable[..., object]:
    return lambda *_, **__: answer


# Each rule, with what to replace in `alerts.tracking` to switch it off.
RULES: Mapping[str, Mapping[str, object]] = {
    "A night's burning lengthens a claim": {"linking.claims._CLAIM_PER_KM_S": 0},
    "Woodland claims twice as long": {"linking.claims._WOOD_FACTOR": 1},
    "A small fire claims for days where fires are rare": {"fire.origin._QUIET_DAYS": -1},
    "Embers stay their fire's": {"linking.claims._embers": always(False)},
    "Daily heat in one place stays one fire": {"linking.claims._is_habit": always(False)},
    "A small fire's embers last four days": {"linking.claims.SMALL_KM2": -1},
    "A solid scar keeps its embers by day": {"linking.claims._SOLID_SHARE": 1e9},
    "Far from towns, any heat on a fire's ground is its own": {"linking.claims._is_remote": always(False)},
    "A scan's strong heat is not a site's": {"linking.claims._beside_site": always(False)},
    "Spot fires": {"linking.spot_fires._throws_embers": always(False)},
    "A spot fire can outgrow its parent": {"linking.spot_fires.needs_own_crews": always(False)},
    "A far spot fire that takes hold is a new fire": {"linking.spot_fires._OVERRUN_KM": math.inf},
    "A known fire's run wakes nobody": {"updater.running_neighbour": always(None)},
    "A roof that has glinted waits": {"judging.confirmation._GLINTS": math.inf},
    "A product's daytime heat waits": {"judging.confirmation._needed": always((0.0, ""))},
    "A product's own confidence counts": {"judging.confirmation._worth": always(1.0)},
    "Heat that outlasts a glint is believed": {"judging.confirmation._GLINT_LASTS_S": math.inf},
    "A slanted view under a low sun waits": {"linking.sighting.in_low_sun": always(False)},
    "Impossible power is left out": {"linking.sighting._MOST_MW_PER_KM2": math.inf},
    "Static sources are learned": {"judging.classification._recurring": always(None)},
    "Heat beside a works on bare ground is static": {"linking.births.joins_works": always(False)},
    "Woodland smoulders for 60 days": {"judging.classification._SMOULDERS_S": 0},
    "A rise after a lull is a new episode": {"fire.episodes.MARKED_FACTOR": math.inf},
    "Low bar beside a town": {"linking.linker.is_near_town": always(False)},
    "Low bar at night": {"judging.priority._burns_at_night": always(False)},
    "Low bar where no scans watch": {"fire.scanners.Scanners.watch": always(True)},
    "A burning season raises the bar": {"judging.priority._USUAL_FIRES_A_DAY": math.inf},
    "A burning district raises it": {"judging.priority._USUAL_BURN_DAYS": math.inf},
    "Both count double on cropland": {"judging.priority._CROPLAND_WEIGHT": 1},
    "Bare ground raises it": {"judging.priority._BARREN_FACTOR": 1},
    "A scan waits for the next": {"judging.priority._is_proven": always(True)},
    "The strongest heat does not wait": {"judging.priority._is_too_strong_to_wait": always(False)},
}


def measure() -> list[Figure]:
    for name in SEASONS:
        _season(name)  # read once, before the workers are forked
    gc.freeze()  # or each collection walks every overpass
    with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
        whole, *without = pool.map(_score, ["", *RULES])
    changes = ({name: each[name] - whole[name] for name in FIGURES} for each in without)
    return [
        Figure(
            "None: all rules are on", ", ".join(f"{whole[name]:,} {words}" for name, words in FIGURES.items())
        ),
        *map(Figure, RULES, map(_in_words, changes)),
    ]


def _in_words(change: Mapping[str, int]) -> str:
    return (
        ", ".join(f"{change[name]:+,} {words}" for name, words in FIGURES.items() if change[name])
        or "No change"
    )


def _priority_alone(fire: Fire) -> dict[str, object]:
    return {"priority": fire.priority}


def _refuse(error: InputError) -> None:
    raise error


@cache
def _season(name: str) -> tuple[list[Overpass], list[Incident]]:
    folder, settings = SAMPLES / "seasons" / name, Settings()
    inputs = find_inputs([folder / "hotspots.csv.gz"], _refuse)
    overpasses = list(Timeline(inputs, Detector(settings.detection), settings.hotspots, _refuse))
    return overpasses, list(read_incidents(folder / "incidents.csv.gz")[0])


def _score(rule: str) -> Counter[str]:
    total: Counter[str] = Counter()
    with ExitStack() as stack:
        # Wording takes time, and no figure depends on it.
        stack.enter_context(patch("alerts.tracking.telling.writer.fire_facts", _priority_alone))
        for name, value in RULES.get(rule, {}).items():
            stack.enter_context(patch(f"alerts.tracking.{name}", value))
        for overpasses, incidents in map(_season, SEASONS):
            alerts = list(replayed(overpasses, Settings(), Regions(), as_live=True))
            figures, _ = score_incidents(incidents, overpasses, alerts, arrival_time=arrival_time)
            total.update({name: int(figures[name] or 0) for name in FIGURES})
    return total
