"""Less setup time for each plan of a front, at no cost in makespan or tardiness."""

from decode.problem import Problem
from operators.polish.polisher import Polished, Polisher, Watch
from operators.population import Population
from operators.ranking import non_dominated

LEAST_WORK = 2_000_000
"""A front gets at least this much work, however short the search was."""
DESCENT_WORK, DESCENTS = 400, 16
"""One descent takes this much work for each job, and a plan gets at most this many descents."""
TEMPERATURES = 0.3, 0.1, 0.03
"""Where the work allows it, a plan is cooled through these shares of a mean changeover, to get past a ridge."""


def cut_setups(problem: Problem, front: Population, work: int = 0, watch: Watch | None = None) -> Population:
    """The front after about `work` units in all. Should a plan improve, those that it then dominates are dropped."""
    work = max(work, LEAST_WORK)
    polisher, plans = Polisher(problem, None, work, watch), (front[[row]] for row in range(len(front)))
    polished = (
        plan if polisher.is_stopped else least_setup(polisher, plan, work // len(front)).genome for plan in plans
    )
    return non_dominated(Population.joined(polished), len(front))


def least_setup(polisher: Polisher, plan: Population, work: int) -> Polished:
    problem, caps = polisher.problem, plan.objectives[0].tolist()
    descent = DESCENT_WORK * problem.size
    best = polisher.within(plan, caps, 0, min(work, descent))
    for _ in range((min(work // descent, DESCENTS) - 1) // (len(TEMPERATURES) + 1)):
        trial = best
        for temperature in (*TEMPERATURES, 0):
            if not polisher.is_stopped:
                trial = polisher.within(trial.genome, caps, temperature * problem.mean_changeover, descent)
        best = min(best, trial, key=lambda each: (-each.kept, each.setup))
    return best
