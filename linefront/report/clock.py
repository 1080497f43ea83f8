"""Working time: a clock for each line that stops over its breaks."""

import numpy as np

from decode.calendar import working_windows
from decode.instance import Calendar, Instance, Ints


class WorkClock:
    def __init__(self, instance: Instance, until: int) -> None:
        self.until = until
        calendars = list(dict.fromkeys(instance.calendars))
        self.calendar_of = np.array([calendars.index(calendar) for calendar in instance.calendars])
        """[line] -> index into `windows`. Lines with the same calendar share one entry."""
        self.windows = [self._windows(calendar) for calendar in calendars]
        self._worked_by_end = [np.cumsum(ends - starts) for starts, ends in (spans.T for spans in self.windows)]

    def _windows(self, calendar: Calendar) -> Ints:
        # The empty span in front lets every look-up land on a span, even before the line has ever worked.
        return np.vstack([(0, 0), np.clip(working_windows(calendar, self.until), 0, self.until)])

    def worked(self, lines: Ints, times: Ints) -> Ints:
        """For each line and time, how long the line works in [0, time)."""
        worked = np.empty_like(times)
        for calendar, rows in self._by_calendar(lines):
            starts, ends = self.windows[calendar].T
            span = np.maximum(np.searchsorted(starts, times[rows], "right") - 1, 0)
            worked[rows] = self._worked_by_end[calendar][span] - np.maximum(ends[span] - times[rows], 0)
        return worked

    def reaches(self, lines: Ints, worked: Ints) -> Ints:
        """The inverse of `worked`: the earliest time by which each line has worked that long."""
        times = np.empty_like(worked)
        for calendar, rows in self._by_calendar(lines):
            totals = self._worked_by_end[calendar]
            span = np.searchsorted(totals, worked[rows])
            times[rows] = self.windows[calendar][span, 1] - (totals[span] - worked[rows])
        return times

    def breaks(self, calendar: int) -> Ints:
        """Rows of (from, to) in which lines with that calendar stand still."""
        gaps = np.append(self.windows[calendar].ravel()[1:], self.until).reshape(-1, 2)
        return gaps[gaps[:, 0] < gaps[:, 1]]

    def _by_calendar(self, lines: Ints) -> list[tuple[int, Ints]]:
        calendars = self.calendar_of[lines]
        order = np.argsort(calendars, kind="stable")
        return list(enumerate(np.split(order, np.searchsorted(calendars[order], range(1, len(self.windows))))))
