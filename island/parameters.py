"""The `[search]` settings: how one island evolves."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class SearchOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    population: int = Field(8, ge=2, le=10_000)
    start: Literal["all", "dispatch"] = "all"
    selection: Literal["tournament", "elite-roulette"] = "tournament"
    crossover: Literal["time-cut", "insertion"] = "time-cut"
    crossover_rate: float = Field(0.9, ge=0, le=1)
    mutation_rate: float = Field(0.05, ge=0, le=1)
    local_search: bool = True
    front_size: int = Field(100, ge=2, le=10_000)
