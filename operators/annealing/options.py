"""The settings of annealing. Their scales mean the same on every book, and docs/search.md says what each does."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

MoveName = Literal["rebuild", "transfer", "swap", "shift", "join", "trade", "displace", "pull", "splice", "overtake"]
RETIRED_MOVES = ("pull",)
"""These no longer exist, and are accepted for the sake of stored settings."""


class AnnealingOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    skip_moves: list[MoveName] = []
    rebuild_share: float = Field(default=0.8, ge=0, le=1)
    apart_share: float = Field(default=0.3, ge=0, le=1)
    effort: float = Field(default=1.2, ge=0.1, le=100)
    heat: float = Field(default=0.55, ge=0.01, le=100)
    cold: float = Field(default=0.1, ge=0.001, le=1)
    softness: float = Field(default=2.0, ge=0.01, le=100)
    push: float = Field(default=2.0, ge=0, le=100)
    push_memory: float = Field(default=1_000, ge=1, le=1e6)
    busy_price: float = Field(default=0.35, ge=0, le=100)
    emphasis: float = Field(default=10, ge=0, le=100)
