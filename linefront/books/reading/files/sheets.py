"""What the workbook formats share: a sheet's values, with what its parser alone would lose."""

import io
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from decode.instance import InputError
from linefront.books.reading.cells.grid import Grid, Merge, check_extent, source_name, text_of
from linefront.books.reading.cells.units import BOARDS_AN_HOUR, HOURS, parse_unit

Sheets = dict[str, Callable[[], Grid]]
"""By name, to be loaded when they are wanted."""
UNCALCULATED = "#UNCALCULATED!"
TIME_FORMATS = {18: "h:mm", 19: "h:mm:ss", 20: "h:mm", 21: "h:mm:ss", 22: "m/d/yy h:mm", 45: "mm:ss", 46: "[h]:mm:ss"}
"""The built-in number formats that show a time."""


@dataclass
class Marks:
    """Rows and columns count from 0."""

    height: int = 0
    width: int = 0
    filled: int = 0
    errors: list[tuple[int, int, str]] = field(default_factory=list)
    timed: list[tuple[int, int, str]] = field(default_factory=list)
    """The cells whose number format shows a time, with that format."""
    merges: list[Merge] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    measured: list[tuple[int, int, str]] = field(default_factory=list)
    """The cells whose number format shows a unit, with that unit."""
    sums: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)


@cache
def _symbols(number_format: str) -> str:
    return re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", number_format.lower())


def shows_time(number_format: str) -> bool:
    return bool(re.search("h|ss", _symbols(number_format)))


def shown_unit(number_format: str) -> str:
    """The unit that a format such as `0 "min"` writes after a number. Hours and boards an hour go without saying."""
    found = re.fullmatch(r'[#0,.?]+((?:"[^"]*"|\\.|[ /]|[^\x00-\x7f])+)', number_format.split(";")[0])
    text = re.sub(r'["\\]', "", found[1]).strip() if found else ""
    return text if parse_unit(text) not in (None, HOURS, BOARDS_AN_HOUR) else ""


def load_with_calamine(path: Path, name: str, marks: Marks, strings: int) -> Grid:
    """Calamine reads errors as blanks, and aborts the process if it cannot allocate a sheet: so `marks` come first."""
    from python_calamine import CalamineWorkbook

    check_spread(source_name(path, name), marks.height, marks.width, marks.filled)
    # Under a memory cap, fail here instead.
    np.empty(64 * marks.height * marks.width + 128 * marks.filled + 8 * strings, np.uint8)
    with CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes())) as workbook:
        sheet = workbook.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    marks.merges += [(top, bottom, left, right) for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()]
    return marked_grid(path, name, rows, marks)


def marked_grid(path: Path, name: str, rows: list[list[Any]], marks: Marks) -> Grid:
    for row, column, error in marks.errors:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = error
    _show_times(rows, marks.timed)
    _show_units(rows, marks.measured)
    grid = Grid.from_rows(str(path), name, rows)
    for merge in marks.merges:
        grid.merge(*merge)
    grid.hidden, grid.sums, grid.warnings = marks.hidden, marks.sums, marks.warnings
    grid.hidden_columns = marks.hidden_columns
    return grid


def _show_units(rows: list[list[Any]], measured: list[tuple[int, int, str]]) -> None:
    for row, column, unit in measured:
        if row < len(rows) and column < len(rows[row]) and type(value := rows[row][column]) in (int, float) and value:
            digits = text_of(Decimal(str(value)))
            digits += "0" if re.search(r"\.\d{3}$", digits) else ""  # or the decimals could be taken for thousands
            rows[row][column] = f"{digits} {unit}"


def _show_times(rows: list[list[Any]], timed: list[tuple[int, int, str]]) -> None:
    """Parsers give a midnight as a date alone, and 30 hours in a time format as a day in 1900."""
    columns = defaultdict(list)
    for row, column, number_format in timed:
        if row < len(rows) and column < len(rows[row]) and isinstance(value := rows[row][column], date):
            moment = value if isinstance(value, datetime) else datetime.combine(value, time())
            if moment.year < 1910 and not re.search("[dy]", _symbols(number_format)):
                rows[row][column] = moment - _epoch(moment)
            else:
                columns[column].append((row, moment, number_format))
    with_times = {column for column, cells in columns.items() if any(moment.time() != time() for _, moment, _ in cells)}
    for column, cells in columns.items():
        # Programs write plain dates in a format with seconds. A column of nothing but such midnights is one of dates.
        is_plain = column not in with_times and (len(cells) > 1 or not with_times)
        for row, moment, number_format in cells:
            rows[row][column] = moment.date() if is_plain and "ss" in _symbols(number_format) else moment


def _epoch(moment: datetime) -> datetime:
    """Spreadsheets count from 1904, or from 1900 with a 29 February that never was."""
    if moment.year >= 1904:
        return datetime(1904, 1, 1)
    return datetime(1899, 12, 31 if moment < datetime(1900, 3, 1) else 30)


def check_spread(source: str, height: int, width: int, filled: int) -> None:
    if height * width > max(1_000_000, 300 * filled):
        raise InputError(f"{source}: has a stray cell as far out as row {height:,} or column {width:,}; delete it")
    check_extent(source, height, width)


def attributes(element: ElementTree.Element) -> dict[str, str]:
    """Without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}
