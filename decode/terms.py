"""Lots and hard limits packed for the kernels."""

import numpy as np
from numpy import int64, uint32

from decode.clocks import Clocks
from decode.frozen import Opening
from decode.instance import NO_DUE, Instance, Ints
from decode.lots import first_lots
from decode.records import Records, record_type, records

# A job's lots, itself included, are the jobs from `first_lot` up to `last_lot`. `limit` is a row of `latest`.
TERMS = record_type(not_before=int64, limit=uint32, first_lot=uint32, last_lot=uint32)


def pack_terms(instance: Instance, opening: Opening) -> tuple[Records, Ints]:
    """The terms of the jobs that are not frozen, and [limit, line] -> the latest end. Row 0 is no limit."""
    limited = np.union1d(instance.fixed_starts[:, 0], instance.latest_ends[:, 0])
    limit = np.zeros(len(instance.jobs), int64)
    limit[limited] = 1 + np.arange(len(limited))
    latest = np.full((1 + len(limited), len(instance.lines)), NO_DUE)
    latest[limit[instance.latest_ends[:, 0]]] = instance.latest_ends[:, 1:]
    if instance.fixed_starts.size:
        rows = limit[instance.fixed_starts[:, 0]]
        latest[rows] = np.minimum(latest[rows], _fixed_ends(instance))
    lot_of = first_lots(instance)[opening.free]
    first, last = np.searchsorted(lot_of, lot_of), np.searchsorted(lot_of, lot_of, "right")
    columns = {"not_before": not_before(instance)[opening.free], "limit": limit[opening.free]}
    return records(TERMS, len(lot_of), first_lot=first, last_lot=last, **columns), latest


def not_before(instance: Instance) -> Ints:
    """[job] -> its fixed start or that of its first lot, else 0."""
    times = np.zeros(len(instance.jobs), int64)
    times[instance.fixed_starts[:, 0]] = instance.fixed_starts[:, 1]
    return times[first_lots(instance)].clip(0)


def _fixed_ends(instance: Instance) -> Ints:
    """A job that cannot start early keeps its fixed start if it ends by then. On a line that is closed, it cannot."""
    clocks, lines = Clocks(instance.calendars), np.arange(len(instance.lines))
    job, start = instance.fixed_starts[:, 0], instance.fixed_starts[:, 1:]
    return np.where(clocks.runs_at(lines, start), clocks.finish(lines, start, instance.run_time[job]), start)
