"""All that an island carries from one epoch to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from operators.annealing.chain import Chain
from operators.population import Population

_CHAIN_PARTS = [part.name for part in fields(Chain) if part.name != "genome"]
_COUNTS = "generation", "evaluations", "hands"
_PARTS = [part.name for part in fields(Population)]


@dataclass(frozen=True, eq=False)
class IslandState:
    population: Population
    archive: Population
    """The best front this island has seen, by rising makespan."""
    chain: Chain
    """The child being annealed. It lives beside the population, which would drop it while it is warm."""
    cursor: Ints
    """How far the enumeration of a tiny book has come."""
    entropy: NDArray[np.uint32]
    """With the generation's number, this seeds each generation's random numbers."""
    generation: int = 0
    evaluations: int = 0
    hands: int = 1
    """How many islands made its plans together."""
    line_weights: NDArray[np.float64] = field(default_factory=lambda: np.zeros((2, 0)))
    """The price and the pressure of each line, on a book that is levelled."""

    def to_arrays(self) -> dict[str, NDArray]:
        """These names are part of the checkpoint format."""
        groups = {"population": self.population, "archive": self.archive, "chain": self.chain.genome}
        return {
            **{f"{name}_{part}": getattr(group, part) for name, group in groups.items() for part in _PARTS},
            **{f"chain_{name}": np.asarray(getattr(self.chain, name)) for name in _CHAIN_PARTS},
            **{name: np.asarray(getattr(self, name)) for name in ("cursor", "entropy", "line_weights", *_COUNTS)},
        }

    @staticmethod
    def from_arrays(arrays: Mapping[str, NDArray]) -> "IslandState":
        population, archive, genome = (
            Population(*(arrays[f"{name}_{part}"] for part in _PARTS)) for name in ("population", "archive", "chain")
        )
        stored = {name: arrays[f"chain_{name}"] for name in _CHAIN_PARTS if f"chain_{name}" in arrays}
        parts: dict[str, Any] = {name: value if value.ndim else float(value) for name, value in stored.items()}
        chain = Chain(genome, **parts)
        counts = {name: int(arrays[name]) for name in _COUNTS}
        weights = arrays.get("line_weights", np.zeros((2, 0)))
        return IslandState(
            population, archive, chain, arrays["cursor"], arrays["entropy"], **counts, line_weights=weights
        )
