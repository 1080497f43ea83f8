"""This code against an earlier release on generated books of every shape, none of which the search was tuned on."""

from statistics import mean

from linefront.books.generation import SHAPE_NAMES
from linefront.books.generation.writing import write_book
from linefront.model.units import HOUR
from scripts.benchmarks.books import STAGED_NAMES, generated_tables
from scripts.benchmarks.common import Bench, Point, joint_front, judged, ratio
from scripts.benchmarks.quality import Row, turns
from scripts.benchmarks.runs import Runs
from scripts.benchmarks.sides import Side, our_sides, released

SIZES = (110, 9, 1.5), (600, 16, 4.0)
"""(jobs, lines, seconds). With stages, the jobs and lines are those of placement alone."""
BOOK_SEED = 301


def run(bench: Bench) -> None:
    """Without a release to run, this code is compared with the stored runs of the last one."""
    runs, sides = Runs(bench), our_sides(bench)
    shapes = filter(bench.wants, (*SHAPE_NAMES, *STAGED_NAMES))
    table = {shape: [_row(bench, shape, *size) for size in SIZES] for shape in shapes}
    with released(bench) as release:
        runs.complete(turns(bench, [row for rows in table.values() for row in rows], sides, release))
    pair = sides["default"], (release or runs.last_release()).get("default")
    header = ["Shape", *(f"{jobs} x {lines}, {seconds * bench.time_scale:g} s" for jobs, lines, seconds in SIZES)]
    cells = (
        (shape, *(_compared(*(_fronts(bench, runs, side, row) for side in pair)) for row in rows))
        for shape, rows in table.items()
    )
    bench.table("Generated books: this code for the release", header, cells)


def _row(bench: Bench, shape: str, jobs: int, lines: int, seconds: float) -> Row:
    if not (folder := bench.out.resolve() / "shapes" / f"{shape}-{jobs}").exists():
        write_book(generated_tables(shape, jobs, lines, BOOK_SEED), folder)
    return Row(shape, [str(folder)], seconds, "ratio")


def _fronts(bench: Bench, runs: Runs, side: Side | None, row: Row) -> dict[int, list[Point]]:
    """The side's stored fronts, by seed."""
    fronts = {seed: runs.stored(side, row.books[0], row.seconds, seed) for seed in bench.seeds} if side else {}
    return {seed: front for seed, front in fronts.items() if front is not None}


def _compared(new: dict[int, list[Point]], old: dict[int, list[Point]]) -> str:
    """The ratios against the best plans of both sides. This code alone has no reference, and is given in hours."""
    if not new:
        return ""
    if not (seeds := [seed for seed in new if seed in old]):
        best = [mean(min(point[axis] for point in front) for front in new.values()) / HOUR for axis in (0, 1)]
        return f"best makespan {best[0]:,.1f} h, best tardiness {best[1]:,.1f} h"
    if not all(old.values()):
        return "the release refuses it"
    reference = joint_front([fronts[seed] for fronts in (new, old) for seed in seeds])
    ours, theirs = ([ratio(fronts[seed], reference) for seed in seeds] for fronts in (new, old))
    changes = [one - other for one, other in zip(ours, theirs, strict=True)]
    return f"{mean(ours):.2f} for {mean(theirs):.2f}: {judged(changes, '{:.2f}', higher_is_better=True)}"
