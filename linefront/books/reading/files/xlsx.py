"""xlsx workbooks. Calamine gives the values, and a scan of the XML gives what it leaves out."""

import re
from functools import partial
from xml.etree import ElementTree

from linefront.books.reading.cells.grid import MAX_COLUMNS, Grid
from linefront.books.reading.files.archives import Archive
from linefront.books.reading.files.sheets import (
    TIME_FORMATS,
    UNCALCULATED,
    Marks,
    Sheets,
    attributes,
    load_with_calamine,
    shown_unit,
    shows_time,
)

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Za-z]+)(\d+)["'][^>]*+(?<!/)>(?!\s*</)""")
_FILLED_ROW = re.compile(rb"""<(?:\w+:)?row\s[^>]*?\br=["'](\d+)["'][^>]*+(?<!/)>\s*<(?:\w+:)?c(?![^>]*\br=)""")
_ODD_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?=[^>]*\bt=["']e["']|[^>]*+(?<!/)>\s*<(?:\w+:)?f\b)([^>]*+)(?<!/)>(.*?)</(?:\w+:)?c>""",
    re.DOTALL,
)
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'](?:1|true))[^>]*?\sr=["'](\d+)""")
_HIDDEN_COLUMNS = re.compile(
    rb"""<(?:\w+:)?col(?=[^>]*\shidden=["'](?:1|true))(?=[^>]*\smin=["'](\d+))[^>]*?\smax=["'](\d+)"""
)
_STYLED_CELL = rb"""<(?:\w+:)?c(?=[^>]*\ss=["'](%b)["'])[^>]*?\sr=["']([A-Za-z]+)(\d+)"""
_COLUMN_SUM = re.compile(rb">=?(?:SUM\(|SUBTOTAL\(\d+,)\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)<")


def open_xlsx(archive: Archive, main: str) -> Sheets:
    workbook, links = ElementTree.fromstring(archive.read(main)), archive.links(main)
    # Programs that write formulas without working them out ask the spreadsheet to do so.
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in workbook.iterfind("{*}calcPr"))
    styles = links.get("styles", "xl/styles.xml")
    formats = _telling_styles(archive.read(styles)) if styles in archive else {}
    return {
        sheet["name"]: partial(_load, archive, sheet["name"], links[sheet["id"]], formats, is_stale)
        for sheet in map(attributes, workbook.iterfind(".//{*}sheet"))
        if "chartsheet" not in links.get(sheet["id"], "chartsheet")
    }


def _telling_styles(xml: bytes) -> dict[bytes, str]:
    """The number of each style that shows a time or a unit -> its format."""
    styles = ElementTree.fromstring(xml)
    own = {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
    known = TIME_FORMATS | own
    formats = (known.get(int(style.get("numFmtId", 0)), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {b"%d" % number: code for number, code in enumerate(formats) if shows_time(code) or shown_unit(code)}


def _load(archive: Archive, name: str, part: str, formats: dict[bytes, str], is_stale: bool) -> Grid:
    xml = archive.read(part)
    marks = Marks(*_extent(xml))
    if re.search(rb"""t=["']e["']""", xml) or b"f>" in xml:
        _mark_formulas(xml, marks, is_stale)
    if b"hidden=" in xml:
        marks.hidden = [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)]
        for first, last in _HIDDEN_COLUMNS.findall(xml)[:MAX_COLUMNS]:
            marks.hidden_columns.update(range(int(first) - 1, min(int(last), marks.width, MAX_COLUMNS)))
    if formats:
        cells = re.findall(_STYLED_CELL % b"|".join(formats), xml)
        styled = [(int(row) - 1, _column_number(column) - 1, formats[style]) for style, column, row in cells]
        units = {code: shown_unit(code) for code in formats.values()}
        marks.timed = [cell for cell in styled if not units[cell[2]]]
        marks.measured = [(row, column, units[code]) for row, column, code in styled if units[code]]
    del xml
    return load_with_calamine(archive.path, name, marks, archive.string_bytes)


def _extent(xml: bytes) -> tuple[int, int, int]:
    columns, rows, filled = set(), set(_FILLED_ROW.findall(xml)), 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        rows.add(cell[2])
        filled += 1
    return max(map(int, rows), default=0), max(map(_column_number, columns), default=1), filled


def _mark_formulas(xml: bytes, marks: Marks, is_stale: bool) -> None:
    """A formula that was never worked out has no value, or a placeholder: 0, or an empty text."""
    placeholders, has_results, has_zeros = [], False, False
    for given, content in (cell.groups() for cell in _ODD_CELL.finditer(xml)):
        if not (place := re.search(rb"""\br=["']([A-Za-z]+)(\d+)""", given)):
            continue
        row, column = int(place[2]) - 1, _column_number(place[1]) - 1
        value = re.search(rb"<(?:\w+:)?v>([^<]+)", content)
        if (added := _COLUMN_SUM.search(content)) and added[1] == place[1]:
            marks.sums.add(row)
        if re.search(rb"""\bt=["']e["']""", given):
            marks.errors.append((row, column, value[1].decode() if value else "#VALUE!"))
        elif not value and not re.search(rb"""\bt=["'](?:str|inlineStr)["']""", given):
            marks.errors.append((row, column, UNCALCULATED))
        elif b"is>" not in content and (not value or value[1] in (b"0", b"0.0")):
            placeholders.append((row, column, UNCALCULATED))
            has_zeros |= bool(value)
        else:
            has_results = True
    if is_stale and not has_results:
        marks.errors += placeholders
    elif has_zeros and not has_results:
        marks.warnings.append("no formula gives anything but 0; if they were never calculated, recalculate and save")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:7])))
