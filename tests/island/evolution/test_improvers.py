from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pytest

from decode.decoder import evaluate, to_schedule
from decode.instance import NO_DUE
from decode.problem import pack
from island.evolution import evolve
from island.evolution.improvers import descent
from island.evolution.improvers.annealing.programme import STAGES
from island.evolution.improvers.protocol import Improver, Outcome, Turn
from island.evolution.improvers.registry import IMPROVERS, improvers_for
from island.evolution.parameters import ImproverName, SearchOptions
from island.evolution.state import IslandState
from operators.construction import random_genomes, starts
from scripts.benchmarks import textbook
from scripts.benchmarks.books import generated
from tests.support import decoder_faults, random_instance

BOOKS = {
    "annealing": lambda: generated("balanced+stages", 20, 3, 0),
    "sequencing": lambda: generated("shifts+stages", 20, 3, 0),
    "tabu": lambda: generated("jobshop", 12, 5, 0),
    "levelling": lambda: textbook.unrelated_lines(40, 5, 0),
    "descent": lambda: textbook.weighted_tardiness(20, 0),
    "justification": lambda: textbook.project(30, 0),
    "enumeration": lambda: random_instance(5, jobs=11, features=["resources", "lags"]),
}


def begun(instance):
    problem = pack(instance)
    return problem, evolve.first_state(problem, SearchOptions(), starts(instance, problem), evolve.entropy_for(0, 0), 4)


def turn_for(problem, state, progress=0.0):
    rng = np.random.default_rng(round(1000 * progress))
    return Turn(problem, SearchOptions(), state.population, state.archive, rng, 0, progress)


def names_for(instance, **search):
    return improvers_for(pack(instance), SearchOptions(**search))


def test_every_improver_has_a_book_here_and_a_name_in_the_settings():
    assert set(BOOKS) == set(IMPROVERS) == {"annealing", *get_args(ImproverName)}


@pytest.mark.parametrize("name", IMPROVERS)
def test_an_improver_beats_the_starts_with_true_plans_and_goes_on_alike_from_its_stored_state(name):
    instance = BOOKS[name]()
    problem, state = begun(instance)
    assert name in names_for(instance)
    first, improver = state.archive, IMPROVERS[name].start(turn_for(problem, state))
    for progress in (0.0, 0.3, 0.6, 0.9):
        stored = IslandState.from_arrays(replace(state, improvers={name: improver}).to_arrays()).improvers[name]
        improver, plans, _ = improver.improve(turn_for(problem, state, progress))
        assert stored.improve(turn_for(problem, state, progress)).plans.scores.tolist() == plans.scores.tolist()
        assert plans.scores.tolist() == evaluate(problem, plans.orders, plans.lines).tolist()
        for genome in zip(plans.orders, plans.lines, strict=True):
            assert decoder_faults(instance, to_schedule(instance, problem, *genome)) == []
        state = evolve.admit(SearchOptions(), state, plans)
        if improver.is_finished:
            break
    assert (state.archive.objectives.min(axis=0) < first.objectives.min(axis=0)).any()


def test_a_weeks_book_is_only_annealed_and_plain_nsga_ii_runs_no_improver():
    week = generated("balanced", 80, 9, 0)
    assert names_for(week) == names_for(week, focus="makespan") == ["annealing"]
    assert names_for(week, local_search=False) == []


def test_routed_books_are_sequenced_and_get_tabu_search_when_only_the_makespan_counts():
    plant = generated("balanced+stages", 20, 3, 0)
    assert names_for(plant) == ["annealing", "sequencing"]
    assert names_for(plant, focus="makespan") == ["annealing", "sequencing", "tabu"]
    assert names_for(plant, focus="makespan", skip_improvers=["sequencing"]) == ["annealing", "tabu"]


def test_due_times_rule_out_justification_unless_the_focus_is_makespan():
    with_due_times = replace(textbook.project(30, 0), due=np.full(30, 10))
    assert "justification" not in names_for(with_due_times)
    assert "justification" in names_for(with_due_times, focus="makespan")


def test_descent_gets_only_books_of_modest_size_with_due_times_that_never_wait():
    book = random_instance(0, jobs=20, features=["weights"])
    assert ["descent" in names_for(book, focus=focus) for focus in ("tardiness", "front", "makespan")] == [1, 1, 0]
    for other in (
        replace(book, due=np.full(20, NO_DUE)),
        random_instance(0, jobs=20, features=["releases"]),
        random_instance(0, jobs=descent.MOST_JOBS + 1, features=[]),
        random_instance(0, jobs=40, lines=descent.MOST_LINES + 1, features=[]),
    ):
        assert "descent" not in names_for(other, focus="tardiness")


def test_descent_replaces_a_pool_that_has_settled():
    problem, state = begun(random_instance(1, jobs=13, lines=2, features=["weights"]))
    turn, bests = turn_for(problem, state), []
    improver = descent.Descent.start(turn)
    for _ in range(descent.PATIENCE + 20):
        improver = improver.improve(turn).improver
        bests.append(improver.pool.objectives[:, 1].min())
    (rises,) = np.nonzero(np.diff(bests) > 0)
    assert len(rises) == 1
    assert rises[0] >= descent.PATIENCE - 10


def test_a_budget_with_few_coolings_follows_the_programme():
    problem, state = begun(generated("overloaded", 600, 6, 0))
    stages = []
    for progress in np.arange(20) / 20:
        state = evolve.advance(problem, SearchOptions(), state, state.archive[:0], [progress])
        stages.append(state.improvers["annealing"].chain.stage)
    assert list(dict.fromkeys(stages))[:4] == ["quench", "long cooling", "trading", "shortening"]
    assert all(stage.then is None or STAGES[stage.then].end > stage.end for stage in STAGES.values())


@dataclass(frozen=True, eq=False)
class RandomRestarts(Improver):
    """The example of docs/search.md."""

    tried: int = 0

    @staticmethod
    def supports(problem, options):
        return problem.size <= 100

    @classmethod
    def start(cls, turn):
        return cls()

    def improve(self, turn):
        plans = random_genomes(turn.problem, 50, turn.rng)
        return Outcome(RandomRestarts(self.tried + 50), plans, evaluations=50)


def test_an_improver_needs_only_to_be_registered_to_run_and_be_stored(monkeypatch):
    monkeypatch.setitem(IMPROVERS, "restarts", RandomRestarts)
    problem, state = begun(generated("balanced", 30, 3, 0))
    state = evolve.advance(problem, SearchOptions(), state, state.archive[:0], np.arange(10) / 10)
    assert IslandState.from_arrays(state.to_arrays()).improvers["restarts"].tried in (50, 100)
