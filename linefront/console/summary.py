"""The closing table: the front, its gain over the dispatch rule, and its distance from the lower bounds."""

from decode.schedule import Schedule
from linefront.console.bounds import standing
from linefront.model import units
from linefront.model.result import ResultData
from linefront.model.words import counted
from linefront.report.choice import suggested

MAX_ROWS = 15
ENDINGS = {
    "bounds": "Both lower bounds were reached. ",
    "frozen": "Every job is frozen, so there was nothing to search. ",
    "interrupted": "Interrupted: this is the front so far. ",
    "callback": "Stopped by the callback: this is the front so far. ",
    "failed": "The run failed: this is the front so far. ",
}


def summary(result: ResultData) -> str:
    instance, count = result.instance, len(result.solutions)
    choice = suggested(result)
    numbers = sorted({choice, *(1 + round(step * (count - 1) / (MAX_ROWS - 1)) for step in range(MAX_ROWS))})
    baseline = [units.text(instance, ticks) for ticks in (result.baseline.makespan, result.baseline.tardiness)]
    moved = ["Jobs moved"] if result.moved_jobs else []
    rows = [
        ["Solution", "Makespan", "Gain", "Total tardiness", "Gain", *moved, ""],
        ["dispatch rule", baseline[0], "", baseline[1], "", *("" for _ in moved), ""],
    ]
    for number in numbers:
        mark = "suggested" if number == choice and count > 1 else ""
        moves = (f"{result.moved_jobs[number - 1]:,}" for _ in moved)
        rows.append([str(number), *_cells(result, result.solutions[number - 1]), *moves, mark])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    if len(numbers) < count:
        lines.append(f"Showing {len(numbers)} of {count} solutions; front.csv has them all.")
    return "\n".join([*lines, "", *standing(result), *_kept_note(result), *_trade_off_note(result)])


def effort(result: ResultData) -> str:
    """How a search ended and what it took."""
    run, seconds = result.run, result.run["timings"]
    ending = ENDINGS.get(run["stopped_by"], "")
    if run["stopped_by"] == "bounds" and result.focus != "front":
        ending = f"The lower bound on {result.focus} was reached. "
    return (
        f"{ending}{run['evaluations']:,} evaluations in {seconds['search']:.1f} s of search, "
        f"beside {seconds['start_up']:.1f} s of start-up and {seconds['kernels']:.1f} s to compile or load kernels."
    )


def _cells(result: ResultData, solution: Schedule) -> list[str]:
    cells = []
    for value, base in ((solution.makespan, result.baseline.makespan), (solution.tardiness, result.baseline.tardiness)):
        cells += [units.text(result.instance, value), f"{(base - value) / base:.1%}" if base else "-"]
    return cells


def _kept_note(result: ResultData) -> list[str]:
    kept, plan = result.kept_solutions, "the earlier plan" if "replan" in result.run else "a plan that it started from"
    if len(kept) > 1:
        return [f"Nothing better was found than {len(kept)} of the plans that it started from, so they stay."]
    return [f"Nothing better was found than {plan}, so that stays as solution {number}." for number in kept]


def _trade_off_note(result: ResultData) -> list[str]:
    if result.missed_limits:
        return [f"This is only the nearest plan: it misses {counted(len(result.missed_limits), 'hard limit')}."]
    if result.focus != "front" and not result.front_bounds.are_met_by(result.solutions[0]):
        other = "makespan" if result.focus == "tardiness" else "tardiness"
        return [f"The search had its focus on {result.focus}. Without one, it may find plans with less {other}."]
    if len(result.solutions) > 1 or result.run.get("stopped_by") in ("interrupted", "callback", "failed"):
        return []
    only = result.solutions[0]
    if (only.makespan, only.tardiness) == tuple(result.bounds):
        return ["There is no trade-off: this one plan is optimal in both makespan and tardiness."]
    if result.run.get("replan", {}).get("move_cost"):
        return ["No other plan was found that is worth its moves."]
    return ["No trade-off was found: this one plan is the best found in both makespan and tardiness."]
