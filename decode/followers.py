"""Candidate lists: which product types follow each type most cheaply."""

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.limits import MAX_SETUP_CELLS

FOLLOWERS = 8


def cheapest_followers(setup: NDArray, kind: Ints, run_time: NDArray) -> NDArray[np.uint16]:
    """[line, kind] -> kinds by rising setup time plus run time lost against their fastest line.

    One slice serves all lines where a slice for each would take too long to make.
    """
    kinds, lines = setup.shape[2], run_time.shape[1]
    shortest = run_time.min(axis=1, where=run_time > 0, initial=np.iinfo(run_time.dtype).max)
    counts = np.bincount(kind, minlength=kinds)
    if lines * setup[0].size > MAX_SETUP_CELLS:
        lost = [np.where(counts > 0, 0.0, np.inf)]
    else:
        lost = [_mean_by_kind(kind[run > 0], (run - shortest)[run > 0], kinds) for run in run_time.T]
    alone = np.flatnonzero(counts == 1)
    tables = []
    for line, line_lost in enumerate(lost):
        cost = setup[line % len(setup)] + line_lost
        cost[alone, alone] = np.inf
        # Adding the index breaks ties, so that the result does not depend on how a processor partitions.
        cost = np.minimum(cost.round(), 2**32) * kinds + np.arange(kinds)
        nearest = np.sort(np.partition(cost, min(FOLLOWERS, kinds) - 1, axis=1)[:, :FOLLOWERS], axis=1)
        tables.append(nearest % kinds)
    return np.array(tables, np.uint16)


def _mean_by_kind(kind: Ints, values: NDArray, kinds: int) -> NDArray[np.float64]:
    counts = np.bincount(kind, minlength=kinds)
    return np.divide(np.bincount(kind, values, kinds), counts, out=np.full(kinds, np.inf), where=counts > 0)
