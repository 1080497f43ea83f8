"""What each part of the search is worth: the quality gate's measure, on other books, with one part left out."""

from statistics import mean
from typing import Any

from operators.annealing.menu import MOVE_NAMES
from scripts.benchmarks import gate
from scripts.benchmarks.common import Bench, difference

BOOK_SEED = 1000
"""Each seed of the search gets books of its own, counted from here."""
PLANT_PARTS: dict[str, dict[str, Any]] = {
    "caps": {"capped_share": 0},
    "crossover": {"crossover_rate": 0},
    "emphasis": {"emphasis": 0},
    "the founding": {"founding": 0},
    "the push": {"push": 0},
    **{f"`{move}`": {"skip_moves": [move]} for move in MOVE_NAMES if move != "splice"},
}


def _without(improver: str) -> dict[str, dict[str, Any]]:
    return {improver: {"skip_improvers": [improver]}}


PARTS = {
    "one stage": PLANT_PARTS,
    "stages": _without("sequencing") | {name: PLANT_PARTS[name] for name in ("`rebuild`", "`overtake`")},
    "flow shop": _without("sequencing") | _without("tabu"),
    "job shop": _without("tabu"),
    "tour": {"`splice`": {"skip_moves": ["splice"]}},
    "unrelated lines": _without("levelling"),
    "weighted tardiness": _without("descent"),
    "project": _without("justification"),
}


def run(bench: Bench) -> None:
    rows = (row for group in filter(bench.wants, PARTS) for row in _rows(bench, group))
    bench.table("Ablation", ["Books", "Without", "Change in ratio"], rows)


def _rows(bench: Bench, group: str) -> list[tuple[str, str, str]]:
    """Each seed's runs are scored against the best plans of them all."""
    variants, scores = [{}, *PARTS[group].values()], []
    generations = max(1, round(gate.GENERATIONS * bench.time_scale))
    for seed in bench.seeds:
        runs = [gate.fronts(group, seed, BOOK_SEED + seed, generations, **search) for search in variants]
        scores.append([gate.scores(run, gate.best_of(runs))[-1] for run in runs])
    usual, *others = zip(*scores, strict=True)
    changes = ([score - whole for score, whole in zip(other, usual, strict=True)] for other in others)
    rows = [(group, part, difference(each, "{:.3f}")) for part, each in zip(PARTS[group], changes, strict=True)]
    return [(group, "nothing", f"{mean(usual):.3f}"), *rows]
