"""Reading schedules back: from schedules.csv, its Parquet copy, or a plan.xlsx that a planner may have edited."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from decode.instance import NONE, InputError, Instance
from decode.schedule import Schedule
from linefront.books.reading.cells.grid import Cell, text_of
from linefront.books.reading.cells.names import Names, header_key
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.context import Context
from linefront.books.reading.files.opening import open_sheets
from linefront.books.reading.layout.table import Table
from linefront.checking.rules import Plan
from linefront.model import units
from linefront.model.input_options import InputOptions
from linefront.model.tables import TIMES

FIELDS: dict[str, tuple[str, ...]] = dict.fromkeys(("solution", "job", "line", *TIMES), ())
LOOSE_FIELDS = FIELDS | {
    "line": ("Machine",),
    "position": ("Sequence", "Seq"),
    "WorkOrder": ("Order",),
    "Board": ("Side",),
}
"""A plan to start from may also number its jobs, and name them as an order book does."""
_AS_WRITTEN = re.compile(r"-?\d+(\.\d{6})?")


class Listing:
    """One solution as a file lists it. A job that is not listed has the line `NONE`."""

    def __init__(self, job_count: int) -> None:
        self.plan = Plan([NONE] * job_count, [0] * job_count, [0] * job_count, [0] * job_count)
        self.faults: list[str] = []
        """Rows that could not be placed in the plan."""


class Entry(NamedTuple):
    """A row of a plan that may leave things open. Times are ticks."""

    job: str
    line: str
    setup_start: int | None = None
    start: int | None = None
    end: int | None = None
    position: float | None = None


def read_entries(path: Path, instance: Instance, options: InputOptions) -> dict[str, list[Entry]]:
    """The rows of each solution, whether or not they have times or fit the book."""
    context, entries = _context(instance, options), defaultdict(list)
    for tab, load in open_sheets(path, context.options).items():
        table = Table(load(), LOOSE_FIELDS, context)
        if "job" not in table and "WorkOrder" not in table:
            continue
        table.learn_notation(ignoring=("solution", "job", "line"))
        jobs = table.texts("job" if "job" in table else "WorkOrder", required=True)
        if "job" not in table:
            jobs = [f"{job}/{side}" if side else job for job, side in zip(jobs, table.texts("Board"), strict=True)]
        times = [table.values(field, partial(_ticks, table, instance), None) for field in TIMES]
        positions = table.values("position", table.number, None)
        rows = zip(jobs, _line_names(table, tab, required=False), *times, positions, strict=True)
        for solution, row in zip(table.texts("solution"), rows, strict=True):
            entries[solution].append(Entry(*row))
    context.raise_faults()
    if not entries:
        raise InputError(f"{path}: holds no plan: no rows under the headers job and line")
    return dict(entries)


def read_plans(path: Path, instance: Instance, options: InputOptions) -> dict[str, Listing]:
    """By solution. A file without that column holds one plan, named ""."""
    context = _context(instance, options)
    jobs, lines = Names(instance.jobs), Names(instance.lines)
    listings: dict[str, Listing] = defaultdict(lambda: Listing(len(instance.jobs)))
    for table, line_names in _dispatch_lists(path, context):
        times = (table.values(field, partial(_ticks, table, instance), 0, required=True) for field in TIMES)
        rows = zip(table.texts("solution"), table.texts("job", required=True), line_names, *times, strict=True)
        for row, (solution, job_name, line_name, setup_start, start, end) in enumerate(rows):
            job, line = jobs.find(job_name), lines.find(line_name)
            plan, faults = listings[solution].plan, listings[solution].faults
            if job is None:
                faults.append(f"unknown job: {job_name} is not in the book ({table.where(row)})")
            elif line is None:
                faults.append(f"unknown line: {job_name} is on {line_name}, not in the book ({table.where(row)})")
            elif plan.line[job] != NONE:
                faults.append(f"repeated job: {job_name} is listed again ({table.where(row)})")
            else:
                plan.line[job], plan.setup_start[job], plan.start[job], plan.end[job] = line, setup_start, start, end
    context.raise_faults()
    if not listings:
        raise InputError(f"{path}: holds no schedule: no rows under the headers job, line, setup_start, start and end")
    return dict(listings)


def check_fit(instance: Instance, schedule: Schedule) -> Schedule:
    """A `Schedule` names neither jobs nor lines, so it must be over those of this book."""
    for name in ("line", *TIMES):
        if (shape := np.shape(getattr(schedule, name))) != (len(instance.jobs),):
            raise InputError(f"the schedule's {name} has shape {shape}, but the book has {len(instance.jobs):,} jobs")
    line, *times = (np.asarray(getattr(schedule, name)) for name in ("line", *TIMES))
    if not all(np.array_equal(column, column.round()) for column in (line, *times)):
        raise InputError("the schedule's lines and times must be whole numbers: its times are ticks")
    for job in np.flatnonzero((line < 0) | (line >= len(instance.lines))):
        last = len(instance.lines) - 1
        raise InputError(f"the schedule puts {instance.jobs[job]} on line {line[job]}, but the book has 0 to {last}")
    line, setup_start, start, end = np.array([line, *times], np.int64)
    return Schedule(line, setup_start, start, end, schedule.makespan, schedule.tardiness)


def read_front(path: Path, instance: Instance) -> dict[str, tuple[int, int]]:
    """The makespan and total tardiness that front.csv states for each solution."""
    fields = ("solution", "makespan", "total_tardiness")
    (load,) = open_sheets(path, InputOptions()).values()
    table = Table(load(), dict.fromkeys(fields, ()), Context(InputOptions()))

    def ticks(cell: Cell) -> int:
        value = Decimal(cell) if _AS_WRITTEN.fullmatch(text_of(cell)) else table.number(cell)
        return round(value * instance.ticks_per_unit)

    table.require(*fields)
    points = zip(*(table.values(field, ticks, 0, required=field in table) for field in fields[1:]), strict=True)
    table.context.raise_faults()
    return dict(zip(table.texts("solution"), points, strict=True))


def _dispatch_lists(path: Path, context: Context) -> Iterator[tuple[Table, list[str]]]:
    """Each sheet that lists jobs, with the line of each row."""
    for tab, load in open_sheets(path, context.options).items():
        table = Table(load(), FIELDS, context)
        if "job" not in table or not any(field in table for field in TIMES):
            continue
        if missing := [field for field in TIMES if field not in table]:
            raise InputError(f"{table.grid.source}, row {table.header_row + 1}: there is no column {missing[0]}")
        table.learn_notation(ignoring=("solution", "job", "line"))
        yield table, _line_names(table, tab, required=True)


def _context(instance: Instance, options: InputOptions) -> Context:
    return Context(options.model_copy(update={"columns": {}, "encoding": None}), instance.plan_start)


def _line_names(table: Table, tab: str, required: bool) -> list[str]:
    label, *names = (text_of(table.grid.cells[code]) for code in table.grid.codes[0, :2])
    if table.header_row and header_key(label) == "line" and names:  # as plan.xlsx has it: tab names get cut short
        return names * len(table)
    return table.texts("line", required) if "line" in table else [tab] * len(table)


def _ticks(table: Table, instance: Instance, cell: Cell) -> int:
    try:
        if isinstance(cell, Decimal) or _AS_WRITTEN.fullmatch(cell):
            return units.to_ticks(instance, float(cell))
        if moment := table.notation.moment(cell):
            return units.to_ticks(instance, moment)
    except CellError:
        raise
    except ValueError as error:
        raise CellError(f"{text_of(cell):.60} {error}") from None
    return table.notation.duration(cell, instance.ticks_per_unit, negative=True)
