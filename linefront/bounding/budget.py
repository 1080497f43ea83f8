"""How long bounding may take, and how large a book."""

import time
from collections.abc import Callable

from decode.instance import Instance

MAX_JOBS = 500
MAX_CELLS = 30_000_000
"""Of the tables that pricing goes through: each line's candidates by its steps of time, and its setups."""


def has_too_many_jobs(instance: Instance) -> bool:
    return len(instance.jobs) - len(instance.frozen) > MAX_JOBS


class Budget:
    def __init__(
        self, seconds: float, stopped: Callable[[], bool] = lambda: False, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._stopped, self._clock, self._until = stopped, clock, clock() + seconds

    def left(self) -> float:
        return self._until - self._clock()

    def is_spent(self) -> bool:
        return self.left() <= 0 or self._stopped()

    def share(self, share: float) -> "Budget":
        """A part of what is left."""
        return Budget(share * self.left(), self._stopped, self._clock)
