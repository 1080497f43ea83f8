"""How one table writes numbers and dates. A cell that reads two ways is settled by a setting, or by its neighbours."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from decode.limits import MAX_TIME
from linefront.books.reading.cells.dates import parse_moment
from linefront.books.reading.cells.grid import Cell, Grid, text_of
from linefront.books.reading.cells.names import is_no_date, quoted
from linefront.books.reading.cells.numbers import CellError, parse_number, parse_seconds, readings, split_unit
from linefront.books.reading.cells.units import HOURS, Unit
from linefront.books.reading.context import Context

T = TypeVar("T")
PLAN_START_HINT = "set input.plan_start, or PlanStart in the plan table"
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


class Notation:
    def __init__(self, grid: Grid, context: Context, cells: Iterable[Cell], quantities: Iterable[Cell]) -> None:
        """`cells` are the table's numbers and dates, and `quantities` those of them that count boards."""
        self.grid, self.context = grid, context
        self._cells, self._quantities = cells, quantities

    def number(self, cell: Cell) -> Fraction:
        number, unit = split_unit(cell)
        if (value := self._with_mark(lambda mark: parse_number(cell if unit else number, mark))) < 0:
            raise CellError(f"{text_of(cell):.60} is negative")
        return value

    def duration(self, cell: Cell, unit: Unit | int = HOURS, negative: bool = False) -> int:
        """`unit` may be a number of seconds."""
        unit = unit if isinstance(unit, Unit) else Unit("time", Fraction(unit))
        return _within_limit(cell, round(self._seconds(cell, unit, negative)))

    def _seconds(self, cell: Cell, unit: Unit, negative: bool = False) -> Fraction:
        if (elapsed := _elapsed(cell)) is not None:
            return elapsed
        if (seconds := self._with_mark(lambda mark: parse_seconds(cell, mark, unit))) < 0 and not negative:
            raise CellError(f"{text_of(cell):.60} is negative")
        return seconds

    def pace(self, cell: Cell, unit: Unit) -> Fraction:
        """Seconds a board, from a rate or a time a board. 0 stays 0."""
        number, own = split_unit(cell)
        if own and own.kind != "time":
            cell, unit = number, own
        if unit.kind == "cycle":
            return self._seconds(cell, unit)
        return (rate := self.number(cell)) and unit.seconds / rate

    def is_date(self, cell: Cell) -> bool:
        return parse_moment(text_of(cell)) is not None

    def time(self, cell: Cell, unit: Unit = HOURS, day_end: bool = False, negative: bool = False) -> int:
        """Seconds from the plan's start, given as hours or as a date. With `day_end`, a bare date means its end."""
        if is_no_date(text_of(cell)):
            raise CellError(f"{text_of(cell)} stands for no date")
        start = self.context.plan_start
        if (moment := self.moment(cell, day_end)) is not None:
            if start is None:
                raise CellError(f"{text_of(cell)} is a date, so the plan needs a start: {PLAN_START_HINT}")
            return _within_limit(cell, round((moment - start).total_seconds()))
        if isinstance(cell, str) and re.search(r"\d[-/]\d|\d\.\d+\.\d{4}", cell):
            raise CellError(f"{quoted(cell)} is neither hours nor a full date such as 2027-03-04 14:00")
        seconds = self.duration(cell, unit, negative)
        if 43_000 < seconds / 3600 < 55_000 and readings(cell):  # as days, the years 2017 to 2050
            advice = "like a spreadsheet's date that lost its format"
            if start and abs(seconds / 3600 - (start - _SPREADSHEET_EPOCH).days) < 366:
                raise CellError(f"{cell} looks {advice}; format it as a date, or write '{text_of(cell)} h' for hours")
            self.context.warn(f"some times that were read as hours look {advice}", self.grid)
        return seconds

    def moment(self, cell: Cell, day_end: bool = False) -> datetime | None:
        """None if the cell is no date."""
        text = text_of(cell)
        if len(text) < 6 or (readings(cell) and not text.isdecimal()) or (moment := parse_moment(text)) is None:
            return None
        order: str | None = self.context.options.date_order
        if not order and len(set(moment.days.values())) > 1 and len(self._date_orders) == 1:
            (order,) = self._date_orders
            self.context.note(f"read dates in the order {order}, the only one that fits them all", self.grid)
            self.context.choose("date_order", order)
        if moment.utc_offset:
            self.context.utc_offset = self.context.utc_offset or moment.utc_offset
            if moment.utc_offset != self.context.utc_offset:
                raise CellError(f"{text} is in another time zone than other dates; give them all in the plant's time")
            self.context.note(f"times are taken as written, so the plan's start is in UTC{moment.utc_offset} too")
        if day_end and moment.seconds is None:
            self.context.note("a date without a time counts until the end of that day", self.grid)
            return moment.resolve(text, order) + timedelta(days=1)
        return moment.resolve(text, order)

    def _with_mark(self, parse: Callable[[str | None], T]) -> T:
        """Look for the table's decimal mark only when a cell needs it."""
        try:
            return parse(self.context.options.decimal)
        except CellError:
            if self.context.options.decimal:
                raise
        if self._is_standard:
            value = parse(".")
            self.context.choose("decimal", ".")
            return value
        if len(self._decimal_marks) != 1:
            return parse(None)
        ((mark, witness),) = self._decimal_marks.items()
        value = parse(mark)
        self.context.note(f"took '{mark}' for the decimal mark, as {witness} shows", self.grid)
        self.context.choose("decimal", mark)
        return value

    @cached_property
    def _texts(self) -> list[str]:
        return sorted({cell for cell in self._cells if isinstance(cell, str)})

    @cached_property
    def _is_standard(self) -> bool:
        """In a comma-separated file with no commas in its numbers, 1.234 means what it says."""
        return self.grid.delimiter == "," and not any("," in text and readings(text) for text in self._texts)

    @cached_property
    def _decimal_marks(self) -> dict[str, str]:
        """Each mark that some cell can only be read with, and that cell."""
        marks: dict[str, str] = {}
        for text in self._texts:
            if ("." in text or "," in text) and len(fits := readings(text)) == 1:
                marks.setdefault(next(iter(fits)), text)
        for cell in () if marks else self._quantities:  # boards come whole, so 1,440 of them is no fraction
            whole = [mark for mark, value in readings(cell).items() if value.denominator == 1]
            if len(whole) == 1:
                marks.setdefault(whole[0], f"the quantity {cell}")
        return marks

    @cached_property
    def _date_orders(self) -> set[str]:
        moments = filter(None, map(parse_moment, self._texts))
        return {"dmy", "mdy", "ymd"}.intersection(*(moment.days for moment in moments if "" not in moment.days))


def _elapsed(cell: Cell) -> Fraction | None:
    """A spreadsheet saves 30 hours as 1900-01-01 06:00, unless the cell's format is one for durations."""
    moment = parse_moment(cell) if isinstance(cell, str) and "1900" in cell and ":" in cell else None
    days = [day.day for day in moment.days.values() if (day.year, day.month) == (1900, 1)] if moment else []
    return Fraction(86400 * days[0] + (moment.seconds or 0)) if moment and days else None


def _within_limit(cell: Cell, seconds: int) -> int:
    if abs(seconds) > MAX_TIME:
        raise CellError(f"{text_of(cell):.60} is beyond the limit of ten years")
    return seconds
