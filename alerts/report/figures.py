"""Each fire's figures. They count only what lies in the region and the period."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from alerts.places import Places
from alerts.report.survey import NO_FIRE, Scope, Survey, within
from alerts.tracking.fire.ground import AREA, BURNING_S, FIRST, XYZ
from alerts.tracking.fire.history import FireHistory, Look
from alerts.tracking.fire.record import Fire
from processors.arrays import FloatArray
from processors.detections import Source
from processors.products.emissions import FUEL_TYPES, fuel_t, fuel_types, smoke_t
from processors.times import DAY_S, HOUR_S

_HA_PER_KM2 = 100
_HOURLY_UP_TO_DAYS = 3
SIZE_EDGES_HA = (30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000)


@dataclass(frozen=True, kw_only=True)
class FireFigures:
    """Lava and flares burn no vegetation, so they have no area, fuel or smoke."""

    fire_id: str
    source: Source
    volcano: str | None
    place: str | None
    regions: Sequence[str]
    longitude: float  # of its strongest pixel at first sight
    latitude: float
    start: float
    end: float
    began_earlier: bool
    still_burning: bool  # seen shortly before the observations end
    announced: bool
    detections: int
    satellites: Sequence[str]
    peak_frp_mw: float | None
    energy_mj: float | None
    energy_sensor: str | None
    area_ha: float | None
    fuel_type: str | None
    fuel_t: float | None
    smoke_t: Mapping[str, float]


@dataclass(frozen=True)
class Report:
    survey: Survey
    fires: Sequence[FireFigures]  # wildfires, the largest first
    other_heat: Sequence[FireFigures]
    pixels: Any  # of the wildfires
    new_ground: FloatArray  # two rows: when each piece was first hot, and its hectares
    unplaced: int  # pixels that belong to no fire
    simulated: bool

    @property
    def days(self) -> range:
        """Where the period is open, the observations bound it."""
        since, until, seen = self.survey.scope.since, self.survey.scope.until, self.survey.days
        first = int(since // DAY_S) if np.isfinite(since) else min(seen)
        return range(first, int(-(-until // DAY_S)) if np.isfinite(until) else max(seen) + 1)

    @property
    def step_s(self) -> float:
        """Of the plot over time."""
        return HOUR_S if len(self.days) <= _HOURLY_UP_TO_DAYS else DAY_S

    def size_counts(self) -> list[int]:
        classes = np.digitize([fire.area_ha or 0 for fire in self.fires], SIZE_EDGES_HA)
        return list(np.bincount(classes, minlength=len(SIZE_EDGES_HA) + 1).tolist())

    def caveats(self) -> list[str]:
        """What a reader must know before taking a figure, or the lack of a fire, at face value."""
        survey, fires, found = self.survey, self.fires, []
        if gaps := len(set(self.days) - survey.days):
            found.append(f"The input has no scan or hotspot on {gaps:,} of the {len(self.days):,} days.")
        if survey.scanned["scans"]:
            hidden = survey.scanned["hidden"] / max(survey.scanned["pixels"], 1)
            found.append(
                f"In {survey.scanned['scans']:,} scans, cloud or missing data hid {hidden:.0%} of the"
                " pixels in and around the area. Ground outside the scans was not seen."
            )
        if survey.lists:
            found.append(
                "Hotspot lists do not say what was seen: fires under cloud or off the lists are missing."
            )
        if fires:
            found.append("Burned area counts whole pixels, so that of a small fire is far too large.")
        counted = (
            (
                sum(fire.energy_mj is None for fire in fires),
                "Fires seen too seldom to give an energy",
            ),
            (sum(not fire.announced for fire in fires), "Fires seen only once, and too weakly for an alert"),
            (self.unplaced, "Detections that belong to no fire, and are left out"),
        )
        return found + [f"{what}: {count:,}." for count, what in counted if count]


def make_report(survey: Survey, *, simulated: bool = False) -> Report:
    fires, pixels, owner = survey.finish()
    order = np.argsort(owner, kind="stable")
    bounds = np.searchsorted(owner[order], np.arange(len(fires) + 1))
    figures: list[FireFigures] = []
    new_ground: list[FloatArray] = [np.zeros((2, 0))]
    is_wild = np.zeros(len(pixels), bool)
    for fire, first, last in zip(fires, bounds[:-1], bounds[1:], strict=True):
        if not len(rows := order[first:last]):
            continue
        area_ha = None
        if fire.source is Source.WILDFIRE:
            is_wild[rows] = True
            new_ground.append(_new_ground(fire, survey.scope))
            area_ha = float(new_ground[-1][1].sum())
        figures.append(_figures(fire, pixels[rows], area_ha, survey))
    figures.sort(key=lambda fire: (-(fire.area_ha or 0), -fire.detections, fire.fire_id))
    return Report(
        survey,
        [fire for fire in figures if fire.source is Source.WILDFIRE],
        [fire for fire in figures if fire.source is not Source.WILDFIRE],
        pixels[is_wild],
        np.hstack(new_ground),
        int((owner == NO_FIRE).sum()),
        simulated,
    )


def _new_ground(fire: Fire, scope: Scope) -> FloatArray:
    """When each piece of the fire's ground was first hot, and its hectares."""
    marks = fire.ground.marks.astype(np.float64)
    x, y, z = marks[:, XYZ].T
    times = np.rint(marks[:, FIRST] + fire.ground.origin)
    kept = within(scope.area, np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y))))
    kept &= times >= scope.since
    return np.array([times[kept], marks[kept, AREA] * _HA_PER_KM2])


