"""Calendar arithmetic: converting between clock time and the time a line has worked."""

import numpy as np

from decode.instance import WEEK, Calendar, Ints, Span
from decode.jit import inlined
from decode.records import Record

OPENS, CLOSES, WORKED = range(3)
"""Columns of a window table. WORKED is the working time before the window opens."""


def working_windows(calendar: Calendar, until: int) -> Ints:
    """The sorted, merged working spans within [0, until), as rows of (opens, closes)."""
    weeks = np.arange(until // WEEK + 1)[:, None, None] * WEEK
    shifts = (weeks + np.array(calendar.shifts or [(0, WEEK)])).reshape(-1, 2).clip(0, until)
    downtime = np.array(calendar.downtime, np.int64).reshape(-1, 2).clip(0, until)
    edges = np.unique(np.concatenate([shifts.ravel(), downtime.ravel()]))
    working = _covered(edges, shifts) & ~_covered(edges, downtime)
    return edges[np.diff(working, prepend=False)].reshape(-1, 2)


def _covered(times: Ints, spans: Ints) -> np.ndarray:
    opened, closed = (np.searchsorted(np.sort(column), times, side="right") for column in spans.T)
    return opened > closed


def window_table(calendar: Calendar) -> tuple[Ints, Span]:
    """Windows up to one clear week after the last downtime, which then repeats for ever, and that week's work."""
    last_downtime = max((end for _, end in calendar.downtime), default=0)
    until = (-(-max(last_downtime, 0) // WEEK) + 1) * WEEK
    windows = working_windows(calendar, until)
    lengths = windows[:, CLOSES] - windows[:, OPENS]
    weekly_work = np.diff(windows.clip(until - WEEK, until)).sum()
    return np.column_stack([windows, lengths.cumsum() - lengths]), (until, int(weekly_work))


@inlined
def worked_by(windows: Ints, line: Record, time: int) -> int:
    """How long the line has worked by `time`."""
    weeks = 0 if time < line.table_end else (time - line.table_end) // WEEK + 1
    time -= weeks * WEEK
    row = _last_row_up_to(windows, line, OPENS, time)
    inside = max(0, min(time, windows[row, CLOSES]) - windows[row, OPENS])
    return weeks * line.weekly_work + windows[row, WORKED] + inside


@inlined
def time_of_work(windows: Ints, line: Record, worked: int) -> int:
    """When the line begins the tick of work that follows `worked` ticks."""
    weeks = 0 if worked < line.table_work else (worked - line.table_work) // line.weekly_work + 1
    worked -= weeks * line.weekly_work
    row = _last_row_up_to(windows, line, WORKED, worked)
    return weeks * WEEK + windows[row, OPENS] + worked - windows[row, WORKED]


@inlined
def _last_row_up_to(windows: Ints, line: Record, column: int, value: int) -> int:
    row, count = line.first_window, line.window_count
    while count > 1:
        half = count >> 1
        row += half * (windows[row + half, column] <= value)
        count -= half
    return row
