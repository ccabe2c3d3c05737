"""How often heat starts around a place: daily among stubble fields, and on ground that fools a sensor."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from alerts.storage.records import Changes, pack_record, unpack_record
from alerts.tracking.fire import STATE_PREFIX
from processors.times import DAY_S


class StartKind(NamedTuple):
    """One kind of start, counted in days. Its number and its cells are part of the stored format."""

    number: int
    cells_per_degree: int
    days: int  # at most 63, to fit a record's integer


STARTS = StartKind(0, 20, 60)  # of any heat, in cells of a coarse pixel and its error
DOUBTS = StartKind(1, 20, 60)  # of heat that a geostationary fire product was the first to report
BURNS = StartKind(2, 10, 30)  # of fires with flames: burning has its districts and its weeks

_PREFIX = f"{STATE_PREFIX}starts/"
_KINDS = 4


class Neighbourhoods:
    """For each cell, the latest day with a start, and a bit for it and each day before. A record a degree."""

    def __init__(self, records: Mapping[str, bytes]) -> None:
        self._cells: dict[int, tuple[int, int]] = {}
        self._squares: dict[int, set[int]] = {}
        self._changed: set[int] = set()
        for key, value in records.items():
            if key.startswith(_PREFIX):
                cells = {cell: (day, bits) for cell, day, bits in unpack_record(value)["cells"]}
                self._cells |= cells
                self._squares[int(key.removeprefix(_PREFIX))] = set(cells)

    def days(self, kind: StartKind, longitude: float, latitude: float, time: float) -> tuple[int, int]:
        """On how many earlier days heat started in the place's own cell, and in that or the eight around."""
        today, keys = _day(longitude, time), _keys(kind, longitude, latitude)
        here = around = 0
        for key, held in zip(keys, map(self._cells.get, keys), strict=True):
            if held:
                bits = _as_of(kind, *held, today) & ~1
                around |= bits
                here |= bits * (key == keys[0])
        return here.bit_count(), around.bit_count()

    def note(self, kind: StartKind, longitude: float, latitude: float, time: float) -> None:
        today, key = _day(longitude, time), _keys(kind, longitude, latitude)[0]
        day, bits = self._cells.get(key, (today, 0))
        latest = max(day, today)
        self._cells[key] = latest, _as_of(kind, day, bits, latest) | _as_of(kind, today, 1, latest)
        square = math.floor(latitude) * 360 + math.floor(longitude) % 360
        self._squares.setdefault(square, set()).add(key)
        self._changed.add(square)

    def take_changes(self) -> Changes:
        changed, self._changed = self._changed, set()
        return {
            f"{_PREFIX}{square}": pack_record(
                {"cells": [(cell, *self._cells[cell]) for cell in sorted(self._squares[square])]}
            )
            for square in sorted(changed)
        }


def _keys(kind: StartKind, longitude: float, latitude: float) -> list[int]:
    """The place's own cell, and then those around it."""
    number, per_degree, _ = kind
    row, column, columns = (
        math.floor(latitude * per_degree),
        math.floor(longitude * per_degree),
        360 * per_degree,
    )
    return [
        (north * columns + east % columns) * _KINDS + number
        for north in (row, row - 1, row + 1)
        for east in (column, column - 1, column + 1)
    ]


def _day(longitude: float, time: float) -> int:
    """From local midnight, so that one afternoon is one day."""
    return int(time / DAY_S + longitude / 360)


def _as_of(kind: StartKind, day: int, bits: int, today: int) -> int:
    shift = max(-kind.days, min(today - day, kind.days))
    return (bits << shift if shift >= 0 else bits >> -shift) & ((1 << kind.days) - 1)
