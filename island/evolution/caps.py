"""Chains that look for a less late plan under a cap on the makespan.

A price aims at the corners of the front, and leaves line ends loose. A cap reaches the points between them too, and has
the lines filled to the minute.
"""

import numpy as np

from decode.problem import Problem
from island.evolution.parameters import SearchOptions
from operators.annealing.chain import Chain
from operators.annealing.scaling import PRICES, price_along
from operators.annealing.windows import uses_windows
from operators.population import Population

SHORTEST_SHARE = 0.13
"""Of the caps that lie below the whole front."""
GAIN = 0.04
"""By this much, in jobs' times on a line."""
NEIGHBOURS = 3
"""The front's slope is taken over this many points to either side."""
SLOPE_SHARE = 0.5
"""The price is below what the slope would make it, so that keeping the cap comes first."""
WARMTH = 0.15, 0.65
"""Of the temperature of other new chains."""


def may_cap(problem: Problem, options: SearchOptions, front: Population) -> bool:
    return options.focus != "tardiness" and not front.violations[0] and not uses_windows(problem)


def capped_chain(
    problem: Problem, options: SearchOptions, front: Population, price: float, temperature: float,
    progress: float, span: float, rng: np.random.Generator,
) -> Chain:  # fmt: skip
    """From a plan of the front next to a random cap. `price` serves where the front has no slope."""
    makespans, lines = front.objectives[:, 0], len(problem.lines)
    if len(front) == 1 or options.focus == "makespan" or rng.random() < SHORTEST_SHARE:
        cap = makespans[0] * (1 - GAIN * lines / problem.size)
    else:  # more often near the short end, where plans are hardest to find
        cap = makespans[0] + rng.random() ** 2 * (makespans[-1] - makespans[0])
    row = max(0, int(makespans.searchsorted(cap, "right")) - int(rng.integers(2)))
    if len(near := front.objectives[max(0, row - NEIGHBOURS) : row + NEIGHBOURS + 1]) > 1 and options.focus == "front":
        price = min(max(SLOPE_SHARE * price_along(problem, near), PRICES[0]), PRICES[1])
    warmth = WARMTH[1] * (WARMTH[0] / WARMTH[1]) ** rng.random()
    return Chain(front[[row]], price, temperature * warmth, progress, span, cap=float(cap))
