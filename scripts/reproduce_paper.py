"""Repeat the experiments of Chang, Chang and Zheng (Mathematics 10(13):2305, 2022): their Tables 4 and 6.

The paper's data is not public, so the books are generated and the figures cannot equal its own.
Needs the `exact` extra. Prints Markdown.
"""

import argparse
import time
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import linefront
from decode.instance import Instance
from decode.schedule import Schedule
from linefront.books.generation import generate_instance
from linefront.checking import check
from linefront.model import units
from linefront.run.result import Result

SIZES = list(product((6, 8, 10), (2, 3), (1, 2)))
"""Jobs, lines and stencils, as in Table 4."""
SMALL_SECONDS = 1.0
MAX_ROWS = 6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", type=int, choices=(4, 6), help="only this one")
    parser.add_argument("--seed", type=int, default=1, help="of the books and the searches (default: 1)")
    parser.add_argument("--exact-seconds", type=float, default=60, help="for each book of Table 4 (default: 60)")
    parser.add_argument("--seconds", type=float, default=10, help="of the default search in Table 6 (default: 10)")
    parser.add_argument("--backend", choices=("inline", "ray"), default="inline", help="(default: inline)")
    arguments = parser.parse_args()
    run = {"seed": arguments.seed, "backend": arguments.backend, "track": False}
    began = time.monotonic()
    print("The paper's own data is not public. These books are generated, so the figures differ from the paper's.")
    if arguments.table != 6:
        print("\nTable 4: best makespan / best total tardiness in hours, on books made by the paper's Table 3.")
        print("Difference is from the exact values. Front counts the exact front's points that the search found.\n")
        _print(table_4(arguments.exact_seconds, run))
    if arguments.table != 4:
        print("\nTable 6: 81 jobs on 9 lines, where releases set the pace as in the paper's case.\n")
        _print(table_6(arguments.seconds, run))
    print(f"\nTook {time.monotonic() - began:.0f} s.")


def table_4(exact_seconds: float, run: dict[str, Any]) -> Iterator[list[str]]:
    compared = ["Difference (%)", "Front", "Time (s)"]
    yield ["Size", "Exact", "Proved", "Time (s)", "Paper preset", *compared, "Default", *compared]
    for number, (jobs, lines, stencils) in enumerate(SIZES):
        book = generate_instance(jobs, lines, "paper", run["seed"] * len(SIZES) + number, stencils)
        exact = _checked(linefront.solve_exact(book, time_limit=exact_seconds, seed=run["seed"]))
        row = [f"{jobs} x {lines} x {stencils}", _best(exact), "yes" if exact.run["complete"] else "no", _time(exact)]
        for result in _searches(book, SMALL_SECONDS, run).values():
            difference = (_percent(ours - best, best) for ours, best in zip(_ends(result), _ends(exact), strict=True))
            found = {*map(_point, result.solutions)} & {*map(_point, exact.solutions)}
            row += [_best(result), " / ".join(difference), f"{len(found)} of {len(exact.solutions)}", _time(result)]
        yield row


def table_6(seconds: float, run: dict[str, Any]) -> Iterator[list[str]]:
    book = generate_instance(81, 9, "release-dominated", run["seed"])
    results = _searches(book, seconds, run)
    baseline = _point(results["Default"].baseline)
    yield ["Method", "Makespan (h)", "Improvement (%)", "Total tardiness (h)", "Improvement (%)", "Time (s)"]
    yield ["Dispatch rule", _hours(book, baseline[0]), "", _hours(book, baseline[1]), "", ""]
    for method, result in results.items():
        count = len(result.solutions)
        for index in sorted({round(step * (count - 1) / (MAX_ROWS - 1)) for step in range(MAX_ROWS)}):
            pairs = zip(_point(result.solutions[index]), baseline, strict=True)
            cells = [cell for value, base in pairs for cell in (_hours(book, value), _percent(base - value, base))]
            yield [f"{method}, {index + 1} of {count}", *cells, "" if index else _time(result)]


def _searches(book: Instance, seconds: float, run: dict[str, Any]) -> dict[str, Result]:
    return {
        "Paper preset": _checked(linefront.solve(book, config="paper", **run)),
        "Default": _checked(linefront.solve(book, time_limit=seconds, **run)),
    }


def _checked(result: Result) -> Result:
    if result.run["stopped_by"] == "interrupted":
        raise SystemExit(130)
    if faults := [fault for solution in result.solutions for fault in check(result.instance, solution)]:
        raise SystemExit(f"{result.instance.name}: {faults[0]}")
    return result


def _point(schedule: Schedule) -> tuple[int, int]:
    return schedule.makespan, schedule.tardiness


def _ends(result: Result) -> tuple[int, int]:
    return result.solutions[0].makespan, result.solutions[-1].tardiness


def _best(result: Result) -> str:
    return " / ".join(_hours(result.instance, ticks) for ticks in _ends(result))


def _hours(book: Instance, ticks: int) -> str:
    return f"{units.shown(book, ticks):.2f}"


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / whole:z.1f}" if whole else "n/a" if part else "0.0"


def _time(result: Result) -> str:
    return f"{result.run['timings']['search']:.2f}"


def _print(rows: Iterable[list[str]]) -> None:
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if not number:
            print("| --- " * len(row) + "|")


if __name__ == "__main__":
    main()
