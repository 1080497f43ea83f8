"""The plan table, and each line's free time, mounted type, shifts and downtime."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from decode.instance import NONE, WEEK, Calendar, Ints, Span
from linefront.books.reading import schema
from linefront.books.reading.cells.dates import DAY, parse_clock
from linefront.books.reading.cells.grid import Cell, text_of
from linefront.books.reading.cells.names import Names, header_key, quoted, suggestion
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.cells.shifts import merge_spans, parse_calendar
from linefront.books.reading.cells.units import BOARDS_AN_HOUR, HOURS, MINUTES, Unit, parse_unit, splits
from linefront.books.reading.context import Context
from linefront.books.reading.layout.leftovers import account_for_rest
from linefront.books.reading.layout.notation import PLAN_START_HINT
from linefront.books.reading.layout.table import Table, in_hours
from linefront.books.reading.layout.times import read_clocks, read_times
from linefront.books.reading.tables.run_times import find_line

_ALL_LINES = {"", "all", "alllines", "alle", "全部", "所有", "全て", "すべて"}
_SETTINGS = {header_key(key): name for name, others in schema.PLAN_SETTINGS.items() for key in (name, *others)}


class LineStates(NamedTuple):
    line_free: Ints
    mounted: list[str]
    calendars: tuple[Calendar, ...]


def read_plan(table: Table | None, context: Context) -> dict[str, int]:
    """Set the context's plan start, and return the default durations in seconds. Settings overrule the book."""
    defaults: dict[str, int] = {}
    if table is not None and table.require("Setting", "Value"):
        account_for_rest(table)
        seen = set()
        cells: list[Cell] = table.values("Value", lambda cell: cell, "")
        units = table.texts("Unit")
        for row, (key, cell) in enumerate(zip(table.texts("Setting", required=True), cells, strict=True)):
            name, unit = _setting(key)
            if key and name is None:
                table.fault(row, "Setting", f"{quoted(key)} is no setting{suggestion(key, schema.PLAN_SETTINGS)}")
            elif name and name in seen:
                table.fault(row, "Setting", f"{name} is given more than once")
            elif (
                name != "PlanStart"
                and cell != ""
                and units[row]
                and (parse_unit(units[row]) or BOARDS_AN_HOUR).kind != "time"
            ):
                table.fault(row, "Unit", f"{quoted(units[row])} is not a unit of time such as s, min, h or d")
            elif name and cell != "":
                seen.add(name)
                try:
                    _apply(table, name, cell, parse_unit(units[row]) or unit, defaults)
                except CellError as error:
                    table.fault(row, "Value", str(error))
    options = context.options
    stated = (
        ("SetupHours", options.setup_hours, 3600),
        ("LagHours", options.lag_hours, 3600),
        ("FeederMinutes", options.feeder_minutes, 60),
    )
    return defaults | {name: round(value * seconds) for name, value, seconds in stated if value is not None}


def _setting(key: str) -> tuple[str | None, Unit]:
    """Such as `Setup (min)`."""
    for stem, unit, aside in ((key, None, ""), *splits(key)):
        if (name := _SETTINGS.get(header_key(stem))) and not aside and (unit is None or unit.kind == "time"):
            return name, unit or (MINUTES if name == "FeederMinutes" else HOURS)
    return None, HOURS


def _apply(table: Table, name: str, cell: Cell, unit: Unit, defaults: dict[str, int]) -> None:
    context = table.context
    if name != "PlanStart":
        defaults[name] = table.notation.duration(cell, unit)
    elif (start := table.notation.moment(cell)) is None:
        raise CellError(f"{quoted(text_of(cell))} is not a date and time such as 2027-03-01 06:00")
    elif context.plan_start is None:
        context.plan_start = start
    elif context.plan_start != start:
        context.note(f"times given in hours count from {context.plan_start}, not from the book's PlanStart, {start}")


def listed_lines(table: Table | None) -> list[str]:
    if table is None or not table.require("Line"):
        return []
    return list(dict.fromkeys(filter(None, table.texts("Line", required=True))))


