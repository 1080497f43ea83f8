"""Rates kept by product: a column for each line, or a row for each product and line."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from decode.instance import NONE, Ints
from linefront.books.reading.cells.names import Names
from linefront.books.reading.cells.units import is_per_board
from linefront.books.reading.layout.leftovers import account_for_rest
from linefront.books.reading.layout.line_columns import choose_line_columns
from linefront.books.reading.layout.table import Key, Table
from linefront.books.reading.tables.orders import Jobs
from linefront.books.reading.tables.paces import UNSTATED, Paces
from linefront.books.reading.tables.products import Products, product_label


class Rates:
    def __init__(self, table: Table, listed: Sequence[str]) -> None:
        self.table = table
        self.common = [field for field in ("Rate", "CycleTime") if field in table]
        self.columns = {} if "Line" in table else choose_line_columns(table, listed, may_guess=not self.common)
        if not self.columns and not self.common:
            table.require("Rate", advice="; or give a column for each line")
        table.learn_notation()
        account_for_rest(table)
        self._line_of_row = table.texts("Line")
        named = Names(listed).unify([*listed, *filter(None, self._line_of_row)])
        self.lines = list(self.columns) or list(dict.fromkeys(named[name] for name in self._line_of_row if name))

    def product_of(self, orders: Table, job: int) -> str:
        return product_label(self.table, orders, job)

    def fill(self, run_time: Ints, jobs: Jobs, lines: Names, of_orders: Paces) -> None:
        """Give a time wherever a job states none. For each line, the row that says most about the job counts."""
        products, paces = Products(self.table, jobs), Paces(self.table)
        found = {name: lines.find(name) for name in {*self._line_of_row, *self.columns}}
        line_of_row = np.array([NONE if not name else found[name] for name in self._line_of_row], object)
        column_of = {found[name]: column.position for name, column in self.columns.items()}
        common = list[Fraction](), np.full(len(self.table), UNSTATED)
        for field in self.common:  # a row may give either
            if (is_open := common[1] == UNSTATED).any():
                values, index = self._read(paces, field)
                common = common[0] + values, np.where(is_open & (index != UNSTATED), index + len(common[0]), common[1])
        is_general = line_of_row == NONE
        for position in column_of.values():
            is_general &= self.table.codes(position) == 0
        for line in range(run_time.shape[1]):
            own = self._read(paces, column_of[line]) if line in column_of else common
            applies = (line_of_row == line) | (line in column_of)
            for (values, index), rows in ((own, applies), (common, is_general)):
                self._fill_line(run_time[:, line], products, values, np.where(rows, index, UNSTATED), of_orders)

    def _read(self, paces: Paces, key: Key) -> tuple[list[Fraction], Ints]:
        """A routing gives its times for a base quantity, unless the heading says that they are for one board."""
        table, (values, index) = self.table, paces.read(key)
        if "BaseQuantity" not in table or table.unit(key).kind != "cycle" or is_per_board(table.header(key)):
            return values, index
        table.context.note(f"took the times to be for as many boards as {table.header('BaseQuantity')}", table.grid)
        boards = table.counts("BaseQuantity", blank=1).clip(1).tolist()
        each = [values[at] / count for at, count in zip(index.tolist(), boards, strict=True)]
        return each, np.where(index == UNSTATED, UNSTATED, np.arange(len(index)))

    def _fill_line(
        self, run_time: Ints, products: Products, paces: list[Fraction], index: Ints, of_orders: Paces
    ) -> None:
        rows = np.flatnonzero(index != UNSTATED)
        if not len(rows) or not (run_time == UNSTATED).any():
            return
        row_of_product = np.full(products.count + 1, NONE)
        row_of_product[products.of_row[rows][::-1]] = rows[::-1]
        first = row_of_product[products.of_row[rows]]
        for row, other in zip(rows[first != rows].tolist(), first[first != rows].tolist(), strict=True):
            if paces[index[row]] != paces[index[other]] and products.is_ordered[products.of_row[row]]:
                self.table.fault(row, None, f"gives another rate for the same as row {self.table.row_number(other)}")
        row_of_product[NONE] = NONE
        chosen = np.full(len(run_time), NONE)
        for product in products.of_job.T:
            chosen = np.where(chosen == NONE, row_of_product[product], chosen)
        is_open = (run_time == UNSTATED) & (chosen != NONE)
        run_time[is_open] = of_orders.at(paces, np.where(is_open, index[chosen], UNSTATED), None)[is_open]
