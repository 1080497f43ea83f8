"""Working time on many calendars at once, over arrays of times from 0 on."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from decode.instance import WEEK, Calendar, Ints, Span

FOREVER = 2**40


class Clocks:
    """A clock for each calendar, which counts the ticks worked since time 0."""

    def __init__(self, calendars: Sequence[Calendar]) -> None:
        self.idle = any(calendar != Calendar() for calendar in calendars)
        """Whether any clock ever stands still."""
        self._shifts = _Spans([merged(calendar.shifts) or [(0, WEEK)] for calendar in calendars])
        self._weekly = self._shifts.covered(np.arange(len(calendars)), WEEK)
        # Counted in time on shift, downtime is just a second set of gaps.
        uptime = []
        for clock, calendar in enumerate(calendars):
            stops = self._on_shift(clock, np.array(merged(calendar.downtime), np.int64).clip(0))
            edges = [0, *stops.ravel().tolist(), FOREVER]
            uptime.append(merged(zip(edges[::2], edges[1::2], strict=True)))
        self._uptime = _Spans(uptime)

    def reading(self, clock: ArrayLike, time: ArrayLike) -> Ints:
        if not self.idle:
            return time + np.zeros_like(clock)
        return self._uptime.covered(clock, self._on_shift(clock, time))

    def finish(self, clock: ArrayLike, start: ArrayLike, work: ArrayLike) -> Ints:
        """When that much work is done, if begun at `start`."""
        goal = self.reading(clock, start) + np.asarray(work)
        if not self.idle:
            return goal
        weeks, rest = np.divmod(self._uptime.reach(clock, np.maximum(goal, 1)) - 1, self._weekly[np.asarray(clock)])
        return np.where(np.asarray(work) > 0, weeks * WEEK + self._shifts.reach(clock, rest + 1), start)

    def _on_shift(self, clock: ArrayLike, time: ArrayLike) -> Ints:
        weeks, rest = np.divmod(time, WEEK)
        return weeks * self._weekly[np.asarray(clock)] + self._shifts.covered(clock, rest)


class _Spans:
    """Several sets of spans laid end to end, so that one search serves them all."""

    def __init__(self, sets: list[list[Span]]) -> None:
        self._origin = np.arange(len(sets)) * 2 * FOREVER
        rows = [np.array([(0, 0), *spans]) + origin for origin, spans in zip(self._origin, sets, strict=True)]
        self._start, self._end = np.concatenate(rows).T.copy()
        self._total = np.cumsum(self._end - self._start)
        self._base = self._total[np.searchsorted(self._start, self._origin)]

    def covered(self, which: ArrayLike, time: ArrayLike) -> Ints:
        """The length of the set's spans before the time."""
        which = np.asarray(which)
        place = self._origin[which] + time
        span = np.searchsorted(self._start, place, side="right") - 1
        return self._total[span] - np.maximum(self._end[span] - place, 0) - self._base[which]

    def reach(self, which: ArrayLike, length: Ints) -> Ints:
        """The first time by which the set covers a positive length."""
        which = np.asarray(which)
        goal = self._base[which] + length
        span = np.searchsorted(self._total, goal)
        return self._end[span] - (self._total[span] - goal) - self._origin[which]


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that neither touch nor are empty."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            start, earlier_end = result.pop()
            end = max(end, earlier_end)
        if start < end:
            result.append((start, end))
    return result
