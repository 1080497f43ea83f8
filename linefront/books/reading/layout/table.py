"""A grid with its header found: columns by meaning, cells as values, and faults that say where they are."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from typing import TypeVar

import numpy as np

from decode.instance import Ints
from decode.limits import MAX_QUANTITY
from linefront.books.reading.cells.grid import Cell, Grid, text_of
from linefront.books.reading.cells.names import Names, listing, means_none, quoted
from linefront.books.reading.cells.numbers import CellError, readings
from linefront.books.reading.cells.units import HOURS, Unit
from linefront.books.reading.context import MAX_ALIKE, MAX_FAULTS, Context
from linefront.books.reading.layout.columns import Column
from linefront.books.reading.layout.header import find_header
from linefront.books.reading.layout.meanings import Meanings
from linefront.books.reading.layout.notation import Notation
from linefront.books.reading.layout.rows import Rows, body_rows
from linefront.books.reading.layout.spellings import Spellings
from linefront.books.reading.schema import TEXT_COLUMNS, Kind

T = TypeVar("T")
Key = str | int
"""A field's name, or a column's position."""

_ERROR = re.compile(r"#(N/A|NV|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG|UNCALCULATED)!|NAME\?|###+)|Err:\d+")
_NOTHING = {"-", "--", "–", "—"}


class Table:
    """Rows count from 0 below the header, without those that are skipped. A field that is absent reads as blank."""

    def __init__(
        self,
        grid: Grid,
        fields: Mapping[str, Sequence[str]],
        context: Context,
        name: str = "",
        labels: Names | None = None,
        wanted: Collection[str] = (),
    ) -> None:
        """Only a table of a book has a `name`. `labels` also mark its header; `wanted` fields are needed elsewhere."""
        self.fields, self.context, self.name = fields, context, name
        self._alike: dict[Key | None, set[int]] = defaultdict(set)
        self._unreadable = np.zeros(len(grid.codes), bool)
        spellings = Spellings(name, fields, context.options.columns)
        header = find_header(grid, spellings, labels)
        self.grid = replace(grid, codes=grid.codes.copy()) if grid.merges else grid
        self.header_row, self.columns = header.rows[0], header.columns
        self.rows = np.setdiff1d(body_rows(grid, header.rows), np.array(header.footnotes, np.int64), True)
        """[row] -> the grid's row."""
        self.meanings = Meanings(self.grid, header, spellings, context, lambda at: self.distinct(at)[:50])
        self.meanings.decide(wanted)
        self.selection = Rows(self.meanings, self.rows)
        self.selection.select()
        self.rows = self.selection.kept
        self._spread_merges()
        self.learn_notation()
        for note in grid.notes:
            context.note(note, grid)
        for warning in grid.warnings:
            context.warn(warning, grid)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.meanings.fields

    def column(self, key: Key) -> Column | None:
        return self.meanings.fields.get(key) if isinstance(key, str) else self.columns[key]

    def _spread_merges(self) -> None:
        """A cell merged across columns counts for each of them that has a heading of its own."""
        for top, bottom, left, right in self.grid.merges:
            if top > self.header_row:
                named = [column.position for column in self.columns[left : right + 1] if column.heading]
                self.grid.codes[top : bottom + 1, named] = self.grid.codes[top, left]

    def learn_notation(self, ignoring: Iterable[str] = ()) -> None:
        """Judge how numbers and dates are written from the columns that hold them."""
        names = TEXT_COLUMNS.union(ignoring) | ({"From", "To"} if self.name == "setups" else set())
        columns = (c.position for c in self.columns if c.meaning and c.meaning not in names and c.kind != Kind.CLOCK)
        cells = chain.from_iterable(map(self.distinct, columns))  # lazy: few tables have a cell in doubt
        self.notation = Notation(self.grid, self.context, cells, self.distinct("WO_Qty"))

    def header(self, key: Key) -> str:
        return column.label if (column := self.column(key)) else str(key)

    def row_number(self, row: int) -> int:
        return int(self.rows[row]) + 1

    def where(self, row: int) -> str:
        return f"{self.grid.source}, row {self.row_number(row)}"

    def fault(self, row: int, key: Key | None, message: str) -> None:
        """Report one fault a cell, and the first few of a column."""
        rows, number = self._alike[key], self.row_number(row)
        if len(rows) <= MAX_ALIKE and number not in rows and len(self.context.faults) < MAX_FAULTS:
            rows.add(number)
            more = "; further faults like this are not listed" if len(rows) > MAX_ALIKE else ""
            self.context.fault(message + more, self.grid, number, None if key is None else self.header(key))

    def header_fault(self, message: str, column: Column | None = None) -> None:
        self.context.fault(message, self.grid, self.header_row + 1, column.label if column else None)

    def is_readable(self, row: int) -> bool:
        """False once a cell of the row has been reported, after which what follows from it need not be."""
        return not self._unreadable[self.rows[row]]

    def require(self, *fields: str, advice: str = "") -> bool:
        headings = [column.heading for column in self.columns if column.heading]
        for field in fields:
            if field not in self:
                found = f"the header has {listing(map(quoted, headings))}" if headings else "the table is empty"
                self.header_fault(
                    f"there is no column {field}; {found}. Add it, or set input.columns.{field} to your name for it"
                    + advice
                )
        return all(field in self for field in fields)

    def codes(self, key: Key) -> Ints:
        column = self.column(key)
        return np.zeros(len(self), np.int64) if column is None else self.grid.codes[self.rows, column.position]

    def distinct(self, key: Key) -> list[Cell]:
        return [self.grid.cells[code] for code in sorted(set(self.codes(key).tolist())) if code]

    def parse(
        self,
        key: Key,
        convert: Callable[[Cell], T],
        blank: T,
        required: bool = False,
        show: Callable[[T], str] | None = None,
    ) -> tuple[list[T], Ints]:
        """The distinct values, and each row's index into them. A faulty cell is reported, and reads as `blank`.

        A cell that `convert` refuses is blank if it says so, as n/a does. `show` words the column's sample.
        """
        cells = self.codes(key)
        codes, index = np.unique(cells, return_inverse=True)
        values, causes = [], {}
        for number, code in enumerate(codes.tolist()):
            try:
                values.append(self._convert(key, self.grid.cells[code], convert, blank, required))
            except CellError as error:
                values.append(blank)
                causes[number] = str(error)
        if causes:
            faulty = np.flatnonzero(np.isin(index, list(causes)))
            self._unreadable[self.rows[faulty]] = True
            for row in faulty[: MAX_ALIKE + 1]:
                self.fault(row, key, causes[index[row]])
        column = self.column(key)
        if show and column and cells.any() and (first := index[np.argmax(cells != 0)]) not in causes:
            column.sample_read = column.sample_read or ("none" if values[first] is blank else show(values[first]))
        return values, index

    def _convert(self, key: Key, cell: Cell, convert: Callable[[Cell], T], blank: T, required: bool) -> T:
        if isinstance(cell, str) and _ERROR.fullmatch(cell):
            if "UNCALC" in cell:
                raise CellError("holds a formula that was never calculated; open the file, recalculate, and save it")
            raise CellError(f"holds the spreadsheet error {cell}; correct or recalculate it, and save again")
        if cell == "" or cell in _NOTHING:
            if required:
                raise CellError("is blank")
            return blank
        try:
            return convert(cell)
        except CellError:
            if required or key == "Shifts" or not means_none(text_of(cell)):  # no shifts is not round the clock
                raise
        self.context.note(f"took {quoted(text_of(cell))} for a blank", self.grid, column=self.header(key))
        return blank

    def values(
        self,
        key: Key,
        convert: Callable[[Cell], T],
        blank: T,
        required: bool = False,
        show: Callable[[T], str] | None = None,
    ) -> list[T]:
        values, index = self.parse(key, convert, blank, required, show)
        return [values[number] for number in index.tolist()]

    def texts(self, key: Key, required: bool = False) -> list[str]:
        return self.values(key, text_of, "", required, str)

    def counts(self, key: Key, blank: int, most: int = MAX_QUANTITY, required: bool = False) -> Ints:
        def count(cell: Cell) -> int:
            value = self.number(cell)
            if value.denominator != 1 or value > most:
                raise CellError(f"{text_of(cell)} is not a whole number from 0 to {most:,}")
            return int(value)

        self.unit(key)
        return self.integers(key, count, blank, required, str)

    def durations(self, key: Key, blank: int = 0, required: bool = False) -> Ints:
        unit = self.unit(key)
        return self.integers(key, lambda cell: self.notation.duration(cell, unit), blank, required, in_hours)

    def integers(
        self, key: Key, convert: Callable[[Cell], int], blank: int, required: bool, show: Callable[[int], str] | None
    ) -> Ints:
        marked, index = self.parse(
            key, lambda cell: (convert(cell),), (blank,), required, show and (lambda v: show(*v))
        )
        return np.array(marked, np.int64).reshape(-1)[index]

    def unit(self, key: Key) -> Unit:
        """To be asked when the column's numbers are read: only then is a unit in doubt a fault."""
        column = self.column(key)
        if column and column.unit_fault and self.codes(key).any():
            self.header_fault(column.unit_fault, None if column.meaning == "type" else column)
        if column and column.unit_column:
            self._join_units(column.position, column.unit_column.position)
            column.unit_column = None
        return column.unit if column and column.unit else HOURS

    def _join_units(self, numbers: int, units: int) -> None:
        """Write each row's unit into the cell of its number, as in `90 min`. A number without one is a fault."""
        cells, pairs = list(self.grid.cells), np.column_stack([self.codes(numbers), self.codes(units)])
        distinct, index = np.unique(pairs, axis=0, return_inverse=True)
        joined = []
        for number, unit in distinct.tolist():
            if any(readings(cell := cells[number]).values()):
                digits = text_of(cell)
                if not isinstance(cell, str) and re.search(r"\.\d{3}$", digits):
                    digits += "0"  # or the decimals could be taken for thousands
                number = len(cells)
                cells.append(f"{digits} {cells[unit] or '(no unit)'}")
            joined.append(number)
        self.grid = replace(self.grid, cells=cells, codes=self.grid.codes.copy())
        self.grid.codes[self.rows, numbers] = np.array(joined)[index.ravel()]

    def number(self, cell: Cell) -> Fraction:
        return self.notation.number(cell)


def in_hours(seconds: float) -> str:
    return f"{seconds / 3600:,.4f}".rstrip("0").rstrip(".") + " h"
