"""A chain: one genome on its way from warm to cold, aimed at one part of the front."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from decode.problem import Problem
from operators.annealing.annealer import Annealer
from operators.annealing.emphasis import Lateness, emphasised, remembered
from operators.annealing.options import AnnealingOptions
from operators.population import Population

WORK_PER_PAIR = 8
"""A full cooling takes this much work for each pair of jobs, times the jobs on a line, which a move has to time.

So a small book gets hundreds of coolings, with selection between them, and a large one a few that use all its time.
"""
LEAST_WORK = 150_000
FULL_EFFORT_TEMPERATURE = 0.6
ROUNDS = 7
"""A full cooling has at least this many steps in temperature."""
ROUND_WORK = 100_000
WEEKLY_BOOK = 80
"""Heat adds lateness with every job, so books with more jobs than this end colder than the setting `cold`."""
LATE_COLD = 0.15
"""Chains without a cap end up to this much colder the later they are born, to remove the last minutes of lateness."""
LARGE_BOOK = 1_000
"""Towards this size chains linger while warm, when runs and lines are settled, lest the cold end take their time."""
LAST_VIEW = 0.9
"""A chain that has cooled this far settles under the true due times and weights."""


@dataclass(frozen=True, eq=False)
class Chain:
    genome: Population
    price: float
    temperature: float
    """The temperature at which it starts."""
    born: float
    span: float
    """The share of the run's budget after which it must be cold, however little work it has had."""
    work: float = 0.0
    cooled: float = 0.0
    """How far it has cooled, from 0 to 1."""
    lateness: Lateness = field(default_factory=lambda: np.zeros(0, np.float16))
    """This is empty in a chain that keeps the jobs' own weights."""
    cap: float = np.inf
    """The makespan to stay under. Without a cap, the price alone says which part of the front the chain is after."""
    pressures: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    """[line] -> its pressure, as the last round left it."""
    stage: str = ""
    """Its name in the programme, if it is part of that."""

    @property
    def is_cold(self) -> bool:
        return self.cooled >= 1

    @property
    def effort(self) -> float:
        """The share of a full cooling's work that it gets. The cooler it starts, the less it has to rebuild."""
        return min(self.temperature / FULL_EFFORT_TEMPERATURE, 1.0)


def full_work(problem: Problem) -> int:
    return max(LEAST_WORK, WORK_PER_PAIR * problem.size**3 // len(problem.lines))


def round_work(problem: Problem) -> int:
    """Enough that loading the plan for each round costs little."""
    return min(full_work(problem) // ROUNDS, max(ROUND_WORK, 100 * problem.size))


def cool(annealer: Annealer, chain: Chain, progress: float) -> Chain:
    """The chain after one more round, when the run has used the share `progress` of its budget."""
    work = round_work(annealer.problem)
    chain = stepped(annealer.problem, annealer.options, chain, work, progress)
    take_up(annealer, chain)
    annealer.run_round(work)
    lateness = remembered(annealer, chain.lateness, work)
    return replace(chain, genome=annealer.genome(), lateness=lateness, pressures=annealer.pressures.copy())


def take_up(annealer: Annealer, chain: Chain, is_open: NDArray[np.bool_] | None = None) -> None:
    view = annealer.routed if chain.cooled < LAST_VIEW else annealer.problem
    if chain.cooled < LAST_VIEW and (weights := emphasised(view, annealer.options, chain.lateness)) is not None:
        view = view._replace(jobs=view.jobs.copy())
        view.jobs["weight"] = weights
    annealer.load(chain.genome, chain.price, _temperature(annealer.options, chain), view, is_open, chain.cap)
    annealer.pressures[: len(chain.pressures)] = chain.pressures


def stepped(problem: Problem, options: AnnealingOptions, chain: Chain, work: int, progress: float) -> Chain:
    """The chain as cool as it should be for its next round of `work`, with that work counted."""
    rounds_left = round((options.effort * chain.effort * full_work(problem) - chain.work) / work) - 1
    by_work = chain.work / (chain.work + rounds_left * work) if rounds_left > 0 else 1.0
    cooled = min(1.0, max(chain.cooled, by_work, (progress - chain.born) / chain.span))
    return replace(chain, work=chain.work + work, cooled=cooled)


def _temperature(options: AnnealingOptions, chain: Chain) -> float:
    jobs = chain.genome.orders.shape[1]
    chill = LATE_COLD**chain.born if chain.cap == np.inf else 1.0
    cold = min(chain.temperature, options.cold * (WEEKLY_BOOK / jobs) ** 0.5 * chill)
    lingering = 1 + min(1.0, jobs / LARGE_BOOK) ** 2
    return chain.temperature * (cold / chain.temperature) ** (chain.cooled**lingering)
