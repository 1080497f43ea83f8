"""Finding a table's header: its row, a band above it, a second row or a row of units below it, and its titles."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from linefront.books.reading.cells.grid import Grid
from linefront.books.reading.cells.names import Names, header_key, is_line_name
from linefront.books.reading.cells.numbers import readings
from linefront.books.reading.cells.units import is_piece, parse_unit, splits, stated_unit, title_unit
from linefront.books.reading.layout.columns import Column
from linefront.books.reading.layout.spellings import Spellings
from linefront.books.reading.schema import Kind, kind_of

_OF_TIMES = re.compile("time|duration|unit|zeit|dauer|einheit|[时時][间間]|[单單単]位|[节節]拍|タクト", re.IGNORECASE)
_OF_RATES = re.compile("rate|speed|capacit|throughput|leistung|[产產]能|能力", re.IGNORECASE)
_UNIT_LABELS = {"", "unit", "units", "uom", "einheit", "单位", "單位", "単位"}


class Header(NamedTuple):
    rows: list[int]
    """The first is the one that spells most of the fields."""
    columns: list[Column]
    titles: list[str]
    footnotes: Sequence[int] = ()
    """The rows below the table that state its unit. Their texts are among the titles."""


def find_header(grid: Grid, spellings: Spellings, labels: Names | None) -> Header:
    """`labels` are further names that mark the header, such as a matrix's product types."""

    def score(row: int) -> int:
        texts = set(grid.texts(row)) - {""}
        known = sum(bool(labels and labels.find(text) is not None) or bool(spellings.match(text)) for text in texts)
        return 2 * known + (len(texts) > 1)

    filled = np.flatnonzero(grid.codes.any(axis=1))[:53].tolist()
    if not filled:
        return Header([0], [], [])
    main = max(filled[:50], key=score)
    footnotes = _footnotes(grid, main) if spellings.table else []
    titles = [text for row in (*filled[: filled.index(main)], *footnotes) for text in grid.texts(row) if text]
    if spellings.table == "orders":  # "Orders due in days" says nothing of the run times
        titles = [title for title in titles if _OF_TIMES.search(title) or _states_rates(title)]
    titles += [f"({unit})" for stem, unit, _ in splits(grid.title) if stem and unit and spellings.table != "orders"]
    columns, rows = [Column(*heading) for heading in enumerate(grid.texts(main))], [main]
    if not spellings.table:
        return Header(rows, columns, titles)
    if main - 1 in filled:
        _add_band(columns, _spread(grid, main - 1, grid.texts(main)), spellings)
    for row in (main + 1, main + 2):
        if row not in filled or not _add_lower_row(columns, grid, row, spellings):
            break
        rows.append(row)
    _put_lines_first(columns, spellings)
    bands = {column.band for column in columns}
    return Header(rows, columns, [title for title in titles if title not in bands], footnotes)


def _footnotes(grid: Grid, header_row: int) -> list[int]:
    counts = np.count_nonzero(grid.codes, axis=1)
    last = np.flatnonzero(counts > 1).max(initial=header_row)
    lone = {row: "".join(grid.texts(row)) for row in np.flatnonzero(counts == 1)[-5:].tolist() if row > last}
    return [row for row, text in lone.items() if _OF_TIMES.search(text) and title_unit(text) and row > header_row]


def _states_rates(title: str) -> bool:
    return bool(_OF_RATES.search(title) and (unit := title_unit(title)) and unit.kind != "time")


def _put_lines_first(columns: list[Column], spellings: Spellings) -> None:
    """With `Fuji` and `Juki` each over `Cycle time`, the upper texts name the columns and the lower are their band."""
    alike = Counter(heading for heading, _ in {(column.heading, column.band) for column in columns if column.band})
    for column in columns:
        match = spellings.match(column.heading) if column.band and not spellings.match(column.band) else None
        if match and kind_of(spellings.table, match.field) is Kind.WORK and alike[column.heading] > 1:
            column.heading, column.band = column.band, column.heading


