"""Every schedule that the decoder can give for a tiny instance."""

from itertools import permutations, product

import numpy as np

from decode.decoder import evaluate
from decode.lots import lot_arcs
from decode.problem import free_jobs, pack


def exact_front(instance):
    """The best points among the plans with the least violation."""
    return [point[1:] for point in exact_scores(instance)]


def exact_scores(instance):
    free = free_jobs(instance).tolist()
    arcs = [(free.index(a), free.index(b)) for a, b, _ in lot_arcs(instance).tolist() if a in free]
    orders = [o for o in permutations(range(len(free))) if all(o.index(a) < o.index(b) for a, b in arcs)]
    problem = pack(instance)
    lines = list(product(*map(np.flatnonzero, problem.run_time)))
    points = evaluate(problem, np.repeat(orders, len(lines), axis=0), np.tile(lines, (len(orders), 1)))
    front = []
    for violation, makespan, tardiness in np.unique(points, axis=0).tolist():
        if not front or (violation == front[0][0] and tardiness < front[-1][2]):
            front.append((violation, makespan, tardiness))
    return front
