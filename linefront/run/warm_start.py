"""Plans to start a search from: an earlier result's, or ones made by hand or by another program.

Only each job's line and turn are taken over. The decoder works out the times, so whatever comes in, what the search
starts from is feasible.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from decode.instance import NONE, InputError, Instance, Ints
from decode.needs import usable_run_time
from decode.schedule import Schedule, schedule_of
from linefront import storage
from linefront.books.plans import Entry, read_entries
from linefront.books.reading.cells.names import Names, listing
from linefront.checking import Checker
from linefront.checking.rules import Plan
from linefront.model import units
from linefront.model.input_options import InputOptions
from linefront.model.result import ResultData
from linefront.model.words import counted
from linefront.run.turns import turns

NAMED = 5
"""Culprits that a message names."""


@dataclass(frozen=True, eq=False)
class WarmStart:
    source: str
    plans: Sequence[tuple[Ints, Ints]]
    """Each plan's line and start for every job; the line is `NONE` for a job that it does not place."""
    repairs: Sequence[str] = ()

    def record(self) -> dict[str, Any]:
        digest = hashlib.sha256(np.array(self.plans, "<i8").tobytes()).hexdigest()[:16]
        return {"from": self.source, "plans": len(self.plans), "repairs": list(self.repairs), "digest": digest}


def open_warm_start(source: ResultData | str | PathLike[str], instance: Instance, options: InputOptions) -> WarmStart:
    """Jobs and lines are matched by name, so the plans may be for an earlier state of the book."""
    name = "an earlier result" if isinstance(source, ResultData) else str(source)
    if not isinstance(source, ResultData) and Path(source).is_dir():
        source = storage.load(Path(source))
    if isinstance(source, ResultData):
        shift = units.clock_shift(instance, source.instance)
        listed: Iterable[list[Entry]] = (_entries(source.instance, plan, shift) for plan in source.solutions)
    else:
        listed = read_entries(Path(source), instance, options).values()
    fitter = _Fitter(instance)
    plans = [fitter.fit(entries) for entries in listed]
    if all((line == NONE).all() for line, _ in plans):
        raise InputError([f"cannot start from {name}: it puts none of the book's jobs on its lines", *fitter.repairs()])
    return WarmStart(name, plans, fitter.repairs())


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

    def fit(self, entries: list[Entry]) -> tuple[Ints, Ints]:
        line, placed = self._placed(entries)
        if all(entry.start is not None for entry in placed.values()):
            start = np.zeros(len(line), np.int64)
            start[list(placed)] = np.array([entry.start for entry in placed.values()], np.int64)
            self._judge_times(line, placed)
            if len(placed) == len(line) and all(None not in (e.setup_start, e.end) for e in placed.values()):
                times = np.array([(e.setup_start, e.start, e.end) for _, e in sorted(placed.items())], np.int64)
                return line, turns(self.instance, schedule_of(self.instance, line, *times.T))
            return line, start
        return line, self._earliest_starts(line, placed)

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

    def _judge_times(self, line: Ints, placed: dict[int, Entry]) -> None:
        """With all three times the checker can judge. With starts alone, those that are plainly too early show."""
        if all(None not in (entry.setup_start, entry.end) for entry in placed.values()):
            times = np.zeros((len(line), 3), np.int64)
            for job, entry in placed.items():
                times[job] = np.array([entry.setup_start, entry.start, entry.end])
            faults = self._checker.broken_rules(Plan(line.tolist(), *times.T.tolist()))
            self._broken_rules += [fault for fault in faults if not fault.startswith("missing job")]
            return
        earliest = self._earliest_starts(line, placed)
        for job, entry in placed.items():
            if entry.start is not None and entry.start < earliest[job]:
                self._blame("unable to start as early as listed, and put off", entry.job)

    def _earliest_starts(self, line: Ints, placed: dict[int, Entry]) -> Ints:
        """Starts that keep each line's sequence. They leave out calendars and resources: only their order counts."""
        instance, sequences = self.instance, defaultdict(list)
        for job in placed:
            sequences[line[job]].append(job)
        ahead = {later: earlier for jobs in sequences.values() for earlier, later in pairwise(_in_turn(jobs, placed))}
        waits: dict[int, dict[int, int]] = {job: {ahead[job]: 0} if job in ahead else {} for job in placed}
        without_precedence = {job: dict(lags) for job, lags in waits.items()}
        for earlier, later, lag in instance.precedence.tolist():
            if earlier in placed and later in placed:
                waits[later][earlier] = lag
        try:
            order = list(TopologicalSorter(waits).static_order())
        except CycleError as error:
            for job in error.args[1]:
                self._blame("in an order that precedence forbids, and reordered", instance.jobs[job])
            waits = without_precedence
            order = list(TopologicalSorter(waits).static_order())
        start, end = np.zeros((2, len(line)), np.int64)
        for job in order:
            free, kind = instance.line_free[line[job]], instance.mounted[line[job]]
            if job in ahead:
                free, kind = end[ahead[job]], instance.kind[ahead[job]]
            ready = max([instance.release[job], *(end[earlier] + lag for earlier, lag in waits[job].items())])
            start[job] = max(ready, free + instance.setup_time(line[job], kind, job))
            end[job] = start[job] + instance.run_time[job, line[job]]
        return start

    def _blame(self, what: str, job: str) -> None:
        self._culprits[what][job] = None


def _in_turn(jobs: list[int], placed: dict[int, Entry]) -> list[int]:
    """One line's jobs by the first column that all of them have, or else as listed."""
    for column in ("start", "setup_start", "end", "position"):
        turns = {job: getattr(placed[job], column) for job in jobs}
        if None not in turns.values():
            return sorted(jobs, key=turns.__getitem__)
    return jobs
