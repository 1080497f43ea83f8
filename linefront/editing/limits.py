"""Which jobs of a plan miss their fixed start or latest end."""

import numpy as np

from decode.instance import Instance, Ints
from decode.schedule import Schedule


def missed(book: Instance, plan: Schedule) -> Ints:
    """[job] -> by how much. Frozen jobs are not bound."""
    ticks = np.zeros(len(book.jobs), np.int64)
    for limits, times in ((book.fixed_starts, plan.start), (book.latest_ends, plan.end)):
        np.maximum.at(ticks, limits[:, 0], times[limits[:, 0]] - limits[:, 1])
    ticks[book.frozen[:, 0]] = 0
    return ticks
