"""Sequencing whole orders as an improver. It needs only the decoder, so it serves under every rule."""

from dataclasses import dataclass, replace

import numpy as np

from decode.decoder import job_times
from decode.problem import Genes, Problem
from island.evolution.improvers.protocol import Improver, Outcome, Turn, is_for_makespan
from island.evolution.parameters import SearchOptions
from operators.routes import first_operations, is_routed
from operators.sequencing.dispatch import dispatched
from operators.sequencing.sweep import Prices, anneal_sequence

GENERATION_WORK = 800_000
"""A generation times about this many operations on a line."""
TEMPERATURES = 0.8, 0.07
"""Each turn is one cooling from the first to the second, in units of what delaying a mean operation costs."""
DELAYED_ORDERS, DELAYED_MAKESPAN = 2.0, 0.05
"""Delaying an operation is taken to delay this many late orders, and the makespan by this share of the delay."""


@dataclass(frozen=True, eq=False)
class Sequencing(Improver):
    sequence: Genes
    has_queues: bool
    step: int = 0

    @staticmethod
    def supports(problem: Problem, options: SearchOptions) -> bool:
        """On one stage, annealing moves whole orders already, and much faster."""
        return is_routed(problem) and len(first_operations(problem)) > 1

    @classmethod
    def start(cls, turn: Turn) -> "Sequencing":
        """The sequence of the best plan so far, under the rule that dispatches it better."""
        problem, prices = turn.problem, _prices(turn)
        weights = [2.0**60, prices.makespan, prices.tardiness]
        best, first = turn.archive[[int((turn.archive.scores @ weights).argmin())]], first_operations(problem)
        starts = job_times(problem, best.orders[0], best.lines[0])[0]["start"]
        sequence = first[starts[first].argsort(kind="stable")]
        whole, queued = (dispatched(problem, sequence, has_queues).scores[0] @ weights for has_queues in (False, True))
        return cls(sequence, bool(queued < whole))

    def improve(self, turn: Turn) -> Outcome:
        problem = turn.problem
        if turn.is_new:
            self = self.start(turn)
        work = int(GENERATION_WORK / problem.jobs["line_count"].mean())
        sequence, step, plans, evaluations = anneal_sequence(
            problem, self.sequence, self.step, self.has_queues, _prices(turn), turn.archive.scores, work, turn.rng
        )
        return Outcome(replace(self, sequence=sequence, step=step), plans, evaluations)


def _prices(turn: Turn) -> Prices:
    """They are in annealing's unit, an hour on the end of one line."""
    problem = turn.problem
    makespan = 0.0 if turn.options.focus == "tardiness" else float(len(problem.lines))
    lateness = 0.0 if is_for_makespan(problem, turn.options) else 1.0
    run_time = float(problem.run_time[np.arange(problem.size), problem.fastest[:, 0]].mean())
    heat = TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]) ** turn.cooled_since(turn.began)
    temperature = heat * run_time * (DELAYED_MAKESPAN * makespan + DELAYED_ORDERS * lateness)
    return Prices(makespan, lateness / problem.mean_weight, temperature, makespan * run_time)
