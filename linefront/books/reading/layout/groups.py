"""The rows that a report puts between its data: group headings, subtotals, totals and footers."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from decode.instance import Ints
from linefront.books.reading.cells.grid import text_of
from linefront.books.reading.cells.names import header_key, listing
from linefront.books.reading.cells.numbers import CellError, parse_seconds, readings
from linefront.books.reading.cells.units import HOURS
from linefront.books.reading.layout.meanings import Meanings
from linefront.books.reading.schema import Kind

_TOTAL = (
    r"(?:(?:grand|sub|overall)[- ]?)?totals?|sum|(?:gesamt|zwischen|end)?summe|(?:gesamt|teil)?ergebnis|gesamt"
    r"|[合总總小共累][计計]|総計|総合計|汇总|彙總|集計|計"
)
_STATISTIC = re.compile(r"(?:average|avg|count|durchschnitt|mittelwert|anzahl|平均值?|计数|計數|件数)\W*", re.I)
_ONLY_TOTAL = re.compile(rf"(?:{_TOTAL})\W*|\*{{1,4}}", re.IGNORECASE)
_WITH_TOTAL = re.compile(rf"(?:{_TOTAL})[ :(].*|.*(?:[ :(]|(?=[^\x00-\xff]))(?:{_TOTAL})\W*", re.IGNORECASE)
_COUNTED = re.compile(r".*[(（]\s*(\d+)\s*[^\d()]{0,12}[)）]")
_NO_DIGITS = re.compile(r"\D+")
_DESCRIPTIONS = ("ProductType", "MaterialNumber", "Board", "MachineSet", "Status", "DueTime")


class Groups:
    """A job is never taken for one of these by its numbers alone: an order of 5 hours may follow two of 2 and 3."""

    def __init__(self, meanings: Meanings, rows: Ints) -> None:
        self.meanings, self.grid, self.rows = meanings, meanings.grid, rows
        self.codes = meanings.grid.codes[rows]
        keys = [meanings.fields[field] for field in meanings.spellings.fields if field in meanings.fields]
        self.key = keys[0].position if keys else 0

    def find(self) -> Iterator[tuple[str, Ints]]:
        if self.meanings.table in ("setups", "plan") or len(self.rows) < 2:
            return
        totals = self._named_totals()
        yield "a row of totals", self.rows[totals]
        if self.meanings.table == "orders" and "WorkOrder" in self.meanings.fields:
            texts = self._lone_texts() & ~totals
            yield "a heading or footer", self.rows[texts]
            yield "a group's heading or subtotal", self.rows[self._sums(totals | texts)]

    def _text(self, row: int, column: int) -> str:
        return text_of(self.grid.cells[self.codes[row, column]])

    def _matching(self, pattern: re.Pattern[str]) -> np.ndarray:
        """[row, column]."""
        cells = enumerate(self.grid.cells)
        found = [code for code, cell in cells if isinstance(cell, str) and len(cell) < 100 and pattern.fullmatch(cell)]
        return np.isin(self.codes, found)

    @cached_property
    def _is_bare(self) -> np.ndarray:
        """[row] -> whether it lacks its key, or all that describes a job in other rows."""
        fields = self.meanings.fields
        described = self.codes[:, [fields[field].position for field in _DESCRIPTIONS if field in fields]].any(axis=1)
        return (self.codes[:, self.key] == 0) | (~described & described.any())

    def _named_totals(self) -> np.ndarray:
        exact, partly = self._matching(_ONLY_TOTAL), self._matching(_WITH_TOTAL)
        exact[:, self.key] |= self._matching(_STATISTIC)[:, self.key]  # elsewhere, it may be a product's name
        totals = np.zeros(len(self.rows), bool)
        has_formula = np.isin(self.rows, list(self.grid.sums))
        named = [column.position for column in self.meanings.fields.values() if column.kind is Kind.TEXT]
        for row in np.flatnonzero((exact | partly).any(axis=1) | has_formula).tolist():
            label = int(np.argmax(exact[row] | partly[row]))
            if self.codes[row, self.key] == 0:
                totals[row] = True
            elif exact[row, self.key] or (exact[row, label] and label < self.key and "*" not in self._text(row, label)):
                totals[row] = all(readings(self._text(row, at)) for at in named if at > label and self.codes[row, at])
            elif partly[row, self.key] or has_formula[row]:
                totals[row] = self._is_bare[row] or (has_formula[row] and partly[row, self.key])
            else:
                totals[row] = label < self.key and self._is_subtotal(row, label)
        return totals

    def _is_subtotal(self, row: int, label: int) -> bool:
        """As `Acme Total` is below Acme's rows, with a count in the place of the order."""
        above = np.flatnonzero(self.codes[:row, label])
        text, count = self._text(row, label), self._text(row, self.key)
        group = self._text(above[-1], label) if len(above) else text
        return group != text and group in text and count.isdecimal() and len(count) < 6 and int(count) <= row

    def _lone_texts(self) -> np.ndarray:
        """Rows of one text and nothing else, unless it could be an order that lacks its run time."""
        filled = np.count_nonzero(self.codes, axis=1)
        lone = np.zeros(len(self.rows), bool)
        if not (filled == 1).any() or not (filled > 1).any():
            return lone
        shapes = {_shape(text_of(self.grid.cells[code])) for code in set(self.codes[filled > 1, self.key].tolist())}
        merged = {top for top, _, left, right in self.grid.merges if left <= self.key < right}
        for row in np.flatnonzero(filled == 1).tolist():
            column = int(np.argmax(self.codes[row] != 0))
            text = self._text(row, column)
            if column != self.key:
                lone[row] = self.meanings.columns[column].kind is None or not readings(text)
            else:
                is_repeated = row + 1 < len(self.rows) and self.codes[row, column] in self.codes[row + 1]
                is_prose = bool(re.search(r"[\s:(]", text)) or not re.search(r"\d", text)
                lone[row] = self.rows[row] in merged or (_shape(text) not in shapes and (is_prose or is_repeated))
        return lone

    def _sums(self, taken: np.ndarray) -> np.ndarray:
        """Bare rows whose numbers add up those of the jobs below or above them."""
        labelled = (self._matching(_COUNTED) | self._matching(_WITH_TOTAL))[:, self.key]
        unnumbered = self._matching(_NO_DIGITS)[:, self.key]
        if 2 * unnumbered.sum() <= len(unnumbered):  # a name among order numbers
            labelled |= unnumbered & ~self._is_bare.any()
        candidates = (self._is_bare | labelled) & ~taken
        found = np.zeros(len(self.rows), bool)
        if not candidates.any() or not self._summed_columns():
            return found
        is_job = ~candidates & ~taken
        amounts = np.stack([self._amounts(column) for column in self._summed_columns()], axis=1)
        running = np.vstack([np.zeros(amounts.shape[1]), np.nan_to_num(amounts[is_job]).cumsum(axis=0)])
        before = np.cumsum(is_job)
        edges = np.unique([0, *before[~is_job], is_job.sum()])
        sizes, columns = {}, {}
        for row in np.flatnonzero(candidates)[:5000].tolist():
            given = amounts[row] > 0
            sums = np.abs(running[edges] - running[before[row]])[:, given]
            fits = edges[np.isclose(sums, amounts[row, given], rtol=1e-3).all(axis=1) & (edges != before[row])]
            if given.any() and len(fits):
                sizes[row], columns[row] = set(np.abs(fits - before[row]).tolist()), given.sum()
        several = [row for row, size in sizes.items() if max(size) > 1]
        # Where all bare rows add up, and more than by one chance, the table is a grouped one.
        with_numbers = (candidates & (amounts > 0).any(axis=1)).sum()
        is_grouped = len(sizes) == with_numbers and (len(several) > 1 or any(columns[row] > 1 for row in several))
        for row, size in sizes.items():
            label = self._text(row, self.key)
            counted = _COUNTED.fullmatch(label)
            found[row] = is_grouped or not label or bool(_WITH_TOTAL.fullmatch(label))
            found[row] |= bool(counted and int(counted[1]) in size and (self._is_bare[row] or several))
        if doubtful := [str(self.rows[row] + 1) for row in several if not found[row] and len(sizes) == with_numbers]:
            self.meanings.context.warn(
                f"row {listing(doubtful)} is planned as a job, but holds the sum of the rows beside it; if it is a"
                " group's heading or subtotal, leave it out with input.skip",
                self.grid,
            )
        return found

    def _summed_columns(self) -> list[int]:
        fields = self.meanings.fields
        return [fields[field].position for field in ("WO_Qty", "RunHours") if field in fields]

    def _amounts(self, column: int) -> np.ndarray:
        def amount(code: int) -> float:
            decimal = self.meanings.context.options.decimal or ("," if self.grid.delimiter == ";" else ".")
            try:
                return float(min(Fraction(10**18), abs(parse_seconds(self.grid.cells[code], decimal, HOURS))))
            except CellError:
                return np.nan

        codes, index = np.unique(self.codes[:, column], return_inverse=True)
        return np.array([amount(code) for code in codes.tolist()])[index]


def _shape(name: str) -> str:
    """WO-1001 and MO-7 have the same."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "9", name)) if header_key(name) else name
