"""Which point of the front to show first."""

import numpy as np

from decode.instance import InputError, Ints
from decode.schedule import Schedule, is_no_worse
from linefront.model.result import ResultData


def suggested(result: ResultData) -> int:
    """The solution, counted from 1: the end in focus, a replan's choice that weighs the jobs moved, or the knee."""
    points = np.array([(schedule.makespan, schedule.tardiness) for schedule in result.solutions])
    return result.focused_solution or result.run.get("replan", {}).get("suggested") or knee(points) + 1


def best_for(result: ResultData, plan: Schedule) -> int:
    """The solution to suggest among those that are no worse than the plan on either objective, if there are any."""
    numbers = [number for number, other in enumerate(result.solutions, 1) if is_no_worse(other, plan)]
    if not numbers:
        return suggested(result)
    if result.focus != "front":
        return numbers[0 if result.focus == "makespan" else -1]
    if result.run.get("replan", {}).get("suggested") in numbers:
        return suggested(result)
    points = [(result.solutions[n - 1].makespan, result.solutions[n - 1].tardiness) for n in numbers]
    return numbers[knee(np.array(points))]


def knee(points: Ints) -> int:
    """The row nearest to the best of both objectives once each is scaled by the front's range.

    A tie goes to the one with less tardiness.
    """
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1)
    return len(points) - 1 - int(np.argmin(np.hypot(*scaled.T)[::-1]))


def chosen(result: ResultData, solution: int | None) -> int:
    if solution is None:
        return suggested(result)
    if not 1 <= solution <= len(result.solutions):
        raise InputError(f"there is no solution {solution}: the front runs from 1 to {len(result.solutions)}")
    return solution
