"""A grid with its header found: columns by name, cells as values, and faults that say where they are."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import TypeVar

import numpy as np

from decode.instance import Ints
from decode.limits import MAX_QUANTITY
from linefront.books.reading.cells.grid import Cell, Grid, text_of
from linefront.books.reading.cells.names import Names, header_key, suggestion
from linefront.books.reading.cells.numbers import UNITS, CellError
from linefront.books.reading.context import MAX_ALIKE, MAX_FAULTS, Context, listing, quoted
from linefront.books.reading.layout.notation import Notation
from linefront.books.reading.schema import TEXT_COLUMNS

T = TypeVar("T")
Column = str | int
"""A field's name, or a position."""

_ERROR = re.compile(r"#(N/A|NV|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|WERT|BEZUG|UNCALCULATED)!|NAME\?|###+)|Err:\d+")
_NOTHING = {"-", "--", "–", "—"}


class Table:
    """Rows count from 0 below the header, without the empty ones. A field that is absent reads as blank cells."""

    def __init__(
        self, grid: Grid, fields: Mapping[str, Sequence[str]], context: Context, labels: Names | None = None
    ) -> None:
        """`labels` are further names that mark the header, such as a matrix's product types."""
        self.grid, self.fields, self.context = grid, fields, context
        self._alike: dict[Column | None, set[int]] = defaultdict(set)
        self._unreadable = np.zeros(len(grid.codes), bool)
        self._keys = {header_key(other): (name, 2) for name, others in fields.items() for other in others}
        self._keys |= {header_key(name): (name, 1) for name in fields}
        stated = {header_key(ours): theirs for ours, theirs in context.options.columns.items()}
        self._keys |= {header_key(stated[key]): (name, 0) for name in fields if (key := header_key(name)) in stated}
        filled = np.flatnonzero(grid.codes.any(axis=1))
        self.header_row = max(filled[:50].tolist(), key=lambda row: self._header_score(row, labels), default=0)
        self.headers = self._row_texts(self.header_row) if len(filled) else []
        self.columns: dict[str, int] = {}
        self.units = dict.fromkeys(range(len(self.headers)), 3600)
        self._claim_columns()
        self.rows = self._body(filled[filled > self.header_row])
        """[row] -> the grid's row."""
        self.learn_notation()
        for note in grid.notes:
            context.note(note)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def learn_notation(self, further: Iterable[int] = (), ignoring: Iterable[str] = ()) -> None:
        """Judge how numbers and dates are written from the fields that hold them, and from `further` columns."""
        names = TEXT_COLUMNS.union(ignoring)
        columns = [*(column for name, column in self.columns.items() if name not in names), *further]
        cells = chain.from_iterable(map(self.distinct, columns))  # lazy: few tables have a cell in doubt
        self.notation = Notation(self.grid, self.context, cells, self.distinct("WO_Qty"))

    def _row_texts(self, row: int) -> list[str]:
        return [text_of(self.grid.cells[code]) for code in self.grid.codes[row].tolist()]

    def _header_score(self, row: int, labels: Names | None) -> int:
        texts = set(self._row_texts(row)) - {""}
        known = sum(bool(self._match(text)) or bool(labels and labels.find(text) is not None) for text in texts)
        return 2 * known + (len(texts) > 1)

    def _match(self, header: str) -> tuple[str, int, int] | None:
        """The field, how loosely the header spells it, and the seconds in the unit that it names."""
        key = header_key(header)
        unit = next((unit for unit in (*UNITS, "pcs") if key.endswith(unit)), "")
        found = self._keys.get(key)
        if not found and (stem := key.removesuffix(unit)):
            found = self._keys.get(stem) or self._keys.get(stem + "hours")
            if found and found[0] in TEXT_COLUMNS:  # Line H is a line, not Line in hours
                return None
        return (*found, UNITS.get(unit, 3600)) if found else None

    def _claim_columns(self) -> None:
        matches = sorted((match, column) for column, text in enumerate(self.headers) if (match := self._match(text)))
        closest: dict[str, int] = {}
        for (name, looseness, unit), column in matches:
            if name not in self.columns:
                self.columns[name], self.units[column], closest[name] = column, unit, looseness
            elif looseness == closest[name]:
                self.context.faults.append(
                    f"{self.grid.source}, row {self.header_row + 1}: columns {self.header(name)} and"
                    f" {self.header(column)} could both be {name}; rename one, or set input.columns.{name}"
                )

    def _body(self, rows: Ints) -> Ints:
        """Without repeats of the header, as printed reports have, and without `# comments`."""
        if not len(rows):
            return rows
        codes, cells = self.grid.codes, self.grid.cells
        rows = rows[(codes != codes[self.header_row]).any(axis=1)[rows]]
        remarks = [code for code in set(codes[rows, 0].tolist()) if re.match(r"# \D", str(cells[code]))]
        return rows[~np.isin(codes[rows, 0], remarks)] if remarks else rows

    def header(self, column: Column) -> str:
        position = self.columns.get(column) if isinstance(column, str) else column
        return str(column) if position is None else self.headers[position] or f"number {position + 1}"

    def row_number(self, row: int) -> int:
        return int(self.rows[row]) + 1

    def where(self, row: int, column: Column | None = None) -> str:
        place = f"{self.grid.source}, row {self.row_number(row)}"
        return place if column is None else f"{place}, column {self.header(column)}"

    def fault(self, row: int, column: Column | None, message: str) -> None:
        """Report one fault a cell, and the first few of a column."""
        rows = self._alike[column]
        if len(rows) <= MAX_ALIKE and self.row_number(row) not in rows and len(self.context.faults) < MAX_FAULTS:
            rows.add(self.row_number(row))
            more = "; further faults like this are not listed" if len(rows) > MAX_ALIKE else ""
            self.context.faults.append(f"{self.where(row, column)}: {message}{more}")

    def is_readable(self, row: int) -> bool:
        """False once a cell of the row has been reported, after which what follows from it need not be."""
        return not self._unreadable[self.rows[row]]

    def require(self, *fields: str) -> bool:
        headers = [header for header in self.headers if header]
        for field in fields:
            if field not in self:
                found = f"the header has {listing(map(quoted, headers))}" if headers else "the table is empty"
                self.context.faults.append(
                    f"{self.grid.source}, row {self.header_row + 1}: there is no column {field}; {found}."
                    f" Add it, or set input.columns.{field} to your name for it"
                )
        return all(field in self for field in fields)

    def spare_columns(self) -> list[int]:
        claimed = set(self.columns.values())
        return [column for column in range(len(self.headers)) if column not in claimed]

    def account_for_rest(self, used: Iterable[int] = (), hint: str = "") -> None:
        """Note the columns that nothing reads, and check that a text file's rows line up with its header."""
        taken = set(used)
        if rest := [column for column in self.spare_columns() if column not in taken and self.codes(column).any()]:
            absent = [field for field in self.fields if field not in self]
            names = (self.header(column) + suggestion(self.header(column), absent) for column in rest)
            self.context.note(f"{self.grid.source}: ignored the column{'s' * (len(rest) > 1)} {listing(names)}{hint}")
        if self.grid.widths is None or not len(self):
            return
        widths, width = self.grid.widths[self.rows], self.grid.widths[self.header_row]
        named = max((column + 1 for column, header in enumerate(self.headers) if header), default=0)
        # A delimiter at the end of every row shifts nothing.
        spilt = self.grid.codes[self.rows, width:].any(axis=1) | (widths > max(width, np.median(widths)))
        for row in np.flatnonzero(spilt).tolist():
            self.fault(row, None, f"has {widths[row]} cells, the header {width}; quote cells that hold the delimiter")
        if short := [str(self.row_number(row)) for row in np.flatnonzero(widths < named).tolist()]:
            self.context.note(f"{self.grid.source}: cells missing at the end of row {listing(short)} count as blank")

    def codes(self, column: Column) -> Ints:
        position = self.columns.get(column) if isinstance(column, str) else column
        return np.zeros(len(self), np.int64) if position is None else self.grid.codes[self.rows, position]

    def distinct(self, column: Column) -> list[Cell]:
        return [self.grid.cells[code] for code in sorted(set(self.codes(column).tolist())) if code]

    def parse(
        self, column: Column, convert: Callable[[Cell], T], blank: T, required: bool = False
    ) -> tuple[list[T], Ints]:
        """The distinct values, and each row's index into them. A faulty cell is reported, and reads as `blank`."""
        codes, index = np.unique(self.codes(column), return_inverse=True)
        values, causes = [], {}
        for number, code in enumerate(codes.tolist()):
            cell = self.grid.cells[code]
            try:
                if code and isinstance(cell, str) and _ERROR.fullmatch(cell):
                    raise CellError(f"holds the spreadsheet error {cell}; correct or recalculate it, and save again")
                if required and (not code or cell in _NOTHING):
                    raise CellError("is blank")
                values.append(convert(cell) if code and cell not in _NOTHING else blank)
            except CellError as error:
                values.append(blank)
                causes[number] = str(error)
        if causes:
            faulty = np.flatnonzero(np.isin(index, list(causes)))
            self._unreadable[self.rows[faulty]] = True
            for row in faulty[: MAX_ALIKE + 1]:
                self.fault(row, column, causes[index[row]])
        return values, index

    def values(self, column: Column, convert: Callable[[Cell], T], blank: T, required: bool = False) -> list[T]:
        values, index = self.parse(column, convert, blank, required)
        return [values[number] for number in index.tolist()]

    def texts(self, column: Column, required: bool = False) -> list[str]:
        return self.values(column, text_of, "", required)

    def counts(self, column: Column, blank: int, most: int = MAX_QUANTITY, required: bool = False) -> Ints:
        def count(cell: Cell) -> int:
            value = self.number(cell)
            if value.denominator != 1 or value > most:
                raise CellError(f"{text_of(cell)} is not a whole number from 0 to {most:,}")
            return int(value)

        return self._array(column, count, blank, required)

    def durations(self, column: Column, blank: int = 0, required: bool = False) -> Ints:
        unit = self._unit(column)
        return self._array(column, lambda cell: self.notation.duration(cell, unit), blank, required)

    def times(
        self, column: Column, blank: int = 0, day_end: bool = False, negative: bool = False, required: bool = False
    ) -> Ints:
        """Seconds from the plan's start, given as hours or as dates. With `day_end`, a bare date means its end."""
        unit = self._unit(column)
        return self._array(column, lambda cell: self.notation.time(cell, unit, day_end, negative), blank, required)

    def _array(self, column: Column, convert: Callable[[Cell], int], blank: int, required: bool) -> Ints:
        values, index = self.parse(column, convert, blank, required)
        return np.array(values, np.int64)[index]

    def _unit(self, column: Column) -> int:
        return self.units.get(self.columns.get(column, -1) if isinstance(column, str) else column, 3600)

    def number(self, cell: Cell) -> Fraction:
        return self.notation.number(cell)
