"""What each part of the default search is worth, at equal time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from statistics import mean, stdev
from typing import Any

from operators.annealing.moves import MOVES
from scripts.benchmarks.common import WEEKS, Bench, front_of, ratio, solve

SECONDS = 1.0
PARTS: dict[str, dict[str, Any]] = {
    "no migration": {"migration.topology": "none"},
    "no crossover": {"search.crossover_rate": 0},
    "independent runs: neither": {"migration.topology": "none", "search.crossover_rate": 0},
    "no local search": {"search.local_search": False, "search.population": 100, "search.mutation_rate": 1},
}
VALLADA = ("public/vallada/I_100_10_S_1-99_1.txt", "public/vallada/I_150_20_S_1-124_1.txt")
WTSDS = ("public/wtsds/wt_sds_41.instance", "public/wtsds/wt_sds_95.instance")
CSPLIB = ("public/csplib/t40m10r3-2", "public/csplib/t500m100r10-1")
OTHER_HOMES = {"pull": VALLADA, "splice": (*VALLADA, *WTSDS), "overtake": CSPLIB}
"""These moves are seldom drawn on the weekly plants, so they are judged on the books they are for."""


def run(bench: Bench) -> None:
    header = ["Variant", "Books", "Default", "Variant", "Difference ± standard error"]
    bench.table(f"Ablation at {SECONDS:g} s", header, _rows(bench))


def _rows(bench: Bench) -> Iterator[tuple[object, ...]]:
    variants = [(label, WEEKS, settings) for label, settings in PARTS.items()]
    variants += [(f"no {move}", OTHER_HOMES.get(move, WEEKS), {"search.skip_moves": [move]}) for move in MOVES]
    variants = [variant for variant in variants if bench.wants(variant[0])]
    usual: dict[str, list[float]] = defaultdict(list)
    differences: dict[str, list[float]] = defaultdict(list)
    # The variants take turns on each book and seed, so that a drift in the host's speed falls on all alike.
    for seed, name in product(bench.seeds, dict.fromkeys(name for _, names, _ in variants for name in names)):
        default = _score(bench, name, seed, {})
        for label, names, settings in variants:
            if name in names:
                usual[label].append(default)
                differences[label].append(_score(bench, name, seed, settings) - default)
    for label, names, _ in variants:
        books, unit = ("week", "{:.3f}") if names == WEEKS else (", ".join(_suites(names)), "{:.2f}%")
        default, change = mean(usual[label]), mean(differences[label])
        error = stdev(differences[label]) / len(differences[label]) ** 0.5
        spread = f"{unit.replace(':', ':+').format(change)} ± {unit.format(error)}"
        yield label, books, unit.format(default), unit.format(default + change), spread


def _suites(names: tuple[str, ...]) -> list[str]:
    return sorted({name.split("/")[1] for name in names})


def _score(bench: Bench, name: str, seed: int, settings: dict[str, Any]) -> float:
    """The hypervolume ratio, or the gap where the book has a published value."""
    front = front_of(solve(bench.book(name), SECONDS, seed, settings=settings))
    return ratio(front, bench.reference(name)) if name in WEEKS else bench.gap(name, front)
