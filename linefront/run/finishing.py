"""Between the end of a search and its saved result."""

import math
import time
from collections.abc import Callable, Sequence

from decode.problem import Problem
from island.archipelago.search import Search, Snapshot
from island.evolution.breeding import generation_work
from linefront.run.following import Timetable
from linefront.run.monitor import CALLBACK_SECONDS, Monitor
from linefront.run.result import Result
from operators.polish.polisher import Watch
from operators.polish.setups import cut_setups
from operators.population import Population

SETUP_SHARE = 0.03
"""Cutting setups gets this share of the work that one island did."""
LEAST_SECONDS = 0.5
"""Polishing may take this long under any time limit, and after Ctrl-C has ended the search."""


class Finishing:
    """That of `solve`. A replan extends it."""

    time_share = 0.0
    """The share of a time limit that the search leaves for polishing."""

    def front(self, problem: Problem, found: Population, searched: int, watch: Watch) -> Population:
        """The plans to return for those found, which keep the hard limits. `searched` is from `search_work`."""
        return cut_setups(problem, found, int(SETUP_SHARE * searched), watch)

    def plans_to_keep(self, started_from: Sequence[Timetable]) -> Sequence[Timetable]:
        """Those that the result must hold, or else better."""
        return started_from

    def result(self, result: Result) -> Result:
        return result


class PolishingWatch:
    """Shows how far polishing is, and ends it when its time is up, on Ctrl-C, or when the callback asks."""

    def __init__(
        self, monitor: Monitor, interrupted: Callable[[], bool], time_limit: float | None, share: float
    ) -> None:
        self._monitor, self._interrupted = monitor, interrupted
        self._was_interrupted, self._was_asked = interrupted(), monitor.stop_asked
        # Without a time limit only the work counts, so that the run can be repeated.
        self._seconds = math.inf if time_limit is None else max(LEAST_SECONDS, max(share, SETUP_SHARE) * time_limit)
        if self._was_interrupted or (self._was_asked and time_limit is not None):
            self._seconds = LEAST_SECONDS
        self._began: float | None = None
        self._callback_due, self._share_done = CALLBACK_SECONDS, 0.0
        self.stopped_by: str | None = None
        """Set if someone has cut polishing short, where the search had not been."""

    def __call__(self, share_done: float) -> bool:
        # The clock starts with the first report, which comes once the kernels are compiled.
        self._began = self._began or time.monotonic()
        seconds = time.monotonic() - self._began
        if seconds >= self._callback_due:
            self._callback_due = seconds + CALLBACK_SECONDS
            self._monitor.call_back()
        if self._interrupted() and not self._was_interrupted:
            self.stopped_by = "interrupted"
        elif self._monitor.stop_asked and not self._was_asked:
            self.stopped_by = "callback"
        self._share_done = min(1.0, max(self._share_done, share_done, seconds / self._seconds))
        self._monitor.listener.polishing(self._share_done)
        return seconds >= self._seconds or self.stopped_by is not None


def search_work(search: Search, snapshot: Snapshot, stopped_by: str) -> int:
    """The work that one island has done, or 0 if the search was cut short. Nothing is timed, so runs repeat."""
    if stopped_by not in ("generations", "time_limit"):
        return 0
    generations = search.generations or max(map(snapshot.generation, range(search.islands)))
    return generations * generation_work(search.problem)
