"""The migration settings and the timetable say who sends emigrants to whom, and when."""

import math
import random
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

MAX_EPOCH = 10
"""An island reports after this many generations, however rare migration is. That bounds what a failure can lose."""
ISLANDS_SERVED = 24
"""Epochs and intervals are multiplied by the number of islands over this, rounded up, so the coordinator keeps up."""
RANKINGS = 0.3, 0.45, 0.6, 0.7, 0.8
"""The ranked topology migrates at these shares of the budget. More of them would let one family of plans take over."""


class Migration(BaseModel):
    """This is the `[migration]` settings table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    topology: Literal["ranked", "ring", "full", "random", "none"] = "ranked"
    interval: int = Field(default=10, ge=1)
    count: int = Field(default=100, ge=0)
    teams: bool = True

    @property
    def is_on(self) -> bool:
        return self.topology != "none" and self.count > 0


@dataclass(frozen=True)
class Timetable:
    """Emigrants leave after every interval and arrive one epoch later.

    That epoch of slack lets the coordinator hand an island its next epoch while it still works on the current one.
    """

    migration: Migration
    islands: int
    seed: int
    generations: int | None

    @property
    def interval(self) -> int:
        return self.migration.interval * -(-self.islands // ISLANDS_SERVED)

    @property
    def epoch_length(self) -> int:
        return min(self.interval, MAX_EPOCH * -(-self.islands // ISLANDS_SERVED))

    def epoch_end(self, generation: int) -> int:
        """Return where the epoch with `generation` ends. Epochs lie on a fixed grid, which a resumed run keeps."""
        offset, length = generation % self.interval, self.epoch_length
        return generation - offset + min(offset - offset % length + length, self.interval)

    @property
    def rankings(self) -> dict[int, float]:
        """[generation] -> the share that it stands for. Under a time limit the ranked topology goes by the clock."""
        intervals = (self.generations or 0) / self.interval
        return {math.ceil(round(share * intervals, 9)) * self.interval: share for share in RANKINGS}

    def departs(self, generation: int) -> bool:
        if self.islands == 1 or not self.migration.is_on or generation <= 0:
            return False
        return generation in self.rankings if self.migration.topology == "ranked" else generation % self.interval == 0

    def sources(self, island: int, departure: int) -> list[int]:
        """Return the islands whose emigrants of generation `departure` decide who arrives at `island`."""
        if not self.departs(departure):
            return []
        if self.migration.topology in ("ranked", "full"):
            return list(range(self.islands))
        if self.migration.topology == "random":
            return [_random_ring(self.islands, departure, self.seed)[island]]
        return [(island - 1) % self.islands]


@lru_cache(maxsize=8)
def _random_ring(islands: int, departure: int, seed: int) -> dict[int, int]:
    """Map each island to the one before it, in a ring drawn anew for each migration."""
    draw = random.Random(f"{seed}/{departure}").random
    # Of the generator's methods, only random() is the same in every Python release.
    ring = sorted(range(islands), key=lambda _: draw())
    return {island: ring[place - 1] for place, island in enumerate(ring)}
