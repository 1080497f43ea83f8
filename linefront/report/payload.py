"""The data inside report.html, in ticks. assets/data.js reads it."""

import base64
import math
import zlib
from dataclasses import fields
from datetime import datetime
from typing import Any

import numpy as np

from decode.bounds import earliest_ends
from decode.instance import NO_DUE, RUN, SETUP, Instance, Ints
from decode.lots import last_ends
from decode.needs import all_needs, during_of
from decode.schedule import Schedule
from linefront.books.reading.context import split_notes
from linefront.model.bounds import is_weak, savings
from linefront.model.result import ResultData
from linefront.report.bottleneck import find_bottleneck
from linefront.report.choice import suggested
from linefront.report.clock import WorkClock
from linefront.report.timeline import Timeline, statistics, timelines
from linefront.report.waits import Waits, find_waits

MAX_SCHEDULED_JOBS = 200_000
"""Jobs times solutions whose schedules the page holds. Every solution keeps its point and its statistics."""
MAX_EPOCHS = 400
COLUMNS = (
    "line",
    "setup_start",
    "start",
    "end",
    "setup_end",
    "ahead",
    "lateness",
    *(field.name for field in fields(Waits)),
)


def payload(result: ResultData, opening: int) -> dict[str, Any]:
    plans = timelines(result)
    held = _held_plans(result, opening)
    data = [(plan_data if n in held else plan_totals)(plan, result.baseline) for n, plan in enumerate(plans)]
    for number, count in enumerate(result.moved_jobs, 1):
        data[number] |= {"moved_jobs": count} | ({"moves": _moves(result, number)} if number in held else {})
    for number in held:
        data[number] |= _against_bounds(result, number)
    return {
        "book": book_data(result.instance, plans[0].clock),
        "plans": data,
        "columnNames": COLUMNS,
        "bounds": [int(bound) for bound in result.bounds],
        "boundCurve": [[int(cap), int(least)] for cap, least in result.bound_curve],
        "suggested": suggested(result),
        "opening": opening,
        "missedLimits": result.missed_limits,
        "history": _history(result),
        "islands": result.run.get("islands", []),
        "run": {
            "seed": str(result.run["seed"]) if "seed" in result.run else None,
            "edited": result.run.get("stopped_by") == "edited",
            "calm": bool(result.run.get("replan", {}).get("move_cost")),
            "accepted": result.run.get("accepted"),
        },
    }


def unavoidable_lateness(instance: Instance) -> Ints:
    """For each job, how late it, or its last lot, is in every plan, at the least."""
    return np.maximum(last_ends(instance, earliest_ends(instance)) - instance.due, 0)


def book_data(instance: Instance, clock: WorkClock) -> dict[str, Any]:
    start, needs = instance.plan_start, all_needs(instance)
    return {
        "jobs": instance.jobs,
        "lines": instance.lines,
        "kinds": instance.kinds,
        "resources": instance.resources,
        "stencilCount": instance.stencil_count,
        "kind": instance.kind.tolist(),
        "release": instance.release.tolist(),
        "due": [None if due == NO_DUE else due for due in instance.due.tolist()],
        "unavoidable": unavoidable_lateness(instance).tolist(),
        "weight": instance.weight.tolist(),
        "quantity": instance.quantity.tolist() if instance.quantity.max() > 1 else None,
        "precedence": instance.precedence[:, :2].tolist(),
        "needs": np.column_stack([needs.job, needs.resource])[needs.during != SETUP].tolist(),
        "frozen": instance.frozen[:, 0].tolist(),
        "origin": int(instance.frozen[:, 2].min(initial=0)),
        "lineFree": instance.line_free.tolist(),
        "calendarOf": clock.calendar_of.tolist(),
        "breaks": [clock.breaks(calendar).tolist() for calendar in range(len(clock.windows))],
        "now": int(instance.now),
        "takenAtSetup": (during_of(instance) != RUN).tolist(),
        "lotOf": instance.lot_of.tolist() or None,
        "fixedStart": dict(instance.fixed_starts.tolist()),
        "latestEnd": dict(instance.latest_ends.tolist()),
        "ticksPerUnit": instance.ticks_per_unit,
        "planStart": round((start - datetime(1970, 1, 1)).total_seconds()) if start else None,
        **dict(zip(("warnings", "notes"), split_notes(instance.notes), strict=True)),
    }


def _moves(result: ResultData, solution: int) -> list[list[Any]]:
    """Rows of (job, earlier line's name, earlier start, earlier end)."""
    assert result.changes is not None
    changes, unit = result.changes, result.instance.ticks_per_unit
    rows = changes.filter((changes["solution"].to_numpy() == solution) & changes["moved"].to_numpy()).to_pylist()
    jobs = {name: job for job, name in enumerate(result.instance.jobs)}
    return [[jobs[r["job"]], r["old_line"], round(r["old_start"] * unit), round(r["old_end"] * unit)] for r in rows]


def _against_bounds(result: ResultData, number: int) -> dict[str, Any]:
    """The bounds say nothing of a plan that misses a hard limit, as the dispatch rule's may."""
    plan = (result.baseline, *result.solutions)[number]
    words = savings(result.instance, result.front_bounds, plan) if number and not result.missed_limits else None
    weak = {
        "makespan": is_weak(plan.makespan, result.bounds[0]),
        "tardiness": is_weak(plan.tardiness, result.bounds[1]),
    }
    return {"savings": words, "weak": {name: bool(value) for name, value in weak.items()}}


def _held_plans(result: ResultData, opening: int) -> set[int]:
    room = max(MAX_SCHEDULED_JOBS // len(result.instance.jobs), 2)
    return {0, opening, suggested(result), *(row + 1 for row in _spread(len(result.solutions), room))}


def _spread(count: int, most: int) -> list[int]:
    """At most that many evenly spaced indices, the first and last among them."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def plan_totals(timeline: Timeline, baseline: Schedule) -> dict[str, Any]:
    return vars(statistics(timeline, baseline)) | {"line_utilisation": None}


def plan_data(timeline: Timeline, baseline: Schedule) -> dict[str, Any]:
    totals, waits = vars(statistics(timeline, baseline)), find_waits(timeline)
    columns = vars(timeline.schedule) | vars(waits) | {"setup_end": timeline.setup_ends(), "ahead": timeline.ahead}
    columns["lateness"] = timeline.lateness
    return {
        **totals,
        **vars(find_bottleneck(timeline, waits)),
        "line_utilisation": [round(share, 3) for share in totals["line_utilisation"]],
        "columns": _packed(np.concatenate([columns[name] for name in COLUMNS])),
    }


def _packed(values: Ints) -> str:
    """The highest byte of every value, then the next, and so on: most of those planes are nearly constant."""
    planes = values.astype(">i8").view(np.uint8).reshape(-1, 8).T
    return base64.b64encode(zlib.compress(planes.tobytes(), level=3)).decode()


def _history(result: ResultData) -> list[dict[str, float | None]]:
    rows = result.history.to_pylist()
    return [
        {name: value if value is not None and math.isfinite(value) else None for name, value in rows[row].items()}
        for row in _spread(len(rows), MAX_EPOCHS)
    ]
