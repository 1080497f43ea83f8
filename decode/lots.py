"""Lots: a job cut into several jobs, which are late together and need no setup between them."""

from dataclasses import replace

import numpy as np

from decode import limits
from decode.instance import InputError, Instance, Ints


def lot_quantities(quantity: Ints, lots: Ints) -> Ints:
    """[lot] -> its near-equal share of its job's quantity, given how many lots each job has. The first are larger."""
    job, number = _numbered(lots)
    return quantity[job] // lots[job] + (number < quantity[job] % lots[job])


def cut_into_lots(instance: Instance, lots: Ints, run_time: Ints | None = None) -> Instance:
    """The instance with job j replaced by `lots[j]` jobs, named `j#1` and on.

    Without `run_time`, as [lot, line], a lot takes the share of its job's time that it has of the boards, or an equal
    share if there are fewer boards than lots. The instance must have no lots or frozen jobs yet.
    """
    if wrong := np.flatnonzero((lots < 1) | (lots > limits.MAX_LOTS)).tolist():
        raise InputError([f"job {instance.jobs[job]} must have from 1 to {limits.MAX_LOTS} lots" for job in wrong])
    if lots.sum() > limits.MAX_JOBS:
        raise InputError(f"with their lots there are {lots.sum():,} jobs; the limit is {limits.MAX_JOBS:,}")
    if (lots == 1).all():
        return instance
    (job, number), first = _numbered(lots), lots.cumsum() - lots
    quantity = lot_quantities(instance.quantity, lots)
    if run_time is None:
        by_boards = (instance.quantity >= lots)[job]
        share, whole = np.where(by_boards, quantity, 1), np.where(by_boards, instance.quantity[job], lots[job])
        run_time = -(-instance.run_time[job] * share[:, None] // whole[:, None])

    def renumbered(rows: Ints, columns: int = 1) -> Ints:
        return np.column_stack([first[rows[:, :columns]], rows[:, columns:]])

    def for_each_lot(rows: Ints) -> Ints:
        return each_lot(first[job], renumbered(rows))

    names = zip(job.tolist(), number.tolist(), strict=True)
    return replace(
        instance,
        jobs=tuple(instance.jobs[j] + (f"#{lot + 1}" if lots[j] > 1 else "") for j, lot in names),
        lot_of=first[job],
        run_time=run_time,
        quantity=quantity,
        shipping=lot_quantities(instance.shipping, lots),
        precedence=renumbered(instance.precedence, 2),
        needs=for_each_lot(instance.needs),
        line_needs=for_each_lot(instance.line_needs),
        latest_ends=for_each_lot(instance.latest_ends),
        fixed_starts=renumbered(instance.fixed_starts),
        **{name: getattr(instance, name)[job] for name in ("kind", "job_setup", "release", "due", "weight")},
    )


def _numbered(counts: Ints) -> tuple[Ints, Ints]:
    """Each index as often as its count, and beside it 0, 1, 2 and on."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (counts.cumsum() - counts)[owner]


def first_lots(instance: Instance) -> Ints:
    """`lot_of`, also for a book without lots."""
    return instance.lot_of if instance.lot_of.size else np.arange(len(instance.jobs))


def each_lot(lot_of: Ints, rows: Ints, column: int = 0) -> Ints:
    """Each row once for every lot of the job whose first lot stands in that column."""
    row, lot = _numbered(np.bincount(lot_of)[rows[:, column]])
    rows = rows[row]
    rows[:, column] += lot
    return rows


def lot_arcs(instance: Instance) -> Ints:
    """`precedence` with a row for each pair of lots. That is for small books, as it grows with their square."""
    lot_of = first_lots(instance)
    return each_lot(lot_of, each_lot(lot_of, instance.precedence), 1)


def cleared(instance: Instance, end: Ints) -> Ints:
    """[job] -> when all its predecessors have ended and their lags have passed, or `-NO_DUE` if it has none."""
    earlier, later, lag = instance.precedence.T
    times = np.full(len(end), -limits.NO_DUE)
    np.maximum.at(times, later, last_ends(instance, end)[earlier] + lag)
    return times[first_lots(instance)]


def last_ends(instance: Instance, end: Ints) -> Ints:
    """[job] -> the last end among it and its fellow lots."""
    last = end.copy()
    np.maximum.at(last, first_lots(instance), end)
    return last[first_lots(instance)]
