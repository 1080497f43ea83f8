"""Following a plan on a book: the one way in which edits, what-ifs, warm starts and replans take a plan over.

Each job keeps its line, and its turn on that line and at its resources. The decoder works out the times. On the book
that the plan was made for, they are the same times or earlier ones.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from decode import decoder
from decode.clocks import Clocks
from decode.instance import NONE, Instance, Ints
from decode.lots import each_lot, first_lots
from decode.problem import Problem, free_jobs
from decode.schedule import Schedule, is_no_worse, schedule_of
from linefront.checking import Checker
from linefront.model.sequences import Sequences
from linefront.run.genomes import packed
from operators import ordering
from operators.construction import earliest_end
from operators.population import Population


class Timetable(NamedTuple):
    """A plan as arrays over the jobs of the book that is to follow it. Its times need not keep that book's rules."""

    line: Ints
    """`NONE` for a job that the plan does not place."""
    setup_start: Ints
    start: Ints
    end: Ints

    @staticmethod
    def of(schedule: Schedule) -> "Timetable":
        return Timetable(schedule.line, schedule.setup_start, schedule.start, schedule.end)


def genome_of(book: Instance, problem: Problem, plan: Timetable) -> Population:
    """A job with no place goes in by its due time, where it ends first. One whose parts are late goes in by those."""
    free = free_jobs(book)
    line, times = plan.line[free], np.array(plan[1:])[:, free]
    times = np.where(line == NONE, problem.jobs["due"] - problem.run_time.max(axis=1), times)
    times = np.where(book.release[free] > times[1], book.release[free], times)
    lines = np.where(problem.run_time[np.arange(problem.size), line] > 0, line, NONE).astype(np.int32)
    if (lines == NONE).any():
        lines = earliest_end(problem, times[1].argsort(kind="stable"), lines).lines[0]
    return Population.scored(problem, ordering.order_of(problem, lines, *times)[None], lines[None])


def order_of(book: Instance, schedule: Schedule) -> Ints:
    """The same genome's order over all the book's jobs, as `to_schedule` takes it. Frozen jobs come first."""
    order = free_jobs(book)[genome_of(book, packed(book), Timetable.of(schedule)).orders[0]]
    return np.concatenate([book.frozen[book.frozen[:, 3].argsort(kind="stable"), 0], order])


def follow(book: Instance, plan: Timetable) -> Schedule:
    """The plan timed on the book. One made by hand may be beyond the decoder, and then stands if it keeps the rules."""
    genome = genome_of(book, packed(book), plan)
    decoded = decoder.to_schedule(book, packed(book), genome.orders[0], genome.lines[0])
    return ((decoded.end > plan.end).any() and as_it_stands(book, plan)) or decoded


def as_it_stands(book: Instance, plan: Timetable) -> Schedule | None:
    """The plan with its own times, if they keep every rule of the book."""
    if (plan.line == NONE).any():
        return None
    schedule = schedule_of(book, *plan)
    return None if Checker(book).check(schedule) else schedule


def with_plans(book: Instance, front: Iterable[Schedule], plans: Iterable[Timetable]) -> tuple[Schedule, ...]:
    """The front with each of the plans that it does not better, by rising makespan. A tie goes to less setup time."""
    solutions, clocks = list(front), Clocks(book.calendars)

    def is_bettered(plan: Schedule) -> bool:
        return any(
            not is_no_worse(plan, other)
            or Sequences(book, other, clocks).setup.sum() < Sequences(book, plan, clocks).setup.sum()
            for other in solutions
            if is_no_worse(other, plan)
        )

    # A plan's own times come second, so that they win a tie with the decoder's.
    for plan in (each for given in plans for each in (Timetable.of(follow(book, given)), given)):
        if (
            NONE not in plan.line
            and not is_bettered(schedule_of(book, *plan))
            and (standing := as_it_stands(book, plan))
        ):
            solutions = [standing, *(other for other in solutions if not is_no_worse(standing, other))]
    return tuple(sorted(solutions, key=lambda solution: solution.makespan))


class Deadlock(Exception):
    """The lines' sequences contradict precedence."""

    def __init__(self, waits: list[tuple[int, int]]) -> None:
        self.waits = waits
        """The pairs of (job, the predecessor that it waits for) in one cycle."""


class Queues:
    """Who waits for whom: each job for the one ahead of it on its line, and for its predecessors."""

    def __init__(self, book: Instance, order: Ints, lines: Ints) -> None:
        """Each line's sequence is taken from `order`. A job whose line is `NONE` stands in no queue."""
        count, lot_of = len(order), first_lots(book)
        by_line = order[np.argsort(lines[order], kind="stable")]
        queued = np.column_stack([by_line[:-1], by_line[1:]])
        queued = queued[(np.diff(lines[by_line]) == 0) & (lines[by_line[1:]] != NONE)]
        # Node `count + job` stands for the end of all that job's lots, which saves an arc for each pair of lots.
        ends = np.column_stack([np.arange(count), count + lot_of])[np.isin(lot_of, book.precedence[:, 0])]
        arcs = np.vstack([queued, ends, each_lot(lot_of, book.precedence, 1)[:, :2] + (count, 0)])
        self._count, self._waits = count, np.bincount(arcs[:, 1], minlength=count)
        self._followers: dict[int, list[int]] = defaultdict(list)
        for earlier, later in arcs.tolist():
            self._followers[earlier].append(later)

    def put_off(self, wished: Ints) -> Sequence[int]:
        """The wished order, with each job put off until all that it waits for have come. Raises `Deadlock`."""
        rank, waits, order = np.argsort(wished).tolist() + [NONE] * self._count, self._waits.tolist(), []
        ready = [(rank[job], job) for job in range(self._count) if not waits[job]]
        heapify(ready)
        while ready:
            order.append(node := heappop(ready)[1])
            for later in self._followers.get(node, ()):
                waits[later] -= 1
                if not waits[later]:
                    heappush(ready, (rank[later], later))
        if any(waits):
            raise Deadlock(self._cycle())
        return [node for node in order if node < self._count]

    def _cycle(self) -> list[tuple[int, int]]:
        nodes: list[int] = []
        try:
            TopologicalSorter(self._followers).prepare()
        except CycleError as error:
            nodes = error.args[1][1:]
        return [(nodes[at - 1], nodes[(at + 1) % len(nodes)]) for at, node in enumerate(nodes) if node >= self._count]
