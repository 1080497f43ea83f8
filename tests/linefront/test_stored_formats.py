"""What earlier releases stored must keep opening. Add a sample for each new format version, and never remake one."""

import json
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

import numpy as np
import pytest
from pyarrow import csv

import linefront
from decode.instance import Calendar
from island.archipelago import checkpoint
from island.evolution.parameters import SearchOptions
from linefront import storage
from linefront.checking import check
from linefront.storage import arrays

SAMPLES = sorted((Path(__file__).parents[1] / "data").glob("format-*"))


@pytest.fixture(params=SAMPLES, ids=lambda path: path.name)
def sample(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "sample")


@pytest.fixture(params=["today's defaults", "other defaults"])
def defaults(request):
    """Also as a later release might have them."""
    if request.param == "today's defaults":
        yield
        return
    with changed_default("mutation_rate", 0.125):
        yield


@contextmanager
def changed_default(key, value):
    info = SearchOptions.model_fields[key]

    def put(default):
        info.default = default
        SearchOptions.model_rebuild(force=True)
        linefront.Settings.model_rebuild(force=True)

    before = info.default
    put(value)
    try:
        assert getattr(linefront.Settings().search, key) == value
        yield
    finally:
        put(before)


def test_there_are_samples():
    assert "format-1" in [path.name for path in SAMPLES]
    assert all(list(path.glob("study/trials/*/run.json")) for path in SAMPLES)


def test_a_stored_result_loads_and_fits_its_book(sample):
    book, result = linefront.read(sample / "book"), linefront.load(sample / "result")
    stored = csv.read_csv(sample / "result" / "front.csv")
    assert result.front["makespan"].to_pylist() == pytest.approx(stored["makespan"].to_pylist())
    assert [check(book, schedule) for schedule in result.solutions] == [[]] * len(stored)
    assert storage.input_hash(book) == storage.input_hash(result.instance) == result.run["input_hash"]


def test_a_new_field_changes_the_hash_only_where_it_is_used(sample, monkeypatch):
    @dataclass(frozen=True)
    class LaterCalendar(Calendar):
        holidays: tuple = ()

    @dataclass(frozen=True, eq=False)
    class Later(linefront.Instance):
        colour: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
        labels: tuple = ()

    result = linefront.load(sample / "result")
    book = Later(**{each.name: getattr(result.instance, each.name) for each in fields(result.instance)})
    book = replace(book, calendars=tuple(LaterCalendar(**vars(calendar)) for calendar in book.calendars))
    assert storage.input_hash(book) == result.run["input_hash"]
    monkeypatch.setattr(arrays, "Instance", Later)
    monkeypatch.setattr(arrays, "Calendar", LaterCalendar)
    calendars = tuple(replace(calendar, holidays=((1, 2),)) for calendar in book.calendars)
    for name, value in {"colour": np.arange(3), "labels": ("a",), "calendars": calendars}.items():
        used = replace(book, **{name: value})
        arrays.write_instance(sample / "used.npz", used, result.baseline)
        loaded = arrays.read_instance(sample / "used.npz")[0]
        assert list(getattr(loaded, name)) == list(value)
        assert storage.input_hash(loaded) == storage.input_hash(used) != result.run["input_hash"]


def test_a_stored_checkpoint_resumes_with_its_front(sample, defaults):
    before = linefront.load(sample / "result")
    after = linefront.solve(linefront.read(sample / "book"), out=sample / "result", resume=True)
    for old in before.solutions:
        assert any(new.makespan <= old.makespan and new.tardiness <= old.tardiness for new in after.solutions)
    assert after.run["evaluations"] == before.run["evaluations"]
    assert after.run["settings"]["search"].items() >= before.run["settings"]["search"].items()


def test_a_stored_checkpoint_is_extended(sample):
    before = linefront.load(sample / "result")
    after = linefront.solve(linefront.read(sample / "book"), out=sample / "result", resume=True, generations=27)
    assert (after.run["id"], after.run["generations"]) == (before.run["id"], 27)
    assert before.run["evaluations"] < after.run["evaluations"] < 1.5 * before.run["evaluations"]


def test_a_stored_study_runs_no_trial_again(sample, defaults):
    def trials():
        return {path: path.read_bytes() for path in sample.glob("study/trials/*/run.json")}

    before = trials()
    assert before
    study = linefront.run_study(sample / "study.toml", sample / "study", backend="inline", track=False)
    assert study.trials["status"].to_pylist() == ["finished"] * len(before)
    assert trials() == before


def test_a_trial_run_under_a_new_default_does_not_pass_for_one_under_the_old(tmp_path):
    def rate_used(**settings):
        study = {"instances": [{"generate": {"jobs": 4, "lines": 2}}], "seeds": [1], "settings": {"generations": 0}}
        linefront.run_study(study, tmp_path, settings=settings, backend="inline", track=False)
        (run,) = tmp_path.glob("trials/*/run.json")
        return json.loads(run.read_text())["settings"]["search"]["mutation_rate"]

    with changed_default("mutation_rate", 0.125):
        assert (rate_used(), rate_used(search={"mutation_rate": 0.0})) == (0.125, 0.0)


@pytest.mark.parametrize("version", range(1, storage.folder.FORMAT_VERSION + 1))
def test_a_stored_replan_with_lots_and_a_crew_is_verified_and_resumed(version, tmp_path):
    sample = shutil.copytree(SAMPLES[0].with_name(f"replan-{version}"), tmp_path / "sample")
    before = linefront.load(sample / "result")
    assert before.run["format_version"] == version and len(before.instance.precedence) == 2
    assert not any(verdict.faults for verdict in linefront.verify(sample / "book", sample / "result"))
    assert not linefront.verify(sample / "book", sample / "result" / "plan.xlsx")[0].faults
    after = linefront.replan(sample / "book", sample / "earlier", now=4, out=sample / "result", resume=True)
    assert (after.run["id"], after.run["evaluations"]) == (before.run["id"], before.run["evaluations"])


def test_a_stored_checkpoint_resumes_with_the_state_of_its_improvers(tmp_path):
    sample = shutil.copytree(Path(__file__).parents[1] / "data" / "checkpoint-3", tmp_path / "sample")
    states = checkpoint.read(sample / "run" / "checkpoint.npz")[0].states.values()
    assert all(set(state.improvers) == {"annealing", "sequencing", "tabu"} for state in states)
    result = linefront.solve(linefront.read(sample / "book"), out=sample / "run", resume=True, generations=20)
    assert result.run["generations"] == 20
    assert result.solutions[0].makespan <= min(state.archive.objectives[0, 0] for state in states)
