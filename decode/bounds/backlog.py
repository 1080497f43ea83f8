"""What is left to schedule once the frozen work is done, and the least that its setups can take."""

import numpy as np

from decode.clocks import FOREVER, Clocks
from decode.folding import folded
from decode.frozen import fold_frozen
from decode.instance import SETUP, Calendar, Instance, Ints
from decode.needs import all_needs

MAX_SETUP_WORK = 20_000_000
"""Past this many table cells over all lines, lines that share a table are not told apart."""


class Backlog:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance = folded(instance)
        self.free, self.frozen_end, _, self.opens, self.mounted = fold_frozen(instance)
        self.jobs = np.flatnonzero(self.free)
        self.lines = np.arange(len(instance.lines))
        self.anywhere = len(instance.lines)
        """The clock, after the lines' own, that runs whenever any of theirs does."""
        self.clocks = Clocks([*instance.calendars, _widest(instance.calendars)])

        needs = all_needs(instance)
        least = needs.range_on(instance.run_time > 0)[0]
        self.needs = np.column_stack([needs.job, needs.resource, least])[(least > 0) & (needs.during != SETUP)]
        """Rows of (job, resource, quantity) that hold through production, on whichever line."""

        # The tables below are [kind, line].
        self.count = np.zeros((len(instance.kinds), len(self.lines)), np.int64)
        """Jobs that the line could run."""
        for line in self.lines:
            eligible = self.free & (instance.run_time[:, line] > 0)
            self.count[:, line] = np.bincount(instance.kind[eligible], minlength=len(instance.kinds))
        table = self.lines if len(instance.setup) > 1 else np.zeros_like(self.lines)
        self.first_setup = instance.setup[table, self.mounted].T
        self.repeat_setup = np.where(self.count > 1, instance.setup.diagonal(axis1=1, axis2=2)[table].T, FOREVER)
        self.change_setup = self._least_changes()
        self.least_setup = np.minimum(self.first_setup, np.minimum(self.repeat_setup, self.change_setup))

    def setups(self, jobs: Ints) -> Ints:
        """[job, line] -> its shortest setup there."""
        return self.least_setup[self.instance.kind[jobs]] + self.instance.job_setup[jobs, None]

    def _least_changes(self) -> Ints:
        setup, present = self.instance.setup, self.count > 0
        if len(setup) == 1 and setup.size * len(self.lines) > MAX_SETUP_WORK:
            return np.repeat(_least_change(setup[0], present.max(axis=1))[:, None], len(self.lines), axis=1)
        return np.stack([_least_change(setup[line % len(setup)], present[:, line]) for line in self.lines], axis=1)


def _least_change(table: Ints, present: np.ndarray) -> Ints:
    """[kind] -> its shortest setup after another of the kinds present."""
    kinds = np.flatnonzero(present)
    rows = table[kinds]
    rows[np.arange(len(kinds)), kinds] = FOREVER
    return rows.min(axis=0, initial=FOREVER)


def _widest(calendars: tuple[Calendar, ...]) -> Calendar:
    shifts = {shift for calendar in calendars for shift in calendar.shifts}
    downtime = set.intersection(*(set(calendar.downtime) for calendar in calendars))
    overtime = {span for calendar in calendars for span in calendar.overtime}
    return Calendar(tuple(shifts) if all(c.shifts for c in calendars) else (), tuple(downtime), tuple(overtime))