def read_lines(table: Table | None, downtime: Table | None, lines: Names) -> LineStates:
    count = len(lines.names)
    free, mounted = np.zeros(count, np.int64), [""] * count
    calendars = [Calendar()] * count
    if table is not None:
        account_for_rest(table)
        numbers = table.values("Line", lambda cell: planned_line(cell, lines, table), None)
        columns = (numbers, read_times(table, "FreeAt").clip(0), table.texts("Mounted"), read_calendars(table))
        first: dict[int, int] = {}
        for row, (line, free_at, kind, calendar) in enumerate(zip(*columns, strict=True)):
            if line is None:
                continue
            if first.setdefault(line, row) != row:
                table.fault(row, "Line", f"line {lines.names[line]} is already in row {table.row_number(first[line])}")
            free[line], mounted[line], calendars[line] = free_at, kind, calendar
    down = [()] * count if downtime is None else _read_downtime(downtime, lines)
    return LineStates(
        free, mounted, tuple(replace(each, downtime=spans) for each, spans in zip(calendars, down, strict=True))
    )


def planned_line(cell: Cell, lines: Names, table: Table) -> int | None:
    """None for a line that the settings leave out of the plan."""
    if isinstance(table.context.options.lines, list) and lines.find(text_of(cell)) is None:
        table.context.note(f"ignored line {text_of(cell)}, which is not in input.lines", table.grid)
        return None
    return find_line(cell, lines)


def read_calendars(table: Table) -> list[Calendar]:
    """The column Shifts, of the lines or of the resources."""
    context = table.context

    def doubt(reading: str) -> None:
        advice = "if that is wrong, write it on the 24-hour clock, with two digits for each hour, or with AM and PM"
        context.warn(f"read the shift {reading}; {advice}", table.grid)

    def parse(cell: Cell) -> Calendar:
        if context.plan_start is None:
            raise CellError(f"shifts need the day and time at which the plan starts: {PLAN_START_HINT}")
        return parse_calendar(text_of(cell), context.plan_start, context.options.date_order, doubt)

    def show(calendar: Calendar) -> str:
        week, more = (sum(end - start for start, end in spans) for spans in (calendar.shifts, calendar.overtime))
        return f"{in_hours(week or WEEK)} a week" + (f", and {in_hours(more)} on dates" if more else "")

    return table.values("Shifts", parse, Calendar(), show=show)


def _read_downtime(table: Table, lines: Names) -> list[tuple[Span, ...]]:
    def number(cell: Cell) -> int | None:
        every = lines.find(text_of(cell)) is None and header_key(text_of(cell)) in _ALL_LINES
        return NONE if every else planned_line(cell, lines, table)

    spans: list[list[Span]] = [[] for _ in lines.names]
    if table.require("Line", "From", "To"):
        account_for_rest(table)
        columns = (
            table.values("Line", number, None, required=True),
            *(times.tolist() for times in _downtime_spans(table)),
        )
        for row, (line, start, end) in enumerate(zip(*columns, strict=True)):
            if end <= start and table.is_readable(row):
                table.fault(row, "To", "the downtime must end after it starts")
            for of_line in spans if line == NONE else [] if line is None else [spans[line]]:
                of_line.append((max(0, start), end))
    return list(map(merge_spans, spans))


def _downtime_spans(table: Table) -> tuple[Ints, Ints]:
    """Two times, or a `Date` with two times of day, of which the second may be on the next day."""
    are_clocks = all(parse_clock(text_of(cell)) is not None for key in ("From", "To") for cell in table.distinct(key))
    if "Date" not in table or not are_clocks:
        return (
            read_times(table, "From", negative=True, required=True),
            read_times(table, "To", negative=True, day_end=True, required=True),
        )
    day = read_times(table, "Date", negative=True, required=True)
    start, end = read_clocks(table, "From", required=True), read_clocks(table, "To", required=True)
    return day + start, day + end + DAY * (end <= start)
