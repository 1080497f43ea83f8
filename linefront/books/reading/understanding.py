"""How a book was understood, as plain values: what `linefront.check` returns."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from decode.instance import Instance


@dataclass(frozen=True)
class Finding:
    """A fault, a warning or a note, and as much of its place as it has."""

    message: str
    """Without the place, which `str` puts before it."""
    file: str | None = None
    """The path, as it was given."""
    sheet: str | None = None
    """None unless the file is a workbook."""
    row: int | None = None
    """As a spreadsheet numbers it, from 1."""
    column: str | None = None
    """The column's heading."""

    def __str__(self) -> str:
        parts = {"sheet": self.sheet, "row": self.row, "column": self.column}
        place = [*filter(None, [self.file]), *(f"{name} {part}" for name, part in parts.items() if part is not None)]
        return f"{', '.join(place)}: {self.message}" if place else self.message


@dataclass(frozen=True)
class ColumnReading:
    """What one column was taken for."""

    number: int
    """From 1. In settings, `#3` stands for the heading of the third column."""
    heading: str
    """As the file has it; two rows of a header may be joined."""
    meaning: str | None
    """One of the table's `meanings`; "line" for a line's own column; "type" in a matrix; "unit"; None if ignored."""
    meaning_from: str | None
    """"setting", "heading" or "guess"."""
    line: str | None
    """The name of the line, if the meaning is "line"."""
    unit: str | None
    """Such as "min" or "s/board"; None for text, counts and dates."""
    unit_from: str | None
    """"setting", "heading", "column" (each row has its own), "title" or "default"."""
    units: tuple[str, ...]
    """The usual choices for `input.units`; none if the column holds no measure."""
    sample: str | None
    """The first cell that is not blank."""
    sample_read: str | None
    """What that cell was taken for, such as "1.5 h"."""


@dataclass(frozen=True)
class SkippedRows:
    """Rows that were left out for one reason."""

    reason: str
    """In a few words."""
    rows: tuple[int, ...]
    """As a spreadsheet numbers them, from 1."""


@dataclass(frozen=True)
class TableReading:
    """How one table of a book was read."""

    name: str
    """Ours, such as "orders". In settings, `name.Heading` is a column of this table alone."""
    file: str
    """The path, as it was given."""
    sheet: str | None
    """None unless the file is a workbook."""
    header_row: int
    """From 1."""
    rows: int
    """Those that were read."""
    columns: tuple[ColumnReading, ...]
    """All that have a heading or a cell."""
    skipped: tuple[SkippedRows, ...]
    """Empty rows, rules and repeated headers are not listed."""
    meanings: dict[str, tuple[str, ...]]
    """Each meaning that `input.columns` can give a column of this table, with its choices of unit."""


@dataclass(frozen=True)
class Totals:
    """Durations are hours, or a research file's own unit."""

    jobs: int
    """Each side of an order is one, and so is each lot."""
    boards: int | None
    """None if the book has no quantities."""
    product_types: int
    """Of the jobs and of what is mounted."""
    work: float
    """The run time of all jobs, each on its fastest line."""
    line_work: dict[str, float]
    """By line, were each job shared among the lines that can run it, in proportion to their speed."""
    line_jobs: dict[str, int]
    """By line, the jobs that it can run."""
    mean_setup: float
    """Between two jobs taken at random."""
    plan_start: str | None
    """A date and time, if the book has one."""
    first_due: str | None
    """A date and time, or hours; None if no job has a due time."""
    last_due: str | None
    """Likewise."""


@dataclass(frozen=True)
class BookCheck:
    """How a book was understood. If faults stop the reading, it has all up to them, but no `totals` or `instance`."""

    tables: tuple[TableReading, ...]
    """The orders first. A research file has none."""
    ignored_tables: tuple[str, ...]
    """The sheets or files that were not read."""
    totals: Totals | None
    """Figures that a planner can recognise."""
    faults: tuple[Finding, ...]
    """What must be corrected before the book can be solved."""
    warnings: tuple[Finding, ...]
    """What may mean a wrong plan."""
    notes: tuple[Finding, ...]
    """Minor things that were assumed, ignored or set aside."""
    settings: dict[str, Any]
    """The choices that were made, as `{"input": {...}}`. Given as settings, they read the book the same way."""
    instance: Instance | None
    """The book, as `read` gives it without `[rules]`."""

    def to_dict(self) -> dict[str, Any]:
        """All but the instance, ready for JSON."""
        values = asdict(replace(self, instance=None))
        del values["instance"]
        return values
