"""Timing an edit so that the jobs which it does not reach stay just where they were."""

import numpy as np

from decode.instance import Instance, Ints
from decode.schedule import Schedule
from linefront.run.following import Timetable, order_of
from linefront.run.genomes import to_schedule, to_schedule_no_sooner


class Retiming:
    """A plan may leave a job waiting where it could go sooner. That is for a search to mend, and not for an edit."""

    def __init__(self, book: Instance, schedule: Schedule) -> None:
        self.order, self._schedule = order_of(book, schedule), schedule
        self._unedited = np.array(Timetable.of(to_schedule(book, self.order, schedule.line)))
        self._waits = (self._unedited[1:] < Timetable.of(schedule)[1:]).any(axis=0)

    def timed(self, book: Instance, order: Ints, lines: Ints) -> Schedule:
        """The edited genome's schedule. The book may have changed, but has the same jobs."""
        edited = to_schedule(book, order, lines)
        stays = self._waits & (self._unedited == Timetable.of(edited)).all(axis=0)
        if not stays.any():
            return edited
        return to_schedule_no_sooner(
            book, order, lines, self._schedule.setup_start * stays, self._schedule.start * stays
        )
