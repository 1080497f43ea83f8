"""Who sends emigrants to whom, and when."""

import random
from functools import lru_cache
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

MAX_EPOCH = 10
"""Generations after which an island reports in, however rare migration is. It bounds what a failure can lose."""


class Migration(BaseModel):
    """The `[migration]` settings table.

    Emigrants leave every `interval` generations and arrive one epoch later. That epoch of slack lets the coordinator
    hand an island its next epoch while it still works on the current one.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    topology: Literal["ring", "full", "random", "none"] = "ring"
    interval: int = Field(default=10, ge=1)
    count: int = Field(default=4, ge=0)

    @property
    def epoch_length(self) -> int:
        return min(self.interval, MAX_EPOCH)

    def epoch_end(self, generation: int) -> int:
        """Where the epoch that holds `generation` ends. Epochs lie on a fixed grid, so a resumed run keeps to it."""
        offset = generation % self.interval
        return generation - offset + min(offset - offset % MAX_EPOCH + MAX_EPOCH, self.interval)

    def departs(self, generation: int) -> bool:
        return self.topology != "none" and self.count > 0 and generation > 0 and generation % self.interval == 0

    def sources(self, island: int, islands: int, departure: int, seed: int) -> list[int]:
        """The islands that send `island` emigrants at generation `departure`."""
        if islands == 1 or not self.departs(departure):
            return []
        if self.topology == "full":
            return [other for other in range(islands) if other != island]
        if self.topology == "random":
            return [_random_ring(islands, departure, seed)[island]]
        return [(island - 1) % islands]


@lru_cache(maxsize=8)
def _random_ring(islands: int, departure: int, seed: int) -> dict[int, int]:
    """island -> the one before it, in a ring drawn anew for each migration."""
    draw = random.Random(f"{seed}/{departure}").random
    ring = sorted(range(islands), key=lambda _: draw())  # of the generator's methods, only random() never changes
    return {island: ring[place - 1] for place, island in enumerate(ring)}
