"""A line's calendar as a clock that stands still during breaks."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

from decode.instance import WEEK, Calendar, Span


class Clock:
    def __init__(self, calendar: Calendar) -> None:
        self._shifts = _merged(calendar.shifts) or [(0, WEEK)]
        self._shift_starts = [start for start, _ in self._shifts]
        self._before_shift = [0, *accumulate(end - start for start, end in self._shifts)]
        self._extras = _merged(calendar.overtime)
        self._extra_starts = [start for start, _ in self._extras]
        self._gained = [0, *accumulate(self._off_shift(start, end) for start, end in self._extras)]
        self._stops = _merged(calendar.downtime)
        self._stop_starts = [start for start, _ in self._stops]
        self._lost = [0, *accumulate(self._on_shift(end) - self._on_shift(start) for start, end in self._stops)]

    def reading(self, time: int) -> int:
        """Grows by one with each tick that the line works."""
        stop = bisect_right(self._stop_starts, time) - 1
        if stop >= 0 and time < self._stops[stop][1]:
            return self._on_shift(self._stop_starts[stop]) - self._lost[stop]
        return self._on_shift(time) - self._lost[stop + 1]

    def worked(self, start: int, end: int) -> int:
        return self.reading(end) - self.reading(start)

    def finish(self, start: int, work: int) -> int:
        """The first instant by which the line has worked that long since `start`."""
        goal, reach = self.reading(start) + work, work + 1
        while self.reading(start + reach) < goal:
            reach *= 2
        return start + bisect_left(range(start, start + reach), goal, key=self.reading)

    def resume(self, time: int) -> int:
        """The first working instant from `time` on."""
        return self.finish(time, 1) - 1

    def works_at(self, time: int) -> bool:
        return self.worked(time, time + 1) == 1

    def _on_shift(self, time: int) -> int:
        """Weekly shifts and overtime together."""
        extra = bisect_right(self._extra_starts, time) - 1
        if extra < 0:
            return self._on_weekly_shift(time)
        start, end = self._extras[extra]
        return self._on_weekly_shift(time) + self._gained[extra] + self._off_shift(start, min(time, end))

    def _off_shift(self, start: int, end: int) -> int:
        return end - start - (self._on_weekly_shift(end) - self._on_weekly_shift(start))

    def _on_weekly_shift(self, time: int) -> int:
        weeks, rest = divmod(time, WEEK)
        total = weeks * self._before_shift[-1]
        shift = bisect_right(self._shift_starts, rest) - 1
        if shift < 0:
            return total
        start, end = self._shifts[shift]
        return total + self._before_shift[shift] + min(rest, end) - start


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], int(end))
        else:
            merged.append((int(start), int(end)))
    return merged
