"""Plans to start a search from: an earlier result's, or ones made by hand or by another program.

Here they are fitted to the book by name. `following` times them, so whatever comes in, the search starts from plans
that are feasible.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from decode.instance import NONE, InputError, Instance, Ints
from decode.lots import first_lots
from decode.needs import usable_run_time
from decode.schedule import Schedule
from linefront import storage
from linefront.books.plans import Entry, check_fit, read_entries
from linefront.books.reading.cells.names import Names, listing
from linefront.checking import Checker
from linefront.checking.rules import Plan
from linefront.model import units
from linefront.model.input_options import InputOptions
from linefront.model.result import ResultData
from linefront.model.words import counted
from linefront.run.following import Deadlock, Queues, Timetable
from linefront.run.genomes import to_schedule

NAMED = 5
"""Culprits that a message names."""


@dataclass(frozen=True, eq=False)
class WarmStart:
    source: str
    plans: Sequence[Timetable]
    repairs: Sequence[str] = ()

    def record(self) -> dict[str, Any]:
        digest = hashlib.sha256(np.array(self.plans, "<i8").tobytes()).hexdigest()[:16]
        about = {"from": self.source, "plans": len(self.plans), "repairs": list(self.repairs)}
        return about | {"digest": digest, "digest_version": 2}


def open_warm_start(
    source: ResultData | Schedule | str | PathLike[str], instance: Instance, options: InputOptions
) -> WarmStart:
    """Jobs and lines are matched by name, so the plans may be for an earlier state of the book."""
    listed: Iterable[list[Entry]]
    if isinstance(source, Schedule):
        name, listed = "the schedule given", [_entries(instance, check_fit(instance, source), 0)]
    elif isinstance(source, ResultData):
        name, listed = "an earlier result", _solutions(source, instance)
    elif not isinstance(source, str | PathLike):
        raise TypeError(f"start_from is a Result, a Schedule or a path, not {type(source).__name__}")
    elif Path(source).is_dir():
        name, listed = str(source), _solutions(storage.load(Path(source)), instance)
    else:
        name, listed = str(source), read_entries(Path(source), instance, options).values()
    fitter = _Fitter(instance)
    plans = [fitter.fit(entries) for entries in listed]
    if all((plan.line == NONE).all() for plan in plans):
        raise InputError([f"cannot start from {name}: it puts none of the book's jobs on its lines", *fitter.repairs()])
    return WarmStart(name, plans, fitter.repairs())


def carried_over(book: Instance, earlier: Instance, schedule: Schedule) -> Timetable:
    """A schedule of the earlier book, on the jobs, the lines and the clock of this one."""
    return _Fitter(book).timetable(_entries(earlier, schedule, units.clock_shift(book, earlier)))[0]


def _solutions(result: ResultData, book: Instance) -> Iterable[list[Entry]]:
    shift = units.clock_shift(book, result.instance)
    return (_entries(result.instance, schedule, shift) for schedule in result.solutions)


def _entries(instance: Instance, schedule: Schedule, shift: int) -> list[Entry]:
    times = (np.column_stack([schedule.setup_start, schedule.start, schedule.end]) + shift).tolist()
    rows = zip(instance.jobs, schedule.line.tolist(), times, strict=True)
    return [Entry(job, instance.lines[line], *moments) for job, line, moments in rows]


@dataclass
class _Fitter:
    """Fits listed plans to the book, and keeps account of what did not fit."""

    instance: Instance
    _culprits: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    _broken_rules: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._jobs, self._lines = Names(self.instance.jobs), Names(self.instance.lines)
        self._checker, self._run_time = Checker(self.instance), usable_run_time(self.instance)

    def repairs(self) -> list[str]:
        found = [f"{counted(len(jobs), 'job')} {what}: {listing(jobs, NAMED)}" for what, jobs in self._culprits.items()]
        if rules := list(dict.fromkeys(self._broken_rules)):
            found.append(f"its times break {counted(len(rules), 'rule')}, and are worked out anew; such as {rules[0]}")
        return found

    def fit(self, entries: list[Entry]) -> Timetable:
        """With all three times the checker can judge. With starts alone, those that are plainly too early show."""
        plan, placed = self.timetable(entries)
        if all(None not in (entry.setup_start, entry.start, entry.end) for entry in placed.values()):
            faults = self._checker.broken_rules(Plan(*(column.tolist() for column in plan)))
            self._broken_rules += [fault for fault in faults if not fault.startswith("missing job")]
            return plan
        earliest = self._earliest(plan.line, placed)
        if any(entry.start is None for entry in placed.values()):
            return earliest
        for job in placed:
            if plan.start[job] < earliest.start[job]:
                self._blame("unable to start as early as listed, and put off", placed[job].job)
        # A setup is taken to come straight before its job.
        return Timetable(plan.line, *(times + plan.start - earliest.start for times in earliest[1:]))

    def timetable(self, entries: list[Entry]) -> tuple[Timetable, dict[int, Entry]]:
        """The times as listed, with 0 for those left out, and the entries that hold."""
        line, placed = self._placed(entries)
        times = np.zeros((len(line), 3), np.int64)
        for job, entry in placed.items():
            times[job] = entry.setup_start or 0, entry.start or 0, entry.end or 0
        return Timetable(line, *times.T), placed

    def _placed(self, entries: list[Entry]) -> tuple[Ints, dict[int, Entry]]:
        """Each job's line, and the entries that hold, in the order listed."""
        instance, placed, seen = self.instance, {}, set()
        line = np.full(len(instance.jobs), NONE)
        for entry in entries:
            job, place = self._jobs.find(entry.job), self._lines.find(entry.line)
            if job is None:
                self._blame("not in the book, and left out", entry.job)
            elif job in seen:
                self._blame("listed again, and taken as first listed", entry.job)
            elif place is None:
                self._blame("on no line of the book, and placed anew", f"{entry.job} ({entry.line or 'blank'})")
            elif not self._run_time[job, place]:
                self._blame("on a line that cannot build it, and placed anew", f"{entry.job} ({entry.line})")
            else:
                line[job], placed[job] = place, entry
            seen.add(job)
        for job, name in enumerate(instance.jobs):
            if job not in seen:
                self._blame("missing, and put in by due time", name)
        return line, placed

    def _earliest(self, line: Ints, placed: dict[int, Entry]) -> Timetable:
        """The soonest times that keep each line's sequence. The list gives no turns at resources, so none count."""
        book, sequences = self.instance, defaultdict(list)
        for job in placed:
            sequences[line[job]].append(job)
        listed = [job for jobs in sequences.values() for job in _in_turn(jobs, placed)]
        order = np.append(np.array(listed, np.int64), np.flatnonzero(line == NONE))
        is_known = ~np.isin(book.precedence[:, 0], first_lots(book)[line == NONE])
        no_resources: dict[str, Any] = dict.fromkeys(("needs", "line_needs", "during", "resource_calendars"), ())
        book = replace(book, precedence=book.precedence[is_known], **no_resources)
        try:
            order = np.array(Queues(book, order, line).put_off(order))
        except Deadlock as deadlock:
            for job in np.ravel(deadlock.waits):
                self._blame("in an order that precedence forbids, and reordered", book.jobs[job])
        schedule = to_schedule(book, order, np.where(line == NONE, book.run_time.argmax(axis=1), line))
        return Timetable.of(schedule)._replace(line=line)

    def _blame(self, what: str, job: str) -> None:
        self._culprits[what][job] = None


def _in_turn(jobs: list[int], placed: dict[int, Entry]) -> list[int]:
    """One line's jobs by the first column that all of them have, or else as listed."""
    for column in ("start", "setup_start", "end", "position"):
        turns = {job: getattr(placed[job], column) for job in jobs}
        if None not in turns.values():
            return sorted(jobs, key=turns.__getitem__)
    return jobs
