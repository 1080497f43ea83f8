"""All that jobs need, as one table: stated needs, those that depend on the line, and every setup's need of a crew."""

from collections.abc import Iterable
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
    with_crew, only_running = (needs.during != RUN,), (needs.during == RUN, needs.during == BOTH)
    for line in range(len(instance.lines)):
        can_run = (run_time[:, line] > 0) & ~_lacking(instance, needs, line, only_running)
        if (no_crew := can_run & _lacking(instance, needs, line, with_crew)).any():
            can_run &= ~_may_need_setup(instance, line, can_run, no_crew)
        run_time[~can_run, line] = 0
    return run_time


def why_unusable(instance: Fields, needs: Needs, job: int) -> str:
    """What keeps the job off the first line that has a run time for it."""
    line = int(np.argmax(instance.run_time[job] > 0))
    rows = np.flatnonzero(needs.job == job)
    own = Needs._make([*(column[rows] for column in needs[:-1]), needs.by_line])
    wanted = {resource: count for resource, count in zip(own.resource, own.on(line), strict=True) if count}
    place = f"on {instance.lines[line]}"
    for resource, quantity in wanted.items():
        if quantity > (supply := instance.supply[resource]):
            return f"{place} it needs {quantity} of {instance.resources[resource]}, but {supply} exist"
    on_shifts = [resource for resource in wanted if instance.resource_calendars[resource].shifts]
    apart = [r for r in on_shifts if not _share_a_shift(instance.calendars[line], instance.resource_calendars[r])]
    names = " and ".join(instance.resources[resource] for resource in apart or on_shifts)
    return f"{place} it needs {names}, and the line shares no shift with {'that' if len(apart) == 1 else 'them'}"


def _lacking(instance: Fields, needs: Needs, line: int, groups: Iterable[NDArray[np.bool_]]) -> NDArray[np.bool_]:
    """[job] -> whether the line can never give it one of these groups of needs, each of which is taken at once."""
    lacking, quantity = np.zeros(len(instance.jobs), bool), needs.on(line)
    calendars = list(dict.fromkeys(instance.resource_calendars))
    bits = np.array([1 << calendars.index(calendar) for calendar in instance.resource_calendars], np.int64)
    for group in groups:
        lacking[needs.job[group & (quantity > instance.supply[needs.resource])]] = True
        if calendars:
            taken, sets = group & (quantity > 0), np.zeros(len(lacking), np.int64)
            np.bitwise_or.at(sets, needs.job[taken], bits[needs.resource[taken]])
            for chosen in np.unique(sets).tolist():
                together = (each for bit, each in enumerate(calendars) if chosen >> bit & 1)
                lacking[sets == chosen] |= not _share_a_shift(instance.calendars[line], *together)
    return lacking


def _may_need_setup(
    instance: Fields, line: int, can_run: NDArray[np.bool_], among: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Those of `among` that need a setup after what the line opens with, or after another job that it can run."""
    table, kind = instance.setup[line % len(instance.setup)], instance.kind
    opening = [instance.mounted[line], instance.remounted[line]]
    at_first = table[[each for each in opening if each != NONE]].any(axis=0)[kind] | (instance.job_setup > 0)
    on_line = can_run & ~(among & at_first)
    on_line[instance.frozen[instance.frozen[:, 1] == line, 0]] = True
    counts = np.bincount(kind[on_line], minlength=len(instance.kinds))
    after_others = counts @ (table[:-1] > 0) > (table.diagonal() > 0)  # A job does not follow itself.
    return among & (at_first | after_others[kind])


def _share_a_shift(*calendars: Calendar) -> bool:
    """If all work at some moment of the week, they do when one of the shifts opens."""
    weeks = [calendar.shifts or ((0, WEEK),) for calendar in calendars]
    openings = {opens for shifts in weeks for opens, _ in shifts}
    return any(all(any(opens <= time < closes for opens, closes in shifts) for shifts in weeks) for time in openings)
