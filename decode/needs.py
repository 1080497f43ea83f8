"""All that jobs need, as one table: stated needs, those that depend on the line, and every setup's need of a crew."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.fields import BOTH, RUN, SETUP, Calendar, Fields, Ints
from decode.limits import MAX_QUANTITY, NONE, WEEK


class Needs(NamedTuple):
    """Arrays with an entry for each pair of job and resource."""

    job: Ints
    resource: Ints
    during: Ints
    usual: Ints
    """The quantity, unless it depends on the line."""
    row: Ints
    """Of `by_line` if it does, else `NONE`."""
    by_line: Ints
    """[row, line] -> quantity."""

    def on(self, line: Ints | int) -> Ints:
        """The quantities on one line, or on a line for each need."""
        quantity, varies = self.usual.copy(), self.row != NONE
        quantity[varies] = self.by_line[self.row[varies], np.broadcast_to(line, varies.shape)[varies]]
        return quantity

    def range_on(self, eligible: NDArray[np.bool_]) -> tuple[Ints, Ints]:
        """The least and the greatest quantities, given [job, line] -> whether it can run there."""
        least, most, varies = self.usual.copy(), self.usual.copy(), self.row != NONE
        table, possible = self.by_line[self.row[varies]], eligible[self.job[varies]]
        least[varies] = table.min(axis=1, where=possible, initial=MAX_QUANTITY)
        most[varies] = table.max(axis=1, where=possible, initial=0)
        return least, most


def during_of(instance: Fields) -> Ints:
    """[resource] -> when it is held, with `hold_during_setup` turning `RUN` into `BOTH`."""
    during = instance.during if instance.during.size else np.full(len(instance.resources), RUN)
    return np.where((during == RUN) & instance.hold_during_setup, BOTH, during)


def all_needs(instance: Fields) -> Needs:
    """The rows of `needs` come first, in their order."""
    count, during = len(instance.resources), during_of(instance)
    # A pair of job and resource is one number here.
    stated, by_line = (rows[:, 0] * count + rows[:, 1] for rows in (instance.needs, instance.line_needs))
    of_crews = (np.arange(len(instance.jobs))[:, None] * count + np.flatnonzero(during == SETUP)).ravel()
    pairs = np.concatenate([stated, np.setdiff1d(np.concatenate([of_crews, by_line]), stated)])
    job, resource = np.divmod(pairs, max(count, 1))
    usual = np.concatenate([instance.needs[:, 2], during[resource[len(stated) :]] == SETUP])
    varying, row = np.unique(by_line), np.full(len(pairs), NONE)
    varies = np.isin(pairs, varying)
    row[varies] = np.searchsorted(varying, pairs[varies])
    table = np.empty((len(varying), len(instance.lines)), np.int64)
    table[row[varies]] = usual[varies, None]
    table[np.searchsorted(varying, by_line), instance.line_needs[:, 2]] = instance.line_needs[:, 3]
    return Needs(job, resource, during[resource], usual, row, table)


def usable_run_time(instance: Fields) -> Ints:
    """`run_time`, with 0 where a job needs more than exists, or needs what is never on shift with the line."""
    if not (instance.line_needs.size or instance.during.size or instance.resource_calendars):
        return instance.run_time
    needs, run_time = all_needs(instance), instance.run_time.copy()
    calendars = list(dict.fromkeys(instance.resource_calendars or [Calendar()]))
    bits = np.array([1 << calendars.index(calendar) for calendar in instance.resource_calendars], np.int64)
    for line, own in enumerate(instance.calendars):
        quantity = needs.on(line)
        run_time[needs.job[quantity > instance.supply[needs.resource]], line] = 0
        for together in (needs.during == RUN, needs.during != RUN) if bits.size else ():
            taken, sets = together & (quantity > 0), np.zeros(len(run_time), np.int64)
            np.bitwise_or.at(sets, needs.job[taken], bits[needs.resource[taken]])
            for chosen in np.unique(sets).tolist():
                if not _share_a_shift(own, *(each for bit, each in enumerate(calendars) if chosen >> bit & 1)):
                    run_time[sets == chosen, line] = 0
    return run_time


def _share_a_shift(*calendars: Calendar) -> bool:
    """If all work at some moment of the week, they do when one of the shifts opens."""
    weeks = [calendar.shifts or ((0, WEEK),) for calendar in calendars]
    openings = {opens for shifts in weeks for opens, _ in shifts}
    return any(all(any(opens <= time < closes for opens, closes in shifts) for shifts in weeks) for time in openings)
