"""OpenDocument spreadsheets, zipped or flat. They repeat cells by a count, so they are sized before they are built."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

from linefront.books.reading.cells.grid import Grid, Pool, blank_codes, source_name
from linefront.books.reading.files.sheets import UNCALCULATED, Sheets, attributes, check_spread

_Run = tuple[int, int, int, int, int, int]
"""Equal cells: first row, rows, first column, columns, the columns that a merged one spans, code."""


@dataclass
class _Sheet:
    pool: Pool = field(default_factory=Pool)
    runs: list[_Run] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)
    height: int = 0


def open_ods(path: Path, content: IO[bytes]) -> Sheets:
    sheets: Sheets = {}
    sheet = _Sheet()
    for _, element in ElementTree.iterparse(content):
        if element.tag.endswith("}table-row"):
            given = attributes(element)
            height = int(given.get("number-rows-repeated", 1))
            sheet.runs += _runs(element, sheet.height, height, sheet.pool)
            if given.get("visibility") in ("collapse", "filter"):
                sheet.hidden.append(range(sheet.height, sheet.height + height))
            sheet.height += height
            element.clear()
        elif element.tag.endswith("}table"):
            name = attributes(element)["name"]
            sheets[name], sheet = partial(_grid, path, name, sheet), _Sheet()
    return sheets


def _runs(row: ElementTree.Element, top: int, height: int, pool: Pool) -> Iterator[_Run]:
    left = 0
    for cell in row:
        given = attributes(cell)
        width = int(given.get("number-columns-repeated", 1))
        if code := pool[_value(cell, given)]:
            rows, spanned = int(given.get("number-rows-spanned", 1)), int(given.get("number-columns-spanned", 1))
            yield top, max(height, rows), left, width, spanned, code
        left += width


def _value(cell: ElementTree.Element, given: dict[str, str]) -> object:
    for space in cell.iterfind(".//{*}s"):
        space.text = " " * min(100, int(attributes(space).get("c", 1)))
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in cell.iterfind("{*}p"))
    if given.get("value-type") == "error" or shown.startswith(("#", "Err:")):
        return shown or "#VALUE!"
    if "value" in given:
        return float(given["value"])
    if duration := re.fullmatch(r"(-?)PT(\d+)H(\d+)M(\d+).*S", given.get("time-value", "")):
        return "{}{}:{:0>2}:{:0>2}".format(*duration.groups())
    if "formula" in given and "value-type" not in given and not len(cell):
        return UNCALCULATED
    if len(given.get("date-value", "")) == 10 and ":" in shown:
        return given["date-value"] + " 00:00"
    if "boolean-value" in given:
        return given["boolean-value"].title()
    return given.get("date-value") or shown or given.get("string-value")


def _grid(path: Path, name: str, sheet: _Sheet) -> Grid:
    source, runs = source_name(path, name), sheet.runs
    height = max((top + rows for top, rows, *_ in runs), default=0)
    width = max((left + columns for _, _, left, columns, *_ in runs), default=0)
    check_spread(source, height, width, sum(rows * columns for _, rows, _, columns, *_ in runs))
    grid = Grid(str(path), name, sheet.pool.cells, blank_codes(source, height, width))
    for top, rows, left, columns, spanned, code in runs:
        grid.codes[top : top + rows, left : left + columns] = code
        if spanned > 1:
            grid.merge(top, top + rows - 1, left, left + spanned - 1)
    grid.hidden = [row for rows in sheet.hidden for row in range(rows.start, min(rows.stop, height))]
    return grid
