"""The decoder's timing on one calendar, for Python code that goes through a plan job by job."""

from decode.calendar import finish, worked_by
from decode.instance import WEEK, Calendar, Ints, Span
from decode.jit import kernel
from decode.problem import pack_calendars
from decode.records import Records
from decode.timing import time_on_line


class LineClock:
    def __init__(self, calendar: Calendar, earliest: int) -> None:
        """Work that has begun may date from before time 0, so the clock is set back by whole weeks to `earliest`."""
        self._offset = offset = -min(earliest // WEEK, 0) * WEEK

        def shifted(spans: tuple[Span, ...]) -> tuple[Span, ...]:
            return tuple((start + offset, end + offset) for start, end in spans)

        self._table = pack_calendars(
            [Calendar(calendar.shifts, shifted(calendar.downtime), shifted(calendar.overtime))]
        )

    def time_job(self, setup_gate: int, start_gate: int, setup: int, run: int) -> tuple[int, int, int]:
        """The earliest (setup_start, start, end)."""
        offset = self._offset
        setup_start, start, end = _time_job(*self._table, setup_gate + offset, start_gate + offset, setup, run)
        return setup_start - offset, start - offset, end - offset

    def resume(self, time: int) -> int:
        """The first working moment from `time` on."""
        return self.finish(time, 1) - 1

    def finish(self, start: int, work: int) -> int:
        return _finish(*self._table, start + self._offset, work) - self._offset

    def worked(self, start: int, end: int) -> int:
        return _worked(*self._table, start + self._offset, end + self._offset)


@kernel
def _time_job(
    lines: Records, windows: Ints, setup_gate: int, start_gate: int, setup: int, run: int
) -> tuple[int, int, int]:
    return time_on_line(windows, lines[0], setup_gate, start_gate, setup, run)


@kernel
def _finish(lines: Records, windows: Ints, start: int, work: int) -> int:
    return finish(windows, lines[0], start, work)


@kernel
def _worked(lines: Records, windows: Ints, start: int, end: int) -> int:
    if not lines[0].window_count:
        return end - start
    return worked_by(windows, lines[0], end) - worked_by(windows, lines[0], start)
