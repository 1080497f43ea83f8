"""What more islands buy. Runs are limited by generations, so that two cores can stand for many, except `real_time`."""

from collections.abc import Iterator, Sequence
from statistics import mean
from typing import Any

import linefront
from scripts.benchmarks.common import WEEKS, Bench, Point, difference, front_of, joint_front, ratio, solve

Rows = Iterator[tuple[object, ...]]
MATCHES = ("rush", 200, 8, 4), ("large", 400, 8, 4), ("huge", 50, 8, 4), ("rush", 100, 32, 10)
"""(book, generations, islands, the multiple of those generations that one island gets)."""
SMALL_GENERATIONS = {"week": 100, "medium": 100, "vallada": 60}
HALF_GENERATIONS = 500
REAL_SECONDS, REAL_FACTOR = 15, 1.6
COLUMNS = ["Ratio", "Ratio of the other", "Difference", "Tardiness, h", "Of the other", "Difference"]


def run(bench: Bench) -> None:
    if matches := [match for match in MATCHES if bench.wants(f"many-{match[0]}-{match[2]}")]:
        header = ["Book", "Islands x generations", "The other", *COLUMNS]
        bench.table("Many islands against one", header, _many(bench, matches))
    if suites := [suite for suite in SMALL_GENERATIONS if bench.wants(f"migration-{suite}")]:
        bench.table("Migration at 8 islands", ["Books", "Default", "None", "Difference"], _migration(bench, suites))
    if bench.wants("half"):
        bench.table("Stopped half-way against planned for half", ["Book", *COLUMNS], [_half_way(bench)])


def real_time(bench: Bench) -> None:
    book, fronts = bench.book("plants/rush"), []
    for seed in bench.seeds:
        runs = solve(book, REAL_SECONDS, seed, "ray"), solve(book, REAL_FACTOR * REAL_SECONDS, seed, "ray", islands=1)
        fronts.append([front_of(result) for result in runs])
    title = f"Two islands for {REAL_SECONDS} s against one for {REAL_FACTOR} times as long"
    bench.table(title, ["Book", *COLUMNS], [("rush", *_compared(fronts, bench.reference("plants/rush")))])


def _compared(pairs: Sequence[Sequence[list[Point]]], reference: Sequence[Point]) -> list[str]:
    ratios = [[ratio(front, reference) for front in pair] for pair in pairs]
    hours = [[front[-1][1] / 3600 for front in pair] for pair in pairs]
    return [*_means(ratios, 3), *_means(hours, 1)]


def front(bench: Bench, name: str, islands: int, generations: int, seed: int, **more: Any) -> list[Point]:
    arguments: dict[str, Any] = {"backend": "inline", "track": False} | more
    return front_of(linefront.solve(bench.book(name), islands=islands, generations=generations, seed=seed, **arguments))


def _many(bench: Bench, matches: Sequence[tuple[str, int, int, int]]) -> Rows:
    for book, generations, islands, factor in matches:
        name, sides = f"plants/{book}", ((islands, generations), (1, factor * generations))
        if bench.has(name):
            pairs = [[front(bench, name, *side, seed) for side in sides] for seed in bench.seeds]
            # With no stored front, the best plans of the experiment are the reference.
            stored = bench.has(f"{name}/reference_front.csv")
            reference = bench.reference(name) if stored else joint_front([each for pair in pairs for each in pair])
            yield book, *(f"{count} x {length}" for count, length in sides), *_compared(pairs, reference)


def _migration(bench: Bench, suites: Sequence[str]) -> Rows:
    vallada = [name for name, row in bench.published().items() if "vallada" in name and row["kind"] != "optimal"]
    for suite in suites:
        names, pairs = {"week": list(WEEKS), "medium": ["plants/medium"], "vallada": vallada}[suite], []
        for name, seed in ((name, seed) for name in names for seed in bench.seeds):
            sides: tuple[dict[str, str], ...] = {}, {"migration.topology": "none"}
            fronts = [front(bench, name, 8, SMALL_GENERATIONS[suite], seed, settings=side) for side in sides]
            pairs.append([bench.score(name, each) for each in fronts])
        if pairs:
            yield f"{suite}, {'gap in %' if suite == 'vallada' else 'ratio'}", *_means(pairs, 4)


def _half_way(bench: Bench) -> tuple[object, ...]:
    name, pairs = "plants/large", []
    for seed in bench.seeds:
        stopped = front(bench, name, 2, 2 * HALF_GENERATIONS, seed, callback=lambda progress: progress.share >= 0.5)
        pairs.append([stopped, front(bench, name, 2, HALF_GENERATIONS, seed)])
    return "large", *_compared(pairs, bench.reference(name))


def _means(pairs: Sequence[Sequence[float]], decimals: int) -> list[str]:
    """Each side's mean, and their difference with its standard error."""
    form = f"{{:,.{decimals}f}}"
    sides = [form.format(mean(side)) for side in zip(*pairs, strict=True)]
    return [*sides, difference([one - other for one, other in pairs], form)]
