"""All that an island carries from one epoch to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from operators.population import Population

_GROUPS = ("population", "archive", "chains")
_COUNTS = ("index", "count", "generation", "evaluations")


@dataclass(frozen=True, eq=False)
class IslandState:
    population: Population
    archive: Population
    """The best front this island has seen, by rising makespan."""
    chains: Population
    """Where each annealing chain stands. Chains live beside the population, which would drop them while warm."""
    move_yields: NDArray[np.float64]
    """[chain, move] -> fading totals of (energy moved, work spent)."""
    entropy: NDArray[np.uint32]
    """With the generation's number, this seeds each generation's random numbers."""
    index: int
    count: int
    generation: int = 0
    evaluations: int = 0

    def to_arrays(self) -> dict[str, NDArray]:
        arrays = {name: np.asarray(getattr(self, name)) for name in ("move_yields", "entropy", *_COUNTS)}
        for group in _GROUPS:
            arrays |= {f"{group}_{part.name}": getattr(getattr(self, group), part.name) for part in fields(Population)}
        return arrays

    @staticmethod
    def from_arrays(arrays: Mapping[str, NDArray]) -> "IslandState":
        population, archive, chains = (
            Population(*(arrays[f"{group}_{part.name}"] for part in fields(Population))) for group in _GROUPS
        )
        counts = (int(arrays[name]) for name in _COUNTS)
        return IslandState(population, archive, chains, arrays["move_yields"], arrays["entropy"], *counts)
