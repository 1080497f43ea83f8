"""Bounding beside a search, in rounds of growing length that each start from the front so far."""

import logging
import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from decode.instance import Instance
from decode.schedule import Schedule
from island.archipelago.background import BackgroundTask, Work
from linefront.bounding.budget import has_too_many_jobs
from linefront.model.bounds import Bounds

FIRST_SECONDS, GROWTH = 1.0, 4
LOOK_SECONDS, LOOK_SHARE = 0.25, 0.05
"""The front is looked at this often, or less where that would take more than this share of the time."""
LAST_SHARE = 0.9
"""Of the time that the search has left. A Ray task that is still at work when it ends is lost."""


class Beside:
    def __init__(
        self,
        instance: Instance,
        bounds: Bounds,
        start: Callable[[Work], BackgroundTask],
        front: Callable[[], Sequence[Schedule]],
        time_left: float | None,
        focus: str,
    ) -> None:
        """`front` gives the plans so far that keep the hard limits. A search by generations has no `time_left`."""
        self.bounds = replace(bounds, ended_by="too_large") if has_too_many_jobs(instance) else bounds
        self.is_met = False
        self._instance, self._start, self._front, self._time_left = instance, start, front, time_left
        self._began, self._next_look, self._seconds = time.monotonic(), 0.0, FIRST_SECONDS
        self._task: BackgroundTask | None = None
        self._points: list[tuple[int, int]] = []
        """Of the front that the last round began with."""
        self._failed = False
        self._focus = focus

    def ends_search(self) -> bool:
        """Take in a round that has ended, begin the next, and say if a plan meets the bounds. Cheap to ask often.

        When a round ends depends on the machine, so a search by generations, which is repeatable, is never ended.
        """
        if (now := time.monotonic()) >= self._next_look and not (self._failed or self.bounds.ended_by == "too_large"):
            self._collect()
            plans = self._front()
            met = any(self.bounds.are_met_by(plan, self._focus) for plan in plans)
            self.is_met = met and self._time_left is not None
            if plans and not (met or self._task or self._failed):
                self._begin_round(plans)
            self._next_look = now + max(LOOK_SECONDS, (time.monotonic() - now) / LOOK_SHARE)
        return self.is_met

    def end(self) -> None:
        if self._task is not None:
            with suppress(Exception):  # Ray may be gone, and the search's result must still be saved
                self._task.stop()
            if self._task.future.done() and not self._task.future.exception():
                self._collect()

    def _begin_round(self, plans: Sequence[Schedule]) -> None:
        points = [(plan.makespan, plan.tardiness) for plan in plans]
        left = math.inf if self._time_left is None else self._began + self._time_left - time.monotonic()
        if left > LOOK_SECONDS and (points != self._points or self.bounds.ended_by != "converged"):
            seconds = self._seconds if left > (1 + GROWTH) * self._seconds else LAST_SHARE * left
            self._points = points
            self._task = self._start(partial(_round, seconds, self._instance, plans, self.bounds, self._focus))

    def _collect(self) -> None:
        if self._task is None or not self._task.future.done():
            return
        future, self._task = self._task.future, None
        if error := future.exception():
            logging.getLogger("linefront").warning(f"the bounds are tightened no further: {error}")
            self._failed = True
        else:
            self.bounds = future.result()
            self._seconds *= 1 if self.bounds.ended_by == "converged" else GROWTH


def _round(
    seconds: float,
    instance: Instance,
    plans: Sequence[Schedule],
    known: Bounds,
    focus: str,
    stopped: Callable[[], bool],
) -> Bounds:
    from linefront.bounding.front import tighten_for  # only where the work is done are HiGHS and pricing loaded

    return tighten_for(seconds, instance, plans, known, stopped, focus=focus)
