"""Tables in HTML, in a saved web page, or in the XML of Excel 2003. Web systems export all three as .xls."""

import codecs
import email
import io
import re
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

from decode.instance import InputError
from linefront.books.reading.cells.grid import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from linefront.books.reading.files.encoding import decode
from linefront.books.reading.files.ods import open_ods
from linefront.books.reading.files.sheets import UNCALCULATED, Marks, Sheets, attributes, marked_grid

_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|!--|(html|head|meta|body|table|style|div|workbook)\b)|mime-version:)", re.I)


def is_markup(head: bytes) -> bool:
    return bool(_MARKUP.match(head.decode("ascii", "ignore").replace("\0", "")))


def open_markup(path: Path, encoding: str | None) -> Sheets:
    data = path.read_bytes()
    is_mail = data.lstrip()[:4].lower() == b"mime"
    parts = [part.get_payload(decode=True) for part in email.message_from_bytes(data).walk()] if is_mail else [data]
    pages = [part for part in parts if isinstance(part, bytes) and is_markup(part[:4096])]
    text = "".join(decode(page, str(path), encoding or _declared(page))[0] for page in pages)
    if "opendocument:xmlns:table" in text[:10_000]:
        return open_ods(path, io.BytesIO(data))
    if re.search(r"<(\w+:)?Worksheet\s", text) and "<html" not in text[:2000].lower():
        tables = _read_excel_xml(text)
    else:
        (page := _Page()).feed(text)
        tables = {f"table {number}": table for number, table in enumerate(filter(_Table.is_table, page.tables), 1)}
    if not tables:
        kind = "an HTML page" if re.search("<html|<body|<div", text, re.IGNORECASE) else "XML"
        raise InputError(f"{path}: is {kind} with no table in it; open it in a spreadsheet, and save it as xlsx")
    return {name: partial(marked_grid, path, name, table.rows, table.marks) for name, table in tables.items()}


def _declared(page: bytes) -> str | None:
    if found := re.search(rb"""(?:charset|encoding)=["']?(?:x-)?([\w-]+)""", page[:4096], re.IGNORECASE):
        with suppress(LookupError):
            return codecs.lookup(found[1].decode()).name
    return None


@dataclass
class _Table:
    rows: list[list[object]] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    covered_to: dict[int, int] = field(default_factory=dict)
    """Column -> the last row that a cell from above covers."""
    size: int = 0

    def is_table(self) -> bool:
        """As opposed to a frame that only places a title or another table."""
        return len(self.rows) > 1 and any(sum(cell != "" for cell in row) > 1 for row in self.rows)

    def add_row(self, hidden: bool, number: int = 0) -> None:
        self.rows += [[] for _ in range(max(1, min(number, MAX_ROWS + 1) - len(self.rows)))]
        if hidden:
            self.marks.hidden.append(len(self.rows) - 1)

    def add_cell(self, value: object, height: int, width: int, number: int = 0) -> int:
        """Returns its column. `number` places it, from 1."""
        row, top = self.rows[-1], len(self.rows) - 1
        left, width = max(len(row), min(number, MAX_COLUMNS) - 1), min(width, MAX_COLUMNS)
        while self.covered_to.get(left, -1) >= top:
            left += 1
        self.size += left - len(row) + width
        if self.size > MAX_CELLS:
            raise MemoryError
        row += [*[""] * (left - len(row)), value, *[""] * (width - 1)]
        if height > 1 or width > 1:
            self.covered_to |= dict.fromkeys(range(left, left + width), top + height - 1)
            self.marks.merges.append((top, top + height - 1, left, left + width - 1))
        return left


class _Page(HTMLParser):
    """End tags of cells and rows are optional, so a cell lasts until the next one begins."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._column: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        if tag in ("table", "tr", "td", "th", "script", "style"):
            self._column = None
        if tag == "table":
            self.tables.append(table := _Table())
            self._open.append(table)
        elif tag == "tr" and self._open:
            self._open[-1].add_row("hidden" in given or "display:none" in given.get("style", "").replace(" ", ""))
        elif tag in ("td", "th") and self._open:
            if not self._open[-1].rows:
                self._open[-1].add_row(hidden=False)
            spans = (given.get(name, "").strip() for name in ("rowspan", "colspan"))
            height, width = (max(1, int(span)) if span.isdecimal() else 1 for span in spans)
            self._column = self._open[-1].add_cell("", height, width)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._column = None
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._column is not None:
            row = self._open[-1].rows[-1]
            row[self._column] = re.sub(r"[ \t\r\n]+", " ", f"{row[self._column]}{data}").lstrip()


def _read_excel_xml(text: str) -> dict[str, _Table]:
    tables = {}
    for sheet in ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text)).iterfind("{*}Worksheet"):
        table = tables[attributes(sheet)["Name"]] = _Table()
        for row in sheet.iterfind("{*}Table/{*}Row"):
            table.add_row(attributes(row).get("Hidden") == "1", int(attributes(row).get("Index", 0)))
            for cell in row.iterfind("{*}Cell"):
                down, across, number = (int(attributes(cell).get(n, 0)) for n in ("MergeDown", "MergeAcross", "Index"))
                table.add_cell(_excel_value(cell), down + 1, across + 1, number)
    return tables


def _excel_value(cell: ElementTree.Element) -> object:
    if (data := cell.find("{*}Data")) is None:
        return UNCALCULATED if "Formula" in attributes(cell) else ""
    kind, text = attributes(data).get("Type"), "".join(data.itertext()).strip()
    if kind == "Number" and text:
        return Decimal(str(float(text)))
    if kind == "Boolean":
        return text == "1"
    if kind == "DateTime" and (early := re.fullmatch(r"(?:1899-12-31|1900-01-(\d\d))T(\d\d)(:\d\d:\d\d).*", text)):
        return f"{24 * int(early[1] or 0) + int(early[2])}{early[3]}"  # a time of day, or a duration
    return re.sub(r"T00:00:00(\.0+)?$", "", text) if kind == "DateTime" else text
