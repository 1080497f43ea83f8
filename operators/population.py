"""Genomes with their objectives, as the three arrays that kernels, islands and checkpoints pass around."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decode.decoder import evaluate
from decode.instance import Ints
from decode.problem import Genes, Problem


@dataclass(frozen=True, eq=False)
class Population:
    orders: Genes
    """[individual, position] -> job, predecessors first."""
    lines: Genes
    """[individual, job] -> line."""
    objectives: Ints
    """[individual] -> (makespan, total tardiness)."""

    @staticmethod
    def scored(problem: Problem, orders: Genes, lines: Genes) -> "Population":
        return Population(orders, lines, evaluate(problem, orders, lines))

    @staticmethod
    def empty(job_count: int) -> "Population":
        genes = np.empty((0, job_count), np.int32)
        return Population(genes, genes, np.empty((0, 2), np.int64))

    @staticmethod
    def joined(parts: Iterable["Population"]) -> "Population":
        columns = zip(*((part.orders, part.lines, part.objectives) for part in parts), strict=True)
        return Population(*(np.concatenate(column) for column in columns))

    def __reduce__(self) -> tuple:
        """Genes travel in the narrowest type that holds them, which is under half the bytes."""
        narrow = (genes.astype(np.min_scalar_type(genes.max(initial=0))) for genes in (self.orders, self.lines))
        return _widened, (*narrow, self.objectives)

    def __len__(self) -> int:
        return len(self.objectives)

    def __getitem__(self, rows: slice | list[int] | NDArray) -> "Population":
        return Population(self.orders[rows], self.lines[rows], self.objectives[rows])


def _widened(orders: NDArray, lines: NDArray, objectives: Ints) -> Population:
    return Population(orders.astype(np.int32), lines.astype(np.int32), objectives)
