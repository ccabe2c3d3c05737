"""What the operator says about static sources: a list of known sites, and corrections."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from alerts.seeding.site_tables import DEFAULT_RADIUS_KM as DEFAULT_RADIUS_KM
from alerts.seeding.site_tables import MAX_RADIUS_KM as MAX_RADIUS_KM
from alerts.seeding.site_tables import read_site_table
from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.tracking.fire.ground import HALF_DIAGONAL, SIZE, XYZ
from alerts.tracking.fire.record import Fire, derive_id
from alerts.tracking.settings import StaticSettings
from processors.arrays import BoolArray, FloatArray, IntArray
from processors.errors import ConfigError, InputError
from processors.geometry.sphere import to_points
from processors.kernels import kernel, reads
from processors.text.problems import refusal

CORRECTION_PREFIX = "correction/"


@dataclass(frozen=True)
class Site:
    """A circle in which heat is static or, as a correction of what was learned, never is."""

    longitude: float
    latitude: float
    radius_km: float = DEFAULT_RADIUS_KM
    name: str | None = None
    static: bool = True

    @property
    def id(self) -> str:
        return derive_id("s", 12, f"{self.longitude:.4f}", f"{self.latitude:.4f}")

    def to_record(self) -> Changes:
        return {CORRECTION_PREFIX + self.id: pack_record(asdict(self))}


def corrected_sites(records: Mapping[str, bytes]) -> list[Site]:
    fields = (unpack_record(records[key]) for key in sorted(records) if key.startswith(CORRECTION_PREFIX))
    return [Site(**{name: value for name, value in site.items() if name != "v"}) for site in fields]


def read_sites(path: Path, encoding: str | None, option: str) -> tuple[list[Site], list[InputError]]:
    """The sites of a table, and what is wrong with its other rows. `option` sets `encoding`."""
    table = read_site_table(path, encoding, option)
    return [Site(*row) for row in table.rows], table.errors


def configured_sites(settings: StaticSettings) -> list[Site]:
    if settings.file is None:
        return []
    try:
        sites, errors = read_sites(settings.file, settings.encoding, "tracking.static.encoding")
    except (InputError, OSError) as error:
        raise ConfigError(f"tracking.static.file: {error}") from error
    if errors:
        raise refusal(errors, "tracking.static.file")
    return sites


class Sites:
    """Where the two kinds overlap, heat is a wildfire: a missed fire is the worse mistake."""

    def __init__(self, sites: Iterable[Site]) -> None:
        listed = list(sites)
        self._static = _Circles([site for site in listed if site.static])
        self._exempt = _Circles([site for site in listed if not site.static])

    def are_static(self, points: FloatArray, error_km: FloatArray) -> BoolArray:
        if not self._static:
            return np.zeros(len(points), bool)
        return self._static.contain(points, error_km) & ~self._exempt.contain(points, error_km)

    def cover(self, fire: Fire) -> bool:
        """Whether all of a fire's ground is listed as static."""
        marks = fire.ground.marks
        return bool(self._static) and bool(self.are_static(marks[:, XYZ], _slack_km(marks)).all())

    def exempt(self, fire: Fire) -> bool:
        marks = fire.ground.marks
        return bool(self._exempt) and bool(self._exempt.contain(marks[:, XYZ], _slack_km(marks)).any())


def _slack_km(marks: FloatArray) -> FloatArray:
    return marks[:, SIZE] * HALF_DIAGONAL


class _Circles:
    def __init__(self, sites: list[Site]) -> None:
        ordered = sorted(sites, key=lambda site: site.latitude)
        self._centres = to_points([site.longitude for site in ordered], [site.latitude for site in ordered])
        self._heights = self._centres[:, 2].copy()
        self._radii = np.array([site.radius_km for site in ordered], np.float64)
        self._widest_km = self._radii.max(initial=0)

    def __bool__(self) -> bool:
        return len(self._radii) > 0

    def contain(self, points: FloatArray, slack_km: FloatArray) -> BoolArray:
        places, slack_km = (np.ascontiguousarray(each, np.float64) for each in (points, slack_km))
        first = self._heights.searchsorted(places[:, 2] - slack_km - self._widest_km)
        return _within(places, slack_km, first, self._centres, self._radii, self._widest_km)


@kernel(
    reads("float64", 2),
    reads("float64"),
    reads("int64"),
    reads("float64", 2),
    reads("float64"),
    reads("float64", 0),
)
def _within(
    points: FloatArray,
    slack_km: FloatArray,
    first: IntArray,
    centres: FloatArray,
    radii: FloatArray,
    widest_km: float,
) -> BoolArray:
    """The circles run from south to north, and none before a point's `first` can hold it."""
    held = np.zeros(len(points), np.bool_)
    for at, point in enumerate(points):
        for circle in range(first[at], len(centres)):
            centre = centres[circle]
            if held[at] or centre[2] > point[2] + slack_km[at] + widest_km:
                break
            squared = (point[0] - centre[0]) ** 2 + (point[1] - centre[1]) ** 2 + (point[2] - centre[2]) ** 2
            held[at] = squared <= (radii[circle] + slack_km[at]) ** 2
    return held
