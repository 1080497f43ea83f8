"""The arithmetic of `Clocks` for kernels: one time at once, on a line's rows of the window table."""

from decode.clocks import CLOSES, OPENS, WORKED
from decode.instance import WEEK, Ints
from decode.jit import inlined
from decode.records import Record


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
def next_work(windows: Ints, line: Record, time: int) -> int:
    """The first moment from `time` on at which the line works."""
    return time_of_work(windows, line, worked_by(windows, line, time)) if line.window_count else time


@inlined
def finish(windows: Ints, line: Record, start: int, work: int) -> int:
    if not (line.window_count and work):
        return start + work
    return time_of_work(windows, line, worked_by(windows, line, start) + work - 1) + 1


@inlined
def _last_row_up_to(windows: Ints, line: Record, column: int, value: int) -> int:
    row, count = line.first_window, line.window_count
    while count > 1:
        half = count >> 1
        row += half * (windows[row + half, column] <= value)
        count -= half
    return row
