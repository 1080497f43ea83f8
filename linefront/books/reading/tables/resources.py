"""Stencils and other resources: how many there are, and which job needs which."""

from typing import NamedTuple

import numpy as np

from decode.instance import Ints
from linefront.books.reading.cells.names import Names, header_key, in_order, listing, means_none
from linefront.books.reading.layout.table import Table
from linefront.books.reading.tables.orders import Jobs, job_name, parse_side


class Resources(NamedTuple):
    resources: tuple[str, ...]
    stencil_count: int
    supply: Ints
    needs: Ints


class _Need(NamedTuple):
    job: int
    resource: str
    quantity: int
    table: Table
    row: int
    column: str


def read_resources(jobs: Jobs, stencils: Table | None, resources: Table | None, needs: Table | None) -> Resources:
    context = jobs.table.context
    stock: dict[str, int] = {}
    for table, field in ((stencils, "MachineSet"), (resources, "Resource")):
        if table is not None:
            _add_stock(stock, table, field)
    listed = Names(stock)
    named = jobs.table.texts("MachineSet")
    nothing = sorted(name for name in set(named) - set(stock) if means_none(name) or header_key(name) == "nan")
    if "0" in nothing and "1" in named:
        nothing.remove("0")
        advice = "took 0 for the number of a stencil, like 1; if it means none, leave those cells blank"
        context.warn(advice, jobs.table.grid, column=jobs.table.header("MachineSet"))
    if nothing:
        context.note(f"took {listing(nothing)} in {jobs.table.header('MachineSet')} to mean no stencil")
    held = [
        _Need(job, name, 1, jobs.table, job, "MachineSet")
        for job, name in enumerate(named)
        if name not in ("", *nothing)
    ]
    wanted = held + ([] if needs is None else _read_needs(jobs, needs))
    spelling = listed.unify(need.resource for need in wanted)
    if respelt := [f"{name} as {first}" for name, first in spelling.items() if name != first]:
        context.note(f"read the stencil or resource {listing(respelt)}")
    stencil_names = in_order(spelling[need.resource] for need in held)
    names = stencil_names + in_order(set(spelling.values()) - set(stencil_names))
    found = [listed.find(name) for name in names]
    if stock and (unlisted := [name for name, at in zip(names, found, strict=True) if at is None]):
        context.note(f"not listed with a quantity, so taken to exist once: {listing(unlisted)}")
    if stencils is not None and "MachineSet" not in jobs.table:
        context.warn("not used, as the orders have no column MachineSet", stencils.grid)
    supply = [1 if at is None else stock[listed.names[at]] for at in found]
    number = {name: index for index, name in enumerate(names)}
    rows: dict[tuple[int, int], int] = {}
    for job, name, quantity, table, row, column in wanted:
        resource = number[spelling[name]]
        if (job, resource) in rows:
            table.fault(row, column, f"job {jobs.names[job]} lists its need of {name} more than once")
        elif quantity > supply[resource]:
            table.fault(row, column, f"job {jobs.names[job]} needs {quantity} of {name}, but {supply[resource]} exist")
        rows[job, resource] = quantity
    table_of_needs = np.array([(*key, quantity) for key, quantity in sorted(rows.items())], np.int64)
    return Resources(tuple(names), len(stencil_names), np.array(supply, np.int64), table_of_needs)


def _add_stock(stock: dict[str, int], table: Table, field: str) -> None:
    if table.require(field, "Quantity"):
        table.account_for_rest()
        quantities = table.counts("Quantity", blank=1, required=True).tolist()
        for row, (name, quantity) in enumerate(zip(table.texts(field, required=True), quantities, strict=True)):
            if name in stock:
                table.fault(row, field, f"{name} is listed more than once")
            elif name:
                stock[name] = quantity


def _read_needs(jobs: Jobs, table: Table) -> list[_Need]:
    if not table.require("WorkOrder", "Resource"):
        return []
    table.account_for_rest()
    columns = (
        table.texts("WorkOrder", required=True),
        table.values("Board", parse_side, ""),
        table.texts("Resource", required=True),
        table.counts("Quantity", blank=1).tolist(),
    )
    needs = []
    for row, (order, side, resource, quantity) in enumerate(zip(*columns, strict=True)):
        if not table.is_readable(row):
            continue
        if (found := jobs.find(order, side)) is None:
            table.fault(row, "WorkOrder", f"there is no job {job_name(order, side)} in the orders")
        needs += [_Need(job, resource, quantity, table, row, "Quantity") for job in found or () if quantity]
    return needs
