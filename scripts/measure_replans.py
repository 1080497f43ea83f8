"""How calm replans are: python -m scripts.measure_replans BOOK... [--seeds N] [--generations N] [--move-cost HOURS]

Each book is solved, and its suggested plan is replanned part-way through: once as it is, and once with a line down.
Runs go by generations, so the figures are the same on any machine. Exits 1 if a target is missed.
"""

import argparse
from dataclasses import replace
from typing import Any, NamedTuple

import linefront
from linefront.replanning import MOVE_COST
from linefront.report.choice import suggested

HOUR = 3600
NOW, STOP = 8, 8
"""Hours: the time of the replan, and how long a line is down from then."""
MOST_MOVES = 5


class Outcome(NamedTuple):
    """Of the suggested plan, in hours."""

    moved: int
    makespan: float
    tardiness: float

    def __str__(self) -> str:
        return f"{self.moved:3} moved {self.makespan:6.2f} h {self.tardiness:7.2f} h late"


def replanned(book: linefront.Instance, earlier: linefront.Result, move_cost: float, **search: Any) -> Outcome:
    result = linefront.replan(book, earlier, now=NOW, move_cost=move_cost, **search)
    row = result.front.to_pylist()[suggested(result) - 1]
    return Outcome(row["moved_jobs"], row["makespan"], row["total_tardiness"])


def with_line_down(book: linefront.Instance, line: int) -> linefront.Instance:
    calendars = list(book.calendars)
    calendars[line] = replace(calendars[line], downtime=(*calendars[line].downtime, (NOW * HOUR, (NOW + STOP) * HOUR)))
    return replace(book, calendars=tuple(calendars))


def is_calm(calm: Outcome, free: Outcome) -> bool:
    """Half the moves, for at most 10% or an hour more tardiness."""
    return 2 * calm.moved <= free.moved and calm.tardiness <= max(1.1 * free.tardiness, free.tardiness + 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--generations", type=int, default=200)
    parser.add_argument("--move-cost", type=float, default=MOVE_COST)
    arguments, misses = parser.parse_args(), 0
    for book in map(linefront.read, arguments.books):
        for seed in range(arguments.seeds):
            search: dict[str, Any] = {"generations": arguments.generations, "seed": seed}
            search |= {"islands": 1, "backend": "inline", "track": False}
            earlier, line = linefront.solve(book, **search), seed % len(book.lines)
            for case, changed in (("unchanged", book), (f"{book.lines[line]} down", with_line_down(book, line))):
                free, calm = (replanned(changed, earlier, cost, **search) for cost in (0, arguments.move_cost))
                met = calm.moved <= MOST_MOVES if changed is book else is_calm(calm, free)
                misses += not met
                print(f"{book.name} seed {seed} {case:10} free: {free}   calm: {calm}{'' if met else '   MISSED'}")
    raise SystemExit(bool(misses))


if __name__ == "__main__":
    main()
