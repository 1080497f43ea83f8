"""Which lines there are, and how long each job takes on each."""

import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from decode.instance import Ints
from decode.limits import MAX_LINES
from linefront.books.reading.cells.grid import Cell, text_of
from linefront.books.reading.cells.names import Names, header_key, in_order, listing, means_none, quoted
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.cells.units import BOARDS_AN_HOUR
from linefront.books.reading.layout.leftovers import account_for_rest
from linefront.books.reading.layout.line_columns import choose_line_columns, line_name, settle_line_numbers
from linefront.books.reading.layout.table import Table
from linefront.books.reading.schema import ORDERS
from linefront.books.reading.tables.orders import Jobs
from linefront.books.reading.tables.paces import UNSTATED, Paces, Share
from linefront.books.reading.tables.rates import Rates

_SEPARATOR = re.compile("[;,|]")
_COMMON = ("RunHours", "Rate", "CycleTime")
"""The fields that give a job's time on any line, in the order in which they count."""


class RunTimes:
    """The most particular counts: a job's cell for the line, its time on any line, the rates table, the setting."""

    def __init__(self, orders: Table, rates: Table | None, listed: Sequence[str]) -> None:
        """`listed` are the names in the lines table."""
        self.orders, self.context = orders, orders.context
        has_other = any(field in orders for field in _COMMON) or self.context.options.seconds_per_board is not None
        self.columns = choose_line_columns(orders, listed, may_guess=not has_other and rates is None)
        self.rates = None if rates is None else Rates(rates, listed)
        self.has_times = has_other or bool(self.columns) or rates is not None
        if not self.has_times:
            orders.header_fault(
                "there is no run time; add a column of boards an hour for each line (NL1, NL2, ...), a column RunHours"
                " or a rates table, name your own columns in input.lines or input.columns.RunHours, or set"
                " input.seconds_per_board"
            )
        names = self._named_lines(listed)
        settle_line_numbers(orders, Names(names, line_name))
        self.lines = Names(names or self._lines_of_pins(), line_name)
        if len(self.lines.names) > MAX_LINES:
            self.context.fault(f"there are {len(self.lines.names):,} lines; the limit is {MAX_LINES}", orders.grid)
            self.context.raise_faults()
        orders.learn_notation()
        account_for_rest(orders, "; input.columns can name a column's meaning, and input.lines the lines")

    def _named_lines(self, listed: Sequence[str]) -> list[str]:
        stated = self.context.options.lines
        own = Names(self.columns, line_name)
        rated = [name for name in (self.rates.lines if self.rates else ()) if own.find(name) is None]
        if isinstance(stated, list) and stated:
            wanted, found = Names(stated, line_name), Names([*own.names, *rated], line_name)
            for name in stated if found.names else ():
                if found.find(name) is None:
                    self.orders.header_fault(f"line {name} of input.lines has no column, or no rates")
            return [*own.names, *(name for name in rated if wanted.find(name) is not None)] or wanted.names
        if names := [*own.names, *rated]:
            if stated and stated != len(names):
                self.orders.header_fault(f"input.lines is {stated}, but there are columns for {listing(names)}")
            idle = Names(names, line_name)
            return names + [name for name in listed if self.rates and not own.names and idle.find(name) is None]
        if listed and stated in (None, len(listed)):
            return list(listed)
        if stated == 1:
            return [self._only_line()]
        return [f"NL{number + 1}" for number in range(stated)] if isinstance(stated, int) else []

    def _lines_of_pins(self) -> list[str]:
        texts = [text for text in self.orders.texts("Line") if not means_none(text) or text == "0"]
        pins = [part.strip() for text in texts for part in _SEPARATOR.split(text)]
        pins = [pin for pin in pins if pin and (pin != "0" or "1" in pins)]
        lines = in_order(Names(()).unify(pins).values()) or [self._only_line()]
        self.context.note(
            f"planned on {'one line' if len(lines) == 1 else listing(lines)}, as the book names no others;"
            " input.lines or a lines table gives more"
        )
        return lines

    def _only_line(self) -> str:
        """A lone column of boards an hour under the plant's own heading is a line's, and so gives it its name."""
        rate, *others = map(self.orders.column, ("Rate", "RunHours", "CycleTime"))
        if not rate or any(others) or self.rates or rate.unit != BOARDS_AN_HOUR:
            return "NL1"
        is_ours = header_key(rate.heading).removesuffix("h") in ("rate", *ORDERS["Rate"])
        return "NL1" if is_ours or rate.meaning_from == "setting" else rate.heading

    def read(self, jobs: Jobs, share: Share | None = None) -> Ints:
        """[job, line] seconds."""
        table, paces = self.orders, Paces(self.orders, share)
        run_time = np.full((len(table), len(self.lines.names)), UNSTATED, np.int64)
        for line, column in enumerate(self.columns.values()):
            run_time[:, line] = paces.run_times(column.position)
        for field in _COMMON:
            if field in table and (unrated := (run_time == UNSTATED).all(axis=1)).any():
                common = paces.run_times(field)
                run_time[unrated] = np.where(common > 0, common, UNSTATED)[unrated, None]
        if self.rates:
            self.rates.fill(run_time, jobs, self.lines, paces)
        if (seconds := self.context.options.seconds_per_board) and (
            unrated := (run_time == UNSTATED).all(axis=1)
        ).any():
            run_time[unrated] = paces.at([Fraction(str(seconds))], np.where(unrated, 0, UNSTATED), None)[unrated, None]
        run_time = run_time.clip(0)
        paces.report_quantities()
        if self.has_times and not paces.lacks_quantities:
            self._report_idle(jobs, run_time)
        self._pin(jobs, run_time)
        return run_time

    def _report_idle(self, jobs: Jobs, run_time: Ints) -> None:
        table = self.orders
        where = None if self.columns else next((field for field in _COMMON if field in table), None)
        for job in np.flatnonzero(~run_time.any(axis=1)).tolist():
            if table.is_readable(job):
                elsewhere = f", here or in the rates for {self.rates.product_of(table, job)}" if self.rates else ""
                cause = f"it has no rate or run time above 0{elsewhere}"
                table.fault(job, where, f"no line can run job {jobs.names[job]}: {cause}")

    def _pin(self, jobs: Jobs, run_time: Ints) -> None:
        table, lines = self.orders, self.lines

        def parse(cell: Cell) -> list[int]:
            whole = lines.find(text_of(cell)) is not None
            parts = [cell] if whole else filter(None, map(str.strip, _SEPARATOR.split(text_of(cell))))
            return [find_line(part, lines) for part in parts]

        for job, allowed in enumerate(table.values("Line", parse, list[int]())):
            if allowed:
                kept = run_time[job, allowed]
                if run_time[job].any() and not kept.any():
                    line = lines.names[allowed[0]]
                    table.fault(job, "Line", f"job {jobs.names[job]} is pinned to {line}, which cannot run it")
                run_time[job] = 0
                run_time[job, allowed] = kept


def find_line(cell: Cell, lines: Names) -> int:
    if (line := lines.find(text_of(cell))) is None:
        raise CellError(f"there is no line {quoted(text_of(cell))}; the orders know {listing(lines.names)}")
    return line
