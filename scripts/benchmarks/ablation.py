"""What each part of the default search is worth, at equal time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from statistics import mean, stdev
from typing import Any, NamedTuple

from operators.annealing.moves import MOVES
from scripts.benchmarks.common import WEEKS, Bench, front_of, ratio, solve

SHORT, LONG = 1, 3
"""Seconds. A short run has time for only a few migrations."""
NO_MIGRATION, NO_RECOMBINATION = {"migration.topology": "none"}, {"search.crossover_rate": 0}
INDEPENDENT = NO_MIGRATION | NO_RECOMBINATION
PLAIN = {"search.local_search": False, "search.population": 100, "search.mutation_rate": 1}
BOOKS = {
    "week": WEEKS,
    "vallada": ("public/vallada/I_100_10_S_1-99_1.txt", "public/vallada/I_150_20_S_1-124_1.txt"),
    "wtsds": ("public/wtsds/wt_sds_41.instance", "public/wtsds/wt_sds_95.instance"),
    "csplib": ("public/csplib/t40m10r3-2", "public/csplib/t500m100r10-1"),
}
OTHER_HOMES = {"pull": ["vallada"], "splice": ["vallada", "wtsds"], "overtake": ["csplib"]}
"""These moves are seldom drawn on the weekly plants, so they are judged on the books they are for."""


class Variant(NamedTuple):
    label: str
    suite: str
    seconds: int
    settings: dict[str, Any]


def run(bench: Bench) -> None:
    header = ["Variant", "Books", "Search", "Default", "Variant", "Difference ± standard error"]
    variants = [variant for variant in _variants() if bench.wants(variant.label) and bench.has(*BOOKS[variant.suite])]
    bench.table("Ablation", header, _rows(bench, variants))


def _variants() -> Iterator[Variant]:
    for suite in ("week", "vallada", "wtsds"):
        yield Variant("independent runs", suite, LONG, INDEPENDENT)
        yield Variant("no migration", suite, LONG, NO_MIGRATION)
        yield Variant("no recombination", suite, LONG, NO_RECOMBINATION)
    yield Variant("independent runs", "week", SHORT, INDEPENDENT)
    yield Variant("no local search", "week", SHORT, PLAIN)
    for move in MOVES:
        for suite in OTHER_HOMES.get(move, ["week"]):
            yield Variant(f"no {move}", suite, SHORT, {"search.skip_moves": [move]})


def _rows(bench: Bench, variants: list[Variant]) -> Iterator[tuple[object, ...]]:
    groups = defaultdict(list)
    for variant in variants:
        groups[variant.suite, variant.seconds].append(variant)
    for (suite, seconds), group in groups.items():
        # The variants take turns on each book and seed, so that a drift in the host's speed falls on all alike.
        turns = [
            [_score(bench, name, seconds, seed, settings) for settings in ({}, *(each.settings for each in group))]
            for seed, name in product(bench.seeds, BOOKS[suite])
        ]
        usual, *others = zip(*turns, strict=True)
        unit = "{:.3f}" if suite == "week" else "{:.2f}%"
        for variant, scores in zip(group, others, strict=True):
            changes = [score - default for score, default in zip(scores, usual, strict=True)]
            error = stdev(changes) / len(changes) ** 0.5
            spread = f"{unit.replace(':', ':+').format(mean(changes))} ± {unit.format(error)}"
            yield variant.label, suite, f"{seconds} s", unit.format(mean(usual)), unit.format(mean(scores)), spread


def _score(bench: Bench, name: str, seconds: int, seed: int, settings: dict[str, Any]) -> float:
    """The hypervolume ratio, or the gap where the book has a published value."""
    front = front_of(solve(bench.book(name), seconds, seed, settings=settings))
    return ratio(front, bench.reference(name)) if name in WEEKS else bench.gap(name, front)
