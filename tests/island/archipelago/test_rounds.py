"""Teams of real islands on threads, whose timing and luck the tests disturb."""

import shutil
import threading
import time
from dataclasses import replace
from pathlib import Path

import pytest
from pyarrow import csv

import linefront
from decode.decoder import evaluate
from island.archipelago import checkpoint
from island.archipelago.backend import InlineBackend
from island.archipelago.search import Snapshot
from island.archipelago.worker import Island
from linefront.books.generation import generate_instance
from linefront.console.progress import Listener
from linefront.run.preparation import prepare
from linefront.storage.config import load_settings
from tests.island.archipelago.test_coordinator import genes, run, states


def search_for(instance, **overrides):
    settings = load_settings(
        None, {"islands": 4} | ({} if "time_limit" in overrides else {"generations": 10}) | overrides
    )
    return replace(prepare(instance, settings, None, Listener()).search(settings), bounds=(0, 0))


@pytest.fixture(scope="module")
def book():
    return replace(book := generate_instance(400, 14, seed=1), due=book.due // 3)


@pytest.fixture(scope="module")
def calm(book):
    search = search_for(book)
    return search, run(search)[1]


@pytest.fixture
def before_part(monkeypatch):
    part = Island.part

    def install(disturb):
        monkeypatch.setattr(Island, "part", lambda self, *call: (disturb(self, *call), part(self, *call))[1])

    return install


def teams_at_first(search):
    return len(run(search, stop=lambda snapshot: snapshot.islands > 0)[1].teams)


def test_islands_form_teams_only_where_that_helps(book):
    assert [teams_at_first(search_for(book, islands=islands)) for islands in (1, 2, 4)] == [0, 1, 2]
    for apart in ({"migration.topology": "none"}, {"migration.teams": False}, {"generations": 10_000}):
        assert teams_at_first(search_for(book, **apart)) == 0
    assert teams_at_first(search_for(replace(book, due=100 * book.due))) == 0
    assert teams_at_first(search_for(generate_instance(100, 14))) == 0
    assert teams_at_first(search_for(generate_instance(400, 14, "stencil-starved"))) == 0


def test_a_second_team_forms_before_groups_fall_below_seven_lines():
    book = replace(book := generate_instance(600, 28, seed=1), due=book.due // 3)
    assert [teams_at_first(search_for(book, islands=islands)) for islands in (4, 5)] == [1, 2]


def test_further_teams_leave_the_first_its_short_rounds(book, before_part):
    parts = []
    before_part(lambda island, task, seconds: parts.append((island.index, task.work)))

    def rounds_of(index, islands):
        parts.clear()
        run(search_for(book, islands=islands))
        return [work for hand, work in parts if hand == index]

    assert rounds_of(0, islands=12) == (alone := rounds_of(0, islands=2))
    assert len(rounds_of(1, islands=12)) < len(alone)


def test_a_team_disbands_early_once_few_jobs_are_late(book):
    def disbanded_at(instance):
        search = search_for(instance, islands=2, generations=40)
        return run(search, stop=lambda snapshot: bool(snapshot.states))[1].generation(0)

    assert disbanded_at(replace(book, due=3 * book.due)) < 20 < disbanded_at(book) == 36


def test_teams_end_as_islands_with_true_objectives_and_all_their_evaluations(calm):
    search, snapshot = calm
    front = snapshot.front(search)
    assert front.scores.tolist() == evaluate(search.problem, front.orders, front.lines).tolist()
    assert (front.objectives.min(axis=0) < search.starts.objectives.min(axis=0)).all()
    assert (snapshot.teams, list(map(snapshot.generation, range(4)))) == ([], [10] * 4)
    assert snapshot.evaluations > 5 * 4 * snapshot.states[1].evaluations


def test_neither_timing_nor_a_lost_part_changes_a_run_of_generations(calm, before_part):
    search, snapshot = calm
    calls, warnings = [], []

    def disturb(island, *_):
        calls.append(island.index)
        time.sleep(0.03 * (island.index == 1))
        if island.index == 2 and calls.count(2) == 3:
            raise MemoryError

    before_part(disturb)
    assert states(run(search, warn=warnings.append)[1]) == states(snapshot)
    assert len(warnings) == 1


def test_teams_resume_from_a_checkpoint_to_the_same_end(calm, tmp_path):
    search, snapshot = calm[0], Snapshot()
    for generation in (2, 6):
        run(search, snapshot, stop=lambda snapshot, generation=generation: snapshot.generation(0) >= generation)
        checkpoint.write(tmp_path / "c.npz", snapshot, {})
        snapshot = checkpoint.read(tmp_path / "c.npz")[0]
        assert len(snapshot.teams) == 2
    assert states(run(search, snapshot)[1]) == states(calm[1])
    assert genes(search, snapshot) == genes(*calm)


def test_under_a_time_limit_a_team_goes_on_without_an_island_that_hangs(book, before_part):
    thaw = threading.Event()
    before_part(lambda island, *_: island.index == 0 and thaw.wait())
    try:
        outcome, snapshot = run(search_for(book, time_limit=2, islands=2))
    finally:
        thaw.set()
    assert outcome.stopped_by == "time_limit"
    assert snapshot.generation(0) >= 5, "it left the team with the team's generation"


@pytest.mark.parametrize("teams", [True, False])
def test_a_timed_run_takes_up_cpus_that_join(book, monkeypatch, teams):
    joining = [2]
    monkeypatch.setattr(InlineBackend, "spare_cpus", lambda self: joining.pop() if joining else 0)
    search = search_for(book, time_limit=2, islands=2, **{"migration.teams": teams})
    assert run(replace(search, time_limit=0.2))[1].islands == 2
    snapshot = run(replace(search, grows=True))[1]
    assert (snapshot.islands, sorted(snapshot.states)) == (4, [0, 1, 2, 3])
    assert snapshot.states[3].evaluations > 0


def test_a_stored_checkpoint_of_a_team_resumes_with_its_front(tmp_path):
    sample = shutil.copytree(Path(__file__).parents[2] / "data" / "checkpoint-2", tmp_path / "sample")
    assert checkpoint.read(sample / "run" / "checkpoint.npz")[0].teams
    before = csv.read_csv(sample / "run" / "front.csv").to_pylist()
    result = linefront.solve(linefront.read(sample / "book"), out=sample / "run", resume=True)
    assert (result.run["generations"], len(result.run["islands"])) == (20, 2)
    for name in ("makespan", "total_tardiness"):
        assert min(result.front[name].to_pylist()) <= min(row[name] for row in before) + 1e-6
