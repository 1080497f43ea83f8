"""A round of annealing: load a genome, scale the energy to it, run the Metropolis loop, and read the genome back."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from decode.decoder import in_time_order
from decode.instance import Ints
from decode.problem import Genes, Problem
from operators.annealing.culprits import culprits
from operators.annealing.loading import load
from operators.annealing.metropolis import metropolis
from operators.annealing.moves import menu_for
from operators.annealing.places import new_neighbours
from operators.annealing.scaling import Survey, energy_for
from operators.annealing.state import new_state
from operators.archive import archived, new_archive
from operators.population import Population


class Annealer:
    """Scratch space for a few rounds of annealing, and what they have found."""

    def __init__(self, problem: Problem, known: Ints, rng: np.random.Generator, skipped: Collection[str] = ()) -> None:
        self.problem, self.state, self.evaluations = problem, new_state(problem), 0
        self._archive, self._skipped = new_archive(problem, known), skipped
        self._random_state = rng.integers(2**64, size=1, dtype=np.uint64)
        self._weighted = problem
        self._menu: np.ndarray | None = None

    def archived(self) -> Population:
        """Schedules passed through that none of the `known` points is as good as."""
        return self._truly_scored(archived(self._archive))

    def anneal(self, start: Population, price: float, temperature: float, work: int) -> Population:
        """What `work` units of moves make of the first genome of `start`."""
        self.load(start, price, temperature)
        self.run_round(work)
        return self.genome()

    def load(
        self, start: Population, price: float, temperature: float,
        weights: Ints | None = None, is_open: NDArray[np.bool_] | None = None,
    ) -> None:  # fmt: skip
        """Take up the first genome of `start`, with `weights` for the jobs' own. Moves keep to the open lines."""
        problem, lines = self.problem, start.lines[0].copy()
        self._weigh(weights)
        by_start = in_time_order(problem, start.orders[0], lines)
        busy, _, waits = load(self._weighted, self.state, by_start, lines)
        late_weight = int(problem.jobs["weight"][self.late_jobs()].sum())
        line_ends = self.state.nodes["ready"][problem.size :].tolist()
        self.survey = Survey(line_ends, busy, late_weight, min(1.0, waits / busy))
        if self._menu is None:
            self._menu = menu_for(problem, self.survey.waiting, self._skipped)
        is_open = np.ones(len(problem.lines), bool) if is_open is None else is_open
        self.by_start = by_start[is_open[lines[by_start]]]
        self._energy = energy_for(problem, self.survey, price, temperature)
        self._neighbours = new_neighbours(problem, self.by_start, is_open)
        self._objectives = tuple(start.objectives[0])

    def run_round(self, work: int) -> None:
        """Try `work` units of moves on all jobs. While hard limits are missed, half of it goes to the culprits."""
        if len(suspects := culprits(self._weighted, self.state, self.by_start)):
            work //= 2
            self.run(suspects, work)
        self.run(self.by_start, work)

    def run(self, sweep: Genes, work: int) -> None:
        """Try `work` units of moves on the jobs of `sweep`, which are on open lines and in order of time."""
        assert self._menu is not None
        if len(sweep):
            evaluations, self._objectives = metropolis(
                self._weighted, self.state, self._neighbours, self._archive, self._menu,
                sweep, self._energy, work, self._random_state,
            )  # fmt: skip
            self.evaluations += evaluations

    def genome(self) -> Population:
        jobs = self.state.nodes[None, : self.problem.size]
        order = jobs["key"].argsort(kind="stable").astype(np.int32)
        return self._truly_scored(Population(order, jobs["line"].astype(np.int32), np.array([self._objectives])))

    def late_jobs(self) -> NDArray[np.bool_]:
        return self.state.nodes["tardiness"][: self.problem.size] > 0

    def _weigh(self, weights: Ints | None) -> None:
        if weights is not None and self._weighted is self.problem:
            self._weighted = self.problem._replace(jobs=self.problem.jobs.copy())
        if self._weighted is not self.problem:
            self._weighted.jobs["weight"] = self.problem.jobs["weight"] if weights is None else weights

    def _truly_scored(self, found: Population) -> Population:
        return found if self._weighted is self.problem else Population.scored(self.problem, found.orders, found.lines)
