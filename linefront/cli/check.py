"""linefront check"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from linefront.cli import options

if TYPE_CHECKING:
    from linefront.books.reading.understanding import BookCheck, ColumnReading, TableReading, Totals

_MOST_ALIKE = 6
"""Of the columns for lines or product types."""
_MOST_LINES = 30


def command(
    book: options.Book,
    config: options.Config = None,
    assignments: options.Assignments = None,
    write: Annotated[
        Path | None, typer.Option("--write", metavar="FILE", help="Save the choices as settings, to correct and reuse.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file of --write.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print it all as JSON.")] = False,
) -> None:
    """Show how a book is understood: columns, units, skipped rows, totals and warnings. Solves nothing."""
    import json

    from decode.instance import InputError
    from linefront.books.reading.checking import check_book
    from linefront.console.terminal import printable
    from linefront.storage.config import load_settings

    if write and write.exists() and not overwrite:
        raise InputError(f"{write}: exists already; choose another name, or replace it with --overwrite")
    settings = load_settings(config, options.overrides(assignments))
    found = check_book(book, settings.input)
    if write:
        others = settings.model_dump(exclude_unset=True, exclude_none=True, exclude={"input", "address", "tracking"})
        _write_settings(write, {key: value for key, value in others.items() if value != {}} | found.settings)
    if as_json:
        print(json.dumps(found.to_dict(), indent=2, default=str))
    else:
        print(printable("\n".join(_describe(found, write))), flush=True)
    if found.faults:
        raise InputError([str(fault) for fault in found.faults])


def _write_settings(path: Path, settings: dict[str, object]) -> None:
    import tomli_w

    from linefront.files.atomic import atomic_write

    with atomic_write(path) as draft:
        heading = "# How the book was read. Correct what is wrong, and pass this file with --config.\n"
        draft.write_text(heading + tomli_w.dumps(settings), encoding="utf-8")


def _describe(found: "BookCheck", written: Path | None) -> Iterator[str]:
    """What matters most comes last, where the eye rests."""
    for table in found.tables:
        yield from _describe_table(table)
    if found.ignored_tables:
        yield f"Not read: {', '.join(found.ignored_tables)}\n"
    if found.totals:
        yield from _describe_totals(found.totals, " h" if found.tables else "")
    yield from (f"Note: {note}" for note in found.notes)
    if written:
        yield f"Wrote these choices to {written}. Correct it, and pass it with --config."
    elif found.tables:
        yield "--write FILE saves these choices as settings, to correct and pass with --config."
    if found.warnings:
        yield ""
    yield from (f"WARNING: {warning}" for warning in found.warnings)


def _describe_table(table: "TableReading") -> Iterator[str]:
    sheet = f", sheet {table.sheet}" if table.sheet else ""
    yield f"{table.name}: {table.file}{sheet}; header in row {table.header_row}, rows read: {table.rows:,}"
    alike = [column for column in table.columns if column.meaning in ("line", "type")]
    left_out = {c.number for c in alike[_MOST_ALIKE:] if c.unit == alike[0].unit and c.meaning_from != "guess"}
    rows = [_column_row(column) for column in table.columns if column.number not in left_out]
    yield from _aligned([("Column", "Meaning", "Unit", "Sample", "Read as"), *rows])
    if left_out:
        yield f"  and {len(left_out):,} more columns like {alike[0].heading}"
    for skipped in table.skipped:
        more = f" and {len(skipped.rows) - 12:,} more" if len(skipped.rows) > 12 else ""
        yield f"  Skipped row {', '.join(map(str, skipped.rows[:12]))}{more}: {skipped.reason}"
    yield ""


def _column_row(column: "ColumnReading") -> tuple[str, ...]:
    meaning = {None: "ignored", "line": f"line {column.line}", "type": "product type"}.get(column.meaning)
    return (
        column.heading or f"#{column.number}",
        (meaning or column.meaning or "") + (" (guessed)" if column.meaning_from == "guess" else ""),
        {"default": f"{column.unit} (assumed)", "column": "by row"}.get(column.unit_from or "", column.unit or ""),
        column.sample or "",
        column.sample_read or "",
    )


def _describe_totals(totals: "Totals", unit: str) -> Iterator[str]:
    boards = "" if totals.boards is None else f", boards: {totals.boards:,}"
    yield f"Jobs: {totals.jobs:,}{boards}, product types: {totals.product_types:,}, lines: {len(totals.line_work)}"
    yield f"Work: {totals.work:,.2f}{unit} on the fastest lines; mean setup: {totals.mean_setup:,.2f}{unit}"
    if totals.plan_start:
        yield f"The plan starts at {totals.plan_start}"
    yield f"Due from {totals.first_due} to {totals.last_due}" if totals.first_due else "No job has a due time"
    lines = [(line, f"{totals.line_jobs[line]:,}", f"{work:,.2f}{unit}") for line, work in totals.line_work.items()]
    yield from _aligned([("Line", "Jobs it can run", "Its share of the work"), *lines[:_MOST_LINES]])
    if len(lines) > _MOST_LINES:
        yield f"  and {len(lines) - _MOST_LINES} more lines"
    yield ""


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    from rich.cells import cell_len, set_cell_size  # Chinese characters are two cells wide

    cells = [[" ".join(text.split()) for text in row] for row in rows]
    cells = [[text if len(text) <= 40 else text[:37] + "..." for text in row] for row in cells]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield ("  " + "  ".join(map(set_cell_size, row, widths))).rstrip()
