"""Workbooks of Excel 97 to 2003, with xlrd, which keeps error cells apart from blanks."""

import io
import json
import subprocess
import sys
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import xlrd

from linefront.books.reading.cells.grid import Grid
from linefront.books.reading.files.sheets import Marks, Sheets, marked_grid, shows_time

_WITH_CALAMINE = """
import datetime, json, sys
from python_calamine import CalamineWorkbook
def text(value):
    if not isinstance(value, datetime.timedelta):
        return str(value)
    return f"{value.total_seconds()} s"
with open(sys.argv[1], "rb") as file:
    book = CalamineWorkbook.from_filelike(file)
sheets = map(book.get_sheet_by_name, book.sheet_names)
print(json.dumps([(s.name, s.to_python(False), s.merged_cell_ranges or []) for s in sheets], default=text))
"""


def open_xls(path: Path) -> Sheets:
    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except Exception:
        if sheets := _open_irregular(path):
            return sheets
        raise
    return {sheet.name: partial(_load, path, book, sheet) for sheet in book.sheets()}


def _open_irregular(path: Path) -> Sheets:
    """Calamine forgives more of what other programs write, but damage can abort it: so in a process of its own."""
    done = subprocess.run([sys.executable, "-P", "-c", _WITH_CALAMINE, path], capture_output=True, timeout=120)
    doubt = (
        "the workbook is irregular, so errors such as #N/A read as blanks, and hidden rows as shown; save it as xlsx"
    )
    sheets = Sheets()
    for name, rows, merged in () if done.returncode else json.loads(done.stdout):
        merges = [(top, bottom, left, right) for (top, left), (bottom, right) in merged]
        sheets[name] = partial(marked_grid, path, name, rows, Marks(merges=merges, warnings=[doubt]))
    return sheets


def _load(path: Path, book: Any, sheet: Any) -> Grid:
    marks = Marks(
        merges=[(top, below - 1, left, right - 1) for top, below, left, right in sheet.merged_cells],
        hidden=[row for row, state in sheet.rowinfo_map.items() if state.hidden],
        hidden_columns={column for column, state in sheet.colinfo_map.items() if state.hidden},
    )

    def value(row: int, column: int, cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype != xlrd.XL_CELL_DATE:
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        if cell.value < 3660:  # too early for a date: a duration
            return timedelta(seconds=round(cell.value * 86400))
        if cell.value >= 2_958_465:  # the last day, which stands for none
            return "9999-12-31"
        if shows_time(number_format := book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""):
            marks.timed.append((row, column, number_format))
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return moment if cell.value % 1 else moment.date()

    rows = [[value(row, *cell) for cell in enumerate(cells)] for row, cells in enumerate(sheet.get_rows())]
    return marked_grid(path, sheet.name, rows, marks)
