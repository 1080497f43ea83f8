"""The decoder for other people's searches. Kernels trust their input, so every genome is checked here first."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from decode import decoder
from decode.instance import NONE, InputError, Instance, Ints
from decode.problem import Genes, Problem, free_jobs, pack
from decode.schedule import Schedule
from linefront.model import units
from operators.precedence import feasible_order

PENALTIES = 2**40, 2**62
"""Other people's searches have no column for the violation, so a plan that misses a limit gets these, in ticks."""
_PACKED: WeakKeyDictionary[Instance, Problem] = WeakKeyDictionary()


def evaluate(book: Instance, orders: ArrayLike, lines: ArrayLike) -> NDArray[np.float64]:
    """Score many genomes in one call of the compiled decoder.

    The jobs are taken in the genome's order, and each starts on its line as early as the rules allow. A job that comes
    before a predecessor is put off until that has come. Frozen jobs stay as they are, whatever their genes.

    Args:
        book: From `read`, `build` or `generate`. It is packed on the first call, so do not edit its arrays afterwards.
        orders: A row a genome: every index into `book.jobs` once, in the order in which the jobs are taken.
        lines: A row a genome: for each job of `book.jobs`, the index into `book.lines` of a line that can build it,
            which is one where `book.run_time[job, line] > 0` and the job's resources allow it.

    Returns:
        A row a genome: makespan and total tardiness, in hours or a research file's own unit, as in `Result.front`.
        A genome that misses a fixed start or a latest end gets values above 300 million in both, so that it loses to
        any that keeps them; the first rises by the time missed.
    """
    violation, makespan, tardiness = decoder.evaluate(*_checked(book, orders, lines)).T
    missed, kept = (PENALTIES[0] + violation, PENALTIES[1] + tardiness), (makespan, tardiness)
    return units.shown(book, np.where(violation, missed, kept).T.copy())


def to_schedule(book: Instance, order: ArrayLike, lines: ArrayLike) -> Schedule:
    """The schedule that `evaluate` scores for one genome.

    Args:
        book: As for `evaluate`.
        order: One row of its `orders`.
        lines: One row of its `lines`.
    """
    problem, orders, rows = _checked(book, order, lines)
    if len(orders) != 1:
        raise InputError(f"to_schedule takes one genome, not {len(orders):,}")
    return decoder.to_schedule(book, problem, orders[0], rows[0])


def to_schedule_no_sooner(book: Instance, order: Ints, lines: Ints, setup_start: Ints, start: Ints) -> Schedule:
    """As `to_schedule`, with no job ahead of these times. Only a setup that may run ahead of its parts is not held."""
    problem, orders, rows = _checked(book, order, lines)
    jobs, terms, free = problem.jobs.copy(), problem.terms.copy(), free_jobs(book)
    jobs["release"] = np.maximum(jobs["release"], setup_start[free])
    terms["not_before"] = np.maximum(terms["not_before"], start[free])
    held = problem._replace(jobs=jobs, terms=terms, is_plain=False, is_extended=True)
    return decoder.to_schedule(book, held, orders[0], rows[0])


def packed(book: Instance) -> Problem:
    """The book for the kernels. It is packed once, however many plans are timed on it."""
    if book not in _PACKED:
        _PACKED[book] = pack(book)
    return _PACKED[book]


def _checked(book: Instance, orders: ArrayLike, lines: ArrayLike) -> tuple[Problem, Genes, Genes]:
    """The genomes as the kernels take them: over the jobs that are not frozen, with predecessors first."""
    if not isinstance(book, Instance):
        raise TypeError(f"the book must be an Instance from read or build, not {type(book).__name__}")
    orders, lines = _indices(book, "orders", orders, len(book.jobs)), _indices(book, "lines", lines, len(book.lines))
    if len(orders) != len(lines):
        raise InputError(f"orders has {len(orders):,} rows, but lines has {len(lines):,}")
    taken = np.zeros(orders.shape, bool)
    taken[np.arange(len(orders))[:, None], orders] = True
    if not taken.all():
        row, job = np.argwhere(~taken)[0]
        raise InputError(f"orders[{row}] repeats a job, and lacks job {job} ({book.jobs[job]})")
    problem, free = packed(book), np.arange(len(book.jobs))
    if len(book.frozen):
        free, renumbered = free_jobs(book), np.full(len(book.jobs), NONE)
        renumbered[free] = np.arange(len(free))
        orders, lines = renumbered[orders], lines[:, free]
        orders = orders[orders != NONE].reshape(lines.shape)
    if not (able := problem.run_time[np.arange(len(free)), lines] > 0).all():
        row, column = np.argwhere(~able)[0]
        job, line = free[column], book.lines[lines[row, column]]
        raise InputError(f"lines[{row}, {job}] puts {book.jobs[job]} on {line}, which cannot build it")
    return problem, feasible_order(problem, orders), lines


def _indices(book: Instance, name: str, rows: ArrayLike, count: int) -> Genes:
    try:
        values = np.atleast_2d(np.asarray(rows))
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if values.ndim != 2 or values.shape[1] != len(book.jobs):
        raise InputError(f"{name} has shape {values.shape}, but needs a row of {len(book.jobs):,} for each genome")
    if values.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold whole numbers, not {values.dtype}")
    sound = (values >= 0) & (values < count)
    if values.dtype.kind == "f":
        sound &= values == np.floor(values)
    if not sound.all():
        row, column = np.argwhere(~sound)[0]
        raise InputError(f"{name}[{row}, {column}] is {values[row, column]}, not a whole number from 0 to {count - 1}")
    return values.astype(np.int32)
