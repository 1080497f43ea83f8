"""From a column of run times, rates or times a board to each job's seconds, in whole numbers throughout."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from decode.instance import Ints
from decode.limits import MAX_TIME
from linefront.books.reading.cells.grid import Cell
from linefront.books.reading.cells.units import Unit
from linefront.books.reading.layout.columns import LINE, Column
from linefront.books.reading.layout.table import Key, Table

UNSTATED = -1
"""Unlike 0, which says that the line cannot build the job."""


class Share(NamedTuple):
    """[job] -> the part of it to time."""

    boards: Ints
    of: Ints


class Paces:
    def __init__(self, table: Table, share: Share | None = None) -> None:
        self.table, self.share = table, share
        self.lacks_quantities = False
        self._paced = np.zeros(len(table), bool)
        self._known: dict[Unit, dict[Cell, Fraction]] = defaultdict(dict)
        """Lines' columns have most of their cells in common."""

    def read(self, key: Key) -> tuple[list[Fraction], Ints]:
        """The distinct seconds a board, and each row's index into them. A blank cell has the index `UNSTATED`."""
        table, unit = self.table, self.table.unit(key)
        column = table.column(key)
        if column and column.unit_from == "default" and unit.kind == "cycle" and not _is_stated(table, column):
            advice = "states no unit, so it was read as seconds a board; input.units can say otherwise"
            table.context.warn(advice, table.grid, column=column.label)
        known = self._known[unit]

        def convert(cell: Cell) -> Fraction:
            return known[cell] if cell in known else known.setdefault(cell, table.notation.pace(cell, unit))

        paces, index = table.parse(key, convert, Fraction(0), show=_shown)
        return paces, np.where(table.codes(key) == 0, UNSTATED, index)

    def run_times(self, key: Key) -> Ints:
        """[job]."""
        if self.table.unit(key).kind == "time":
            seconds = self.table.durations(key)
            seconds = -(-seconds * self.share.boards // self.share.of) if self.share else seconds
            return np.where(self.table.codes(key) == 0, UNSTATED, seconds)
        return self.at(*self.read(key), key)

    def at(self, paces: Sequence[Fraction], index: Ints, key: Key | None) -> Ints:
        """[job] -> ceil(quantity * pace). `key` is the column to blame."""
        fits_int64 = all(pace.numerator < 2**32 and pace.denominator < 2**62 for pace in paces)
        ratios = np.array([*(pace.as_integer_ratio() for pace in paces), (0, 1)], np.int64 if fits_int64 else object)
        seconds, boards = ratios[index].T
        self._paced |= seconds > 0
        total = -(-self._quantity.clip(1) * seconds // boards)
        for job in np.flatnonzero(total > MAX_TIME).tolist():
            self.table.fault(job, key, "at this rate the job takes longer than the limit of ten years")
        return np.where(index == UNSTATED, UNSTATED, np.minimum(total, MAX_TIME)).astype(np.int64)

    @cached_property
    def _quantity(self) -> Ints:
        if self.share:
            return self.share.boards
        advice = '; if the lines\' columns hold run hours, set input.line_values to "hours"'
        self.lacks_quantities = not self.table.require("WO_Qty", advice=advice)
        return self.table.counts("WO_Qty", blank=UNSTATED)

    def report_quantities(self) -> None:
        if self._paced.any() and not self.lacks_quantities:
            for job in np.flatnonzero(self._paced & (self._quantity == UNSTATED)).tolist():
                if self.table.is_readable(job):
                    self.table.fault(job, "WO_Qty", "is blank, but a rate needs a quantity")


def _is_stated(table: Table, column: Column) -> bool:
    return column.meaning == LINE and table.context.options.line_values == "cycle_seconds"


def _shown(pace: Fraction) -> str:
    if not 1e-9 < pace < 1e9:
        return "cannot build it" if not pace else "beyond reason"
    return f"{float(3600 / pace):.4g} boards/h, {float(pace):.4g} s/board"
