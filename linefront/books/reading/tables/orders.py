"""The jobs of the orders table: their names, and which of them wait for which."""

import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import numpy as np

from decode.instance import InputError, Ints
from decode.limits import MAX_JOBS
from linefront.books.reading.cells.grid import Cell, text_of
from linefront.books.reading.cells.names import Names, header_key
from linefront.books.reading.cells.numbers import CellError, readings
from linefront.books.reading.context import listing, quoted
from linefront.books.reading.layout.table import Table
from linefront.books.reading.schema import SIDES

_SIDES = {header_key(spelling): side for side, others in SIDES.items() for spelling in (side, *others)}
_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "合計", "合计", "總計", "总计"}


def parse_side(cell: Cell) -> str:
    if (side := _SIDES.get(header_key(text_of(cell)))) is None:
        raise CellError(f"{quoted(text_of(cell))} is not a side; write B or T, bottom or top, or back or front")
    return side


def job_name(order: str, side: str) -> str:
    return f"{order}/{side}" if side else order


class Jobs:
    """Rows that are not to be planned are taken out of `table`, so that its rows are the jobs."""

    def __init__(self, table: Table) -> None:
        self.table = table
        _drop_total(table)
        aside = _set_aside(table)
        if not 1 <= len(table) <= MAX_JOBS:
            table.context.raise_faults()
            raise InputError(f"{table.grid.source}: has {len(table):,} jobs to plan; it may have 1 to {MAX_JOBS:,}")
        self.orders, self.sides = table.texts("WorkOrder", required=True), table.values("Board", parse_side, "")
        self.names = list(map(job_name, self.orders, self.sides))
        self._by_order: dict[str, dict[str, int | None]] = defaultdict(dict)
        for order, side in aside:
            self._by_order[order][side] = None
        first: dict[str, int] = {}
        for job, (order, side, name) in enumerate(zip(self.orders, self.sides, self.names, strict=True)):
            self._by_order[order][side] = job
            if order and first.setdefault(name, job) != job:
                table.fault(job, "WorkOrder", f"job {name} is already in row {table.row_number(first[name])}")
        for order, sides in self._by_order.items():
            if order and len(sides) > 1 and (row := sides.get("")) is not None and table.is_readable(row):
                table.fault(row, "Board", f"is blank, but order {order} has another row with a side")
        self._orders = Names(self._by_order)

    def find(self, order: str, side: str = "") -> list[int] | None:
        """One side of an order, or all its jobs. None if it is unknown, and empty if it was set aside."""
        if (number := self._orders.find(order)) is None:
            return None
        jobs = self._by_order[self._orders.names[number]]
        if side and side not in jobs:
            return None
        return [job for its_side, job in jobs.items() if job is not None and side in ("", its_side)]

    def precedence(self, default_lag: int) -> Ints:
        lags = self.table.durations("LagHours", blank=-1)
        edges = {(earlier, job): 0 for job, named in enumerate(self._predecessors()) for earlier in named}
        pairs = self._side_pairs()
        for bottom, top in pairs:
            edges[bottom, top] = next(int(lag) for lag in (lags[top], lags[bottom], default_lag) if lag >= 0)
        paired = {job for pair in pairs for job in pair}
        if idle := [self.names[job] for job in np.flatnonzero(lags > 0).tolist() if job not in paired]:
            self.table.context.note(f"a lag lies between an order's two sides, so it is not used for {listing(idle)}")
        self._check_cycles(list(edges))
        return np.array([(*edge, lag) for edge, lag in sorted(edges.items())], np.int64).reshape(-1, 3)

    def _side_pairs(self) -> list[tuple[int, int]]:
        bottoms = {self.orders[job]: job for job, side in enumerate(self.sides) if side == "B"}
        tops = {self.orders[job]: job for job, side in enumerate(self.sides) if side == "T"}
        pairs = [(bottoms[order], top) for order, top in tops.items() if order in bottoms]
        lone = Names(order for order in bottoms if order not in tops)
        for order, top in tops.items():
            if order not in bottoms and (number := lone.find(order)) is not None:
                pairs.append((bottoms[lone.names[number]], top))
                self.table.context.note(f"took {lone.names[number]}/B and {order}/T for the sides of one order")
        return pairs

    def _predecessors(self) -> list[list[int]]:
        def named(text: str) -> list[int] | None:
            order, _, side = text.rpartition("/")
            found = self.find(text)
            if found is None and header_key(side) in _SIDES:
                return self.find(order.strip(), parse_side(side))
            return found

        def parse(cell: Cell) -> list[int]:
            text = text_of(cell)
            parts = [text] if named(text) is not None else re.split(r"[;\n]" if ";" in text else r"[,|\n]", text)
            found = {part: named(part) for part in map(str.strip, parts) if part}
            if unknown := [quoted(part) for part, jobs in found.items() if jobs is None]:
                raise CellError(f"there is no job or order {listing(unknown)}")
            return [job for jobs in found.values() for job in jobs or ()]

        return self.table.values("After", parse, list[int]())

    def _check_cycles(self, edges: list[tuple[int, int]]) -> None:
        """Report several cycles, taking the jobs of each out of the graph."""
        for _ in range(10 if "After" in self.table else 0):
            graph: TopologicalSorter[int] = TopologicalSorter()
            for earlier, later in edges:
                graph.add(later, earlier)
            try:
                return graph.prepare()
            except CycleError as error:
                cycle = error.args[1]
            chain = listing((self.names[job] for job in cycle), 30).replace(", ", " -> ")
            row = min(set(cycle) & set(np.flatnonzero(self.table.codes("After")).tolist()))
            self.table.fault(row, "After", f"these jobs wait for each other in a cycle: {chain}")
            members = set(cycle)
            edges = [edge for edge in edges if members.isdisjoint(edge)]
        return None


def _drop_total(table: Table) -> None:
    if len(table) < 2:
        return
    last = [table.grid.cells[code] for code in table.grid.codes[table.rows[-1]].tolist() if code]
    if header_key(text_of(last[0])) in _TOTALS and all(readings(cell) for cell in last[1:]):
        table.context.note(f"{table.where(-1)}: skipped, as a row of totals")
        table.rows = table.rows[:-1]


def _set_aside(table: Table) -> list[tuple[str, str]]:
    """Take out the rows with a quantity of zero, whatever else they hold, and return their orders and sides."""
    cells, codes = table.grid.cells, table.codes("WO_Qty")
    zero = np.isin(codes, [code for code in set(codes.tolist()) if 0 in readings(cells[code]).values()])
    aside = [
        (text_of(cells[order]), _SIDES.get(header_key(text_of(cells[side])), ""))
        for order, side in zip(table.codes("WorkOrder")[zero], table.codes("Board")[zero], strict=True)
    ]
    if aside:
        rows = (f"{job_name(*job)} (row {row + 1})" for job, row in zip(aside, table.rows[zero], strict=True))
        table.context.note(f"{table.grid.source}: set aside for a quantity of 0: {listing(rows, 200)}")
        table.rows = table.rows[~zero]
    return aside
