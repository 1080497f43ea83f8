"""From a price and a temperature that mean the same on every book to an energy in this book's own units.

The price is what an hour of an average job's lateness costs, against an hour on the end of one line. At temperature 1 a
plan's structure begins to move.
"""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from decode.instance import Ints
from decode.problem import Problem
from operators.annealing.energy import LINE_TERMS, Energy
from operators.annealing.options import AnnealingOptions

PRICES = 0.04, 3.0
"""Those that usually span a front."""
LEAST_CHANGEOVER = 0.1
"""In jobs' busy times. It keeps a book without setups from freezing."""
BUSY_SHARE, MOST_BUSY_PRICE = 0.15, 1.5
"""Time saved is room to mend lateness, so its price rises with the price of that."""
TOLL = 0.15
"""In jobs' busy times."""
KNOCK_ON = 10
"""Where lines mostly wait for resources, a delay spreads to about this many others."""
STIFFENING = 5
"""There, levelling the lines gains little, so their ends may stray this much less."""


class Survey(NamedTuple):
    """The schedule in hand, in a few numbers."""

    line_ends: list[int]
    busy: int
    late_weight: int
    waiting: float
    """Time that lines wait for resources, over their busy time; at most 1."""


def price_along(problem: Problem, points: Ints) -> float:
    """The price at which the first and the last of these points of a front cost the same."""
    longer, less_late = np.abs(points[-1] - points[0]).tolist()
    return len(problem.lines) * problem.mean_weight * longer / less_late


def energy_for(
    problem: Problem, options: AnnealingOptions, survey: Survey, price: float, temperature: float, cap: float
) -> Energy:
    lines, job_time = len(survey.line_ends), survey.busy / problem.size
    gridlock = survey.waiting**3
    width = options.softness * temperature * job_time / (1 + STIFFENING * gridlock)
    # The level over which the lines' excesses average `width`, so that their slopes average 1.
    totals = accumulate(sorted(survey.line_ends, reverse=True))
    target = max((total - width * lines) / count for count, total in enumerate(totals, 1))
    tardiness_price = float(price / problem.mean_weight)
    busy_price = max(options.busy_price, min(BUSY_SHARE * price, MOST_BUSY_PRICE))
    # Delaying a job also delays its line's end, and on average half of its line's late jobs.
    delay_cost = (1 + busy_price + tardiness_price * survey.late_weight / lines / 2) * (1 + KNOCK_ON * gridlock)
    step = math.sqrt(job_time * max(problem.mean_changeover, LEAST_CHANGEOVER * job_time))
    return Energy(
        temperature=options.heat * temperature * step * delay_cost,
        tardiness_price=tardiness_price,
        busy_price=busy_price,
        stiffness=0.5 / width,
        target=target,
        full_push=options.push * width * (lines - 1),
        fade=1 / (options.push_memory * problem.size),
        lines=np.zeros(lines, LINE_TERMS),
        cap=float(cap),
        toll=TOLL * job_time,
    )
