"""`Search` says what a search is asked to do, and `Snapshot` how far it has come."""

from dataclasses import dataclass, field

import numpy as np

from decode.instance import Ints
from decode.problem import Problem
from island.archipelago.migration import Migration
from island.evolution.breeding import generation_work
from island.evolution.parameters import IN_FOCUS, SearchOptions
from island.evolution.state import IslandState
from operators.population import Population
from operators.ranking import merged_front

Point = tuple[int, ...]
WORK_SECONDS = 60e-9
"""A unit of work takes about this many seconds on a typical CPU."""


@dataclass(frozen=True, eq=False)
class Search:
    """This is all that an island needs beside its state. Exactly one of `generations` and `time_limit` is set."""

    problem: Problem
    starts: Population
    bounds: tuple[int, int]
    options: SearchOptions
    migration: Migration
    seed: int
    islands: int
    generations: int | None
    time_limit: float | None
    grows: bool = False
    """If this is true, a timed run adds an island for each CPU that joins."""

    @property
    def generation_seconds(self) -> float:
        """A generation takes about this long on a typical CPU."""
        return generation_work(self.problem) * WORK_SECONDS

    @property
    def budget(self) -> float:
        """Each island gets this many generations. Under a time limit that is an estimate."""
        return self.time_limit / self.generation_seconds if self.time_limit is not None else self.generations or 0

    @property
    def grace(self) -> float:
        """An island's last epoch is still awaited for this many seconds past the time limit."""
        return max(0.3, 0.03 * (self.time_limit or 0))

    def at_bounds(self, population: Population) -> bool:
        """Return whether an individual meets the lower bounds in focus, which leaves nothing to search for."""
        meets = (population.objectives <= self.bounds)[:, IN_FOCUS[self.options.focus]]
        return bool((meets.all(axis=1) & (population.violations == 0)).any())


@dataclass(eq=False)
class Snapshot:
    """A snapshot holds all it takes to resume a search. Islands need not be at the same generation."""

    states: dict[int, IslandState] = field(default_factory=dict)
    emigrants: dict[int, dict[int, Population]] = field(default_factory=dict)
    """[sender][generation of departure] -> emigrants that some island may yet need."""
    seconds: float = 0.0
    epochs: int = 0
    """The epochs are summed over the islands."""
    teams: list[IslandState] = field(default_factory=list)
    """These replace `states` for as long as the islands work in teams. Island i is in team i % len(teams)."""
    islands: int = 0
    """This many islands have taken part."""
    finders: dict[Point, int] = field(default_factory=dict)
    """[point] -> the island that first reported it. Starts and the teams' points are not listed."""

    @property
    def evaluations(self) -> int:
        return sum(int(state.evaluations) for state in (*self.teams, *self.states.values()))

    def state_of(self, island: int) -> IslandState | None:
        return self.teams[island % len(self.teams)] if self.teams else self.states.get(island)

    def generation(self, island: int) -> int:
        return int(state.generation) if (state := self.state_of(island)) else 0

    def record(self, island: int, state: IslandState) -> None:
        """Take an island's state after an epoch."""
        known = set(_points(self.states[island].archive))
        for point in _points(state.archive):
            if point not in known:
                self.finders.setdefault(point, island)
        self.states[island] = state
        self.epochs += 1

    def prune_finders(self) -> None:
        """Drop the finders of points that no island holds any more."""
        held = {point for state in self.states.values() for point in _points(state.archive)}
        self.finders = {point: island for point, island in self.finders.items() if point in held}

    def scores(self, search: Search) -> Ints:
        """Return the scores of the starts and of every archive."""
        archives = [state.archive.scores for state in (*self.teams, *self.states.values())]
        return np.concatenate([search.starts.scores, *archives])

    def front(self, search: Search) -> Population:
        """Merge the archives. Where islands tie, the choice does not depend on which of them was faster."""
        states = self.teams or [self.states[island] for island in sorted(self.states)]
        if solved := [state for state in states if search.at_bounds(state.archive)]:
            states = [min(solved, key=lambda state: state.generation)]
        return merged_front([*(state.archive for state in states), search.starts], search.options.front_size)


def _points(population: Population) -> list[Point]:
    return list(map(tuple, population.objectives.tolist()))
