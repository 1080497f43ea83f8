"""What each part of the default search is worth, at equal time. Every move is left out on every set."""

from collections import defaultdict
from itertools import product
from statistics import mean
from typing import Any

from operators.annealing.menu import MOVE_NAMES
from scripts.benchmarks.common import WEEKS, Bench, difference
from scripts.benchmarks.runs import Runs
from scripts.benchmarks.sides import ours

SECONDS = 1
BOOKS = {
    "week": WEEKS,
    "pcb": ("public/pcb-1", "public/pcb-2"),
    "resources": ("public/csplib/t40m10r3-2", "public/upmr/30x6_1_U_1_100__R_uni"),
}
VARIANTS: dict[str, dict[str, Any]] = {
    "local search": {"search.local_search": False, "search.population": 100, "search.mutation_rate": 1},
    "caps": {"search.capped_share": 0},
    "`join`, `trade`, `displace`": {"search.skip_moves": ["join", "trade", "displace"]},
    "recombination": {"search.crossover_rate": 0},
    **{f"`{move}`": {"search.skip_moves": [move]} for move in MOVE_NAMES},
}


def run(bench: Bench) -> None:
    suites = [suite for suite, books in BOOKS.items() if bench.has(*books)]
    variants = {label: settings for label, settings in VARIANTS.items() if bench.wants(label)}
    columns = [_column(bench, suite, variants) for suite in suites]
    header = [f"Without, at {SECONDS * bench.time_scale:g} s", *suites]
    bench.table("Ablation", header, zip(["nothing", *variants], *columns, strict=True))


def _column(bench: Bench, suite: str, variants: dict[str, dict[str, Any]]) -> list[str]:
    """The default's mean ratio or gap, and each variant's difference from it."""
    runs, scores = Runs(bench), defaultdict(list)
    # The variants take turns on each book and seed, so that a drift in the host's speed falls on all alike.
    for seed, book, (label, settings) in product(bench.seeds, BOOKS[suite], {"nothing": {}, **variants}.items()):
        front = runs.front(ours(bench, f"without {label}", settings), book, SECONDS, seed)
        scores[label].append(bench.score(book, front))
    usual, form = scores["nothing"], "{:.3f}" if suite in ("week", "pcb") else "{:.2f}%"
    changes = ([score - default for score, default in zip(scores[label], usual, strict=True)] for label in variants)
    return [form.format(mean(usual)), *(difference(each, form) for each in changes)]
