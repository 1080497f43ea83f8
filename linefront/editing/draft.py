"""A plan in a planner's hands."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from decode.bounds import lower_bounds
from decode.instance import NO_DUE, NONE, InputError, Instance, Span
from decode.needs import usable_run_time
from decode.problem import pack
from decode.schedule import Schedule, schedule_of
from linefront import storage
from linefront.books.reading.cells.names import listing, suggestion
from linefront.checking import Checker
from linefront.editing import what_ifs
from linefront.editing.comparing import Comparison, compare
from linefront.editing.limits import missed
from linefront.editing.locks import with_locks
from linefront.editing.moving import moved
from linefront.editing.placing import placed
from linefront.editing.retiming import Retiming
from linefront.model import units
from linefront.model.result import ResultData
from linefront.replanning.state import numbers
from linefront.report.choice import chosen
from linefront.run.following import order_of
from linefront.run.preparation import schedules
from linefront.run.result import Result
from operators.construction import dispatch_rule

Time = float | datetime
KEPT_OF_A_RUN = ("settings", "replan")
"""What `verify` and `replan` need to know of the run that a plan came from."""


@dataclass(frozen=True, eq=False, repr=False)
class Draft:
    """One plan, to be changed by hand. A draft never changes: each method gives a new one, timed by the decoder.

    What cannot be done raises `InputError`, which says why. docs/board.md gives the rules, and an example.
    """

    book: Instance
    """With any what-ifs, and without the locks."""
    schedule: Schedule
    """In ticks."""
    locks: frozenset[str] = frozenset()
    """The jobs that keep their line and their start."""
    run: dict[str, Any] = field(default_factory=dict)
    """The settings of the run that it came from, and the state of the floor if that was a replan."""

    def __repr__(self) -> str:
        makespan, tardiness = (units.text(self.book, t) for t in (self.schedule.makespan, self.schedule.tardiness))
        return f"<Draft for {self.book.name!r}: makespan {makespan}, total tardiness {tardiness}>"

    @cached_property
    def locked_book(self) -> Instance:
        """The book with the locks as rules. Solve it to optimise around them, and `follow` one of its solutions."""
        return with_locks(self.book, self.schedule, self._jobs(self.locks))

    @cached_property
    def faults(self) -> tuple[str, ...]:
        """What the independent checker finds. Only a fixed start or a latest end of the book's can be among them."""
        return tuple(_checker(self.book).check(self.schedule))

    @property
    def assumptions(self) -> tuple[str, ...]:
        """The what-ifs in its book, in words."""
        return tuple(n.removeprefix(what_ifs.ASSUMES) for n in self.book.notes if n.startswith(what_ifs.ASSUMES))

    def lines_for(self, job: str) -> dict[str, float]:
        """The lines that can build a job, each with the hours that it takes there."""
        run_time = _run_time(self.book)[self._jobs([job])[0]]
        return {self.book.lines[line]: units.shown(self.book, int(run_time[line])) for line in np.flatnonzero(run_time)}

    def move(self, job: str, line: str, before: str | None = None) -> "Draft":
        """Put a job on a line, ahead of the job `before` or else last. All other jobs keep their lines and sequence."""
        book, (number,), place = self.book, self._jobs([job]), _find("line", self.book.lines, line)
        behind = NONE if before is None else self._jobs([before])[0]
        if job in self.locks or number in book.frozen[:, 0]:
            raise InputError(
                f"{job} is locked" if job in self.locks else f"{job} is frozen: it has begun, or is about to"
            )
        if line not in (able := self.lines_for(job)):
            lacking = ", for want of a resource" * bool(book.run_time[number, place])
            raise InputError(f"{line} cannot build {job}{lacking}; only {listing(able)} can")
        if behind != NONE and (behind == number or self.schedule.line[behind] != place):
            raise InputError(f"{before} is not another job on {line}")
        if behind in book.frozen[:, 0]:
            raise InputError(f"nothing can go ahead of {before}, which is frozen")
        plan = moved(self.locked_book, self.schedule, number, place, behind)
        if (pushed := missed(self.locked_book, plan) > missed(self.locked_book, self.schedule)).any():
            raise InputError(self._pushed(int(np.argmin(np.where(pushed, plan.start, NO_DUE))), plan))
        return replace(self, schedule=plan)

    def lock(self, *jobs: str) -> "Draft":
        """Hold these jobs to their lines and starts. Frozen ones are held anyway."""
        free = np.setdiff1d(self._jobs(jobs), self.book.frozen[:, 0]).astype(int)
        return replace(self, locks=self.locks | {self.book.jobs[job] for job in free})

    def unlock(self, *jobs: str) -> "Draft":
        """Let them go. One that was only waiting for its locked start moves up."""
        freed = replace(self, locks=self.locks - {self.book.jobs[job] for job in self._jobs(jobs)})
        retiming = Retiming(self.locked_book, self.schedule)
        plan = retiming.timed(freed.locked_book, retiming.order, self.schedule.line)
        return freed if (plan.end > self.schedule.end).any() else replace(freed, schedule=plan)

    def follow(self, schedule: Schedule) -> "Draft":
        """Take another schedule of the book, such as a solution of `locked_book`. Locks that it breaks are dropped."""
        if len(schedule.line) != len(self.book.jobs):
            raise InputError(f"the schedule has {len(schedule.line):,} jobs, and the book {len(self.book.jobs):,}")
        held, early = self.locked_book, schedule.start < self.schedule.setup_start
        early[held.fixed_starts[:, 0]] = schedule.start[held.fixed_starts[:, 0]] < held.fixed_starts[:, 1]
        broken = np.flatnonzero((schedule.line != self.schedule.line) | early | (missed(held, schedule) > 0))
        return replace(self, schedule=schedule, locks=self.locks - {self.book.jobs[job] for job in broken})

    def if_line_down(self, line: str, start: Time, end: Time) -> "Draft":
        """The line stands still for that time, and its jobs wait."""
        span = self._span(start, end)
        book = what_ifs.line_down(self.book, _find("line", self.book.lines, line), span)
        return self._on(self._replayed(book), f"{line} is down {self._from_to(span)}")

    def if_overtime(self, start: Time, end: Time, lines: Collection[str] | None = None) -> "Draft":
        """These lines, or all, work an extra shift. So do the resources that have shifts."""
        span, numbers = self._span(start, end), [_find("line", self.book.lines, n) for n in lines or self.book.lines]
        book, who = what_ifs.overtime(self.book, numbers, span), listing(lines) if lines else "all lines"
        return self._on(self._replayed(book), f"overtime on {who} {self._from_to(span)}")

    def if_more(self, resource: str, count: int = 1) -> "Draft":
        """There are so many more of a stencil, or of a resource such as technicians."""
        book = what_ifs.more_of(self.book, _find("stencil or resource", self.book.resources, resource), count)
        return self._on(book, f"{count:,} more of {resource}")

    def if_parts_late(self, order: str, until: Time) -> "Draft":
        """An order, or one job, cannot begin until then. It goes where it adds the least tardiness."""
        begun, time = self.book.frozen[self.book.frozen[:, 2] < self.book.now, 0], self._ticks(until)
        if not (jobs := [job for job in self._order(order) if job not in begun]):
            raise InputError(f"{order} has begun already")
        book = self._replayed(what_ifs.parts_late(self.book, jobs, time))
        is_hit = (self.schedule.start if book.setup_ahead else self.schedule.setup_start)[jobs].min() < time
        jobs = [job for job in jobs if is_hit and job not in book.frozen[:, 0]]
        return self._on(book, f"the parts of {order} arrive at {units.moment(book, time)}", jobs)

    def if_rush_order(
        self,
        name: str,
        like: str,
        quantity: int | None = None,
        *,
        release: Time | None = None,
        due: Time | None = None,
        urgent: bool = True,
    ) -> "Draft":
        """A new order comes. Its due time in the new book is what can be promised: `due`, or else when it ends.

        Args:
            name: Of the new order.
            like: An order in the book, whose sides, product type, lines, rates and needs it shares.
            quantity: By default that order's.
            release: When its parts are there. By default they are.
            due: When it is wanted. It goes where it keeps that at the least cost to others, or else ends soonest.
            urgent: Without `due`: whether it is to end soonest, or to cost the others least.
        """
        ready, count = 0 if release is None else max(self._ticks(release), 0), len(self.book.jobs)
        book = what_ifs.rush_order(self.book, name.strip(), self._order(like), quantity, ready)
        jobs, wanted = list(range(count, len(book.jobs))), 0 if due is None else self._ticks(due)
        order = np.append(order_of(self.book, self.schedule), jobs)
        lines = np.append(self.schedule.line, usable_run_time(book)[jobs].argmax(axis=1))
        held = with_locks(book, self.schedule, self._jobs(self.locks))
        plan = placed(held, order, lines, jobs, NO_DUE if due is None and not urgent else wanted)
        step = max(book.ticks_per_unit // 20, 1)  # three minutes are round both as a date and in hours
        promise = max(wanted, -(-int(plan.end[jobs].max()) // step) * step)
        book = replace(book, due=np.append(self.book.due, [promise] * len(jobs)))
        boards = f"{quantity:,} boards " if quantity else ""
        said = f"rush order {name.strip()} ({boards}like {like}) is promised for {units.moment(book, promise)}"
        return replace(self, book=what_ifs.assuming(book, said), schedule=plan)

    def compare(self, other: "Draft") -> Comparison:
        """This plan as the one before, and `other` as the one after."""
        return compare(self.book, self.schedule, other.book, other.schedule)

    def result(self) -> Result:
        """A result with this one solution: to save, to replan from, or as `start_from`."""
        limits = _checker(self.book).missed_limits(self.schedule)
        run = self.run | {"stopped_by": "edited"} | ({"missed_limits": limits} if limits else {})
        return Result(self.book, (self.schedule,), *_yardsticks(self.book), run=run)

    def _on(self, book: Instance, assumption: str, to_place: Sequence[int] = ()) -> "Draft":
        """The same sequences in a changed book. Locks that it breaks are dropped."""
        book, retiming = what_ifs.assuming(book, assumption), Retiming(self.locked_book, self.schedule)
        order = retiming.order
        locked = sorted(set(self._jobs(self.locks)) - set(to_place))
        while True:
            held, lines = with_locks(book, self.schedule, locked), self.schedule.line
            plan = placed(held, order, lines, to_place) if to_place else retiming.timed(held, order, lines)
            if not (broken := missed(held, plan)[locked]).any():
                break
            locked = [job for job, ticks in zip(locked, broken, strict=True) if not ticks]
        plan = schedule_of(book, plan.line, plan.setup_start, plan.start, plan.end)
        return replace(self, book=book, schedule=plan, locks=frozenset(book.jobs[job] for job in locked))

    def _replayed(self, book: Instance) -> Instance:
        return what_ifs.with_frozen_work_replayed(book, self.book, self.schedule, self.run.get("replan", {}))

    def _pushed(self, job: int, plan: Schedule) -> str:
        book, name = self.book, self.book.jobs[job]
        if name in self.locks:
            return f"{name} is locked, and would be {units.text(book, missed(self.locked_book, plan)[job])} later"
        limit = "latest end" if plan.end[job] > dict(book.latest_ends.tolist()).get(job, NO_DUE) else "fixed start"
        return f"{name} would miss its {limit} by {units.text(book, missed(book, plan)[job])}"

    def _jobs(self, names: Iterable[str]) -> list[int]:
        known, names = numbers(self.book.jobs), list(names)
        if wrong := [name for name in names if not isinstance(name, str)]:
            raise TypeError(f"give each job by its name, as an argument of its own, not as {type(wrong[0]).__name__}")
        return [known[name] if name in known else _find("job", self.book.jobs, name) for name in names]

    def _order(self, name: str) -> list[int]:
        if jobs := what_ifs.jobs_of_order(self.book, name):
            return jobs
        raise InputError(f"there is no order {name}{suggestion(name, map(what_ifs.order_name, self.book.jobs))}")

    def _ticks(self, time: Time) -> int:
        try:
            return units.to_ticks(self.book, time)
        except ValueError as error:
            raise InputError(f"{time} {error}") from None

    def _span(self, start: Time, end: Time) -> Span:
        """What is past cannot change."""
        opens, closes = self._ticks(start), self._ticks(end)
        if closes <= max(opens, self.book.now):
            what = "its start" if closes <= opens else f"the plan opens at {units.moment(self.book, self.book.now)}"
            raise InputError(f"the end, {units.moment(self.book, closes)}, must come after {what}")
        return max(opens, self.book.now), closes

    def _from_to(self, span: Span) -> str:
        return f"from {units.moment(self.book, span[0])} to {units.moment(self.book, span[1])}"


def edit(result: ResultData | str | PathLike[str], solution: int | None = None) -> Draft:
    """One solution of a result, as a draft to change by hand.

    Args:
        result: From `solve`, `replan` or `load`, or a result folder.
        solution: Counted from 1. By default the suggested one.
    """
    result = result if isinstance(result, ResultData) else storage.load(Path(result))
    run = {key: result.run[key] for key in KEPT_OF_A_RUN if key in result.run}
    if "replan" in run:  # what it says of the front would not hold for an edited plan
        run["replan"] = {key: value for key, value in run["replan"].items() if key not in ("moved_jobs", "suggested")}
    return Draft(result.instance, result.solutions[chosen(result, solution) - 1], run=run)


def _find(what: str, names: tuple[str, ...], name: str) -> int:
    try:
        return names.index(name)
    except ValueError:
        raise InputError(f"there is no {what} {name}{suggestion(name, names)}") from None


_checker = lru_cache(maxsize=4)(Checker)
_run_time = lru_cache(maxsize=4)(usable_run_time)


@lru_cache(maxsize=4)
def _yardsticks(book: Instance) -> tuple[Schedule, tuple[int, int]]:
    """The dispatch rule's schedule, and the lower bounds."""
    problem = pack(book)
    return schedules(book, problem, dispatch_rule(book, problem))[0], lower_bounds(book)
