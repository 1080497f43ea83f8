"""What is left of a table once its columns are taken: those that nothing reads, and cells beyond the header."""

import re

import numpy as np

from linefront.books.reading.cells.names import header_key, listing, suggestion
from linefront.books.reading.layout.columns import Column
from linefront.books.reading.layout.table import Table

_HINTS = {
    "DueTime": re.compile("due|deadline|(deliver|finish|ship|need|require|promise).*date|termin$|交[期货貨]|納期"),
    "Line": re.compile("^(machine|maschine|workcent(er|re)|arbeitsplatz|(production|smt)line)$"),
    "SetupHours": re.compile("(setup|changeover).*(time|min|hour|hr)|rüst|[换換][线線]|段取"),
}
"""A column that is ignored, though it sounds like one of these that the table lacks, is worth a warning."""


def account_for_rest(table: Table, hint: str = "") -> None:
    """Name the columns that nothing reads, and check that a text file's rows line up with its header."""
    if rest := [column for column in table.meanings.spare() if table.codes(column.position).any()]:
        absent = [field for field in table.fields if field not in table and field not in ("Position", "Status")]
        hints = [_sounds_like(column, absent) or suggestion(column.label, absent) for column in rest]
        names = listing(column.label + hint for column, hint in zip(rest, hints, strict=True))
        table.context.note(f"ignored the column{'s' * (len(rest) > 1)} {names}{hint}", table.grid)
        for column, guess in zip(rest, hints, strict=True):
            if guess:
                advice = f"is ignored{guess}; name it in input.columns or in input.ignore"
                table.context.warn(advice, table.grid, column=column.label)
    _check_widths(table)


def _check_widths(table: Table) -> None:
    if table.grid.widths is None or not len(table):
        return
    widths, width = table.grid.widths[table.rows], table.grid.widths[table.header_row]
    named = max((column.position + 1 for column in table.columns if column.heading), default=0)
    width = max(width, named)
    # A delimiter at the end of every row shifts nothing.
    spilt = table.grid.codes[table.rows, width:].any(axis=1) | (widths > max(width, np.median(widths)))
    for row in np.flatnonzero(spilt).tolist():
        table.fault(row, None, f"has {widths[row]} cells, the header {width}; quote cells that hold the delimiter")
    if short := [str(table.row_number(row)) for row in np.flatnonzero(widths < named).tolist()]:
        table.context.note(f"cells missing at the end of row {listing(short)} count as blank", table.grid)


def _sounds_like(column: Column, absent: list[str]) -> str:
    fields = (field for field, hint in _HINTS.items() if field in absent and hint.search(header_key(column.heading)))
    return next((f" (did you mean {field}?)" for field in fields), "")
