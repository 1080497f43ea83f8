"""Product types and the setups between them: from a matrix, a long table, a time per job or one default."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from decode.instance import InputError, Ints
from decode.limits import MAX_KINDS, MAX_SETUP_CELLS
from linefront.books.reading import schema
from linefront.books.reading.cells.grid import Grid
from linefront.books.reading.cells.names import Names, header_key, in_order
from linefront.books.reading.context import Context, listing
from linefront.books.reading.layout.table import Table
from linefront.books.reading.tables.run_times import find_line

_UNSET = -1
_ALL_LINES = -1
_START = {"start", "initial", "empty", "none"}


class Setups(NamedTuple):
    kinds: tuple[str, ...]
    kind: Ints
    mounted: Ints
    setup: Ints
    job_setup: Ints


def read_setups(
    orders: Table, grid: Grid | None, lines: Names, run_time: Ints, mounted: Sequence[str], default: int | None
) -> Setups:
    context = orders.context
    if grid is not None and not orders.require("ProductType"):
        grid = None
    types = [name or "none" for name in orders.texts("ProductType", required=grid is not None)]
    table = None if grid is None else _SetupTable(grid, context, Names(types), lines)
    spelling = Names(table.labels() if table else ()).unify([*types, *filter(None, mounted)])
    kinds = in_order(spelling.values())
    if respelt := [f"{name} as {first}" for name, first in spelling.items() if name != first]:
        context.note(f"read the product type {listing(respelt)}")
    slices = len(lines.names) if table and (table.line != _ALL_LINES).any() else 1
    if len(kinds) > MAX_KINDS or slices * len(kinds) * (len(kinds) + 1) > MAX_SETUP_CELLS:
        raise InputError(
            f"{orders.grid.source}: there are {len(kinds):,} product types; the limit is {MAX_KINDS:,}, and"
            f" {MAX_SETUP_CELLS:,} setups over all lines"
        )
    number = {name: index for index, name in enumerate(kinds)}
    kind = np.array([number[spelling[name]] for name in types], np.int64)
    on_line = np.array([number[spelling[name]] if name else len(kinds) for name in mounted], np.int64)
    setup = np.full((slices, len(kinds) + 1, len(kinds)), _UNSET if table else 0, np.int64)
    job_setup = orders.durations("SetupHours")
    if table:
        table.fill(setup, kinds)
        wanted = _wanted_pairs(setup.shape, kind, on_line, run_time, [orders.is_readable(j) for j in range(len(kind))])
        table.complete(setup, wanted, kinds, default)
        if job_setup.any():
            context.note(f"each job's {orders.header('SetupHours')} is added to the time in the setups table")
    elif "SetupHours" in orders or (default is not None and "ProductType" not in orders):
        job_setup = orders.durations("SetupHours", blank=default or 0)
    elif default is not None:
        setup[0] = default * (1 - np.eye(len(kinds) + 1, len(kinds), dtype=np.int64))
    else:
        context.note("the book has no setup times, so setups take no time; input.setup_hours gives a default")
    return Setups(tuple(kinds), kind, on_line, setup, job_setup)


def _wanted_pairs(shape: tuple[int, ...], kind: Ints, mounted: Ints, run_time: Ints, readable: list[bool]) -> Ints:
    """The cells of the setup table that some schedule could use."""
    wanted = np.zeros(shape, bool)
    for line, table in enumerate(wanted):
        runs = (run_time[:, line] if len(wanted) > 1 else run_time.any(axis=1)).astype(bool) & readable
        built = sorted(set(kind[runs].tolist()))
        table[np.ix_([*built, *(mounted[[line]] if len(wanted) > 1 else mounted)], built)] = True
    return wanted


class _SetupTable:
    def __init__(self, grid: Grid, context: Context, types: Names, lines: Names) -> None:
        self.table = table = Table(grid, schema.SETUPS, context, labels=types)
        self.lines = lines
        self.is_long = "To" in table and types.find(table.header("To")) is None
        if self.is_long:
            table.require("From", "Hours")
            table.account_for_rest()
            self.previous, self.next = table.texts("From"), table.texts("To", required=True)
            table.learn_notation(ignoring=("From", "To"))
        else:
            self._find_matrix(types)
        self.line = np.array(table.values("Line", lambda cell: find_line(cell, lines), _ALL_LINES), np.int64)

    def _find_matrix(self, types: Names) -> None:
        """The row labels are the first column, or the one after Line, whatever the corner says."""
        table = self.table
        table.columns = {n: c for n, c in table.columns.items() if n == "Line" and types.find(table.header(c)) is None}
        spare = table.spare_columns()
        self.corner = next((column for column in spare if table.codes(column).any()), len(table.headers))
        self.matrix = [column for column in spare if column > self.corner and table.headers[column]]
        table.units = {}
        table.learn_notation(self.matrix)
        table.account_for_rest([self.corner, *self.matrix])
        self.previous = table.texts(self.corner, required=True) if self.matrix else [""] * len(table)
        self.next = [table.headers[column] for column in self.matrix]

    def labels(self) -> list[str]:
        """One spelling of each type: those of the rows, and any that only a column has."""
        rows = Names(filter(None, self.previous))
        return [*rows.names, *(name for name in dict.fromkeys(self.next) if rows.find(name) is None)]

    def fill(self, setup: Ints, kinds: list[str]) -> None:
        table, labels = self.table, Names(self.labels())
        kind_of = {labels.find(name): kind for kind, name in enumerate(kinds)} | {None: _UNSET}
        numbers = {name: kind_of.get(labels.find(name), _UNSET) for name in {*self.previous, *self.next}}
        starts = {name for name, kind in numbers.items() if kind == _UNSET and header_key(name) in _START | {""}}
        previous = np.array([len(kinds) if name in starts else numbers[name] for name in self.previous], np.int64)
        following = np.array([numbers[name] for name in self.next], np.int64)
        if self.is_long:
            seconds = table.durations("Hours", required="Hours" in table)[:, None]
            columns = following[:, None]
        else:
            used = np.flatnonzero(following != _UNSET)
            seconds = np.array([table.durations(self.matrix[at], _UNSET) for at in used], np.int64)
            seconds = seconds.reshape(len(used), len(table)).T
            columns = np.broadcast_to(following[used], seconds.shape)
            for kind in np.flatnonzero(np.bincount(following[used]) > 1):
                table.context.faults.append(
                    f"{table.grid.source}, row {table.header_row + 1}: {kinds[kind]} has more than one column"
                )
        self.rows: dict[tuple[int, ...], int] = {}
        # Rows for all lines go first, so that those for one line overrule them.
        for row in np.argsort(self.line != _ALL_LINES, kind="stable").tolist():
            if previous[row] == _UNSET or (self.is_long and following[row] == _UNSET):
                continue
            key = (self.line[row], previous[row], *([following[row]] if self.is_long else []))
            if (first := self.rows.setdefault(key, row)) != row and (seconds[first] != seconds[row]).any():
                table.fault(row, None, f"gives other times for the same setup as row {table.row_number(first)}")
            given = seconds[row] != _UNSET
            line = slice(None) if self.line[row] == _ALL_LINES else self.line[row]
            setup[line, previous[row], columns[row][given]] = seconds[row][given]

    def complete(self, setup: Ints, wanted: Ints, kinds: list[str], default: int | None) -> None:
        """Give a time to each pair that has none, or report it."""
        context, source = self.table.context, self.table.grid.source
        missing = wanted & (setup == _UNSET)
        same = np.eye(len(kinds) + 1, len(kinds)) > 0
        if (missing & same).any():
            context.note(f"{source}: where no time is given from a type to itself, that setup takes none")
        missing &= ~same
        if default is not None:
            if missing.any():
                context.note(f"{source}: {missing.sum():,} missing pairs take the default of {default / 3600:g} h")
            setup[missing] = default
        else:
            if missing[:, -1].any() and (setup[:, -1] == _UNSET).all():
                context.note(f"{source}: there is no START row, so a line's first setup takes no time")
                missing[:, -1] = False
            self._report(missing, kinds)
        setup[setup == _UNSET] = 0

    def _report(self, missing: Ints, kinds: list[str]) -> None:
        table = self.table
        for line, previous in np.argwhere(missing.any(axis=2))[:50].tolist():
            targets = [kinds[kind] for kind in np.flatnonzero(missing[line, previous])]
            on_line = f" on line {self.lines.names[line]}" if len(missing) > 1 else ""
            message = f"no setup time from {[*kinds, 'START'][previous]} to {listing(targets)}{on_line}"
            row = self.rows.get((line, previous), self.rows.get((_ALL_LINES, previous)))
            if row is None:
                table.context.faults.append(f"{table.grid.source}: {message}; add it, or set input.setup_hours")
            elif table.is_readable(row):
                table.fault(row, targets[0], f"{message}; add it, or set input.setup_hours")
