"""Less setup time for each plan of a front, at no cost in makespan or tardiness."""

from decode.problem import Problem
from operators.polish.polisher import Polished, Polisher
from operators.population import Population
from operators.ranking import non_dominated

LEAST_WORK = 2_000_000
"""For a whole front."""
DESCENT_WORK, DESCENTS = 400, 16
"""One descent's work for each job, and the most work that a plan gets, in descents."""
TEMPERATURES = 0.3, 0.1, 0.03
"""In mean changeovers. Where the work allows it, a plan is cooled through these to get past a ridge."""


def cut_setups(problem: Problem, front: Population, work: int = 0) -> Population:
    """The front after about `work` units in all. Should a plan improve, those that it then dominates are dropped."""
    polisher, share = Polisher(problem), max(work, LEAST_WORK) // len(front)
    polished = (least_setup(polisher, front[[row]], share).genome for row in range(len(front)))
    return non_dominated(Population.joined(polished), len(front))


def least_setup(polisher: Polisher, plan: Population, work: int) -> Polished:
    problem = polisher.problem
    descent = DESCENT_WORK * problem.size
    best = polisher.within(plan, plan, 0, min(work, descent))
    for _ in range((min(work // descent, DESCENTS) - 1) // (len(TEMPERATURES) + 1)):
        trial = best
        for temperature in (*TEMPERATURES, 0):
            trial = polisher.within(trial.genome, plan, temperature * problem.mean_changeover, descent)
        best = min(best, trial, key=lambda each: (-each.kept, each.setup))
    return best
