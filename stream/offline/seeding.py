"""From a year of hotspots, on disk or at FIRMS, to the static sources that they show."""

import asyncio
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from shapely.geometry.base import BaseGeometry

from alerts.seeding.recurring import LEAST_SPAN_DAYS, night_heat, recurring_sites
from alerts.tracking.judging.sites import Site
from processors.errors import InputError
from processors.hotspots.registry import read_list
from processors.stages.volcano import VolcanoFilter
from processors.times import DAY_S
from stream.config.settings import Settings
from stream.offline.firms_archive import download_year

ErrorHandler = Callable[[Exception], None]


def downloaded(
    server: str,
    countries: Iterable[str],
    years: list[int],
    on_error: ErrorHandler,
    note: Callable[[str], None],
) -> Iterator[Path]:
    """Each file lasts until the next is asked for."""
    for country in countries:
        note(f"fetching {country} from FIRMS")
        with TemporaryDirectory(prefix="emberwatch-") as folder:
            try:
                path = asyncio.run(download_year(server, country, years, Path(folder)))
            except (InputError, OSError) as error:
                on_error(error)
                continue
            note(f"reading {path.name}")
            yield path


def sites_in(
    files: Iterable[Path], settings: Settings, area: BaseGeometry | None, on_error: ErrorHandler
) -> list[Site]:
    """Raises InputError if the files span too short a time to tell, which is not "no sites"."""
    volcanoes = VolcanoFilter(settings.detection.volcanoes)
    heat, times = [], []
    for path in files:
        try:
            overpasses, errors = read_list(path, settings.hotspots, volcanoes)
        except InputError as error:
            overpasses, errors = [], [error]
        for found in errors:
            on_error(found)
        heat.append(night_heat(overpasses, area))
        times += [overpass.observed_at for overpass in overpasses]
    days = (max(times, default=0) - min(times, default=0)) / DAY_S
    if days < LEAST_SPAN_DAYS:
        cause = f"span {days:.0f} days, and it takes {LEAST_SPAN_DAYS} to tell a plant from a fire"
        raise InputError("the hotspots", f"{cause}; nothing was seeded")
    return recurring_sites(heat)
