"""Every schedule that the decoder can give for a tiny instance."""

from itertools import permutations, product

import numpy as np

from decode.decoder import evaluate
from decode.problem import free_jobs, pack


def exact_front(instance):
    free = free_jobs(instance).tolist()
    arcs = [(free.index(a), free.index(b)) for a, b, _ in instance.precedence.tolist() if a in free]
    orders = [o for o in permutations(range(len(free))) if all(o.index(a) < o.index(b) for a, b in arcs)]
    problem = pack(instance)
    lines = list(product(*map(np.flatnonzero, problem.run_time)))
    points = evaluate(problem, np.repeat(orders, len(lines), axis=0), np.tile(lines, (len(orders), 1)))
    front = []
    for makespan, tardiness in np.unique(points, axis=0).tolist():
        if not front or tardiness < front[-1][1]:
            front.append((makespan, tardiness))
    return front
