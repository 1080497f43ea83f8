"""What a search is asked to do, and how far it has come."""

from dataclasses import dataclass, field

from decode.problem import Problem
from island.archipelago.migration import Migration
from island.evolution.parameters import SearchOptions
from island.evolution.state import IslandState
from operators.population import Population
from operators.ranking import non_dominated


@dataclass(frozen=True, eq=False)
class Search:
    """Everything an island needs beside its own state. Exactly one of `generations` and `time_limit` is set."""

    problem: Problem
    starts: Population
    bounds: tuple[int, int]
    options: SearchOptions
    migration: Migration
    seed: int
    islands: int
    generations: int | None
    time_limit: float | None

    @property
    def grace(self) -> float:
        """Seconds past the time limit for which an island's last epoch is still awaited."""
        return max(0.3, 0.03 * (self.time_limit or 0))

    def at_bounds(self, population: Population) -> bool:
        """Whether an individual meets both lower bounds, which leaves nothing to search for."""
        return bool((population.objectives <= self.bounds).all(axis=1).any())


@dataclass(eq=False)
class Snapshot:
    """All it takes to carry on a search. Islands need not be at the same generation."""

    states: dict[int, IslandState] = field(default_factory=dict)
    mail: dict[int, dict[int, Population]] = field(default_factory=dict)
    """[sender][generation of departure] -> emigrants that some island may yet need."""
    seconds: float = 0.0
    epochs: int = 0
    """Summed over the islands."""

    @property
    def evaluations(self) -> int:
        return sum(int(state.evaluations) for state in self.states.values())

    def generation(self, island: int) -> int:
        return int(self.states[island].generation) if island in self.states else 0

    def front(self, search: Search) -> Population:
        """The merged archive. Where islands tie, the choice does not depend on which of them was faster."""
        order = sorted(self.states)
        if solved := [island for island in order if search.at_bounds(self.states[island].archive)]:
            order = [min(solved, key=self.generation)]
        archives = [self.states[island].archive for island in order]
        return non_dominated(Population.joined([*archives, search.starts]), search.options.front_size)
