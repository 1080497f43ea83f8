"""Workbooks: xlsx, xls and ods. Each opener gives the sheets by name, to be loaded when they are wanted."""

import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np

from decode.instance import InputError
from linefront.books.reading.cells.grid import MAX_UNPACKED_BYTES, Grid, Pool, blank_codes, check_extent

Sheets = dict[str, Callable[[], Grid]]
UNCALCULATED = "#UNCALCULATED!"

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*+(?<!/)>(?!\s*</)""")
_FILLED_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*?\br=["'](\d+)["'][^>]*+(?<!/)>\s*<(?:\w+:)?c(?![^>]*\br=)""")
_ODD_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?=[^>]*\bt=["']e["']|[^>]*+(?<!/)>\s*<(?:\w+:)?f\b)([^>]*+)(?<!/)>(.*?)</(?:\w+:)?c>""",
    re.DOTALL,
)


def open_zipped(path: Path) -> Sheets:
    with ZipFile(path) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: unpacks to {unpacked >> 20:,} MB; the limit is {MAX_UNPACKED_BYTES >> 20} MB")
        if unpacked > max(50 * 2**20, 200 * path.stat().st_size):
            raise InputError(f"{path}: unpacks to {unpacked >> 20:,} MB, over 200 times its size; save it afresh")
        if damaged := archive.testzip():  # also finds a part that is larger than it claims
            raise InputError(f"{path}: is damaged, in its part {damaged}")
        if "content.xml" in archive.namelist():
            return _open_ods(path, archive)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{path}: is an archive, but no xlsx or ods workbook; unpack it, or save it as xlsx")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): "xl/" + link.attrib["Target"].lstrip("/").removeprefix("xl/") for link in links}
        sheets = map(_attributes, ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"))
        return {sheet["name"]: partial(_xlsx_sheet, path, sheet["name"], parts[sheet["id"]]) for sheet in sheets}


def _xlsx_sheet(path: Path, name: str, part: str) -> Grid:
    """Calamine reads errors as blanks, and aborts the process if it cannot allocate a sheet: look at the XML first."""
    from python_calamine import CalamineWorkbook

    source = f"{path}, sheet {name}"
    with ZipFile(path) as archive:
        xml = archive.read(part)
        strings = sum(each.file_size for each in archive.infolist() if "sharedstrings" in each.filename.lower())
    height, width, filled = _xlsx_extent(xml)
    _check_spread(source, height, width, filled)
    errors = list(_xlsx_errors(xml))
    del xml
    np.empty(64 * height * width + 128 * filled + 8 * strings, np.uint8)  # under a memory cap, fail here instead
    with CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes())) as workbook:
        sheet = workbook.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for row, column, error in errors:
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = error
    grid = Grid.from_rows(source, rows)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        grid.fill_down(top, bottom, left)
    return grid


def _xlsx_extent(xml: bytes) -> tuple[int, int, int]:
    columns, rows, filled = set(), set(_FILLED_ROW.findall(xml)), 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        rows.add(cell[2])
        filled += 1
    return max(map(int, rows), default=0), max(map(_column_number, columns), default=1), filled


def _xlsx_errors(xml: bytes) -> Iterator[tuple[int, int, str]]:
    if not re.search(rb"""t=["']e["']""", xml) and b"f>" not in xml:
        return
    for attributes, content in (cell.groups() for cell in _ODD_CELL.finditer(xml)):
        place = re.search(rb"""\br=["']([A-Za-z]+)(\d+)""", attributes)
        value = re.search(rb"<(?:\w+:)?v>([^<]+)", content)
        if place and re.search(rb"""\bt=["']e["']""", attributes):
            yield int(place[2]) - 1, _column_number(place[1]) - 1, value[1].decode() if value else "#VALUE!"
        elif place and not value and not re.search(rb"""\bt=["']str["']""", attributes):
            yield int(place[2]) - 1, _column_number(place[1]) - 1, UNCALCULATED


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:7])))


def _check_spread(source: str, height: int, width: int, filled: int) -> None:
    if height * width > max(1_000_000, 300 * filled):
        raise InputError(f"{source}: has a stray cell as far out as row {height:,} or column {width:,}; delete it")
    check_extent(source, height, width)


def open_xls(path: Path) -> Sheets:
    """With xlrd, which keeps error cells apart from blanks."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=path.read_bytes(), logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype != xlrd.XL_CELL_DATE:
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        if cell.value < 3660:  # too early for a date: a duration
            return np.timedelta64(round(cell.value * 86400), "s").item()
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return moment if cell.value % 1 else moment.date()

    def load(sheet: Any) -> Grid:
        grid = Grid.from_rows(f"{path}, sheet {sheet.name}", [list(map(value, row)) for row in sheet.get_rows()])
        for top, below, left, _ in sheet.merged_cells:
            grid.fill_down(top, below - 1, left)
        return grid

    return {sheet.name: partial(load, sheet) for sheet in book.sheets()}


_Run = tuple[int, int, int, int, int]
"""Equal ods cells: first row, rows, first column, columns, code."""


def _open_ods(path: Path, archive: ZipFile) -> Sheets:
    """Read directly: the format repeats cells by a count, so its size is known only once it has been parsed."""
    sheets: Sheets = {}
    pool, runs, top = Pool(), list[_Run](), 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag.endswith("}table-row"):
                height = int(_attributes(element).get("number-rows-repeated", 1))
                runs += _ods_runs(element, top, height, pool)
                top += height
                element.clear()
            elif element.tag.endswith("}table"):
                name = _attributes(element)["name"]
                sheets[name] = partial(_ods_sheet, f"{path}, sheet {name}", runs, pool)
                pool, runs, top = Pool(), [], 0
    return sheets


def _ods_runs(row: ElementTree.Element, top: int, height: int, pool: Pool) -> Iterator[_Run]:
    left = 0
    for cell in row:
        given = _attributes(cell)
        width = int(given.get("number-columns-repeated", 1))
        if code := pool[_ods_value(cell, given)]:
            yield top, max(height, int(given.get("number-rows-spanned", 1))), left, width, code
        left += width


def _ods_value(cell: ElementTree.Element, given: dict[str, str]) -> object:
    for space in cell.iterfind(".//{*}s"):
        space.text = " " * min(100, int(_attributes(space).get("c", 1)))
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in cell.iterfind("{*}p"))
    if given.get("value-type") == "error" or shown.startswith(("#", "Err:")):
        return shown or "#VALUE!"
    if "value" in given:
        return float(given["value"])
    if duration := re.fullmatch(r"(-?)PT(\d+)H(\d+)M(\d+).*S", given.get("time-value", "")):
        return "{}{}:{:0>2}:{:0>2}".format(*duration.groups())
    if "formula" in given and "value-type" not in given and not len(cell):
        return UNCALCULATED
    return given.get("date-value") or shown or given.get("string-value")


def _ods_sheet(source: str, runs: list[_Run], pool: Pool) -> Grid:
    height = max((top + rows for top, rows, *_ in runs), default=0)
    width = max((left + columns for _, _, left, columns, _ in runs), default=0)
    _check_spread(source, height, width, sum(rows * columns for _, rows, _, columns, _ in runs))
    codes = blank_codes(source, height, width)
    for top, rows, left, columns, code in runs:
        codes[top : top + rows, left : left + columns] = code
    return Grid(source, pool.cells, codes)


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}
