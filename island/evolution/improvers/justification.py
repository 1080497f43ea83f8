"""Justification as an improver, for books whose makespan is set by their resources."""

from dataclasses import dataclass

from decode.problem import Genes, Problem
from island.evolution.improvers.protocol import Improver, Outcome, Turn, is_for_makespan, shortest
from island.evolution.parameters import SearchOptions
from operators.justification.project import is_project
from operators.justification.walk import walk

MOST_JOBS = 1_000
"""A schedule costs the square of the jobs to generate, so on larger books a generation would overrun."""
TEMPERATURES = 0.1, 0.03
"""The walk cools from the first to the second over the run. Both are in mean run times."""
GENERATION_WORK = 4_000_000


@dataclass(frozen=True, eq=False)
class Justification(Improver):
    order: Genes
    """Where the walk stands."""

    @staticmethod
    def supports(problem: Problem, options: SearchOptions) -> bool:
        return is_for_makespan(problem, options) and problem.size <= MOST_JOBS and is_project(problem)

    @classmethod
    def start(cls, turn: Turn) -> "Justification":
        return cls(shortest(turn.population).orders[0])

    def improve(self, turn: Turn) -> Outcome:
        temperature = TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]) ** turn.progress
        found, schedules = walk(turn.problem, self.order, temperature, GENERATION_WORK, turn.rng)
        return Outcome(Justification(found.orders[1]), found[:1], schedules)
