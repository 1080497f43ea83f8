"""Which lines there are, and how long each job takes on each."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from decode.instance import InputError, Ints
from decode.limits import MAX_LINES, MAX_TIME
from linefront.books.reading.cells.grid import Cell, text_of
from linefront.books.reading.cells.names import Names, header_key, in_order, name_key, suggestion
from linefront.books.reading.cells.numbers import UNITS, CellError, readings
from linefront.books.reading.context import listing, quoted
from linefront.books.reading.layout.table import Column, Table

_LINE_NAME = re.compile(r"(nl|l|smt|smd|m)\d+[a-z]?|(smt|smd)?(line|linie|ligne|linea|線|线)(\d+[a-z]?|[a-z])|smt[a-z]")
_NO_LINE = re.compile(
    r"price|cost|amount|value|total|priority|customer|revision|version|index|unnamed|week|year|date|time|due|qty"
    r"|quantity|number|note|comment|remark|batch|panel|stock|margin|^(id|no|nr|pos|row|rev|lot|item|po|seq|)$"
)
_HOURS_SUFFIX = re.compile(rf"(.+?) ?(?:[(\[]|[ _](?=hours|hrs|minutes))({'|'.join(UNITS)})[)\]]?", re.IGNORECASE)
_SEPARATOR = re.compile("[;,|]")
_FAULTY = -1


def read_run_times(table: Table, jobs: Sequence[str], listed: Sequence[str]) -> tuple[list[str], Ints]:
    """The lines, and the [job, line] seconds. `listed` are the names in the lines table."""
    columns = _line_columns(table, listed)
    table.learn_notation(columns.values())
    lines = list(columns) or _lines_without_columns(table, listed)
    if len(lines) > MAX_LINES:
        raise InputError(f"{table.grid.source}: there are {len(lines):,} lines; the limit is {MAX_LINES}")
    hint = "; input.columns can name a column's meaning, and input.lines the lines"
    table.account_for_rest(columns.values(), hint)
    run_time = _time_lines(table, list(columns.values())) if columns else np.zeros((len(table), len(lines)), np.int64)
    unrated = np.ones(len(table), bool)
    for column in columns.values():
        unrated &= table.codes(column) == 0
    run_time[unrated] = _common_time(table, bool(columns))[unrated, None]
    if columns or "RunHours" in table or "Rate" in table:
        where = None if columns else "RunHours" if "RunHours" in table else "Rate"
        for job in np.flatnonzero(~run_time.any(axis=1)).tolist():
            if table.is_readable(job):
                table.fault(job, where, f"no line can run job {jobs[job]}: it has no rate or run time above 0")
    _pin(table, jobs, Names(lines), run_time)
    return lines, run_time


def _line_name(header: str) -> str:
    match = _HOURS_SUFFIX.fullmatch(header)
    return match[1] if match and "per" not in header.lower() else header


def _line_columns(table: Table, listed: Sequence[str]) -> dict[str, int]:
    """Line -> its column. Settings decide; else the lines table and names like NL1; else any numbers, with a note."""
    spare = [column for column in table.spare_columns() if table.headers[column]]
    stated = table.context.options.lines
    known = Names(stated if isinstance(stated, list) else listed)
    names = {column: _line_name(table.headers[column]) for column in spare}
    chosen = [
        column
        for column, name in names.items()
        if known.find(name) is not None or (not isinstance(stated, list) and _LINE_NAME.fullmatch(header_key(name)))
    ]
    place = f"{table.grid.source}, row {table.header_row + 1}"
    if not chosen and "RunHours" not in table and "Rate" not in table:
        chosen = [] if isinstance(stated, list) else [column for column in spare if _could_be_line(table, column)]
        if chosen:
            table.context.note(
                f"{table.grid.source}: took the columns {listing((names[column] for column in chosen), MAX_LINES)}"
                " for lines, as they hold numbers; if one is no line, name the lines in input.lines or a lines table"
            )
        else:
            table.context.faults.append(
                f"{place}: there is no run time; add a column of boards an hour for each line (NL1, NL2, ...) or a"
                " column RunHours, or name your own in input.lines or input.columns.RunHours"
            )
    columns: dict[str, int] = {}
    first: dict[str, int] = {}
    for column in chosen:
        if first.setdefault(name_key(names[column]), column) != column:
            table.context.faults.append(f"{place}: line {names[column]} has more than one column")
        columns[names[column]] = column
    if columns and isinstance(stated, list):
        found = Names(columns)
        table.context.faults += [
            f"{place}: line {n} of input.lines has no column" for n in stated if found.find(n) is None
        ]
    elif columns and stated and stated != len(columns):
        table.context.faults.append(f"{place}: input.lines is {stated}, but there are columns for {listing(columns)}")
    return columns


def _could_be_line(table: Table, column: int) -> bool:
    header, cells = table.headers[column], table.distinct(column)[:200]
    if _NO_LINE.search(header_key(header)) or suggestion(header, (name for name in table.fields if name not in table)):
        return False
    return bool(cells) and 2 * sum(bool(readings(cell)) for cell in cells) >= len(cells)


def _lines_without_columns(table: Table, listed: Sequence[str]) -> list[str]:
    stated = table.context.options.lines
    if isinstance(stated, list) and stated:
        return list(dict.fromkeys(stated))
    if listed and stated in (None, len(listed)):
        return list(listed)
    if isinstance(stated, int):
        return [f"NL{number + 1}" for number in range(stated)]
    pins = (part.strip() for text in table.texts("Line") for part in _SEPARATOR.split(text))
    lines = in_order(Names(()).unify(filter(None, pins)).values()) or ["NL1"]
    table.context.note(
        f"planned on {'one line' if len(lines) == 1 else listing(lines)}, as the book names no others;"
        " input.lines or a lines table gives more"
    )
    return lines


def _time_lines(table: Table, columns: list[int]) -> Ints:
    run_time = np.zeros((len(table), len(columns)), np.int64)
    rated = {}
    for line, column in enumerate(columns):
        if _line_name(header := table.headers[column]) != header:
            table.units[column] = UNITS[re.findall(r"[a-z]+", header.lower())[-1]]
        elif table.context.options.line_values == "rates":
            rated[line] = column
            continue
        run_time[:, line] = table.durations(column)
    if rated:
        run_time[:, list(rated)] = _from_rates(table, list(rated.values()))
    return run_time


def _common_time(table: Table, has_lines: bool) -> Ints:
    """The run time of jobs that take as long on every line."""
    if has_lines and (given := [table.header(field) for field in ("RunHours", "Rate") if field in table]):
        table.context.note(f"{table.grid.source}: {listing(given)} counts only in rows that leave every line blank")
    seconds = table.durations("RunHours")
    return np.where(seconds, seconds, _from_rates(table, ["Rate"])[:, 0]) if "Rate" in table else seconds


def _from_rates(table: Table, columns: Sequence[Column]) -> Ints:
    """ceil(3600 * quantity / rate), in whole numbers throughout."""
    run_time = np.zeros((len(table), len(columns)), np.int64)
    if "WO_Qty" not in table:
        table.require("WO_Qty")
        table.context.faults[-1] += '; if the lines\' columns hold run hours, set input.line_values to "hours"'
        return run_time + _FAULTY
    quantity, number = table.counts("WO_Qty", blank=_FAULTY), cache(table.number)
    rated = np.zeros(len(table), bool)
    for line, column in enumerate(columns):
        rates, index = table.parse(column, number, Fraction(0))
        fits_int64 = all(rate.denominator <= 10**6 and rate.numerator < 2**62 for rate in rates)
        boards, hours = np.array([rate.as_integer_ratio() for rate in rates], np.int64 if fits_int64 else object)[
            index
        ].T
        seconds = np.where(boards > 0, -(-3600 * quantity.clip(1) * hours // np.maximum(boards, 1)), 0)
        for job in np.flatnonzero(seconds > MAX_TIME).tolist():
            table.fault(job, column, "at this rate the job takes longer than the limit of ten years")
        run_time[:, line] = np.minimum(seconds, MAX_TIME)
        rated |= boards > 0
    for job in np.flatnonzero(rated & (quantity == _FAULTY)).tolist():
        if table.is_readable(job):
            table.fault(job, "WO_Qty", "is blank, but a rate needs a quantity")
    return run_time


def find_line(cell: Cell, lines: Names) -> int:
    if (line := lines.find(text_of(cell))) is None:
        raise CellError(f"there is no line {quoted(text_of(cell))}; the orders know {listing(lines.names)}")
    return line


def _pin(table: Table, jobs: Sequence[str], lines: Names, run_time: Ints) -> None:
    def parse(cell: Cell) -> list[int]:
        whole = lines.find(text_of(cell)) is not None
        parts = [cell] if whole else filter(None, map(str.strip, _SEPARATOR.split(text_of(cell))))
        return [find_line(part, lines) for part in parts]

    for job, allowed in enumerate(table.values("Line", parse, list[int]())):
        if allowed:
            kept = run_time[job, allowed]
            if run_time[job].any() and not kept.any():
                table.fault(job, "Line", f"job {jobs[job]} is pinned to {lines.names[allowed[0]]}, which cannot run it")
            run_time[job] = 0
            run_time[job, allowed] = kept
