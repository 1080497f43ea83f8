"""How long bounding may take."""

import time
from collections.abc import Callable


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
