"""Binary workbooks. Calamine gives the values, and a walk over the records ([MS-XLSB]) gives what it leaves out."""

from collections.abc import Iterator
from functools import partial
from struct import unpack_from

from linefront.books.reading.cells.grid import Grid
from linefront.books.reading.files.archives import Archive
from linefront.books.reading.files.sheets import TIME_FORMATS, Marks, Sheets, load_with_calamine, shows_time

_ROW, _FORMAT, _STYLE, _SHEET, _MERGE, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_FILLED_CELLS, _ERROR_CELLS = range(2, 12), (3, 11)
_HIDDEN = 0x10
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


def open_xlsb(archive: Archive, main: str) -> Sheets:
    links, sheets = archive.links(main), Sheets()
    formats = _time_styles(archive.read("xl/styles.bin")) if "xl/styles.bin" in archive else {}
    for kind, body in _records(archive.read(main)):
        if kind == _SHEET:
            link, end = _text(body, 8)
            name, _ = _text(body, end)
            if "worksheets" in links.get(link, ""):
                sheets[name] = partial(_load, archive, name, links[link], formats)
    return sheets


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _varying_number(data, at)
        size, at = _varying_number(data, at)
        yield kind, data[at : at + size]
        at += size


def _varying_number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, with the eighth set while more follow. Returns the number and its end."""
    number = 0
    for size in range(4):
        number |= (data[at + size] & 0x7F) << 7 * size
        if data[at + size] < 0x80:
            break
    return number, at + size + 1


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(0, unpack_from("<i", body, at)[0])
    return body[at + 4 : end].decode("utf-16-le"), end


def _time_styles(data: bytes) -> dict[int, str]:
    """The number of each style that shows a time -> its format."""
    known, formats = dict(TIME_FORMATS), list[str]()
    for kind, body in _records(data):
        if kind == _FORMAT:
            known[unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_STYLES:  # those before were the named styles
            formats.clear()
        elif kind == _STYLE:
            formats.append(known.get(unpack_from("<H", body, 2)[0], ""))
    return {number: code for number, code in enumerate(formats) if shows_time(code)}


def _load(archive: Archive, name: str, part: str, formats: dict[int, str]) -> Grid:
    marks, row = Marks(), 0
    for kind, body in _records(archive.read(part)):
        if kind == _ROW:
            (row,) = unpack_from("<I", body)
            if body[11] & _HIDDEN:
                marks.hidden.append(row)
        elif kind in _FILLED_CELLS:
            column, style = unpack_from("<II", body)
            marks.height, marks.width = max(marks.height, row + 1), max(marks.width, column + 1)
            marks.filled += 1
            if kind in _ERROR_CELLS:
                marks.errors.append((row, column, _ERRORS.get(body[8], "#VALUE!")))
            elif number_format := formats.get(style & 0xFFFFFF):
                marks.timed.append((row, column, number_format))
        elif kind == _MERGE:
            marks.merges.append(unpack_from("<4I", body))
    return load_with_calamine(archive.path, name, marks, archive.string_bytes)