def _figures(fire: Fire, pixels: Any, area_ha: float | None, survey: Survey) -> FireFigures:
    history = _history(pixels, list(survey.platforms))
    # Each sensor measures the same energy, and the one that looked most often misses least.
    sensor, energy_mj = max(history.energy_mj.items(), key=lambda item: item[1], default=(None, 0.0))
    power = np.nan_to_num(pixels["frp_mw"])
    weights = power if power.any() else np.ones(len(pixels))
    shares = np.bincount(fuel_types(pixels["longitude"], pixels["latitude"]), weights, len(FUEL_TYPES))
    origin = pixels[np.argmax(np.where(pixels["time"] == pixels["time"][0], weights, -1))]
    longitude, latitude = float(origin["longitude"]), float(origin["latitude"])
    burned = area_ha is not None and energy_mj > 0
    return FireFigures(
        fire_id=fire.id,
        source=fire.source,
        volcano=fire.volcano if fire.source is Source.VOLCANO else None,
        place=Places().describe(longitude, latitude),
        regions=fire.regions,
        longitude=longitude,
        latitude=latitude,
        start=float(pixels["time"][0]),
        end=float(pixels["time"][-1]),
        began_earlier=fire.first_seen < survey.scope.since,
        still_burning=bool(survey.times[-1] - pixels["time"][-1] < BURNING_S),
        announced=fire.announced,
        detections=len(pixels),
        satellites=history.satellites,
        peak_frp_mw=max(history.peak_mw.values(), default=None),
        energy_mj=energy_mj or None,
        energy_sensor=sensor if energy_mj else None,
        area_ha=area_ha,
        fuel_type=None if area_ha is None else FUEL_TYPES[shares.argmax()],
        fuel_t=fuel_t(energy_mj) if burned else None,
        smoke_t=smoke_t(energy_mj, shares / shares.sum()) if burned else {},
    )


def _history(pixels: Any, platforms: Sequence[tuple[str, str]]) -> FireHistory:
    history = FireHistory()
    changes = np.flatnonzero((np.diff(pixels["time"]) != 0) | (np.diff(pixels["platform"]) != 0)) + 1
    for seen in np.split(pixels, changes):
        power = float(np.nansum(seen["frp_mw"])) if np.isfinite(seen["frp_mw"]).any() else None
        satellite, sensor = platforms[seen["platform"][0]]
        look = Look(float(seen["time"][0]), satellite, sensor, len(seen), power, None)
        if known := history.find(look.time, satellite, sensor):
            history.revise(known, look)
        else:
            history.add(look)
    return history
