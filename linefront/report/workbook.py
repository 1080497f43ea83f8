"""plan.xlsx: the front, and a sheet with the dispatch list of each line. `verify` reads the lists back."""

import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from decode.instance import NO_DUE, Instance
from decode.parts import PartsLists
from linefront.books import context_sheet
from linefront.model import units
from linefront.model.plan_context import PlanContext
from linefront.model.result import ResultData
from linefront.report.choice import chosen, suggested
from linefront.report.timeline import Timeline, statistics, timelines
from linefront.storage import atomic_write
from linefront.storage.edits import UNEDITED

HEADER_ROW = 2
MAX_TAB_NAME = 31
MAX_CELL = 32_000
"""Characters, a little under what Excel takes."""

STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "quote_prefix": True},
    "caption": {"font_color": "#5B6777"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#2B3A4E", "indent": 1},
    "number header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#2B3A4E", "align": "right"},
    "text": {"quote_prefix": True, "indent": 1},  # stays text even if someone enters the cell and presses Enter
    "count": {"num_format": "#,##0"},
    "amount": {"num_format": "#,##0.00"},
    "late": {"num_format": "#,##0.00", "bold": True, "font_color": "#A61E22"},
    "share": {"num_format": "0.0%"},
    # Both show enough that typing in what is shown gives the same second.
    "hours": {"num_format": "0.0000"},
    "date": {"num_format": "yyyy-mm-dd hh:mm:ss"},
}


class Column(NamedTuple):
    header: str
    style: str
    values: Sequence


def write_workbook(result: ResultData, path: Path, solution: int | None = None) -> None:
    instance, number, plans = result.instance, chosen(result, solution), timelines(result)
    content = io.BytesIO()
    with _Book(content) as book:
        caption = f"The sheets for the lines hold solution {number}. Gains are over the dispatch rule."
        front = _front_columns(result, plans, number)
        book.add_table("Front", [instance.name], caption, front, range(len(plans)))

        timeline, columns = plans[number], _dispatch_columns(plans[number])
        caption = f"Solution {number}. To move a job to another line, cut its row and paste it on that line's sheet."
        if result.missed_limits:
            caption = f"THIS PLAN MISSES HARD LIMITS: see the sheet Front. {caption}"
        if units.unit_name(instance) and not instance.plan_start:
            caption += " Times are hours from the plan's start."
        for line, tab in enumerate(_tab_names(instance.lines)):
            jobs = timeline.order[timeline.schedule.line[timeline.order] == line]
            book.add_table(tab, ["Line", instance.lines[line]], caption, columns, jobs.tolist())
        if (context := PlanContext.of(instance, result.run)) != PlanContext():
            book.add_hidden_row(context_sheet.TAB, context_sheet.context_cells(context))
    with atomic_write(path) as draft:
        draft.write_bytes(content.getvalue())


def _front_columns(result: ResultData, plans: list[Timeline], number: int) -> list[Column]:
    instance = result.instance
    rows = [statistics(timeline, result.baseline) for timeline in (*plans[1:], plans[0])]
    notes: list[list[str]] = [[] for _ in result.solutions] + [["dispatch rule"]]
    notes[suggested(result) - 1].append("suggested")
    notes[number - 1].append("in this workbook")
    if result.missed_limits:
        notes[0] = [_within_a_cell("MISSES HARD LIMITS: " + "; ".join(result.missed_limits))]
    return [
        Column("Solution", "count", [*range(1, len(plans)), None]),
        Column(in_unit(instance, "Makespan"), "amount", [units.shown(instance, row.makespan) for row in rows]),
        Column(in_unit(instance, "Total tardiness"), "amount", [units.shown(instance, row.tardiness) for row in rows]),
        Column("Late jobs", "count", [row.late_jobs for row in rows]),
        Column(in_unit(instance, "Setup"), "amount", [units.shown(instance, row.setup) for row in rows]),
        *([Column("Jobs moved", "count", [*result.moved_jobs, None])] if result.moved_jobs else []),
        Column("Utilisation", "share", [row.utilisation for row in rows]),
        Column("Makespan gain", "share", [row.makespan_gain for row in rows]),
        Column("Tardiness gain", "share", [row.tardiness_gain for row in rows]),
        Column("Note", "text", [", ".join(note) or None for note in notes]),
    ]


