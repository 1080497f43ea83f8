"""The jobs of the orders table: their names, and which of them wait for which."""

import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter

import numpy as np

from decode.instance import NO_DUE, Ints
from decode.limits import MAX_JOBS
from linefront.books.reading.cells.grid import Cell, text_of
from linefront.books.reading.cells.names import Names, header_key, listing, quoted
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.layout.table import Table
from linefront.books.reading.layout.times import read_times
from linefront.books.reading.schema import ONE_SIDE, SIDES

_SIDES = {header_key(spelling): side for side, others in SIDES.items() for spelling in (side, *others)}
_SIDES |= dict.fromkeys(ONE_SIDE, "")


def parse_side(cell: Cell) -> str:
    if (side := _SIDES.get(header_key(text_of(cell)))) is None:
        raise CellError(f"{quoted(text_of(cell))} is not a side; write B or T, bottom or top, or back or front")
    return side


def job_name(order: str, side: str) -> str:
    return f"{order}/{side}" if side else order


def split_side(name: str) -> tuple[str, str]:
    """`WO7/top` as its order and side. A name that ends in no side stays whole."""
    order, _, side = name.rpartition("/")
    return (order.strip(), _SIDES[header_key(side)]) if header_key(side) in _SIDES else (name, "")


def check_size(table: Table) -> None:
    if not 1 <= len(table) <= MAX_JOBS:
        skipped = "".join(f"; {len(rows):,} skipped: {reason}" for reason, rows in table.selection.skipped.items())
        table.context.fault(f"has {len(table):,} jobs to plan; it may have 1 to {MAX_JOBS:,}{skipped}", table.grid)
        table.context.raise_faults()


class Jobs:
    """One for each row of `table`."""

    def __init__(self, table: Table) -> None:
        self.table = table
        orders, self.sides = table.texts("WorkOrder", required=True), table.values("Board", parse_side, "", show=str)
        aside = [
            (order, _SIDES.get(header_key(side), ""), position)
            for order, side, position in zip(
                *(_set_aside(table, f) for f in ("WorkOrder", "Board", "Position")), strict=True
            )
        ]
        rows = [*zip(orders, self.sides, table.texts("Position"), strict=True), *aside]
        # An order with several rows for one side has several products, and their positions tell them apart.
        divided = {order for (order, _), count in Counter(row[:2] for row in rows).items() if count > 1}
        named = [f"{order}-{position}" if position and order in divided else order for order, _, position in rows]
        self.orders = named[: len(table)]
        self.names = list(map(job_name, self.orders, self.sides))
        self._by_order: dict[str, dict[str, int | None]] = defaultdict(dict)
        self._positions: dict[str, set[str]] = defaultdict(set)
        for (order, _, _), name in zip(rows, named, strict=True):
            self._positions[order].add(name)
        for name, (_, side, _) in zip(named[len(table) :], aside, strict=True):
            self._by_order[name][side] = None
        first: dict[str, int] = {}
        for job, (order, side, name) in enumerate(zip(self.orders, self.sides, self.names, strict=True)):
            self._by_order[order][side] = job
            if order and first.setdefault(name, job) != job:
                table.fault(job, "WorkOrder", f"job {name} is already in row {table.row_number(first[name])}")
        for order, sides in self._by_order.items():
            if order and len(sides) > 1 and (row := sides.get("")) is not None and table.is_readable(row):
                table.fault(row, "Board", f"is blank, but order {order} has another row with a side")
        self._orders = Names([*self._by_order, *self._positions])

    def find(self, order: str, side: str = "") -> list[int] | None:
        """One side of an order, or all its jobs. None if it is unknown, and empty if it was set aside."""
        if (number := self._orders.find(order)) is None:
            return None
        order = self._orders.names[number]
        rows = [row for name in sorted(self._positions.get(order, [order])) for row in self._by_order[name].items()]
        found = [job for its_side, job in rows if side in ("", its_side)]
        return [job for job in found if job is not None] if found else None

    def limits(self, field: str, day_end: bool) -> Ints:
        """Rows of (job, time), for the jobs that have one."""
        times = read_times(self.table, field, blank=NO_DUE, day_end=day_end, negative=True)
        return np.column_stack([np.arange(len(times)), times])[times != NO_DUE]

    def precedence(self, default_lag: int) -> Ints:
        lags = self.table.durations("LagHours", blank=-1)
        pairs, predecessors = self._side_pairs(), self._predecessors()
        paired = {job for pair in pairs for job in pair}
        # A side keeps its lag for the other side, also when that is finished.
        alone = [job not in paired and len(self._by_order[order]) == 1 for job, order in enumerate(self.orders)]
        behind = np.where(alone, lags.clip(0), 0).tolist()
        edges = {(earlier, job): behind[job] for job, named in enumerate(predecessors) for earlier in named}
        for bottom, top in pairs:
            edges[bottom, top] = next(int(lag) for lag in (lags[top], lags[bottom], default_lag) if lag >= 0)
        unpaired = (job for job in np.flatnonzero(lags > 0).tolist() if job not in paired)
        if idle := [self.names[job] for job in unpaired if not (alone[job] and predecessors[job])]:
            self.table.context.note(f"{listing(idle)} has no other side or predecessor to keep its lag behind")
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
            found = self.find(text)
            return self.find(*split_side(text)) if found is None else found

        def parse(cell: Cell) -> list[int]:
            text = text_of(cell)
            parts = [text] if named(text) is not None else re.split(r"[;\n]" if ";" in text else r"[,|\n]", text)
            found = {part: named(part) for part in map(str.strip, parts) if part}
            if unknown := [quoted(part) for part, jobs in found.items() if jobs is None]:
                raise CellError(f"there is no job or order {listing(unknown)}")
            return [job for jobs in found.values() for job in jobs or ()]

        return self.table.values("After", parse, list[int](), show=lambda jobs: listing(self.names[j] for j in jobs))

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


def _set_aside(table: Table, field: str) -> list[str]:
    """A field's cells in the rows that are not to be planned, whatever else they hold."""
    column, rows, grid = table.column(field), table.selection.set_aside, table.grid
    return [text_of(grid.cells[code]) for code in grid.codes[rows, column.position]] if column else [""] * len(rows)
