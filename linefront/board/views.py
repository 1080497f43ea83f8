"""The board as its page is sent it. The book, the plans and the explanations have the form that the report's do."""

from dataclasses import asdict
from functools import lru_cache
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np

from decode.instance import NONE
from linefront import Draft, Instance, Progress, Result
from linefront.board.actions import Board
from linefront.board.orders import Orders
from linefront.board.searching import Search
from linefront.board.uploads import files_of
from linefront.board.workspace import Accepted
from linefront.books.reading.cells.grid import MAX_FILE_BYTES
from linefront.books.reading.schema import TABLES
from linefront.model import units
from linefront.replanning import MOVE_COST
from linefront.report.choice import best_for, suggested
from linefront.report.clock import WorkClock
from linefront.report.payload import COLUMNS, book_data, plan_data, plan_totals
from linefront.report.timeline import Timeline, timelines

View = dict[str, Any]
MAX_LISTED = 200
"""Of the jobs whose lateness has changed."""
_keys = count(1)


def board_view(board: Board, book_key: int = 0, orders_key: str = "") -> View:
    """The keys name the book and the reading that the page has, and need not be sent again."""
    record, search = board.workspace.record, board.search
    view: View = {
        "revision": record.revision,
        "search": search and search_view(search),
        "orders": record.book and _orders(board.orders, board.workspace.path(record.book.path), orders_key),
        "accepted": record.accepted and _accepted(board, record.accepted),
        "planned": board.is_on_these_orders(record.current),
        "plan": None,
        "moveCost": MOVE_COST,
        "maxFileBytes": MAX_FILE_BYTES,
    }
    if search and search.running and search.progress:
        view["plan"] = _plan_so_far(board, search, search.progress, book_key)
    elif record.current is not None:
        view["plan"] = _current_plan(board, book_key)
    return view


def search_view(search: Search) -> View:
    progress = search.progress
    so_far = progress and {"seconds": progress.seconds, "share": progress.share, "evaluations": progress.evaluations}
    return {name: getattr(search, name) for name in ("label", "running", "stopping", "failure")} | {"progress": so_far}


def comparison_view(before: Draft, after: Draft) -> View:
    found = before.compare(after)
    figures = {name: getattr(found, name) for name in ("makespan", "total_tardiness", "late_jobs", "setup_time")}
    lose = [(job, *pair) for job, pair in found.lateness.items() if pair[1] > pair[0]]
    gain = [(job, *pair) for job, pair in reversed(found.lateness.items()) if pair[1] < pair[0]]
    listed = {"lose": lose[:MAX_LISTED], "gain": gain[:MAX_LISTED], "losing": len(lose), "gaining": len(gain)}
    return figures | listed | {"otherLine": len(found.other_line)}


def preview(draft: Draft, job: str, line: str, before: str | None) -> View:
    moved = draft.move(job, line, before)
    plan, number = moved.schedule, draft.book.jobs.index(job)
    return comparison_view(draft, moved) | {"start": int(plan.start[number]), "end": int(plan.end[number])}


def _accepted(board: Board, accepted: Accepted) -> View:
    return accepted.model_dump() | {
        "current": accepted.step == board.current,
        "sameOrders": board.is_on_these_orders(accepted.step),
        "assumptions": board.workspace.draft(accepted.step).assumptions,
    }


def _current_plan(board: Board, book_key: int) -> View:
    step, draft, workspace = board.step, board.draft, board.workspace
    versus = None if step.versus is None else workspace.draft(step.versus)
    redo = workspace.record.redo
    return _plan(draft, workspace.result(step.front), book_key, versus) | {
        **step.model_dump(include={"label", "remark", "solution", "asking"}),
        "undo": None if step.parent is None else step.label,
        "redo": workspace.step(redo[-1]).label if redo else None,
        "faults": draft.faults[:MAX_LISTED],
    }


