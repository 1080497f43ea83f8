"""What each part of the default search is worth, at equal time."""

from collections.abc import Iterator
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
    defaults: dict[str, list[float]] = {}
    for label, names, settings in variants:
        if bench.wants(label):
            defaults |= {name: _scores(bench, name, {}) for name in names if name not in defaults}
            usual = [score for name in names for score in defaults[name]]
            varied = [score for name in names for score in _scores(bench, name, settings)]
            differences = [after - before for before, after in zip(usual, varied, strict=True)]
            books, unit = ("week", "{:.3f}") if names == WEEKS else (", ".join(_suites(names)), "{:.2f}%")
            error = stdev(differences) / len(differences) ** 0.5
            spread = f"{unit.replace(':', ':+').format(mean(differences))} ± {unit.format(error)}"
            yield label, books, unit.format(mean(usual)), unit.format(mean(varied)), spread


def _suites(names: tuple[str, ...]) -> list[str]:
    return sorted({name.split("/")[1] for name in names})


def _scores(bench: Bench, name: str, settings: dict[str, Any]) -> list[float]:
    """Hypervolume ratios, or gaps where the book has a published value."""
    fronts = [front_of(solve(bench.book(name), SECONDS, seed, settings=settings)) for seed in bench.seeds]
    return [ratio(front, bench.reference(name)) if name in WEEKS else bench.gap(name, front) for front in fronts]
