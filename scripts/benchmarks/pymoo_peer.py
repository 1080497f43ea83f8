"""pymoo's NSGA-II on Linefront's own decoder, started from Linefront's own construction rules.

An individual is a priority and a line for each job. Its operators work on whole populations in numpy, so that pymoo's
time goes to its selection and not to our glue.
"""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from decode.decoder import evaluate, to_schedule
from decode.instance import Instance
from decode.problem import Genes, pack
from decode.schedule import Schedule
from operators.construction import starts

POPULATION = 100


class _Book(PymooProblem):
    """Variables 2j and 2j + 1 are job j's priority and line."""

    def __init__(self, instance: Instance) -> None:
        self.packed, self.arcs = pack(instance), instance.precedence[:, :2].T
        super().__init__(n_var=2 * self.packed.size, n_obj=2)

    def genomes(self, x: np.ndarray) -> tuple[Genes, Genes]:
        priority, (earlier, later) = x[:, ::2].copy(), self.arcs
        while (priority[:, later] <= priority[:, earlier]).any():
            np.maximum.at(priority.T, later, priority.T[earlier] + 1e-9)
        return np.argsort(priority, axis=1).astype(np.int32), x[:, 1::2].astype(np.int32)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"] = evaluate(self.packed, *self.genomes(x))[:, 1:].astype(float)


class _Move(Mutation):
    """Move one job to another place in the order, and half the time to another of its lines."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self.rng = rng

    def _do(self, problem: _Book, x: np.ndarray, *args: Any, **kwargs: Any) -> np.ndarray:
        x, packed, rng, rows = x.copy(), problem.packed, self.rng, np.arange(len(x))
        job = rng.integers(packed.size, size=len(x))
        x[rows, 2 * job] += rng.normal(0, 0.15, len(x))
        line = packed.fastest[job, rng.integers(packed.jobs["line_count"][job])]
        x[rows, 2 * job + 1] = np.where(rng.random(len(x)) < 0.5, line, x[rows, 2 * job + 1])
        return x


def solve(instance: Instance, seconds: float, seed: int) -> list[Schedule]:
    book, rng = _Book(instance), np.random.default_rng(seed)
    rules = starts(instance, book.packed)
    rules = rules[np.arange(POPULATION) % len(rules)]
    first = np.stack([np.argsort(rules.orders, axis=1) / book.packed.size, rules.lines], axis=2).reshape(POPULATION, -1)
    algorithm = NSGA2(POPULATION, first, crossover=TwoPointCrossover(), mutation=_Move(rng), eliminate_duplicates=False)
    found = minimize(book, algorithm, TimeBasedTermination(seconds), seed=seed)
    return [
        to_schedule(instance, book.packed, *genome)
        for genome in zip(*book.genomes(np.atleast_2d(found.X)), strict=True)
    ]
