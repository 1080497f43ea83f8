"""The `[search]` settings: how one island evolves."""

from typing import Literal

from pydantic import Field

from operators.annealing.options import AnnealingOptions

ImproverName = Literal["sequencing", "tabu", "levelling", "descent", "justification", "enumeration"]
"""These may be left out. Annealing always runs, so that no book is without an improver."""
IN_FOCUS = {"front": [0, 1], "makespan": [0], "tardiness": [1]}
"""The columns of the objectives that a search is judged by."""


class SearchOptions(AnnealingOptions):
    population: int = Field(default=16, ge=2, le=10_000)
    start: Literal["all", "dispatch"] = "all"
    selection: Literal["tournament", "elite-roulette"] = "tournament"
    crossover: Literal["mixed", "time-cut", "by-type", "insertion"] = "mixed"
    crossover_rate: float = Field(default=0.7, ge=0, le=1)
    mutation_rate: float = Field(default=0.0, ge=0, le=1)
    local_search: bool = True
    skip_improvers: list[ImproverName] = Field(default=[])
    front_size: int = Field(default=100, ge=2, le=10_000)
    focus: Literal["front", "makespan", "tardiness"] = "front"
    capped_share: float = Field(default=0.75, ge=0, le=1)
    founding: float = Field(default=0.3, ge=0, le=1)
