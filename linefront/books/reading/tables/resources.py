"""Stencils, crews and other resources: how many there are, when they are held, and which job needs which."""

from typing import Any, NamedTuple

import numpy as np

from decode.instance import BOTH, NONE, RUN, SETUP, Calendar
from linefront.books.reading.cells.grid import Cell, text_of
from linefront.books.reading.cells.names import Names, header_key, in_order, listing, means_none, quoted
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.layout.leftovers import account_for_rest
from linefront.books.reading.layout.table import Table
from linefront.books.reading.schema import DURING
from linefront.books.reading.tables.lines import planned_line, read_calendars
from linefront.books.reading.tables.orders import Jobs, job_name, parse_side

_DURING = {"run": RUN, "setup": SETUP, "both": BOTH}


class _Stock(NamedTuple):
    quantity: int = 1
    during: int = RUN
    calendar: Calendar = Calendar()


class _Need(NamedTuple):
    job: int
    resource: str
    line: int
    """`NONE` for any."""
    quantity: int
    table: Table
    row: int
    column: str


def read_resources(
    jobs: Jobs, lines: Names, stencils: Table | None, resources: Table | None, needs: Table | None
) -> dict[str, Any]:
    """The fields of an instance."""
    context = jobs.table.context
    stock: dict[str, _Stock] = {}
    for table, field in ((stencils, "MachineSet"), (resources, "Resource")):
        if table is not None:
            _add_stock(stock, table, field)
    listed = Names(stock)

    def stock_of(name: str) -> _Stock:
        return _Stock() if (at := listed.find(name)) is None else stock[listed.names[at]]

    held = _stencil_needs(jobs, stock)
    stated = [] if needs is None else _read_needs(jobs, lines, needs)
    # Only a crew is needed unless told otherwise, and only a line has another need to overrule.
    wanted = held + [n for n in stated if n.quantity or n.line != NONE or stock_of(n.resource).during == SETUP]
    crews = [name for name, each in stock.items() if each.during == SETUP]
    spelling = listed.unify([*(need.resource for need in wanted), *crews])
    if respelt := [f"{name} as {first}" for name, first in spelling.items() if name != first]:
        context.note(f"read the stencil or resource {listing(respelt)}")
    stencil_names = in_order(spelling[need.resource] for need in held)
    names = stencil_names + in_order(set(spelling.values()) - set(stencil_names))
    if stock and (unlisted := [name for name in names if listed.find(name) is None]):
        context.note(f"not listed with a quantity, so taken to exist once: {listing(unlisted)}")
    if stencils is not None and "MachineSet" not in jobs.table:
        context.warn("not used, as the orders have no column MachineSet", stencils.grid)
    used = set(map(listed.find, names))
    idle = [name for at, (name, each) in enumerate(stock.items()) if at not in used and each[1:] != _Stock()[1:]]
    if idle and resources is not None:
        context.warn(f"no job needs {listing(idle)}; list its jobs in needs, or set During to setup", resources.grid)
    stocks, number = list(map(stock_of, names)), {name: index for index, name in enumerate(names)}
    rows = _need_rows(jobs, wanted, {name: number[first] for name, first in spelling.items()}, stocks)
    return {
        "resources": tuple(names),
        "stencil_count": len(stencil_names),
        "supply": np.array([each.quantity for each in stocks], np.int64),
        "during": np.array([each.during for each in stocks], np.int64),
        "resource_calendars": tuple(each.calendar for each in stocks),
        "needs": rows[rows[:, 2] == NONE][:, [0, 1, 3]],
        "line_needs": rows[rows[:, 2] != NONE],
    }


def _need_rows(jobs: Jobs, needs: list[_Need], number: dict[str, int], stocks: list[_Stock]) -> np.ndarray:
    """Rows of (job, resource, line, quantity)."""
    rows: dict[tuple[int, int, int], int] = {}
    by_line = {(need.job, number[need.resource]) for need in needs if need.line != NONE}
    for job, name, line, quantity, table, row, column in needs:
        resource = number[name]
        supply = stocks[resource].quantity
        if (job, resource, line) in rows:
            table.fault(row, column, f"job {jobs.names[job]} lists its need of {name} more than once")
        elif column == "MachineSet" and stocks[resource].during == SETUP:
            table.fault(row, column, f"{name} is held only during setups, so it cannot be a stencil")
        elif quantity > supply and (job, resource) not in by_line:  # else it only rules out some lines
            table.fault(row, column, f"job {jobs.names[job]} needs {quantity} of {name}, but {supply} exist")
        rows[job, resource, line] = quantity
    return np.array([(*key, quantity) for key, quantity in sorted(rows.items())], np.int64).reshape(-1, 4)


def _stencil_needs(jobs: Jobs, stock: dict[str, _Stock]) -> list[_Need]:
    table, named = jobs.table, jobs.table.texts("MachineSet")
    nothing = sorted(name for name in set(named) - set(stock) if means_none(name) or header_key(name) == "nan")
    if "0" in nothing and "1" in named:
        nothing.remove("0")
        advice = "took 0 for the number of a stencil, like 1; if it means none, leave those cells blank"
        table.context.warn(advice, table.grid, column=table.header("MachineSet"))
    if nothing:
        table.context.note(f"took {listing(nothing)} in {table.header('MachineSet')} to mean no stencil")
    none = {"", *nothing}
    return [_Need(job, name, NONE, 1, table, job, "MachineSet") for job, name in enumerate(named) if name not in none]


def _parse_during(cell: Cell) -> str:
    key = header_key(text_of(cell))
    if (during := next((name for name, others in DURING.items() if key in (name, *others)), None)) is None:
        raise CellError(f"{quoted(text_of(cell))} is not run, setup or both")
    return during


def _add_stock(stock: dict[str, _Stock], table: Table, field: str) -> None:
    if not table.require(field, "Quantity"):
        return
    account_for_rest(table)
    columns = (
        table.texts(field, required=True),
        table.counts("Quantity", blank=1, required=True).tolist(),
        table.values("During", _parse_during, "", show=str),
        read_calendars(table),
    )
    for row, (name, quantity, during, calendar) in enumerate(zip(*columns, strict=True)):
        if name in stock:
            table.fault(row, field, f"{name} is listed more than once")
        elif during == "setup" and not quantity:
            table.fault(row, "Quantity", f"every setup needs one of {name}, but there are none")
        elif name:
            stock[name] = _Stock(quantity, _DURING[during or "run"], calendar)


def _read_needs(jobs: Jobs, lines: Names, table: Table) -> list[_Need]:
    if not table.require("WorkOrder", "Resource"):
        return []
    account_for_rest(table)
    on_line: list[int | None] = table.values("Line", lambda cell: planned_line(cell, lines, table), NONE)
    columns = (
        table.texts("WorkOrder", required=True),
        table.values("Board", parse_side, "", show=str),
        table.texts("Resource", required=True),
        on_line,
        table.counts("Quantity", blank=1).tolist(),
    )
    needs = []
    for row, (order, side, resource, line, quantity) in enumerate(zip(*columns, strict=True)):
        if not table.is_readable(row) or line is None:
            continue
        if (found := jobs.find(order, side)) is None:
            table.fault(row, "WorkOrder", f"there is no job {job_name(order, side)} in the orders")
        needs += [_Need(job, resource, line, quantity, table, row, "Quantity") for job in found or ()]
    return needs
