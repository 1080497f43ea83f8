"""What earlier releases stored must keep opening. Add a sample for each new format version, and never remake one."""

import shutil
from pathlib import Path

import pytest
from pyarrow import csv

import linefront
from linefront.checking import check

SAMPLES = sorted((Path(__file__).parents[1] / "data").glob("format-*"))


@pytest.fixture(params=SAMPLES, ids=lambda path: path.name)
def sample(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "sample")


def test_a_stored_result_loads_and_fits_its_book(sample):
    book, result = linefront.read(sample / "book"), linefront.load(sample / "result")
    stored = csv.read_csv(sample / "result" / "front.csv")
    assert result.front["makespan"].to_pylist() == pytest.approx(stored["makespan"].to_pylist())
    assert [check(book, schedule) for schedule in result.solutions] == [[]] * len(stored)


def test_a_stored_checkpoint_is_extended(sample):
    before = linefront.load(sample / "result")
    after = linefront.solve(linefront.read(sample / "book"), out=sample / "result", resume=True, generations=27)
    assert (after.run["id"], after.run["generations"]) == (before.run["id"], 27)
    assert before.run["evaluations"] < after.run["evaluations"] < 1.5 * before.run["evaluations"]


def test_a_stored_study_runs_no_trial_again(sample):
    def trials():
        return {path: path.read_bytes() for path in sample.glob("study/trials/*/run.json")}

    before = trials()
    study = linefront.run_study(sample / "study.toml", sample / "study", backend="inline", track=False)
    assert study.trials["status"].to_pylist() == ["finished"] * len(before)
    assert trials() == before
