"""This code against an earlier release on generated books of every shape, none of which the search was tuned on."""

from collections.abc import Iterator, Sequence
from itertools import product
from statistics import mean

from linefront.books.generation import SHAPE_NAMES, generate
from linefront.books.generation.writing import write_book
from scripts.benchmarks.common import Bench, difference, joint_front, ratio
from scripts.benchmarks.runs import Runs
from scripts.benchmarks.sides import Side, ours, released

SIZES = (110, 9, 1.5), (600, 16, 4.0)
"""(jobs, lines, seconds)"""
BOOK_SEED = 301


def run(bench: Bench) -> None:
    if not bench.release:
        raise SystemExit("the section shapes needs --release")
    with released(bench, bench.release) as release:
        header = ["Shape", *(f"{jobs} x {lines}, {seconds * bench.time_scale:g} s" for jobs, lines, seconds in SIZES)]
        bench.table("Generated books: this code for the release", header, _rows(bench, [ours(bench), release]))


def _rows(bench: Bench, sides: Sequence[Side]) -> Iterator[tuple[str, ...]]:
    runs = Runs(bench)
    for shape in filter(bench.wants, SHAPE_NAMES):
        cells = []
        for jobs, lines, seconds in SIZES:
            if not (folder := bench.out.resolve() / "shapes" / f"{shape}-{jobs}").exists():
                write_book(generate(jobs, lines, shape, seed=BOOK_SEED), folder)
            cells.append(_compared(bench, runs, sides, str(folder), seconds))
        yield shape, *cells


def _compared(bench: Bench, runs: Runs, sides: Sequence[Side], book: str, seconds: float) -> str:
    """Against the best plans of both sides."""
    fronts = [runs.front(side, book, seconds, seed) for seed, side in product(bench.seeds, sides)]
    if not all(fronts):
        return "the release refuses it"
    reference = joint_front(fronts)
    new, old = ([ratio(front, reference) for front in fronts[first::2]] for first in (0, 1))
    changes = [one - other for one, other in zip(new, old, strict=True)]
    return f"{mean(new):.2f} for {mean(old):.2f}: {difference(changes, '{:.2f}')}"
