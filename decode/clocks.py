"""Working time: a calendar as a table of windows, and clocks that stand still between them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from decode.instance import WEEK, Calendar, Ints, Span

FOREVER = 2**40
OPENS, CLOSES, WORKED = range(3)
"""Columns of a window table. WORKED is the working time before the window opens."""


def working_windows(calendar: Calendar, until: int) -> Ints:
    """The sorted, merged working spans within [0, until), as rows of (opens, closes)."""
    weeks = np.arange(until // WEEK + 1)[:, None, None] * WEEK
    weekly = (weeks + np.array(calendar.shifts or [(0, WEEK)])).reshape(-1, 2)
    shifts = np.vstack([weekly, *calendar.overtime]).clip(0, until)
    downtime = np.array(calendar.downtime, np.int64).reshape(-1, 2).clip(0, until)
    edges = np.unique(np.concatenate([shifts.ravel(), downtime.ravel()]))
    working = _covered(edges, shifts) & ~_covered(edges, downtime)
    return edges[np.diff(working, prepend=False)].reshape(-1, 2)


def _covered(times: Ints, spans: Ints) -> np.ndarray:
    opened, closed = (np.searchsorted(np.sort(column), times, side="right") for column in spans.T)
    return opened > closed


def window_table(calendar: Calendar) -> tuple[Ints, Span]:
    """Windows up to one clear week after the last one-off span, which then repeats for ever, and that week's work."""
    last_one_off = max((end for _, end in (*calendar.downtime, *calendar.overtime)), default=0)
    until = (-(-max(last_one_off, 0) // WEEK) + 1) * WEEK
    windows = working_windows(calendar, until)
    lengths = windows[:, CLOSES] - windows[:, OPENS]
    weekly_work = np.diff(windows.clip(until - WEEK, until)).sum()
    return np.column_stack([windows, lengths.cumsum() - lengths]), (until, int(weekly_work))


class Clocks:
    """A clock for each calendar, read for whole arrays at once. Before time 0, every clock runs."""

    def __init__(self, calendars: Sequence[Calendar]) -> None:
        numbers = {calendar: number for number, calendar in enumerate(dict.fromkeys(calendars))}
        self.calendars = list(numbers)
        self.calendar_of = np.array([numbers[calendar] for calendar in calendars])
        """[clock] -> index into `calendars`, which lists each once."""
        self._never_stop = self.calendars == [Calendar()]
        tables, repeats = zip(*map(window_table, self.calendars), strict=True)
        # The tables are laid end to end on one axis, so that one search serves any mix of clocks. The empty window in
        # front of each gives every look-up a row to land on.
        laid_out = [np.vstack([(0, 0), table[:, :WORKED]]) + number * FOREVER for number, table in enumerate(tables)]
        self._opens, self._closes = np.vstack(laid_out).T.copy()
        self._worked_by_close = np.cumsum(self._closes - self._opens)
        edges = np.cumsum([0, *map(len, laid_out)])
        self._origin = self.calendar_of * FOREVER
        self._base = self._worked_by_close[edges[self.calendar_of]]
        self._table_work = self._worked_by_close[edges[self.calendar_of + 1] - 1] - self._base
        self._table_end, self._weekly_work = np.array(repeats)[self.calendar_of].T

    def worked(self, clock: Ints | int, time: ArrayLike) -> Ints:
        """How long the clock runs in [0, time)."""
        time = np.asarray(time)
        if self._never_stop:
            return time + np.zeros_like(clock)
        weeks = np.maximum((time - self._table_end[clock]) // WEEK + 1, 0)
        place = self._origin[clock] + np.maximum(time - weeks * WEEK, 0)
        row = np.searchsorted(self._opens, place, side="right") - 1
        in_table = self._worked_by_close[row] - np.maximum(self._closes[row] - place, 0) - self._base[clock]
        return weeks * self._weekly_work[clock] + in_table + np.minimum(time, 0)

    def runs_at(self, clock: Ints | int, time: Ints) -> NDArray[np.bool_]:
        return self.worked(clock, time + 1) > self.worked(clock, time)

    def finish(self, clock: Ints | int, start: ArrayLike, work: ArrayLike) -> Ints:
        """When that much work is done, if begun at `start`."""
        goal = self.worked(clock, start) + np.asarray(work)
        if self._never_stop:
            return goal
        weeks = np.maximum((goal - 1 - self._table_work[clock]) // self._weekly_work[clock] + 1, 0)
        total = self._base[clock] + goal - weeks * self._weekly_work[clock]
        row = np.searchsorted(self._worked_by_close, total)
        in_table = self._closes[row] - (self._worked_by_close[row] - total) - self._origin[clock]
        return np.where(np.asarray(work) > 0, np.where(goal > 0, weeks * WEEK + in_table, goal), start)
