"""The `[search]` settings: how one island evolves."""

from typing import Literal

from pydantic import Field

from operators.annealing.options import AnnealingOptions


class SearchOptions(AnnealingOptions):
    population: int = Field(default=16, ge=2, le=10_000)
    start: Literal["all", "dispatch"] = "all"
    selection: Literal["tournament", "elite-roulette"] = "tournament"
    crossover: Literal["mixed", "time-cut", "by-type", "insertion"] = "mixed"
    crossover_rate: float = Field(default=0.7, ge=0, le=1)
    mutation_rate: float = Field(default=0.0, ge=0, le=1)
    local_search: bool = True
    front_size: int = Field(default=100, ge=2, le=10_000)
    focus: Literal["front", "makespan", "tardiness"] = "front"
    capped_share: float = Field(default=0.75, ge=0, le=1)
    founding: float = Field(default=0.3, ge=0, le=1)
