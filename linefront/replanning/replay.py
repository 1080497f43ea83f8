"""Which jobs stay put: the earlier plan, played through on the changed book up to now.

The floor is taken to have followed the plan, but for the delays that the book itself shows, such as new downtime.
A job in production by now stays where it ran, and one that is not stays only if it can keep its times. This
module says what each job waits for, and the decoder's rule makes times of that.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from decode.instance import BOTH, NO_DUE, NONE, RUN, SETUP, InputError, Instance
from decode.line_clock import LineClock
from decode.lots import cleared, first_lots
from decode.needs import usable_run_time
from decode.terms import not_before
from linefront.model import units
from linefront.replanning.state import Slot, State, kind_name, kind_numbers, numbers, with_kinds
from linefront.replanning.window import Need, begun_by, needs_of, predecessors_of, setups_of

ADVICE = "If such a job has not begun after all, name it with --unfreeze. If it is done, take it out of the book."


class Impossible(Exception):
    """The book rules out the job's slot, so if the plan says that it ran, one of the two is wrong."""


class Overtaken(Exception):
    """Events have pushed the job out of its slot."""


class Replay:
    def __init__(
        self, book: Instance, earlier: Instance, plan: dict[str, Slot], now: int, record: Mapping[str, Any]
    ) -> None:
        """`plan` has all the earlier jobs by rising start, and `record` is there if it was itself a replan."""
        self.state = State(now)
        self.notes: dict[str, str] = {}
        """Job -> why it could not stay exactly as planned."""
        self._earlier, self._plan, self._record = earlier, plan, record
        self._shift, self._at = units.clock_shift(book, earlier), partial(units.moment, book)
        self._old_jobs, self._old_lines = numbers(earlier.jobs), numbers(earlier.lines)
        earliest = min((slot.setup_start for slot in plan.values()), default=0)
        clock = cache(partial(LineClock, earliest=min(earliest, earliest - self._shift)))
        self._old_clocks = list(map(clock, earlier.calendars))
        self._book = with_kinds(book, earlier, {*earlier.kinds})
        self._jobs, self._lines = numbers(book.jobs), numbers(book.lines)
        self._kinds, self._old_setups = kind_numbers(self._book), setups_of(earlier, plan, self._shift)
        self._clocks = list(map(clock, book.calendars))
        self._predecessors, self._needs = predecessors_of(book), needs_of(book, plan)
        self._resource_clocks = dict(enumerate(map(clock, book.resource_calendars)))
        self._run_time, self._lot_of = usable_run_time(book), first_lots(book).tolist()
        self._lot_on: dict[str, int] = {}
        """Line -> the first lot of the frozen job that it ran last."""
        self._not_before = not_before(book).tolist()
        self._fixed_start, self._latest_end = dict(book.fixed_starts.tolist()), dict(book.latest_ends.tolist())
        self._kind_on = {
            line: kind_name(earlier, kind) for line, kind in zip(earlier.lines, earlier.mounted, strict=True)
        }
        self._last_on: dict[str, str] = {}
        self._stalled_by: dict[str, str] = {}
        self._holds: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        """Resource -> (end, time taken, quantity) of its frozen holders, sorted."""
        self._overtaken: set[str] = set()

    def run(self, until: int, unfreeze: Collection[str]) -> None:
        """Freeze what was to begin before `until`. Raises `InputError` if the book contradicts work already begun."""
        now, faults = self.state.now, []
        chosen = begun_by(self._earlier, self._plan, self._shift, until, self._set_up_ahead())
        remounts = dict(self._record.get("mounted", {}))  # an earlier replan knew of orders that have since gone
        for name, slot in self._plan.items():
            if slot.end > self._earlier.now + self._shift and slot.line in remounts:
                self._set_kind(slot.line, remounts.pop(slot.line), begun=True)
            if name in unfreeze:
                continue
            if name not in chosen or name not in self._jobs:
                if self._was_set_up(name, slot):
                    self._set_kind(slot.line, self._old_kind(name), begun=True)
                continue
            try:
                self._freeze(name, self._replayed(name, slot))
            except (Impossible, Overtaken) as cause:
                if isinstance(cause, Impossible) and slot.start < now:
                    verb = "finished" if slot.end <= now else "running"
                    faults.append(f"{name} is {verb} on {slot.line}, begun at {self._at(slot.start)}, but {cause}")
                self.notes[name] = f"no longer frozen: {cause}"
                self._overtaken.add(name)
                if slot.setup_start < now:
                    self._stalled_by.setdefault(slot.line, name)
        if faults:
            raise InputError([*faults[:25], *([f"... and {len(faults) - 25} more"] * (len(faults) > 25)), ADVICE])
        self._settle_mounted(remounts)
        self._settle_lags()

    def _set_up_ahead(self) -> Iterator[str]:
        """Jobs whose setup has begun, and that could not simply be set up again from now if they were freed.

        There may be no time for that, or it may take a crew from other jobs, or a resource that is now off shift.
        """
        earlier, now, needs = self._earlier, self.state.now, needs_of(self._earlier, self._plan)
        for name, slot in self._plan.items():
            if not slot.setup_start < now <= slot.start:
                continue
            job, setup = self._old_jobs[name], self._old_setups[name]
            if self._was_set_up(name, slot):
                setup = earlier.setup_time(self._old_lines[slot.line], earlier.kind[job], job)
            has_no_time = self._time_for_setup(slot._replace(setup_start=now), slot.start) < setup
            at_setup = [need for need in needs[name] if need.during == BOTH or (setup and need.during == SETUP)]
            if has_no_time or any(need.during == SETUP or earlier.resource_calendars for need in at_setup):
                yield name

    def _replayed(self, name: str, old: Slot) -> Slot:
        book, now, job, line = self._book, self.state.now, self._jobs[name], self._lines.get(old.line)
        if old.setup_start < now and old.line in self._stalled_by:
            raise Overtaken(f"it was to follow {self._stalled_by[old.line]} on {old.line}")
        if line is None or not self._run_time[job, line]:
            raise Impossible(f"the book no longer lets it run on {old.line}")
        clock, run_time = self._clocks[line], int(book.run_time[job, line])
        old_run_time = int(self._earlier.run_time[self._old_jobs[name], self._old_lines[old.line]])
        if old.end <= now and run_time != old_run_time:
            span = partial(units.precise, book)
            raise Impossible(f"it now takes {span(run_time)} instead of {span(old_run_time)}")

        before_setup, before_start = self._waits(name, old)
        setup_start, cause = max([(old.setup_start, ""), *before_setup], key=lambda wait: wait[0])
        start, why = max([(old.start, cause), *before_start], key=lambda wait: wait[0])
        setup = self._setup(name, old)
        new = Slot(old.line, *clock.time_job(setup_start, start, setup, run_time))
        if not setup:  # With nothing to set up, the line need not be working then.
            new = new._replace(setup_start=setup_start)
        if new.setup_start > setup_start:
            cause = f"{old.line} is not working until {self._at(new.setup_start)}"
        if (set_up := clock.finish(new.setup_start, setup)) > start or not why:
            why = cause or f"its setup on {old.line} now ends later"
        if new.start > max(start, set_up):
            why = f"{old.line} is not working until {self._at(new.start)}"
        start = new.start

        paused = new.end - new.start - run_time > old.end - old.start - old_run_time
        if new[:3] != old[:3]:
            if start >= now:
                raise Overtaken(why)
            self.notes[name] = f"taken to have started late, at {self._at(start)}: {why}"
        elif paused:
            if start >= now:
                raise Overtaken(f"{old.line} stops while it would run")
            self.notes[name] = f"pauses while {old.line} is down, and now ends at {self._at(new.end)}"
        elif new.end != old.end:
            self.notes[name] = f"keeps its line and start, and now ends at {self._at(new.end)}"
        if limit := self._broken_limit(job, new):
            if start >= now:
                raise Overtaken(f"it would miss {limit}")
            self.notes[name] = f"has begun, and misses {limit}"
        return new

    def _broken_limit(self, job: int, slot: Slot) -> str | None:
        fixed, latest = self._fixed_start.get(job, slot.start), self._latest_end.get(job, slot.end)
        if slot.start != fixed or slot.start < self._not_before[job] > 0:
            return f"its fixed start at {self._at(self._fixed_start.get(job, self._not_before[job]))}"
        return f"its latest end at {self._at(latest)}" if slot.end > latest else None

    def _waits(self, name: str, old: Slot) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
        """The times, with their causes, before which the job's setup cannot begin, and its production."""
        book, frozen, job = self._book, self.state.frozen, self._jobs[name]
        before_setup: list[tuple[int, str]] = []
        before_start: list[tuple[int, str]] = []
        begin, before_begin = (old.start, before_start) if book.setup_ahead else (old.setup_start, before_setup)
        if book.release[job] > max(begin, 0):
            raise Impossible(f"its parts are not there until {self._at(book.release[job])}")
        for earlier, lag in self._predecessors[name]:
            if earlier not in frozen:
                error = Overtaken if earlier in self._overtaken else Impossible
                raise error(f"it must follow {earlier}, which is not done by then")
            before_begin.append((frozen[earlier].end + lag, f"it has to wait for {earlier}"))
        if previous := self._last_on.get(old.line):
            before_setup.append((frozen[previous].end, f"{previous} holds {old.line} for longer"))
        if old.setup_start >= self.state.now:
            free = int(book.line_free[self._lines[old.line]])
            before_setup.append((free, f"{old.line} is not free until {self._at(free)}"))
        for need in self._needs[name]:
            taken, waits = (old.start, before_start) if need.during == RUN else (old.setup_start, before_setup)
            waits += self._resource_waits(name, old, need, taken)
        return before_setup, before_start

    def _resource_waits(self, name: str, old: Slot, need: Need, taken: int) -> list[tuple[int, str]]:
        resource, until = self._book.resources[need.resource], NO_DUE
        if need.during == SETUP and (until := self._setup_end(name, old)) == taken:
            return []
        waits = [(self._free_from(need.resource, need.quantity, taken, until), f"{resource} is in use")]
        if taken >= self.state.now and (clock := self._resource_clocks.get(need.resource)):
            waits.append((clock.resume(taken), f"{resource} is off shift"))
        return waits

    def _setup_end(self, name: str, slot: Slot) -> int:
        return self._clocks[self._lines[slot.line]].finish(slot.setup_start, self._setup(name, slot))

    def _setup(self, name: str, old: Slot) -> int:
        """The book's setup time, or the plan's for a setup that has begun."""
        other_type = old.start >= self.state.now and self._kind(name) != self._old_kind(name)
        if old.setup_start < self.state.now and not other_type:
            return min(self._old_setups[name], self._time_for_setup(old, old.start))
        if self._lot_on.get(old.line) == self._lot_of[self._jobs[name]]:
            return 0
        return self._book.setup_time(self._lines[old.line], self._kinds[self._kind_on[old.line]], self._jobs[name])

    def _was_set_up(self, name: str, old: Slot) -> bool:
        """Whether the job has left its product type on its line by now."""
        now = self.state.now
        if old.setup_start >= now or old.line in self._stalled_by:
            return False
        return old.start < now or 0 < self._old_setups[name] <= self._time_for_setup(old, now)

    def _time_for_setup(self, old: Slot, until: int) -> int:
        clock = self._old_clocks[self._old_lines[old.line]]
        return clock.worked(old.setup_start - self._shift, until - self._shift)

    def _free_from(self, resource: int, quantity: int, time: int, until: int) -> int:
        """The time from which the frozen jobs that take the resource before `until` leave that much of it for good."""
        holds = self._holds[resource]
        live = [hold for hold in holds[bisect_left(holds, (time + 1,)) :] if hold[1] < until]
        spare = self._book.supply[resource] - quantity
        for moment, change in sorted([(end, -q) for end, _, q in live] + [(t, q) for _, t, q in live], reverse=True):
            spare += change
            if spare < 0:
                return moment
        return time

    def _freeze(self, name: str, slot: Slot) -> None:
        setup_end = self._setup_end(name, slot)
        self.state.frozen[name], self._last_on[slot.line] = slot, name
        self.state.setup_ends[name] = min(setup_end, slot.start)
        self._set_kind(slot.line, self._kind(name), begun=slot.start < self.state.now)
        self._lot_on[slot.line] = self._lot_of[self._jobs[name]]
        for resource, quantity, during in self._needs[name]:
            taken = slot.start if during == RUN else slot.setup_start
            returned = self.state.setup_ends[name] if during == SETUP else slot.end
            if taken < returned:
                insort(self._holds[resource], (returned, taken, quantity))

    def _kind(self, name: str) -> str:
        return self._book.kinds[self._book.kind[self._jobs[name]]]

    def _old_kind(self, name: str) -> str:
        return self._earlier.kinds[self._earlier.kind[self._old_jobs[name]]]

    def _set_kind(self, line: str, kind: str | None, begun: bool) -> None:
        if kind != self._kind_on.get(line):
            self._kind_on[line], self._lot_on[line] = kind, NONE
        if begun:
            self.state.mounted[line] = kind

    def _settle_mounted(self, remounts: Mapping[str, str | None]) -> None:
        """A planner who has changed a line's `Mounted` has looked, and knows better than the plan."""
        self.state.mounted |= remounts
        for line, number in self._lines.items():
            stated = kind_name(self._book, self._book.mounted[number])
            if line in self._old_lines:
                was = kind_name(self._earlier, self._earlier.mounted[self._old_lines[line]])
                if stated is None or stated == was:
                    continue
            self.state.mounted[line] = stated

    def _settle_lags(self) -> None:
        """A side that was built and taken out of the book still has to cool."""
        now, ready = self.state.now, self.state.ready
        waits = [(name, time + self._shift) for name, time in self._record.get("ready", {}).items()]
        gone = {name: slot for name, slot in self._plan.items() if name not in self._jobs and slot.start < now}
        ends = [min(gone[name].end, now) if name in gone else -NO_DUE for name in self._earlier.jobs]
        waits += zip(self._earlier.jobs, cleared(self._earlier, np.array(ends)).tolist(), strict=True)
        for name, time in waits:
            if time > ready.get(name, now) and name in self._jobs and name not in self.state.frozen:
                ready[name] = time
