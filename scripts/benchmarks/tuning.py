"""Whether an adaptive study finds as good a setting as a random sample does, in a third of the trials.

It uses the study's own race, proposals and scores. A trial is one island's search alone, without the bounds, the
polish and the files, which would take several times as long as searches this short. The defaults fix the
scale but take no part, or both sides could do well by keeping them.
"""

import json
from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from statistics import fmean
from typing import Any

from decode.problem import Problem, pack
from island.evolution.evolve import advance, entropy_for, first_state
from linefront.books.generation import generate_instance
from linefront.model.settings import settings_from
from linefront.study.design import Design, make_design
from linefront.study.ranking import Floats
from linefront.study.spec import draws
from linefront.study.tuning.proposing import Space
from linefront.study.tuning.race import Race, Values
from linefront.study.tuning.scoring import Yardstick
from operators import construction
from operators.population import Population
from scripts.benchmarks.common import Bench, difference

SHAPES = ("overloaded", "setup-heavy", "stencil-starved", "paper")
JOBS, LINES = 40, 4
TUNING, HELD_OUT = ([(shape, seed) for shape in SHAPES] for seed in (1, 2))
SEEDS, FRESH_SEEDS = 3, range(1001, 1007)
TRIALS = 360
REPEATS_A_SEED = 4
STUDY = {
    "instances": [{"generate": {}}],  # a study must name one; the books above take its place
    "settings": {"generations": 2},
    "vary": {
        "search.heat": {"min": 0.02, "max": 20.0, "log": True},
        "search.cold": {"min": 0.003, "max": 1.0, "log": True},
        "search.effort": {"min": 0.1, "max": 10.0, "log": True},
        "search.softness": {"min": 0.1, "max": 50.0, "log": True},
        "search.busy_price": {"min": 0.05, "max": 20.0, "log": True},
        "search.rebuild_share": {"min": 0.0, "max": 1.0},
    },
}
Book = tuple[str, int]


def run(bench: Bench) -> None:
    header = ["Study", "Trials", "Settings", "Winner's score", "Adaptive less this ± standard error"]
    bench.table("Tuning", header, _rows(range(REPEATS_A_SEED * len(bench.seeds))))


def _rows(repeats: range) -> Iterator[tuple[object, ...]]:
    design = make_design(STUDY, budget=TRIALS)
    judge = Scores(design, HELD_OUT, FRESH_SEEDS)
    outcomes: dict[str, list[tuple[int, int, float]]] = {}
    for repeat in repeats:
        seeds, space = range(SEEDS * repeat, SEEDS * (repeat + 1)), Space(design.checked_axes(), repeat)
        scores = Scores(design, TUNING, seeds)
        for label, (trials, settings, winner) in {
            "adaptive": _adaptive(scores, space, TRIALS // 3, design.spec.at_once),
            "random": _random(scores, space, TRIALS),
            "random, one seed": _random(Scores(design, TUNING, seeds[:1]), space, TRIALS),
            "random, a third": _random(scores, space, TRIALS // 3),
            "one random setting": _random(scores, space, len(scores.cases)),
        }.items():
            outcomes.setdefault(label, []).append((trials, settings, judge.mean(winner)))
    for label, own in outcomes.items():
        spent, tried, score = map(fmean, zip(*own, strict=True))
        leads = [ours[-1] - theirs[-1] for ours, theirs in zip(outcomes["adaptive"], own, strict=True)]
        lead = "" if label == "adaptive" else difference(leads, "{:.3f}")
        yield label, f"{spent:.0f}", f"{tried:.0f}", f"{score:.3f}", lead


class Scores:
    def __init__(self, design: Design, books: list[Book], seeds: range) -> None:
        self._design, self.cases = design, list(product(seeds, books))
        self._yardsticks = {book: Yardstick([self._front({}, seed, book) for seed in seeds]) for book in books}

    def of(self, values: Values, case: int) -> float:
        seed, book = self.cases[case]
        return self._yardsticks[book].score(self._front(values, seed, book))

    def mean(self, values: Values) -> float:
        return fmean(self.of(values, case) for case in range(len(self.cases)))

    def _front(self, values: Values, seed: int, book: Book) -> Floats:
        return _search(json.dumps([self._design.spec.settings, values]), seed, book)


def _adaptive(scores: Scores, space: Space, budget: int, width: int) -> tuple[int, int, Values]:
    """The trials and the settings that it ran, and its winner."""
    race = Race(next(draws(space.axes, space.seed)), len(scores.cases), budget, width, space.propose)
    for step in race.steps():
        for entrant, case in step:
            entrant.scores[case] = scores.of(entrant.values, case)
    return sum(len(entrant.scores) for entrant in race.entrants), len(race.entrants), race.leader.values


def _random(scores: Scores, space: Space, budget: int) -> tuple[int, int, Values]:
    settings = list(islice(draws(space.axes, space.seed), budget // len(scores.cases)))
    return len(settings) * len(scores.cases), len(settings), max(settings, key=scores.mean)


@cache
def _search(layers: str, seed: int, book: Book) -> Floats:
    settings = settings_from(*json.loads(layers))
    options, generations = settings.search, settings.generations or 0
    problem, starts = _prepared(book, options.start)
    state = first_state(problem, options, starts, entropy_for(seed, 0), options.population)
    state = advance(problem, options, state, starts[:0], (done / generations for done in range(generations)))
    return state.archive.objectives.astype(float)


@cache
def _prepared(book: Book, rules: Any) -> tuple[Problem, Population]:
    instance = generate_instance(JOBS, LINES, *book)
    problem = pack(instance)
    return problem, construction.starts(instance, problem, rules=rules)