def _plan_so_far(board: Board, search: Search, progress: Progress, book_key: int) -> View:
    start = search.start
    whole = Draft(progress.instance, progress.solutions[0]).result()
    front = Result(progress.instance, progress.solutions, whole.baseline, whole.bounds)
    number = best_for(front, start.schedule) if start else suggested(front)
    schedule = front.solutions[number - 1]
    draft = start.follow(schedule) if start else Draft(progress.instance, schedule)
    asking = start is not None and board.step.asking
    versus = board.workspace.draft(board.step.versus) if asking else start
    return _plan(draft, front, book_key, versus) | {"solution": number, "asking": asking, "faults": []}


def _plan(draft: Draft, front: Result, book_key: int, versus: Draft | None) -> View:
    latest = max(draft.schedule.makespan, front.solutions[-1].makespan, versus.schedule.makespan if versus else 0, 1)
    key, clock, book = _book(draft.book, 2 ** int(1.1 * latest).bit_length())
    return {
        "bookKey": key,
        "book": None if key == book_key else book,
        "front": _front(front),
        "columnNames": COLUMNS,
        "timed": plan_data(Timeline(draft.locked_book, draft.schedule, clock), front.baseline),
        "locks": sorted(draft.locks),
        "assumptions": draft.assumptions,
        "comparison": versus and comparison_view(versus, draft),
        "before": versus and _slots(versus, draft.book),
    }


@lru_cache(maxsize=4)
def _book(book: Instance, horizon: int) -> tuple[int, WorkClock, View]:
    """Breaks are listed up to a horizon that few moves change."""
    clock = WorkClock(book, horizon)
    more = {"name": book.name, "supply": book.supply.tolist(), "hasShifts": [bool(c.shifts) for c in book.calendars]}
    return next(_keys), clock, book_data(book, clock) | more


@lru_cache(maxsize=4)
def _front(result: Result) -> View:
    plans = [plan_totals(timeline, result.baseline) for timeline in timelines(result)]
    return {"plans": plans, "bounds": [int(bound) for bound in result.bounds], "suggested": suggested(result)}


def _slots(draft: Draft, book: Instance) -> View:
    """Where each job of `book` is in the draft, whose own book may differ. The line is `NONE` if it is not."""
    plan, shift, own = draft.schedule, units.clock_shift(book, draft.book), draft.book
    jobs, lines = ({name: number for number, name in enumerate(names)} for names in (own.jobs, book.lines))
    job = np.array([jobs.get(name, NONE) for name in book.jobs])
    line = np.where(job == NONE, NONE, np.array([lines.get(name, NONE) for name in own.lines])[plan.line[job]])
    times = {"start": plan.start[job] + shift, "end": plan.end[job] + shift, "due": own.due[job] + shift}
    return {"line": line.tolist(), "makespan": plan.makespan + shift} | {name: t.tolist() for name, t in times.items()}


def _orders(orders: Orders, path: Path, known: str) -> View:
    book = orders.book
    view: View = {"key": f"{hash(book.model_dump_json()):x}"}
    if view["key"] == known:
        return view
    found, values = orders.found(), {}
    for name in ("faults", "warnings", "notes"):
        values[name] = [_as_dropped(orders, asdict(finding)) for finding in islice(getattr(found, name), MAX_LISTED)]
    return view | values | {
        "title": path.name,
        "files": [file.name for file in files_of(path)],
        "leftBehind": [file.name for file in orders.left_behind()],
        "choices": orders.settings()["input"],
        "remembered": book.remembered,
        "tables": [_as_dropped(orders, asdict(table)) for table in found.tables],
        "ignoredTables": found.ignored_tables,
        "tableNames": list(TABLES),
        "faultCount": len(found.faults),
        "totals": found.totals and asdict(found.totals),
        "inHours": not found.instance or bool(units.unit_name(found.instance)),
    }  # fmt: skip


def _as_dropped(orders: Orders, values: View) -> View:
    return values | {key: orders.as_dropped(values[key]) for key in ("file", "message") if values.get(key)}
