"""A schedule as sequences on lines: who follows whom, and the setups between them."""

from functools import lru_cache

import numpy as np

from decode.clocks import Clocks
from decode.folding import folded
from decode.frozen import fold_frozen
from decode.instance import NONE, Instance, Ints
from decode.schedule import Schedule

_folded = lru_cache(maxsize=1)(folded)  # asked for once for each solution


class Sequences:
    """Arrays run over jobs."""

    def __init__(self, instance: Instance, schedule: Schedule, clocks: Clocks) -> None:
        self.instance, self.schedule = instance, schedule
        self.order = np.lexsort((schedule.start, schedule.line))
        """Jobs line by line, each line's in the order they run."""
        self.ahead = self._jobs_ahead()
        self.frozen = ~fold_frozen(instance).free
        gap = clocks.worked(schedule.line, schedule.start) - clocks.worked(schedule.line, schedule.setup_start)
        # A frozen job keeps its times even if the job before it has left the book, so the table's setup may not fit.
        self.setup = np.minimum(self._table_setups(), gap)
        """In working time, which leaves out the line's breaks."""
        job, end = instance.frozen_setups.T
        line = schedule.line[job]
        self.setup[job] = clocks.worked(line, end) - clocks.worked(line, schedule.setup_start[job])

    def previous_kinds(self, instance: Instance) -> Ints:
        """[job] -> what its line is set up for before it, in the kinds of the instance or of its `folded` form."""
        line = self.schedule.line
        previous = np.where(self.ahead == NONE, instance.mounted[line], instance.kind[self.ahead])
        first_free = ~self.frozen & ((self.ahead == NONE) | self.frozen[self.ahead])
        return np.where(first_free, fold_frozen(instance).mounted[line], previous)

    def _jobs_ahead(self) -> Ints:
        ahead = np.full(len(self.order), NONE)
        earlier, later = self.order[:-1], self.order[1:]
        ahead[later] = np.where(self.schedule.line[earlier] == self.schedule.line[later], earlier, NONE)
        return ahead

    def _table_setups(self) -> Ints:
        tables = _folded(self.instance) if self.instance.lot_of.size else self.instance
        table = self.schedule.line if len(tables.setup) > 1 else 0
        return tables.setup[table, self.previous_kinds(tables), tables.kind] + tables.job_setup
