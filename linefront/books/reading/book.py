"""From a book's tables to an instance. Every table is read before any fault is raised, to report them all at once."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from decode.instance import NO_DUE, InputError, Instance
from decode.limits import MAX_WEIGHT
from linefront.books.reading import schema
from linefront.books.reading.cells.grid import Grid
from linefront.books.reading.cells.names import Names, header_key, suggestion
from linefront.books.reading.context import Context
from linefront.books.reading.files.research import read_research
from linefront.books.reading.layout.table import Table
from linefront.books.reading.sources import load_tables
from linefront.books.reading.tables.lines import listed_lines, read_lines, read_plan
from linefront.books.reading.tables.orders import Jobs
from linefront.books.reading.tables.resources import read_resources
from linefront.books.reading.tables.run_times import read_run_times
from linefront.books.reading.tables.setups import read_setups
from linefront.model.input_options import InputOptions

_FIELDS = {
    "orders": schema.ORDERS,
    "stencils": schema.STENCILS,
    "resources": schema.RESOURCES,
    "needs": schema.NEEDS,
    "lines": schema.LINES,
    "downtime": schema.DOWNTIME,
    "plan": schema.PLAN,
}


def read(path: Path, options: InputOptions) -> Instance:
    context = new_context(options)
    try:
        if instance := read_research(path):
            return instance
        return assemble(load_tables(path, context), context, path.resolve().name if path.is_dir() else path.stem)
    except MemoryError:
        raise InputError(f"{path}: is too large for the memory available") from None


def from_rows(tables: Mapping[str, Iterable[Iterable[object]]], options: InputOptions, name: str) -> Instance:
    """The same for tables in memory, each a header and rows."""
    grids = {table: Grid.from_rows(table, list(map(list, rows))) for table, rows in tables.items()}
    return assemble(grids, new_context(options), name)


def new_context(options: InputOptions) -> Context:
    context = Context(options, options.plan_start and options.plan_start.replace(microsecond=0))
    columns = set(map(header_key, schema.COLUMNS))
    context.faults += [
        f'input.columns.{name} is not a column of ours{suggestion(name, schema.COLUMNS)}; write ours = "yours"'
        for name in options.columns
        if header_key(name) not in columns
    ]
    context.faults += [
        f"input.tables.{name} is not one of {', '.join(schema.TABLES)}"
        for name in options.tables
        if name not in schema.TABLES
    ]
    context.raise_faults()
    return context


def assemble(grids: Mapping[str, Grid], context: Context, name: str) -> Instance:
    present = {table: grid for table, grid in grids.items() if table == "orders" or grid.codes.any()}
    tables = {table: Table(present[table], fields, context) for table, fields in _FIELDS.items() if table in present}
    _check_stated_columns(present.values(), tables["orders"])
    defaults = read_plan(tables.get("plan"), context)
    orders = tables["orders"]
    if not orders.require("WorkOrder"):
        context.raise_faults()
    jobs = Jobs(orders)
    line_names, run_time = read_run_times(orders, jobs.names, listed_lines(tables.get("lines")))
    lines = Names(line_names)
    floor = read_lines(tables.get("lines"), tables.get("downtime"), lines)
    setups = read_setups(orders, present.get("setups"), lines, run_time, floor.mounted, defaults.get("SetupHours"))
    resources = read_resources(jobs, tables.get("stencils"), tables.get("resources"), tables.get("needs"))
    arrays: dict[str, Any] = {
        "release": orders.times("SMT_StartTime").clip(0),
        "due": orders.times("DueTime", blank=NO_DUE, day_end=True, negative=True),
        "weight": orders.counts("Weight", blank=1, most=MAX_WEIGHT),
        "quantity": orders.counts("WO_Qty", blank=1),
        "shipping": orders.counts("SH_Qty", blank=0),
        "precedence": jobs.precedence(defaults.get("LagHours", 0)),
    }
    if "DueTime" not in orders:
        context.note(f"{orders.grid.source}: there is no column DueTime, so no job can be late")
    context.raise_faults()
    return Instance(
        jobs=tuple(jobs.names),
        lines=tuple(line_names),
        run_time=run_time,
        line_free=floor.line_free,
        calendars=floor.calendars,
        plan_start=context.plan_start,
        name=name,
        notes=tuple(context.notes),
        **(arrays | setups._asdict() | resources._asdict()),
    )


def _check_stated_columns(grids: Iterable[Grid], orders: Table) -> None:
    """A column that the settings name must exist: it would be a due time or a stencil lost to a typing error."""
    if stated := orders.context.options.columns:
        texts = {header_key(str(grid.cells[code])) for grid in grids for code in set(grid.codes[:100].ravel().tolist())}
        orders.context.faults += [
            f"{orders.grid.source}: input.columns.{ours} is {theirs!r}, but no table has such a column"
            + suggestion(theirs, orders.headers)
            for ours, theirs in stated.items()
            if header_key(theirs) not in texts
        ]
