"""What is left of a table once its columns are taken: those that nothing reads, and cells beyond the header."""

import re

import numpy as np

from linefront.books.reading.cells.grid import text_of
from linefront.books.reading.cells.names import header_key, listing, means_none, suggestion
from linefront.books.reading.layout.columns import Column, split_key
from linefront.books.reading.layout.rows import is_finished
from linefront.books.reading.layout.table import Table

_HINTS = {
    "DueTime": re.compile(
        "due|deadline|(deliver|finish|complet|ship|need|require|promise).*date|termin$|交[期货貨]|納期"
    ),
    "Line": re.compile("^(machine|maschine|workcent(er|re)|arbeitsplatz|(production|smt)line)$"),
    "SetupHours": re.compile("(setup|changeover).*(time|min|hour|hr)|^co(min|h|sec)[rs]*$|rüst|[换換][线線]|段取"),
}
"""A column that is ignored, though it sounds like one of these that the table lacks, is worth a warning."""
_STATUS = re.compile("status|状[态態]|狀態|ステータス")
_PANEL = re.compile("panel|nutzen|[拼连連联聯]板|取り?数|面付")
_PART_DONE = "open|remain(ing)?|balance|outstanding|completed?|confirmed|delivered|produced|done|finished"
_PROGRESS = re.compile(
    f"({_PART_DONE})(qty|quantity)|(qty|quantity)({_PART_DONE})|(rest|offene|gut|gelieferte)menge"
    "|(完工|完成|未完|剩余|剩餘|入[库庫])[数數]|残数|実績数"
)


def account_for_rest(table: Table, hint: str = "") -> None:
    """Name the columns that nothing reads, and check that a text file's rows line up with its header."""
    if rest := [column for column in table.meanings.spare() if table.codes(column.position).any()]:
        absent = [field for field in table.fields if field not in table and field not in ("Position", "Status")]
        hints = [_sounds_like(column, absent) or suggestion(column.label, absent) for column in rest]
        names = listing(column.label + hint for column, hint in zip(rest, hints, strict=True))
        table.context.note(f"ignored the column{'s' * (len(rest) > 1)} {names}{hint}", table.grid)
        for column, guess in zip(rest, hints, strict=True):
            advice = (
                f"{guess}; name it in input.columns or in input.ignore" if guess else _why_it_matters(table, column)
            )
            if advice:
                table.context.warn(f"is ignored{advice}", table.grid, column=column.label)
    for column in table.columns:
        if column.position in table.grid.hidden_columns and column.meaning_from not in (None, "setting"):
            advice = "is hidden, but read like the others; name it in input.ignore, or in input.columns or input.lines"
            table.context.warn(advice, table.grid, column=column.label)
    _check_widths(table)


def _why_it_matters(table: Table, column: Column) -> str:
    """For a column that says something about the work, though the table has no field left for it."""
    key, options = header_key(column.heading), table.context.options
    texts = [text for cell in table.distinct(column.position)[:200] if not means_none(text := text_of(cell))]
    if not texts or any(column.is_called(split_key(name)[1]) for name in (*options.keep, *options.skip)):
        return ""
    if table.name == "rates" and (key in ("setup", "changeover") or _HINTS["SetupHours"].search(key)):
        return ", as setups are not read from the rates; give them in the orders or a setups table"
    is_status = _STATUS.search(key) and ("Status" not in table or any(map(is_finished, texts)))
    if table.name == "orders" and (is_status or is_finished(column.heading)):
        return ", so its finished orders are planned too; name it in input.columns.Status, input.skip or input.ignore"
    is_timed = any(other.unit and other.unit.kind == "cycle" for other in table.columns)
    if is_timed and _PANEL.search(key) and set(texts) != {"1"}:
        return ", so the times count for single boards; if they are right so, name it in input.ignore"
    is_progress = table.name == "orders" and "WO_Qty" in table and _PROGRESS.search(key)
    if is_progress and (table.codes(column.position) != table.codes("WO_Qty")).any():
        return (
            f", so all of {table.header('WO_Qty')} is planned; set input.columns.WO_Qty to the column of what is still"
            " to build, or name this one in input.ignore"
        )
    return ""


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
