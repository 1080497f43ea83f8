"""From a book's tables to an instance. Every table is read before any fault is raised, to report them all at once."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from decode.instance import NO_DUE, InputError, Instance
from decode.limits import MAX_WEIGHT
from decode.lots import cut_into_lots
from linefront.books.reading import schema
from linefront.books.reading.cells.grid import Grid
from linefront.books.reading.cells.names import Names
from linefront.books.reading.context import Context
from linefront.books.reading.files.research import read_research
from linefront.books.reading.layout.table import Table
from linefront.books.reading.layout.times import read_times
from linefront.books.reading.plausibility import implausible
from linefront.books.reading.sources import load_tables
from linefront.books.reading.stated import check_settings, check_settings_were_used
from linefront.books.reading.tables import products
from linefront.books.reading.tables.lines import listed_lines, read_lines, read_plan
from linefront.books.reading.tables.lots import lot_run_times, read_lots
from linefront.books.reading.tables.orders import Jobs, check_size
from linefront.books.reading.tables.parts import Parts
from linefront.books.reading.tables.resources import read_resources
from linefront.books.reading.tables.run_times import RunTimes
from linefront.books.reading.tables.setup_table import SetupTable
from linefront.books.reading.tables.setups import Setups, product_types
from linefront.model.input_options import InputOptions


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
        run_times = self._run_times()
        jobs, lines = Jobs(orders), run_times.lines
        run_time, lots = run_times.read(jobs), read_lots(jobs)
        states = read_lines(tables.get("lines"), tables.get("downtime"), lines)
        setups = self._setups(jobs, lines, states.mounted, present.get("setups"), "FeederMinutes" in defaults)
        fields: dict[str, Any] = {
            "jobs": tuple(jobs.names),
            "lines": tuple(lines.names),
            "run_time": run_time,
            "line_free": states.line_free,
            "calendars": states.calendars,
            **setups.read(run_time, defaults),
            **read_resources(jobs, lines, tables.get("stencils"), tables.get("resources"), tables.get("needs")),
            "release": read_times(orders, "SMT_StartTime").clip(0),
            "due": read_times(orders, "DueTime", blank=NO_DUE, day_end=True, negative=True),
            "fixed_starts": jobs.limits("FixedStart", day_end=False),
            "latest_ends": jobs.limits("LatestEnd", day_end=True),
            "weight": orders.counts("Weight", blank=1, most=MAX_WEIGHT),
            "quantity": orders.counts("WO_Qty", blank=1),
            "shipping": orders.counts("SH_Qty", blank=0),
            "precedence": jobs.precedence(defaults.get("LagHours", 0)),
        }
        if "DueTime" not in orders:
            context.note("there is no column DueTime, so no job can be late", orders.grid)
        check_settings_were_used(context, tables)
        context.raise_faults()
        try:
            instance = Instance(plan_start=context.plan_start, name=name, notes=context.instance_notes(), **fields)
            return cut_into_lots(instance, lots, lot_run_times(jobs, run_times, lots)) if lots.max() > 1 else instance
        except InputError as error:  # what follows from several tables together
            for fault in error.faults:
                context.fault(fault, orders.grid)
            context.raise_faults()
            raise

    def _lay_out(self, grids: Mapping[str, Grid]) -> Table:
        """All but the setups, whose header is told by the product types. Returns the orders."""
        wanted: tuple[str, ...] = products.KEYS if any(name in grids for name in ("setups", "rates", "parts")) else ()
        wanted = (*wanted, "WO_Qty") if "rates" in grids else wanted
        for name, fields in schema.FIELDS.items():
            if name in grids and name != "setups":
                self.tables[name] = Table(grids[name], fields, self.context, name, wanted=wanted)
        return self.tables["orders"]

    def _run_times(self) -> RunTimes:
        """A sheet that only shares the name of a table of ours, such as one of exchange rates, stops nothing."""
        orders, rates = self.tables["orders"], self.tables.get("rates") or None
        cause = products.why_unusable(rates, orders) if rates else None
        run_times = RunTimes(orders, None if cause else rates, listed_lines(self.tables.get("lines")))
        if rates and cause:
            tell = self.context.warn if run_times.has_times else self.context.fault
            tell(f"is not used, as {cause}", rates.grid)
        return run_times

    def _setups(self, jobs: Jobs, lines: Names, mounted: list[str], grid: Grid | None, has_feeders: bool) -> Setups:
        orders, parts, table = jobs.table, self._parts(jobs, has_feeders), None
        field = "MaterialNumber" if parts and "ProductType" not in orders else "ProductType"
        has_table = grid is not None and orders.require(field)
        types = product_types(orders, field, required=has_table)
        if grid is not None and has_table:
            table = SetupTable(grid, self.context, Names(types), lines)
            self.tables["setups"] = table.table
        return Setups(orders, types, table, parts, mounted)

    def _parts(self, jobs: Jobs, has_feeders: bool) -> Parts | None:
        context, table = self.context, self.tables.get("parts")
        if not table:
            if has_feeders:
                context.warn("FeederMinutes is not used, as the book has no parts lists")
        elif not has_feeders:
            advice = "set FeederMinutes in the plan table, or input.feeder_minutes"
            context.warn(f"is not used, as there is no time to load a feeder; {advice}", table.grid)
        elif cause := products.why_unusable(table, jobs.table):
            context.fault(f"cannot be used, as {cause}", table.grid)
        elif table.require("Part"):
            return Parts(table, jobs)
        return None
