"""The lines' clocks, with their working spans and breaks listed for drawing."""

import numpy as np

from decode.clocks import Clocks, working_windows
from decode.instance import Instance, Ints


class WorkClock(Clocks):
    def __init__(self, instance: Instance, until: int) -> None:
        super().__init__(instance.calendars)
        self.until = max(until, 0)
        self.windows = [np.vstack([(0, 0), working_windows(calendar, self.until)]) for calendar in self.calendars]
        """[calendar] -> rows of (opens, closes) up to `until`. The first is empty, so that there always is one."""

    def breaks(self, calendar: int) -> Ints:
        """Rows of (from, to) in which lines with that calendar stand still."""
        gaps = np.append(self.windows[calendar].ravel()[1:], self.until).reshape(-1, 2)
        return gaps[gaps[:, 0] < gaps[:, 1]]
