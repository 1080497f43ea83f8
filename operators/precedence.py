"""This repair turns any order of the jobs into one that has predecessors first."""

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem


def feasible_order(problem: Problem, wished: NDArray) -> Genes:
    """Return the wished order, or each row of them, with every job put off until its predecessors have come."""
    orders = np.array(wished, np.int32, order="C", ndmin=2)
    if len(problem.before):
        rank, waiting, ready = np.empty((3, problem.size), np.int32)
        _put_off(problem, orders, rank, waiting, ready)
    return orders.reshape(wished.shape)


@kernel
def _put_off(problem: Problem, orders: Genes, rank: Genes, waiting: Genes, ready: Genes) -> None:
    """Repair the orders in place. A job waits for its predecessors and for its own turn."""
    for order in orders:
        for position, job in enumerate(order):
            rank[job], waiting[job] = position, problem.jobs[job].last_before - problem.jobs[job].first_before + 1
        placed = 0
        for position in range(problem.size):
            count = _count_down(unsigned(order[position]), rank, waiting, ready, 0)
            while count:
                count -= 1
                facts, order[placed], placed = problem.jobs[ready[count]], ready[count], placed + 1
                for row in range(facts.first_after, facts.last_after):
                    count = _count_down(problem.after[row].job, rank, waiting, ready, count)


@inlined
def _count_down(job: int, rank: Genes, waiting: Genes, ready: Genes, count: int) -> int:
    """A job with nothing more to wait for joins the `count` ready ones, kept by falling rank. Return the new count."""
    waiting[job] -= 1
    if waiting[job]:
        return count
    slot = count
    while slot and rank[ready[slot - 1]] < rank[job]:
        ready[slot], slot = ready[slot - 1], slot - 1
    ready[slot] = job
    return count + 1
