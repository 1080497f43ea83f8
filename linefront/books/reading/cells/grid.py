"""A sheet's cells, whatever file they came from. Equal cells are stored, and later parsed, only once."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from decode.instance import InputError

MAX_FILE_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_CELLS = 30_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 16_384

Cell = str | Decimal
"""Text, or a number that the file stores as one and that so has no decimal mark to doubt. Dates are ISO text."""
Codes = NDArray[np.int32]
Merge = tuple[int, int, int, int]
"""The top and bottom rows, and the left and right columns."""

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\x1a]")


@dataclass(eq=False)
class Grid:
    file: str
    sheet: str | None
    cells: list[Cell]
    """The distinct cells. The first is the blank."""
    codes: Codes
    """[row, column] -> index into `cells`."""
    delimiter: str | None = None
    widths: Codes | None = None
    """[row] -> the fields that a text file's row has."""
    merges: list[Merge] = field(default_factory=list)
    """Only the first column of each holds its value: what a merge across columns means depends on the table."""
    hidden: list[int] = field(default_factory=list)
    """The rows that a spreadsheet does not show."""
    hidden_columns: set[int] = field(default_factory=set)
    sums: set[int] = field(default_factory=set)
    """The rows with a formula that adds up cells of its own column."""
    title: str = ""
    """The name of the sheet or file, which may state a unit."""
    encoding: str | None = None
    """If it had to be inferred."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        return source_name(self.file, self.sheet)

    @classmethod
    def from_rows(cls, file: str, sheet: str | None, rows: Sequence[Sequence[object]]) -> "Grid":
        codes = blank_codes(source_name(file, sheet), len(rows), max(map(len, rows), default=0))
        pool = Pool()
        for number, row in enumerate(rows):
            codes[number, : len(row)] = pool.encode(row)
        return cls(file, sheet, pool.cells, codes)

    def merge(self, top: int, bottom: int, left: int, right: int) -> None:
        """Give every row of a merged cell its value. The bounds are inclusive."""
        if top < len(self.codes) and left < self.codes.shape[1]:
            self.codes[top : bottom + 1, left] = self.codes[top, left]
            if right > left and self.codes[top, left]:
                self.merges.append((top, min(bottom, len(self.codes) - 1), left, right))

    def texts(self, row: int) -> list[str]:
        return [text_of(self.cells[code]) for code in self.codes[row].tolist()]


class Pool(dict[object, int]):
    """Raw value -> its index in `cells`."""

    def __init__(self) -> None:
        self.cells: list[Cell] = [""]

    def __missing__(self, value: object) -> int:
        cell = _to_cell(value)
        if cell != "":
            self.cells.append(cell)
        code = self[value] = len(self.cells) - 1 if cell != "" else 0
        return code

    def encode(self, values: Iterable[object]) -> Codes:
        # True equals 1, and must not be looked up as that.
        return np.array([self[str(value) if type(value) is bool else value] for value in values], np.int32)


def source_name(file: object, sheet: str | None) -> str:
    return str(file) if sheet is None else f"{file}, sheet {sheet}"


def blank_codes(source: str, rows: int, columns: int) -> Codes:
    check_extent(source, rows, columns)
    return np.zeros((rows, columns), np.int32)


def check_extent(source: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS or rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise InputError(
            f"{source}: spans {rows:,} rows by {columns:,} columns; the limit is {MAX_CELLS:,} cells,"
            f" {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
        )


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    digits = f"{cell:f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def _to_cell(value: object) -> Cell:
    match value:
        case None:
            return ""
        case float() | Decimal() if not math.isfinite(value):
            return "" if math.isnan(value) else str(value)  # data frames write NaN for a blank
        case int() | float() | Decimal():
            return Decimal(str(value))
        case timedelta():
            minutes, seconds = divmod(abs(round(value.total_seconds())), 60)
            return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case date() | time():
            return str(value)
    text = str(value)
    if not text.isprintable() or not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ").replace("\r\n", "\n")
    return text.strip()
