"""Which point of the front to show first."""

import numpy as np

from decode.instance import InputError
from linefront.model.result import ResultData


def suggested(result: ResultData) -> int:
    """The solution, counted from 1, nearest to the best of both objectives once each is scaled by the front's range.

    A tie goes to the one with less tardiness.
    """
    points = np.array([(schedule.makespan, schedule.tardiness) for schedule in result.solutions])
    scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1)
    distances = np.hypot(*scaled.T)
    return len(points) - int(np.argmin(distances[::-1]))


def chosen(result: ResultData, solution: int | None) -> int:
    if solution is None:
        return suggested(result)
    if not 1 <= solution <= len(result.solutions):
        raise InputError(f"there is no solution {solution}: the front runs from 1 to {len(result.solutions)}")
    return solution
