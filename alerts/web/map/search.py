"""Finding a town by its name."""

import re
import unicodedata
from functools import cache

import numpy as np
import orjson

from alerts.places.towns import towns
from processors.arrays import IntArray
from processors.geometry.sphere import to_points

_MOST = 6
_MOST_TRIED = 200
_NEAR_KM = 100.0  # towns this near the view rank by their size alone
_ACCENTS = re.compile("[\u0300-\u036f]")


def towns_named(text: str, longitude: float, latitude: float) -> list[tuple[str, float, float]]:
    """Takes "Windsor", "winds" or "Windsor, Calif". Whole names come first, then the large and the near."""
    name, _, within = (" ".join(part.split()) for part in _folded(text).partition(","))
    if len(name) < 2:
        return []
    listed, (names, starts) = towns(), _index()
    found = list(re.finditer(f"\n{re.escape(name)}(?=(\n)?)", names))
    rows = starts.searchsorted([each.start() for each in found]).astype(np.int64)
    km = np.linalg.norm(listed.points[rows] - to_points(longitude, latitude), axis=1)
    pull = np.sqrt(listed.population[rows] + 100) / np.maximum(km, _NEAR_KM)
    ranked = rows[np.lexsort((-pull, [not each[1] for each in found]))][:_MOST_TRIED].tolist()
    places = (
        (listed.names(row)[1], float(listed.longitude[row]), float(listed.latitude[row])) for row in ranked
    )
    return [place for place in places if within in _folded(place[0]).rpartition(",")[2]][:_MOST]


def _folded(text: str) -> str:
    return _ACCENTS.sub("", unicodedata.normalize("NFD", text)).casefold()


@cache
def _index() -> tuple[str, IntArray]:
    """Every name after a line break, in the towns' order, and where each of those breaks is."""
    listed = towns()
    in_file = orjson.loads(b"[%s]" % b",".join(re.findall(rb'"city": ?("(?:[^"\\]|\\.)*")', listed.records)))
    names = _folded("".join(f"\n{in_file[at]}" for at in listed.record_starts.argsort().argsort().tolist()))
    return f"{names}\n", np.flatnonzero(np.frombuffer(names.encode("utf-32-le"), "<u4") == ord("\n"))
