"""Catching the non-dominated states that a walk passes through."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.jit import inlined
from decode.problem import Genes, Problem
from operators.annealing.plan import Plan, objectives_of
from operators.population import Population

CAPACITY = 16
SMALL_BOOK = 200
UNUSED = np.iinfo(np.int64).max


class Finds(NamedTuple):
    points: Ints
    """A row for each find, followed by the points that were known before."""
    keys: NDArray[np.float64]
    lines: Genes


def new_finds(problem: Problem, known: Ints) -> Finds:
    points = np.concatenate([np.full((CAPACITY, 2), UNUSED), known])
    return Finds(points, np.empty((CAPACITY, problem.size)), np.empty((CAPACITY, problem.size), np.int32))


def found(finds: Finds) -> Population:
    rows = np.flatnonzero(finds.points[:CAPACITY, 0] != UNUSED)
    orders = np.argsort(finds.keys[rows], axis=1, kind="stable").astype(np.int32)
    return Population(orders, finds.lines[rows], finds.points[rows])


@inlined
def offer(problem: Problem, plan: Plan, finds: Finds) -> None:
    """Keep the plan if nothing known is as good, in place of a find that it dominates or else of an arbitrary one."""
    tally = plan.tally[0]
    if tally.work < tally.next_offer:
        return
    makespan, tardiness = objectives_of(problem, plan)
    points = finds.points
    for row in range(len(points) - 1, -1, -1):
        if points[row, 0] <= makespan and points[row, 1] <= tardiness:
            return
    slot = tally.work % CAPACITY
    for row in range(CAPACITY - 1, -1, -1):
        if makespan <= points[row, 0] and tardiness <= points[row, 1]:
            slot, points[row, 0], points[row, 1] = row, UNUSED, UNUSED
    points[slot, 0], points[slot, 1] = makespan, tardiness
    for job in range(problem.size):
        finds.keys[slot, job], finds.lines[slot, job] = plan.nodes[job].key, plan.nodes[job].line
    # On a large book, copying the plan after every improvement would cost more than the improvements do.
    tally.next_offer = tally.work + max(0, problem.size - SMALL_BOOK)
