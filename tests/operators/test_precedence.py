import numpy as np

from decode.problem import pack
from operators.precedence import feasible_order
from tests.support import random_instance


def first_ready_each_time(wished, arcs):
    order = []
    while len(order) < len(wished):
        blocked = {later for earlier, later, _ in arcs if earlier not in order}
        order.append(next(job for job in wished if job not in order and job not in blocked))
    return order


def test_each_place_goes_to_the_first_wished_job_whose_predecessors_have_come():
    for seed in range(60):
        instance = random_instance(seed, jobs=1 + seed % 25, features=["precedence"] if seed % 6 else [])
        problem, rng = pack(instance), np.random.default_rng(seed)
        wishes = np.array([rng.permutation(problem.size) for _ in range(3)])
        expected = [first_ready_each_time(wished, instance.precedence.tolist()) for wished in wishes.tolist()]
        assert feasible_order(problem, wishes).tolist() == expected
        assert feasible_order(problem, wishes[0]).tolist() == expected[0]
