"""What the ground under some heat probably is. It labels and ranks a fire, and never drops one."""

from enum import StrEnum

from processors.products.land_cover.igbp import CELLS_PER_DEGREE, land_cover_name

WOODED = frozenset(
    {
        "evergreen_needleleaf_forest",
        "evergreen_broadleaf_forest",
        "deciduous_needleleaf_forest",
        "deciduous_broadleaf_forest",
        "mixed_forest",
        "woody_savanna",
    }
)


class Setting(StrEnum):
    WILDLAND = "wildland"
    CROPLAND = "cropland"
    URBAN = "urban"
    INDUSTRIAL = "industrial"
    BARREN = "barren"


_SETTINGS: dict[str | None, Setting | None] = {
    None: None,
    "water": None,
    "cropland": Setting.CROPLAND,
    "cropland_mosaic": Setting.CROPLAND,
    "urban": Setting.URBAN,
    "barren": Setting.BARREN,
    "snow_and_ice": Setting.BARREN,
}
_HALF_CELL = 0.5 / CELLS_PER_DEGREE
_BESIDE = [(x * _HALF_CELL, y * _HALF_CELL) for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1))]


def land_cover(longitude: float, latitude: float) -> str:
    """A cell on a shore counts as water, but heat in it is on the land beside it."""
    if (cover := land_cover_name(longitude, latitude)) != "water":
        return cover
    beside = (land_cover_name(longitude + east, latitude + north) for east, north in _BESIDE)
    return next((other for other in beside if other != "water"), cover)


def setting_of(cover: str | None) -> Setting | None:
    return _SETTINGS.get(cover, Setting.WILDLAND)
