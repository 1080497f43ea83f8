"""Plans with their scores. This is the one form in which the parts of the search hand each other plans."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decode.decoder import evaluate
from decode.instance import Ints
from decode.problem import Genes, Problem
from decode.scoring import OBJECTIVES, VIOLATION


@dataclass(frozen=True, eq=False)
class Population:
    """Any number of plans, each a genome and its score. A single plan is a population of one."""

    orders: Genes
    """[plan, position] -> job, predecessors first."""
    lines: Genes
    """[plan, job] -> line."""
    scores: Ints
    """[plan] -> its violation, and then its objectives."""

    @property
    def objectives(self) -> Ints:
        return self.scores[:, VIOLATION + 1 :]

    @property
    def violations(self) -> Ints:
        """[plan] -> the time by which it misses fixed starts and latest ends."""
        return self.scores[:, VIOLATION]

    @staticmethod
    def scored(problem: Problem, orders: Genes, lines: Genes) -> "Population":
        return Population(orders, lines, evaluate(problem, orders, lines))

    @staticmethod
    def empty(job_count: int) -> "Population":
        genes = np.empty((0, job_count), np.int32)
        return Population(genes, genes, np.empty((0, 1 + len(OBJECTIVES)), np.int64))

    @staticmethod
    def joined(parts: Iterable["Population"]) -> "Population":
        columns = zip(*((part.orders, part.lines, part.scores) for part in parts), strict=True)
        return Population(*(np.concatenate(column) for column in columns))

    def __reduce__(self) -> tuple:
        """Genes travel in the narrowest type that holds them, which is under half the bytes."""
        narrow = (genes.astype(np.min_scalar_type(genes.max(initial=0))) for genes in (self.orders, self.lines))
        return _widened, (*narrow, self.scores)

    def __len__(self) -> int:
        return len(self.scores)

    def __getitem__(self, rows: slice | list[int] | NDArray) -> "Population":
        return Population(self.orders[rows], self.lines[rows], self.scores[rows])


def _widened(orders: NDArray, lines: NDArray, scores: Ints) -> Population:
    return Population(orders.astype(np.int32), lines.astype(np.int32), scores)
