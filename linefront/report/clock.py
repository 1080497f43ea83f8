"""Working time: a clock for each line that stops over its breaks."""

import numpy as np

from decode.calendar import working_windows
from decode.instance import Instance, Ints


class WorkClock:
    """Good for times up to `until`. Before time 0, where only frozen work can lie, every line works."""

    def __init__(self, instance: Instance, until: int) -> None:
        self.until = max(until, 0)
        numbers = {calendar: number for number, calendar in enumerate(dict.fromkeys(instance.calendars))}
        self.calendar_of = np.array([numbers[calendar] for calendar in instance.calendars])
        """[line] -> index into `windows`. Lines with the same calendar share one entry."""
        # The empty span in front lets every look-up land on a span, even before the line has ever worked.
        self.windows = [np.vstack([(0, 0), working_windows(calendar, self.until)]) for calendar in numbers]

        # The calendars are laid end to end on one axis, so that one search serves jobs on any mix of lines.
        laid_out = [spans + number * (self.until + 1) for number, spans in enumerate(self.windows)]
        self._opens, self._closes = np.vstack(laid_out).T.copy()
        self._worked_by_close = np.cumsum(self._closes - self._opens)
        self._first = np.cumsum([0, *map(len, self.windows)])[self.calendar_of]

    def worked(self, lines: Ints, times: Ints) -> Ints:
        """For each line and time, how long the line works in [0, time)."""
        first = self._first[lines]
        moments = self._opens[first] + times.clip(0, self.until)
        span = np.searchsorted(self._opens, moments, "right") - 1
        total = self._worked_by_close[span] - np.maximum(self._closes[span] - moments, 0)
        return total - self._worked_by_close[first] + np.minimum(times, 0)

    def reaches(self, lines: Ints, worked: Ints) -> Ints:
        """The inverse of `worked`: the earliest time by which each line has worked that long."""
        first = self._first[lines]
        total = self._worked_by_close[first] + worked
        span = np.maximum(np.searchsorted(self._worked_by_close, total), first)
        return self._closes[span] - (self._worked_by_close[span] - total) - self._opens[first]

    def breaks(self, calendar: int) -> Ints:
        """Rows of (from, to) in which lines with that calendar stand still."""
        gaps = np.append(self.windows[calendar].ravel()[1:], self.until).reshape(-1, 2)
        return gaps[gaps[:, 0] < gaps[:, 1]]
