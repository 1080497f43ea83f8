"""A round of annealing: load a genome, take aim from its schedule, walk, and read the genome back."""

from collections.abc import Collection

import numpy as np

from decode.decoder import job_times
from decode.instance import Ints
from decode.problem import Genes, Problem
from operators.annealing.loading import load
from operators.annealing.moves import menu_for
from operators.annealing.places import new_guide
from operators.annealing.plan import new_plan
from operators.annealing.tone import Survey, Tone, aim_for
from operators.annealing.walk import walk
from operators.finds import found, new_finds
from operators.population import Population


class Annealer:
    """Scratch space for a few rounds of annealing, and what they have found."""

    def __init__(self, problem: Problem, known: Ints, rng: np.random.Generator, skipped: Collection[str] = ()) -> None:
        self.problem, self.plan, self.evaluations = problem, new_plan(problem), 0
        self._finds, self._skipped = new_finds(problem, known), skipped
        self._dice = rng.integers(2**64, size=1, dtype=np.uint64)
        self._menu: np.ndarray | None = None

    def found(self) -> Population:
        """Schedules passed through that none of the `known` points is as good as."""
        return found(self._finds)

    def anneal(self, start: Population, tone: Tone, work: int) -> Population:
        """Where a walk from the first genome of `start` ends."""
        problem, plan, lines = self.problem, self.plan, start.lines[0].copy()
        by_start = job_times(problem, start.orders[0], lines)[0]["start"].argsort(kind="stable").astype(np.int32)
        survey = self._load(by_start, lines)
        if self._menu is None:
            self._menu = menu_for(problem, survey.waiting, self._skipped)
        aim, guide = aim_for(problem, survey, tone), new_guide(problem, by_start)
        evaluations, objectives = walk(problem, plan, guide, self._finds, self._menu, by_start, aim, work, self._dice)
        self.evaluations += evaluations
        jobs = plan.nodes[None, : problem.size]
        order = jobs["key"].argsort(kind="stable").astype(np.int32)
        return Population(order, jobs["line"].astype(np.int32), np.array([objectives]))

    def _load(self, order: Genes, lines: Genes) -> Survey:
        busy, late_weight, waits = load(self.problem, self.plan, order, lines)
        return Survey(self.plan.nodes["ready"][self.problem.size :].tolist(), busy, late_weight, min(1.0, waits / busy))
