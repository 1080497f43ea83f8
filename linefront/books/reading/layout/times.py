"""Columns of times: hours from the plan's start, dates, or a date with its time of day in another column."""

from datetime import timedelta

import numpy as np

from decode.instance import NO_DUE, Ints
from linefront.books.reading.cells.dates import DAY, parse_clock
from linefront.books.reading.cells.grid import Cell, text_of
from linefront.books.reading.cells.names import means_none, quoted
from linefront.books.reading.cells.numbers import CellError, readings
from linefront.books.reading.cells.units import HOURS
from linefront.books.reading.layout.meanings import clock_of
from linefront.books.reading.layout.table import Table, in_hours
from linefront.books.reading.schema import CLOCK_SUFFIX


def read_times(
    table: Table, key: str, blank: int = 0, day_end: bool = False, negative: bool = False, required: bool = False
) -> Ints:
    """Seconds from the plan's start, given as hours or as dates. With `day_end`, a bare date means its end."""
    cells, start = table.distinct(key), table.context.plan_start
    unit = table.unit(key) if any(map(readings, cells)) else HOURS
    clocks = read_clocks(table, key + CLOCK_SUFFIX)
    has_clock = clocks >= 0
    among_dates = any(table.notation.is_date(cell) for cell in cells[:200] if not readings(cell))

    def read(to_day_end: bool) -> Ints:
        def convert(cell: Cell) -> int:
            if among_dates and (means_none(text_of(cell)) or parse_clock(text_of(cell)) == 0):
                raise CellError("is no date")  # what a formula makes of an empty cell
            return table.notation.time(cell, unit, to_day_end, negative)

        return table.integers(key, convert, NO_DUE, required, None)

    times = read(day_end and not has_clock[table.codes(key) != 0].all())
    if has_clock.any() and start:
        offset = 3600 * start.hour + 60 * start.minute + start.second
        midnights = (read(False) + offset) // DAY * DAY - offset
        times = np.where(has_clock & (times != NO_DUE), midnights + clocks, times)
    elif start and start.hour and cells and all(parse_clock(text_of(cell)) is not None for cell in cells):
        advice = "read as hours from the plan's start; if these are times of day, give their dates too"
        table.context.warn(advice, table.grid, column=table.header(key))
    if (column := table.column(key)) and cells and (first := times[np.argmax(table.codes(key) != 0)]) != NO_DUE:
        column.sample_read = f"{start + timedelta(seconds=int(first)):%a %Y-%m-%d %H:%M}" if start else in_hours(first)
    return np.where(times == NO_DUE, blank, times)


def read_clocks(table: Table, key: str, required: bool = False) -> Ints:
    """Seconds into the day, or -1."""

    def convert(cell: Cell) -> int:
        if (seconds := clock_of(text_of(cell))) is None:
            raise CellError(f"{quoted(text_of(cell))} is not a time of day such as 14:00")
        return seconds

    return table.integers(key, convert, -1, required, lambda at: f"{at // 3600:02}:{at // 60 % 60:02}")
