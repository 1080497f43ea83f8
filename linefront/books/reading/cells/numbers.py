"""Numbers as people write them, read exactly."""

import re
import unicodedata
from fractions import Fraction

from linefront.books.reading.cells.grid import Cell
from linefront.books.reading.context import quoted

_GROUPED = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d*|[1-9]\d{{0,2}}(?P<gap>[{group} '’])(?:\d{{2,3}}(?P=gap))*\d{{3}})(?:[{mark}]\d*)?)"
        r"(?:[eE][+-]?\d{1,3})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_CLOCK = re.compile(r"(-?)(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_WITH_UNIT = re.compile(r"(.*\d) ?([a-z]+)", re.IGNORECASE)

UNITS = {
    **dict.fromkeys(("hours", "hour", "hrs", "hr", "h"), 3600),
    **dict.fromkeys(("minutes", "mins", "min"), 60),
    **dict.fromkeys(("seconds", "secs", "sec"), 1),
    **dict.fromkeys(("days", "day"), 86400),
}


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


def parse_seconds(cell: Cell, decimal: str | None, unit: int) -> int:
    """A number of `unit` seconds, or 1:30, or 90 min."""
    if isinstance(cell, str):
        if clock := _CLOCK.fullmatch(cell):
            if unit < 3600 and not clock[4]:
                raise CellError(f"{cell} could be hours and minutes, or minutes and seconds; write a plain number")
            return (-1 if clock[1] else 1) * (3600 * int(clock[2]) + 60 * int(clock[3]) + int(clock[4] or 0))
        if (named := _WITH_UNIT.fullmatch(cell[:80])) and named[2].lower() in UNITS:
            cell, unit = named[1], UNITS[named[2].lower()]
    return round(parse_number(cell, decimal) * unit)
