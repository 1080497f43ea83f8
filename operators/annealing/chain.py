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
"""The fewest steps in temperature of a full cooling."""
ROUND_WORK = 100_000
WEEKLY_BOOK = 80
"""Jobs. Heat adds lateness with every job, so larger books end colder than the setting `cold`."""
LATE_COLD = 0.15
"""Chains born at the end of a run end this much colder again, to settle the last minutes of a plan."""
CAPPED_COLD = 1.4
"""Chains with a cap end warmer. They find their best plans on the way, whenever all lines happen to fit."""
LARGE_BOOK = 1_000
"""Towards this size chains linger while warm, when runs and lines are settled, lest the cold end take their time."""
LAST_EMPHASIS = 0.85
"""A chain that has cooled this far settles under the true weights."""


@dataclass(frozen=True, eq=False)
class Chain:
    genome: Population
    price: float
    temperature: float
    """At birth."""
    born: float
    span: float
    """The share of the run's budget after which it must be cold, however little work it has had."""
    work: float = 0.0
    cooled: float = 0.0
    """From 0 to 1."""
    lateness: Lateness = field(default_factory=lambda: np.zeros(0, np.float16))
    """Empty in a chain that keeps the jobs' own weights."""
    cap: float = np.inf
    """On the makespan. Without one, the price alone says which part of the front the chain is after."""
    pressures: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    """On the lines, as its last round left them."""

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
    weights = emphasised(annealer.problem, annealer.options, chain.lateness) if chain.cooled < LAST_EMPHASIS else None
    annealer.load(chain.genome, chain.price, _temperature(annealer.options, chain), weights, is_open, chain.cap)
    annealer.pressures[: len(chain.pressures)] = chain.pressures


def stepped(problem: Problem, options: AnnealingOptions, chain: Chain, work: int, progress: float) -> Chain:
    """The chain as cool as it should be for its next round of `work`, with that work counted."""
    rounds_left = round((options.effort * chain.effort * full_work(problem) - chain.work) / work) - 1
    by_work = chain.work / (chain.work + rounds_left * work) if rounds_left > 0 else 1.0
    cooled = min(1.0, max(chain.cooled, by_work, (progress - chain.born) / chain.span))
    return replace(chain, work=chain.work + work, cooled=cooled)


def _temperature(options: AnnealingOptions, chain: Chain) -> float:
    jobs = chain.genome.orders.shape[1]
    chill = CAPPED_COLD if chain.cap < np.inf else LATE_COLD**chain.born
    cold = min(chain.temperature, options.cold * (WEEKLY_BOOK / jobs) ** 0.5 * chill)
    lingering = 1 + min(1.0, jobs / LARGE_BOOK) ** 2
    return chain.temperature * (cold / chain.temperature) ** (chain.cooled**lingering)