def _dispatch_columns(timeline: Timeline) -> list[Column]:
    """Columns over all jobs, without those that say nothing for this book."""
    instance, schedule = timeline.instance, timeline.schedule

    def times(header: str, ticks: np.ndarray) -> Column:
        convert, style = (units.date, "date") if instance.plan_start else (units.shown, "hours")
        values = [None if time == NO_DUE else convert(instance, time) for time in ticks.tolist()]
        return Column(header, "count" if instance.ticks_per_unit == 1 else style, values)

    def by_job(rows: np.ndarray) -> np.ndarray:
        ticks = np.full(len(instance.jobs), NO_DUE)
        ticks[rows[:, 0]] = rows[:, 1]
        return ticks

    stencils: list[list[str]] = [[] for _ in instance.jobs]
    for job, stencil, _ in instance.needs[instance.needs[:, 1] < instance.stencil_count].tolist():
        stencils[job].append(instance.resources[stencil])
    lateness = units.shown(instance, timeline.lateness).tolist()
    columns = [
        Column("Job", "text", instance.jobs),
        times("Setup start", schedule.setup_start),
        times("Start", schedule.start),
        times("End", schedule.end),
        Column("Product type", "text", [instance.kinds[kind] for kind in instance.kind]),
        Column("Quantity", "count", instance.quantity.tolist() if instance.quantity.max() > 1 else []),
        Column("Stencil", "text", [", ".join(names) or None for names in stencils]),
        times("Due", instance.due),
        times("Fixed start", by_job(instance.fixed_starts)),
        times("Latest end", by_job(instance.latest_ends)),
        Column(in_unit(instance, "Late"), "late", [late or None for late in lateness]),
        Column("Note", "text", ["frozen" if frozen else None for frozen in timeline.frozen]),
        *_parts_columns(timeline),
    ]
    return [column for column in columns if any(value is not None for value in column.values)]


def _parts_columns(timeline: Timeline) -> list[Column]:
    instance = timeline.instance
    if not instance.parts_lists.size:
        return []
    changes = list(zip(timeline.previous_kinds(instance).tolist(), instance.kind.tolist(), strict=True))
    lists = PartsLists(instance)
    parts = {change: lists.to_load(*change) for change in set(changes)}
    texts = {change: _within_a_cell(", ".join(names)) for change, names in parts.items()}
    return [
        Column("Feeders to load", "count", [len(parts[change]) or None for change in changes]),
        Column("Parts to load", "text", [texts[change] or None for change in changes]),
    ]


def _within_a_cell(text: str) -> str:
    return text if len(text) <= MAX_CELL else f"{text[:MAX_CELL]}... (cut short)"


def in_unit(instance: Instance, header: str) -> str:
    return f"{header} ({unit})" if (unit := units.unit_name(instance)) else header


def _tab_names(lines: Iterable[str]) -> Iterator[str]:
    """The nearest names that Excel accepts: short, unique whatever the case, and free of some punctuation."""
    taken = {"front", "history", context_sheet.TAB.casefold()}
    for line in lines:
        # Excel counts UTF-16 units, so characters beyond that plane go too.
        plain = re.sub(r"[\[\]:*?/\\'\x00-\x1f\ufffe-\U0010ffff]", "_", line).strip() or "_"
        suffixes = itertools.chain([""], (f" ({count})" for count in itertools.count(2)))
        names = (plain[: MAX_TAB_NAME - len(suffix)] + suffix for suffix in suffixes)
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        yield name


class _Book(Workbook):
    def __init__(self, target: io.BytesIO) -> None:
        super().__init__(target, {"in_memory": True})
        self.set_properties({"author": "Linefront", "created": UNEDITED})
        self.styles = {name: self.add_format(style) for name, style in STYLES.items()}

    def add_table(self, tab: str, title: list[str], caption: str, columns: list[Column], rows: Sequence[int]) -> None:
        sheet = self.add_worksheet(tab)
        for place, words in enumerate(title):
            self._put(sheet, 0, place, words, "title")
        self._put(sheet, 1, 0, caption, "caption")
        for place, (header, style, values) in enumerate(columns):
            self._put(sheet, HEADER_ROW, place, header, "header" if style == "text" else "number header")
            cells = [values[row] for row in rows]
            for row, value in enumerate(cells, HEADER_ROW + 1):
                self._put(sheet, row, place, value, style)
            texts = [header, *(cell for cell in cells if isinstance(cell, str))]
            # In this encoding a Chinese character takes two bytes, as it takes two widths.
            width = max(19 if style == "date" else 10, *(len(text.encode("gb18030", "replace")) for text in texts))
            sheet.set_column(place, place, min(width + 3, 50), self.styles[style])
        sheet.freeze_panes(HEADER_ROW + 1, 0)
        sheet.repeat_rows(0, HEADER_ROW)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(0)

    def add_hidden_row(self, tab: str, cells: list[str]) -> None:
        sheet = self.add_worksheet(tab)
        for column, cell in enumerate(cells):
            self._put(sheet, 0, column, cell, "text")
        sheet.hide()

    def _put(self, sheet: Worksheet, row: int, column: int, value: object, style: str) -> None:
        """Never `sheet.write`, which takes some text for formulas and links."""
        if isinstance(value, datetime):
            sheet.write_datetime(row, column, value, self.styles[style])
        elif isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would paste such a string into the file as XML. In pieces, it is escaped.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], self.styles[style])
        elif isinstance(value, str):
            sheet.write_string(row, column, value, self.styles[style])
        elif value is not None:
            sheet.write_number(row, column, value, self.styles[style])
