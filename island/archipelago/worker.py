"""Both backends run this island, which holds a state and a clock, and applies the pure epoch function to them."""

import gc
import math
import time
from collections.abc import Collection, Generator
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from typing import NamedTuple

from filelock import FileLock

from decode import jit
from island.archipelago.search import Search
from island.evolution import evolve, teamwork
from island.evolution.state import IslandState
from island.evolution.warm_up import ALL_PARTS, warm_up
from operators.annealing.parts import Part
from operators.population import Population


class Report(NamedTuple):
    state: IslandState
    busy_seconds: float = 0.0


class PartReport(NamedTuple):
    part: Part
    busy_seconds: float


def load_kernels(parts: Collection[str] = ALL_PARTS) -> None:
    """Of the processes that share a cold cache, one compiles while the others wait to load what it made."""
    jit.skip_blas_check()
    lock = FileLock(f"{jit.cache_folder()}.lock")
    if not jit.is_cached(*parts):
        with suppress(OSError, NotImplementedError):  # Without locks, the only loss is compiling twice.
            lock.acquire()
    # Compiling makes millions of objects that live on, and looking for garbage among them takes a third of its time.
    collects = gc.isenabled()
    gc.disable()
    try:
        warm_up(parts)
    finally:
        lock.release()
        if collects:
            gc.enable()


class Island:
    def __init__(self, search: Search, index: int, turn: AbstractContextManager | None = None) -> None:
        """Each generation runs within `turn`."""
        self.search = search
        self.index = index
        self.halted = False
        self._turn = turn or nullcontext()
        self._origin = math.inf
        self._generation_seconds = 0.0

    def initialise(self) -> Report:
        search = self.search
        entropy = evolve.entropy_for(search.seed, self.index)
        self.state = evolve.first_state(
            search.problem, search.options, search.starts, entropy, search.options.population
        )
        return Report(self.state)

    def restore(self, state: IslandState | None) -> None:
        """In a team an island has no state of its own."""
        if state is not None:
            self.state = state

    def part(self, task: teamwork.Task, seconds: float) -> PartReport:
        """Anneal a part of the team's plan, for at most `seconds`."""
        with self._turn:
            began = time.monotonic()
            part = teamwork.do_task(
                self.search.problem,
                self.search.options,
                task,
                lambda: self.halted or time.monotonic() >= began + seconds,
            )
            return PartReport(part, time.monotonic() - began)

    def epoch(self, until: int, immigrants: Population, elapsed: float) -> Report:
        """Advance to generation `until`, or as far as time allows. `elapsed` is the search time when this was sent."""
        search, began = self.search, time.monotonic()
        # Machines' clocks need not agree. A message can only arrive late, so the earliest origin is the truest.
        self._origin = min(self._origin, began - elapsed)
        if search.at_bounds(self.state.archive):
            return Report(self.state)
        with closing(self._progress(until)) as progress:
            self.state = evolve.advance(search.problem, search.options, self.state, immigrants, progress)
        return Report(self.state, time.monotonic() - began)

    def _progress(self, until: int) -> Generator[float, None, None]:
        for generation in range(self.state.generation, until):
            with self._turn:
                began = time.monotonic()
                share = self._share_used(generation, began - self._origin)
                if share >= 1 or self.halted:
                    return
                yield share
                self._generation_seconds = time.monotonic() - began

    def _share_used(self, generation: int, elapsed: float) -> float:
        limit = self.search.time_limit
        if limit is None:
            return generation / (self.search.generations or 1)
        # An epoch that ends after the grace is lost whole. The cap keeps one stall from ending the island's run.
        expected_end = elapsed + min(self._generation_seconds, limit / 4)
        return 1.0 if expected_end > limit + self.search.grace / 3 else elapsed / limit
