"""Numbers as people write them, read exactly."""

import re
import unicodedata
from fractions import Fraction

from linefront.books.reading.cells.grid import Cell
from linefront.books.reading.cells.names import quoted
from linefront.books.reading.cells.units import Unit, is_piece, parse_unit

_GROUPED = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{group} '’])(?:\d{{2,3}}(?P=gap))*\d{{3}})(?:[{mark}]\d*)?)"
        r"(?:[eE][+-]?\d{1,3})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_CLOCK = re.compile(
    r"(-?)(?:(\d{1,4}) days?,? |(\d{1,4})\.(?=\d\d:\d\d:))?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
)
_WITH_UNIT = re.compile(r"([-+\d][\d., '’]*?) ?([^\d\s.,].*)")
_PART = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\d\s,]+|$),? ?")


class CellError(ValueError):
    """Why a cell cannot be read. The table adds where it is."""


def readings(cell: Cell) -> dict[str, Fraction]:
    """The cell's value under each decimal mark that fits it."""
    if not isinstance(cell, str):
        return dict.fromkeys(".,", Fraction(cell))
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").removeprefix("'")
    if len(text) > 60 or not re.match(r"[+-]?[.,]?\d", text):
        return {}
    return {
        mark: Fraction(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _GROUPED.items()
        if pattern.fullmatch(text)
    }


def parse_number(cell: Cell, decimal: str | None) -> Fraction:
    """`decimal` is used only where the cell itself leaves a doubt."""
    if isinstance(cell, str) and len(cell) < 19 and cell.isascii() and cell.isdigit():
        return Fraction(int(cell))
    values = readings(cell)
    if not values:
        raise CellError(f"{quoted(str(cell))} is not a number")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if decimal is None:
        raise CellError(
            f"{cell} is ambiguous: it is {float(values['.']):g} with a decimal point and {float(values[',']):g} with"
            ' a decimal comma; set input.decimal to "." or ","'
        )
    return values[decimal]


def split_unit(cell: Cell) -> tuple[Cell, Unit | None]:
    """`90 min` as its number and its unit, and `500 pcs` as its number."""
    if isinstance(cell, str) and (named := _WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", cell[:80]))):
        if is_piece(named[2]):
            return named[1], None
        if unit := parse_unit(named[2]):
            return named[1], unit
    return cell, None


def parse_seconds(cell: Cell, decimal: str | None, unit: Unit) -> Fraction:
    """A number of `unit`, or 1:30, 90 min, 1 h 30 min, 2 days 03:00:00 or PT1H30M."""
    if readings(cell) or not isinstance(cell, str):
        return parse_number(cell, decimal) * unit.seconds
    text = unicodedata.normalize("NFKC", cell[:80])
    if clock := _CLOCK.fullmatch(text):
        sign, days, first, second = -1 if clock[1] else 1, int(clock[2] or clock[3] or 0), int(clock[4]), int(clock[5])
        if unit.minutes_first and not clock[6]:
            return Fraction(sign * (60 * first + second))
        if unit.seconds < 3600 and not clock[6]:
            raise CellError(
                f"{cell} could be hours and minutes, or minutes and seconds; write a plain number, or set the"
                " column's entry in input.units to h or mm:ss"
            )
        return sign * (86400 * days + 3600 * first + 60 * second + Fraction(clock[6] or 0))
    number, own = split_unit(cell)
    if own and own.kind == "time":
        return parse_number(number, decimal) * own.seconds
    if (seconds := _sum_of_parts(text, decimal)) is None:
        raise CellError(f"{quoted(cell)} is not a number")
    return seconds


def _sum_of_parts(text: str, decimal: str | None) -> Fraction | None:
    if re.fullmatch(r"P(\d+D)?(T[\d.HMS]+)?", text):
        text = re.sub("[PT]", "", text)
    if not text or _PART.sub("", text):
        return None
    total, previous = Fraction(0), None
    for number, word in _PART.findall(text):
        unit = parse_unit(word or ("min" if previous == 3600 else ""))  # 1h30
        if not unit or unit.kind != "time" or (previous and unit.seconds >= previous):
            return None
        total, previous = total + parse_number(number, decimal) * unit.seconds, unit.seconds
    return total
