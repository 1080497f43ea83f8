"""Levelling as an improver, for books where only the makespan counts and lines never wait."""

from dataclasses import dataclass, replace

from decode.problem import Problem
from island.evolution.improvers.protocol import Improver, Outcome, Turn, is_for_makespan, shortest
from island.evolution.parameters import SearchOptions
from operators.levelling.ejection import SCAN_LENGTH
from operators.levelling.leveller import first_weights, level, never_waits
from operators.levelling.prices import Floats
from operators.population import Population

GENERATION_WORK = 2_500_000
HOTTEST, COOLEST, COLD = 1.5, 0.7, 0.4
"""A cooling starts anywhere between the first two temperatures, and ends at the third."""
WORK_PER_PAIR = 50_000
"""A cooling ends after this much work for each pair of jobs, so a small book gets many."""


@dataclass(frozen=True, eq=False)
class Levelling(Improver):
    plan: Population
    weights: Floats
    """The price and the pressure of each line."""
    heat: float
    born: float
    work: int = 0
    cooled: float = 0.0

    @staticmethod
    def supports(problem: Problem, options: SearchOptions) -> bool:
        """Long lines with changeovers are left to annealing, which is better at ordering them."""
        has_short_lines = problem.size <= SCAN_LENGTH * len(problem.lines) or not problem.mean_changeover
        return is_for_makespan(problem, options) and len(problem.lines) > 1 and has_short_lines and never_waits(problem)

    @classmethod
    def start(cls, turn: Turn) -> "Levelling":
        return cls(shortest(turn.population), first_weights(turn.problem), HOTTEST, turn.progress)

    def improve(self, turn: Turn) -> Outcome:
        if self.cooled >= 1 or turn.is_new:
            self = Levelling(shortest(turn.population), self.weights, turn.rng.uniform(COOLEST, HOTTEST), turn.progress)
        work = self.work + GENERATION_WORK
        cooled = min(1.0, max(work / (WORK_PER_PAIR * turn.problem.size**2), turn.cooled_since(self.born)))
        temperature, makespan = self.heat * (COLD / self.heat) ** cooled, int(turn.archive.objectives[0, 0])
        plan, best, weights, moves = level(
            turn.problem, self.plan, self.weights, makespan, temperature, GENERATION_WORK, turn.rng
        )
        return Outcome(replace(self, plan=plan, weights=weights, work=work, cooled=cooled), best, moves)
