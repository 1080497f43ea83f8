"""Bounding beside a search, in rounds of growing length that each start from the front so far."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from decode.instance import Instance
from decode.schedule import Schedule
from island.archipelago.errands import Errand, Work
from linefront.bounding.front import tighten_for
from linefront.model.bounds import Bounds

FIRST_SECONDS, GROWTH = 1.0, 4
LOOK_SECONDS = 0.25
LAST_SHARE = 0.9
"""Of the time that the search has left. A Ray task that is still at work when it ends is lost."""


class Beside:
    def __init__(
        self,
        instance: Instance,
        bounds: Bounds,
        start: Callable[[Work], Errand],
        front: Callable[[], Sequence[Schedule]],
        time_left: float | None,
    ) -> None:
        """`front` gives the plans so far that keep the hard limits."""
        self.bounds, self._instance, self._start, self._front = bounds, instance, start, front
        self._until = time.monotonic() + (math.inf if time_left is None else time_left)
        self._errand: Errand | None = None
        self._seconds, self._next_look = FIRST_SECONDS, 0.0
        self._points: list[tuple[int, int]] = []
        """Of the front that the last round began with."""

    def look(self) -> None:
        """Take in a round that has ended, and begin the next. It is cheap to call often."""
        if time.monotonic() < self._next_look:
            return
        self._collect()
        if self._errand is None and self._next_look < math.inf:
            began = time.monotonic()
            self._begin_round(self._front())
            self._next_look = began + max(LOOK_SECONDS, 20 * (time.monotonic() - began))

    def end(self) -> Bounds:
        self._collect()
        if self._errand is not None:
            with suppress(Exception):  # Ray may be gone, and the search's result must still be saved
                self._errand.stop()
            if self._errand.future.done() and not self._errand.future.exception():
                self._collect()
        return self.bounds

    def _begin_round(self, plans: Sequence[Schedule]) -> None:
        points, left = [(plan.makespan, plan.tardiness) for plan in plans], self._until - time.monotonic()
        if plans and left > LOOK_SECONDS and (points != self._points or self.bounds.ended_by != "converged"):
            seconds = self._seconds if left > (1 + GROWTH) * self._seconds else LAST_SHARE * left
            self._points = points
            self._errand = self._start(partial(tighten_for, seconds, self._instance, plans, self.bounds))

    def _collect(self) -> None:
        if self._errand is None or not self._errand.future.done():
            return
        future, self._errand = self._errand.future, None
        if error := future.exception():
            logging.getLogger("linefront").warning(f"the bounds are tightened no further: {error}")
        else:
            self.bounds = future.result()
        if error or self.bounds.ended_by == "too_large":
            self._next_look = math.inf
        elif self.bounds.ended_by != "converged":
            self._seconds *= GROWTH
