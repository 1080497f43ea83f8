"""Matching jobs to the rows of a table that is kept by product: by material or product type, and by side."""

import numpy as np

from decode.instance import NONE
from linefront.books.reading.cells.grid import text_of
from linefront.books.reading.cells.names import Names
from linefront.books.reading.layout.table import Table
from linefront.books.reading.tables.orders import Jobs, parse_side

KEYS = ("MaterialNumber", "ProductType")
"""The more particular first."""
SIDES = ("", "B", "T")


def shared_keys(table: Table, orders: Table) -> list[str]:
    return [key for key in KEYS if key in table and key in orders]


def why_unusable(table: Table, orders: Table) -> str | None:
    if shared_keys(table, orders):
        return None
    if keys := [key for key in KEYS if key in table]:
        return f"it is kept by {keys[0]}, and the orders have no such column; set input.columns.{keys[0]}"
    return f'it has no column MaterialNumber or ProductType; set input.columns."{table.name}.MaterialNumber"'


def product_label(table: Table, orders: Table, job: int) -> str:
    cells = (text_of(orders.grid.cells[orders.codes(key)[job]]) for key in shared_keys(table, orders))
    return next(filter(None, cells), "a blank product")


class Products:
    """A product is a material or a type, with a side or for both."""

    def __init__(self, table: Table, jobs: Jobs) -> None:
        sides, index = table.parse("Board", parse_side, "", show=str)
        side_of_row = np.array([SIDES.index(side) for side in sides], np.int64)[index]
        side_of_job = np.array([SIDES.index(side) for side in jobs.sides], np.int64)
        self.of_row = np.full(len(table), NONE)
        """[row] -> its product, or `NONE` if it names none."""
        self.names: list[str] = []
        """Of the materials and types. Each has a product for each of `SIDES`, in that order."""
        self.count, of_job = 0, []
        for key in shared_keys(table, jobs.table):
            texts, index = table.parse(key, text_of, "", show=str)
            ordered = jobs.table.texts(key)
            spelling = Names(filter(None, ordered)).unify(filter(None, texts))  # apart only if orders have both
            names, texts = Names(spelling.values()), [spelling.get(text, "") for text in texts]
            number = {text: names.find(text) if text else None for text in {*texts, *ordered}}
            first = {text: NONE if at is None else self.count + len(SIDES) * at for text, at in number.items()}
            own = np.array([first[text] for text in texts], np.int64)[index]
            self.of_row = np.where((self.of_row == NONE) & (own != NONE), own + side_of_row, self.of_row)
            wanted = np.array([first[text] for text in ordered], np.int64)
            of_job += [np.where(wanted == NONE, NONE, wanted + side_of_job), wanted]
            self.count += len(SIDES) * len(names.names)
            self.names += names.names
        self.of_job = np.array(of_job, np.int64).reshape(-1, len(jobs.names)).T
        """[job] -> the products that it is, from the most particular; `NONE` for one that the table lacks."""
        self.is_ordered = np.isin(np.arange(self.count + 1), self.of_job)
        for row in np.flatnonzero(self.of_row == NONE)[:20].tolist():
            if table.is_readable(row) and not any(table.codes(key)[row] for key in KEYS):
                table.fault(row, next(key for key in KEYS if key in table), "is blank")
