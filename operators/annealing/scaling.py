"""Scaling turns a price and a temperature that mean the same on every book into an energy in one book's units.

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
"""Prices between these two usually span a front."""
LEAST_CHANGEOVER = 0.1
"""The mean changeover counts as at least this share of a job's busy time, so a book without setups does not freeze."""
BUSY_SHARE, MOST_BUSY_PRICE = 0.15, 1.5
"""Time saved is room to mend lateness, so busy time costs this share of the price of lateness, up to this limit."""
TOLL = 0.15
"""Ending past the cap at all counts as this share of a mean job's busy time more."""
KNOCK_ON = 10
"""Where lines mostly wait for resources, a delay spreads to about this many others."""
STIFFENING = 5
"""Where lines mostly wait for resources, levelling gains little, so their ends may stray about this many times less."""


class Survey(NamedTuple):
    """A survey sums up the current schedule in a few numbers."""

    line_ends: list[int]
    busy: int
    late_weight: int
    waiting: float
    """This is the time that lines wait for resources, divided by their busy time, and at most 1."""


def price_along(problem: Problem, points: Ints) -> float:
    """Return the price at which the first and the last of these points of a front cost the same."""
    longer, less_late = np.abs(points[-1] - points[0]).tolist()
    return len(problem.lines) * problem.mean_weight * longer / less_late


def energy_for(
    problem: Problem, options: AnnealingOptions, survey: Survey, price: float, temperature: float, cap: float
) -> Energy:
    lines, job_time = len(survey.line_ends), survey.busy / problem.size
    gridlock = survey.waiting**3
    width = options.softness * temperature * job_time / (1 + STIFFENING * gridlock)
    # The target is the level over which the lines' excesses average `width`, so that their slopes average 1.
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
