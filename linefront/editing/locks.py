"""Locks, stated in the rules that the decoder and the search already keep."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from decode.instance import Instance
from decode.lots import first_lots
from decode.schedule import Schedule


def with_locks(book: Instance, schedule: Schedule, jobs: Iterable[int]) -> Instance:
    """The book with each job pinned to its line, and its start fixed.

    A fixed start would bind all the lots of a job, so a lot is held between its setup's start and its end instead.
    """
    lot_of, locks = first_lots(book), []
    is_lot = np.bincount(lot_of)[lot_of] > 1
    for job in sorted(jobs):
        opens = schedule.setup_start[job] if is_lot[job] and not book.setup_ahead else schedule.start[job]
        locks.append((job, int(schedule.line[job]), int(opens), int(schedule.end[job]) if is_lot[job] else None))
    return _locked(book, tuple(locks)) if locks else book


@lru_cache(maxsize=4)  # the same instance for the same locks, so that it is packed once for all moves
def _locked(book: Instance, locks: tuple[tuple[int, int, int, int | None], ...]) -> Instance:
    run_time, release = book.run_time.copy(), book.release.copy()
    fixed_starts, latest_ends = dict(book.fixed_starts.tolist()), dict(book.latest_ends.tolist())
    for job, line, opens, closes in locks:
        run_time[job, np.arange(len(book.lines)) != line] = 0
        if closes is None:
            fixed_starts.setdefault(job, opens)
        else:
            release[job], latest_ends[job] = opens, min(closes, latest_ends.get(job, closes))
    limits = np.array(list(fixed_starts.items())), np.array(list(latest_ends.items()))
    return replace(book, run_time=run_time, release=release, fixed_starts=limits[0], latest_ends=limits[1])