def _spread(grid: Grid, row: int, under: list[str]) -> list[str]:
    """A row's texts, each over all columns that it spans. A text file has no merges, so there a text runs on."""
    texts = grid.texts(row)
    for top, bottom, left, right in grid.merges:
        if top <= row <= bottom:
            texts[left : right + 1] = [texts[left]] * len(texts[left : right + 1])
    for at in range(1, len(texts)):
        runs_on = not grid.merges or (is_line_name(under[at]) and is_line_name(under[at - 1]))
        if not texts[at] and under[at] and under[at - 1] and runs_on:
            texts[at] = texts[at - 1]
    return texts


def _add_band(columns: list[Column], above: list[str], spellings: Spellings) -> None:
    first = next((column.position for column in columns if column.heading), 0)
    match = spellings.match(above[first])
    is_over_key = (
        match and kind_of(spellings.table, match.field) is Kind.WORK and spellings.match(columns[first].heading)
    )
    if len(set(above) - {""}) == 1 and any(above[: first + 1]) and (not match or is_over_key):
        return  # a title
    for column, text in zip(columns, above, strict=True):
        if text and text != column.heading:
            _stack(column, text, column.heading, spellings, prefer_lower=True)


def _add_lower_row(columns: list[Column], grid: Grid, row: int, spellings: Spellings) -> bool:
    """Whether the row belongs to the header. Unlike a row of data, it has no numbers and names no order or line."""
    texts = grid.texts(row)
    matches = [spellings.match(column.heading) for column in columns]
    kinds = [match and kind_of(spellings.table, match.field) for match in matches]
    fresh = [at for at, text in enumerate(texts) if header_key(text) and text != columns[at].heading]
    if not fresh or any(
        readings(texts[at]) or (texts[at][0].isdigit() and not is_line_name(texts[at])) for at in fresh
    ):
        return False
    repeats = {
        at for at in fresh if (found := spellings.match(texts[at])) and found.field == (matches[at] or found).field
    }
    named = [at for at in fresh if kinds[at] is Kind.TEXT and header_key(texts[at]) not in _UNIT_LABELS]
    if not set(named) <= repeats or (
        spellings.table == "setups" and 0 in fresh and header_key(texts[0]) not in _UNIT_LABELS and 0 not in repeats
    ):
        return False
    if any(kinds[at] in (Kind.DURATION, Kind.WORK) and texts[at].startswith("#") for at in fresh):
        return False
    above = _spread(grid, row - 1, texts)
    is_under_band = [not columns[at].heading or above[at] in above[at + 1 : at + 2] for at in fresh]
    is_measure = [kinds[at] in (Kind.DURATION, Kind.WORK) or is_line_name(columns[at].heading) for at in fresh]
    has_heading = any(parse_unit(texts[at]) or is_piece(texts[at]) or is_line_name(texts[at]) for at in fresh)
    if not (repeats or has_heading or any(is_measure) or (len(fresh) > 1 and any(is_under_band))):
        return False
    for at, is_banded, may_have_unit in zip(fresh, is_under_band, is_measure, strict=True):
        column, text = columns[at], texts[at]
        is_unit = parse_unit(text) or is_piece(text) or header_key(text) in _UNIT_LABELS
        if not column.heading and spellings.match(text) and not above[at]:
            column.heading = text
        elif is_unit or (may_have_unit and not (is_banded or at in repeats or is_line_name(text))):
            column.below = text
        else:
            _stack(column, column.heading or above[at], text, spellings, prefer_lower=is_banded or is_line_name(text))
    return True


def _stack(column: Column, upper: str, lower: str, spellings: Spellings, prefer_lower: bool) -> None:
    """Give a column with two texts its heading: both together, if they spell a field, or else the more telling."""
    if not lower:
        column.heading = upper if spellings.match(upper) else ""
    elif upper and not is_line_name(lower) and spellings.match(f"{upper} {lower}"):
        column.heading = f"{upper} {lower}"
    elif not prefer_lower and (spellings.match(upper) or not spellings.match(lower)):
        column.heading, column.below = upper, lower if stated_unit(lower) else ""
    else:
        column.heading, column.band = lower, upper
