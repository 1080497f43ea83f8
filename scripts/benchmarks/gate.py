"""The quality gate: short searches, limited by generations, on generated books of every shape.

    python -m scripts.benchmarks.gate     # after a real gain, to raise the floors that tests/test_quality.py holds

Each book has a floor, and so has each group's mean. It lies four standard deviations below the mean of several seeds,
so that mere new random numbers pass.
"""

import json
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from statistics import mean, stdev
from typing import Any

import numpy as np

from decode.instance import Instance
from decode.problem import Problem, pack
from island.evolution import evolve
from island.evolution.parameters import SearchOptions
from linefront.books.generation import SHAPE_NAMES
from operators import construction
from operators.population import Population
from scripts.benchmarks.books import STAGED_NAMES, generated
from scripts.benchmarks.common import Point, joint_front, ratio
from scripts.benchmarks.textbook import one_line_tour, project, unrelated_lines, weighted_tardiness

FLOORS = Path(__file__).parents[2] / "tests" / "data" / "gate.json"
GENERATIONS = 40
SEEDS = range(1, 8)
BOOK_SEED = 23
GROUPS: dict[str, list[Callable[..., Instance]]] = {
    "one stage": [partial(generated, shape, 80, 8) for shape in SHAPE_NAMES],
    "stages": [partial(generated, shape, 40, 4) for shape in STAGED_NAMES],
    "flow shop": [partial(generated, "flow-due", 30, 8), partial(generated, "flow", 30, 12)],
    "job shop": [partial(generated, "jobshop", 24, 8)],
    "tour": [partial(one_line_tour, 60)],
    "unrelated lines": [partial(unrelated_lines, 120, 12)],
    "weighted tardiness": [partial(weighted_tardiness, 60)],
    "project": [partial(project, 90)],
}
Fronts = list[list[Point]]
"""A front for each book of a group."""


def fronts(group: str, seed: int, book_seed: int = BOOK_SEED, generations: int = GENERATIONS, **search: Any) -> Fronts:
    """One island's, under these `[search]` settings."""
    options, found = SearchOptions(**search), []
    for problem, starts in _books(group, book_seed):
        state = evolve.first_state(problem, options, starts, evolve.entropy_for(seed, 0), options.population)
        state = evolve.advance(problem, options, state, starts[:0], np.arange(generations) / generations)
        found.append([(makespan, tardiness) for makespan, tardiness in state.archive.objectives.tolist()])
    return found


def best_of(runs: list[Fronts]) -> Fronts:
    return [sorted(joint_front(each)) for each in zip(*runs, strict=True)]


def scores(found: Fronts, references: Fronts) -> list[float]:
    """Each book's hypervolume ratio, and last their mean.

    The corner lies further out than the benchmark's, so that a short search scores too.
    """
    ratios = [
        ratio(front, reference, around=[(round(1.1 * reference[-1][0]), 2 * reference[0][1])])
        for front, reference in zip(found, references, strict=True)
    ]
    return [*ratios, mean(ratios)]


@cache
def _books(group: str, book_seed: int) -> list[tuple[Problem, Population]]:
    instances = [make(book_seed) for make in GROUPS[group]]
    return [(problem := pack(instance), construction.starts(instance, problem)) for instance in instances]


def _measured(group: str) -> dict[str, Any]:
    runs = [fronts(group, seed) for seed in SEEDS]
    references = best_of(runs)
    by_book = zip(*(scores(run, references) for run in runs), strict=True)
    # Seeds that all find the same front would leave no room at all.
    floors = [round(mean(each) - max(4 * stdev(each), 0.03), 3) for each in by_book]
    print(group, floors, flush=True)
    return {"floors": floors, "references": references}


if __name__ == "__main__":
    FLOORS.write_text("{\n" + ",\n".join(f'"{group}": {json.dumps(_measured(group))}' for group in GROUPS) + "\n}\n")
