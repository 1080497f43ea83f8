"""Capped chains look for a less late plan under a cap on the makespan.

A price aims at the corners of the front, and leaves line ends loose. A cap reaches the points between them too, and has
the lines filled to the minute.
"""

import numpy as np

from decode.problem import Problem
from island.evolution.parameters import SearchOptions
from operators.annealing.chain import Chain
from operators.annealing.scaling import PRICES, price_along
from operators.annealing.time_slices import uses_time_slices
from operators.population import Population

BELOW_FRONT_SHARE = 0.13
"""This share of the caps lies below the whole front."""
CAP_STEP = 0.04
"""A cap below the front undercuts the best makespan by this share of a mean job's time."""
NEIGHBOURS = 3
"""The front's slope is taken over this many points to either side."""
SLOPE_SHARE = 0.5
"""The price is below what the slope would make it, so that keeping the cap comes first."""
TEMPERATURE_SHARES = 0.15, 0.65
"""A capped chain starts at between these shares of the temperature of other new chains."""


def may_cap(problem: Problem, options: SearchOptions, front: Population) -> bool:
    return options.focus != "tardiness" and not front.violations[0] and not uses_time_slices(problem)


def capped_chain(
    problem: Problem, options: SearchOptions, front: Population, price: float, temperature: float,
    progress: float, span: float, rng: np.random.Generator,
) -> Chain:  # fmt: skip
    """Start a chain from a plan of the front next to a random cap. `price` serves where the front has no slope."""
    makespans, lines = front.objectives[:, 0], len(problem.lines)
    if len(front) == 1 or options.focus == "makespan" or rng.random() < BELOW_FRONT_SHARE:
        cap = makespans[0] * (1 - CAP_STEP * lines / problem.size)
    else:  # Caps fall more often near the short end, where plans are hardest to find.
        cap = makespans[0] + rng.random() ** 2 * (makespans[-1] - makespans[0])
    row = max(0, int(makespans.searchsorted(cap, "right")) - int(rng.integers(2)))
    if len(near := front.objectives[max(0, row - NEIGHBOURS) : row + NEIGHBOURS + 1]) > 1 and options.focus == "front":
        price = min(max(SLOPE_SHARE * price_along(problem, near), PRICES[0]), PRICES[1])
    share = TEMPERATURE_SHARES[1] * (TEMPERATURE_SHARES[0] / TEMPERATURE_SHARES[1]) ** rng.random()
    return Chain(front[[row]], price, temperature * share, progress, span, cap=float(cap))
