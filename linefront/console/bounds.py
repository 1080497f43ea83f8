"""How far a front may be from the best possible, in words."""

from linefront.model import units
from linefront.model.bounds import is_weak, nearness, savings
from linefront.model.result import ResultData
from linefront.report.choice import suggested

ENDINGS = {
    "converged": "More time would not raise these bounds.",
    "time_limit": "More time for `linefront bound` may raise these bounds.",
    "interrupted": "Interrupted: these are the bounds so far.",
    "too_large": "This book is too large for tighter bounds, so it keeps the quick ones.",
    "missed_limits": "Tighter bounds need a plan that keeps the hard limits, so the quick ones stay.",
}


def standing(result: ResultData) -> list[str]:
    instance, best = result.instance, (result.solutions[0].makespan, result.solutions[-1].tardiness)
    parts = [
        f"{name} {units.text(instance, bound)} ({nearness(instance, value, bound)})"
        for name, bound, value in zip(("makespan", "total tardiness"), result.bounds, best, strict=True)
    ]
    lines, ending = [f"Lower bounds: {', '.join(parts)}."], result.run.get("bounding_ended_by")
    if ending is None:
        return lines + ["`linefront bound` on the result may tighten them."] * any(map(is_weak, best, result.bounds))
    if not result.missed_limits:
        number = suggested(result)
        lines.append(
            f"Against solution {number}: {savings(instance, result.front_bounds, result.solutions[number - 1])}"
        )
    return lines if best == tuple(result.bounds) or ending not in ENDINGS else [*lines, ENDINGS[ending]]


def curve_table(result: ResultData) -> list[str]:
    if not result.bound_curve:
        return []
    instance, rows = result.instance, [["Makespan at most", "Tardiness at least", "Best found"]]
    for cap, least in result.bound_curve:
        found = [units.text(instance, plan.tardiness) for plan in result.solutions if plan.makespan <= cap]
        rows.append([units.text(instance, cap), units.text(instance, least), found[-1] if found else "-"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [*("  ".join(map(str.rjust, row, widths)) for row in rows), ""]
