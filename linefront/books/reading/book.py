"""From a book's tables to an instance. Every table is read before any fault is raised, to report them all at once."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from decode.instance import NO_DUE, InputError, Instance
from decode.limits import MAX_WEIGHT
from linefront.books.reading import schema
from linefront.books.reading.cells.grid import Grid
from linefront.books.reading.cells.names import Names
from linefront.books.reading.context import Context
from linefront.books.reading.files.research import read_research
from linefront.books.reading.layout.table import Table
from linefront.books.reading.plausibility import implausible
from linefront.books.reading.sources import load_tables
from linefront.books.reading.stated import check_settings, check_settings_were_used
from linefront.books.reading.tables import products
from linefront.books.reading.tables.lines import listed_lines, read_lines, read_plan
from linefront.books.reading.tables.orders import Jobs, check_size
from linefront.books.reading.tables.resources import read_resources
from linefront.books.reading.tables.run_times import RunTimes
from linefront.books.reading.tables.setup_table import SetupTable
from linefront.books.reading.tables.setups import product_types, read_setups
from linefront.model.input_options import InputOptions

_BY_PRODUCT = ("rates",)


def read(path: Path, options: InputOptions) -> Instance:
    return Book(options).read(path)


def from_rows(tables: Mapping[str, Iterable[Iterable[object]]], options: InputOptions, name: str) -> Instance:
    """The same for tables in memory, each a header and rows."""
    grids = {table: Grid.from_rows(table, None, list(map(list, rows))) for table, rows in tables.items()}
    return Book(options).assemble(grids, name)


class Book:
    """One reading of a book. Its context and tables say how far it came, also after a fault."""

    def __init__(self, options: InputOptions) -> None:
        self.context = Context(options, options.plan_start and options.plan_start.replace(microsecond=0))
        self.tables: dict[str, Table] = {}
        self._unused: dict[str, str] = {}
        """Table -> why it is not used."""

    def read(self, path: Path) -> Instance:
        context = self.context
        check_settings(context)
        try:
            if instance := read_research(path):
                return instance
            instance = self.assemble(load_tables(path, context), path.resolve().name if path.is_dir() else path.stem)
        except MemoryError:
            raise InputError(f"{path}: is too large for the memory available") from None
        told = len(context.warnings)
        for warning in implausible(instance, self.tables.values()):
            context.warn(warning)
        return replace(instance, notes=context.instance_notes()) if len(context.warnings) > told else instance

    def assemble(self, grids: Mapping[str, Grid], name: str) -> Instance:
        context, tables = self.context, self.tables
        present = {table: grid for table, grid in grids.items() if table == "orders" or grid.codes.any()}
        orders = self._lay_out(present)
        defaults = read_plan(tables.get("plan"), context)
        if not orders.require("WorkOrder"):
            check_settings_were_used(context, tables)
            context.raise_faults()
        check_size(orders)
        rates = None if "rates" in self._unused else tables.get("rates")
        run_times = RunTimes(orders, rates, listed_lines(tables.get("lines")))
        if "rates" in self._unused and not run_times.has_times:
            tables["rates"].header_fault(f"cannot be used, as {self._unused['rates']}")
        jobs, lines = Jobs(orders), run_times.lines
        run_time = run_times.read(jobs)
        states = read_lines(tables.get("lines"), tables.get("downtime"), lines)
        setup_table = None
        if "setups" in present and orders.require("ProductType"):
            setup_table = SetupTable(present["setups"], context, Names(product_types(orders, required=True)), lines)
            tables["setups"] = setup_table.table
        setups = read_setups(orders, setup_table, run_time, states.mounted, defaults.get("SetupHours"))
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
            context.note("there is no column DueTime, so no job can be late", orders.grid)
        check_settings_were_used(context, tables)
        context.raise_faults()
        return Instance(
            jobs=tuple(jobs.names),
            lines=tuple(lines.names),
            run_time=run_time,
            line_free=states.line_free,
            calendars=states.calendars,
            plan_start=context.plan_start,
            name=name,
            notes=context.instance_notes(),
            **(arrays | setups._asdict() | resources._asdict()),
        )

    def _lay_out(self, grids: Mapping[str, Grid]) -> Table:
        """All but the setups, whose header is told by the product types. Returns the orders."""
        wanted = products.KEYS if any(name in grids for name in ("setups", *_BY_PRODUCT)) else ()
        for name, fields in schema.FIELDS.items():
            if name in grids and name != "setups":
                self.tables[name] = Table(grids[name], fields, self.context, name, wanted=wanted)
        orders = self.tables["orders"]
        for name in _BY_PRODUCT:
            # A sheet that only shares its name with a table of ours, such as one of exchange rates, stops nothing.
            if name in self.tables and (cause := products.why_unusable(self.tables[name], orders)):
                self.context.warn(f"is not used, as {cause}", self.tables[name].grid)
                self._unused[name] = cause
        return orders
