"""A kernel's archive of the non-dominated schedules that it passes through."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.jit import inlined
from decode.problem import Genes, Problem
from operators.population import Population

CAPACITY = 16
UNUSED = np.iinfo(np.int64).max


class Archive(NamedTuple):
    points: Ints
    """A row for each schedule, followed by the points that were known before."""
    keys: NDArray[np.float64]
    """[row, job] -> a number to sort the jobs by, which is quicker to write down than their order."""
    lines: Genes


def new_archive(problem: Problem, known: Ints) -> Archive:
    points = np.concatenate([np.full((CAPACITY, 2), UNUSED), known])
    return Archive(points, np.empty((CAPACITY, problem.size)), np.empty((CAPACITY, problem.size), np.int32))


def archived(archive: Archive) -> Population:
    rows = np.flatnonzero(archive.points[:CAPACITY, 0] != UNUSED)
    orders = np.argsort(archive.keys[rows], axis=1, kind="stable").astype(np.int32)
    return Population(orders, archive.lines[rows], archive.points[rows])


@inlined
def is_covered(archive: Archive, makespan: int, tardiness: int) -> bool:
    """Whether some point is as good in both objectives."""
    row = len(archive.points) - 1
    while row >= 0 and (archive.points[row, 0] > makespan or archive.points[row, 1] > tardiness):
        row -= 1
    return row >= 0


@inlined
def make_room(archive: Archive, makespan: int, tardiness: int) -> int:
    """The row for a new schedule: one that is free or that it dominates, or else an arbitrary one."""
    points, slot = archive.points, (makespan + tardiness) % CAPACITY
    for row in range(CAPACITY):
        if makespan <= points[row, 0] and tardiness <= points[row, 1]:
            slot, points[row, 0], points[row, 1] = row, UNUSED, UNUSED
    points[slot, 0], points[slot, 1] = makespan, tardiness
    return slot
