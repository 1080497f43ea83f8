"""A round of annealing: load a genome, scale the energy to it, run the Metropolis loop, and read the genome back."""

from collections.abc import Collection

import numpy as np

from decode.decoder import job_times
from decode.instance import Ints
from decode.problem import Genes, Problem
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
        self._menu: np.ndarray | None = None

    def archived(self) -> Population:
        """Schedules passed through that none of the `known` points is as good as."""
        return archived(self._archive)

    def anneal(self, start: Population, price: float, temperature: float, work: int) -> Population:
        """What `work` units of moves make of the first genome of `start`."""
        problem, state, lines = self.problem, self.state, start.lines[0].copy()
        by_start = job_times(problem, start.orders[0], lines)[0]["start"].argsort(kind="stable").astype(np.int32)
        survey = self._load(by_start, lines)
        if self._menu is None:
            self._menu = menu_for(problem, survey.waiting, self._skipped)
        energy, neighbours = energy_for(problem, survey, price, temperature), new_neighbours(problem, by_start)
        evaluations, objectives = metropolis(
            problem, state, neighbours, self._archive, self._menu, by_start, energy, work, self._random_state
        )
        self.evaluations += evaluations
        jobs = state.nodes[None, : problem.size]
        order = jobs["key"].argsort(kind="stable").astype(np.int32)
        return Population(order, jobs["line"].astype(np.int32), np.array([objectives]))

    def _load(self, order: Genes, lines: Genes) -> Survey:
        busy, late_weight, waits = load(self.problem, self.state, order, lines)
        return Survey(
            self.state.nodes["ready"][self.problem.size :].tolist(), busy, late_weight, min(1.0, waits / busy)
        )
