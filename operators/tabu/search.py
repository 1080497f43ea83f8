"""The tabu search: make the move that promises the shortest path, and then let the decoder time the plan."""

from typing import NamedTuple

import numpy as np

from decode.decoder import decode
from decode.instance import NO_DUE
from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes, Problem
from decode.records import Record, Records
from decode.scoring import MAKESPAN, VIOLATION
from operators.annealing.random_state import RandomState, below, new_random_state
from operators.population import Population
from operators.tabu.moves import MOVE, try_job
from operators.tabu.paths import Paths, find_critical_path, new_paths, trace

LEAST_TENURE = 8
"""A moved job stays put for this many steps, and at random for up to as many more as the critical path has jobs."""


class Walked(NamedTuple):
    last: Population
    best: Population
    """The last of the shortest plans on the walk."""


def tabu_search(problem: Problem, start: Population, steps: int, rng: np.random.Generator) -> Walked:
    paths, best = new_paths(problem, start.orders[0], start.lines[0]), np.zeros((2, problem.size), np.int32)
    _search(problem, paths, np.zeros(1, MOVE), best, steps, new_random_state(rng))
    plans = Population.scored(problem, np.array([paths.order, best[0]]), np.array([paths.lines, best[1]]))
    return Walked(plans[:1], plans[1:])


@kernel
def _search(problem: Problem, paths: Paths, moves: Records, best_genes: Genes, steps: int, rng: RandomState) -> None:
    best, move = (NO_DUE, NO_DUE), moves[0]
    for step in range(steps):
        score = decode(problem, paths.decoding, paths.order, paths.lines)
        if (score[VIOLATION], score[MAKESPAN]) <= best:
            best = score[VIOLATION], score[MAKESPAN]
            for job in range(problem.size):
                best_genes[0, job], best_genes[1, job] = paths.order[job], paths.lines[job]
        trace(problem, paths)
        count, move.cost = find_critical_path(problem, paths, rng), np.inf
        for job in paths.critical[:count]:
            # A job that was moved lately may move again only to beat the best plan.
            move.bar = best[1] if paths.nodes[job].tabu_until > step else np.inf
            try_job(problem, paths, unsigned(job), move, rng)
        if move.cost < np.inf:
            _make(problem, paths, move)
            paths.nodes[move.job].tabu_until = step + LEAST_TENURE + below(rng, count + 1)


@inlined
def _make(problem: Problem, paths: Paths, move: Record) -> None:
    """Shift the job in the order by as little as puts it between its new neighbours."""
    following = paths.nodes[move.after].next
    target = place = signed(paths.position[move.job])
    if move.after < problem.size and paths.position[move.after] > place:
        target = paths.position[move.after]
    elif following < problem.size and paths.position[following] < place:
        target = paths.position[following]
    step = 1 if target > place else -1
    for between in range(place, target, step):
        paths.order[between] = paths.order[between + step]
    paths.order[target], paths.lines[move.job] = move.job, move.line
