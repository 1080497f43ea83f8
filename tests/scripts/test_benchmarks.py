"""The main table's bookkeeping, on a book whose published value is made up to be easy."""

import shutil
from dataclasses import replace

import pytest

import linefront
from scripts.benchmarks import quality
from scripts.benchmarks.common import Bench
from scripts.benchmarks.runs import Runs
from scripts.benchmarks.sides import ours
from tests.support import BOOKS

BOOK = "public/unrelated/fifty"


def bench_with(folder, kind):
    shutil.copytree(BOOKS / "fifty", folder / BOOK)
    (folder / "public" / "best.csv").write_text(f"file,objective,value,kind\nunrelated/fifty,makespan,1000,{kind}\n")
    return Bench(folder, folder, seeds=range(1, 3), only="", time_scale=0.005)


def test_an_interrupted_benchmark_goes_on_and_keeps_its_best_plan(tmp_path, capsys):
    bench = bench_with(tmp_path, "best-known")
    quality.run(replace(bench, seeds=range(1, 2)))
    with (tmp_path / "runs.jsonl").open("a") as file:
        file.write('\n{"side": "def')
    capsys.readouterr()

    quality.run(bench)
    printed = capsys.readouterr().out
    assert "seed 2" in printed and "seed 1" not in printed and "(2 seeds)" in printed
    quality.stored(bench)
    assert printed.endswith(capsys.readouterr().out)

    (verdict,) = linefront.verify(tmp_path / BOOK, tmp_path / "records" / "unrelated" / "fifty.csv")
    best = min(front[0][0] for front in Runs(bench).fronts.values())
    assert (round(verdict.makespan * 3600), verdict.faults) == (best, ())


def test_runs_of_other_code_or_islands_do_not_count(tmp_path):
    bench = bench_with(tmp_path, "best-known")
    side = ours(bench)
    front = Runs(bench).front(side, BOOK, 10, 1)
    assert Runs(bench).stored(side, BOOK, 10, 1) == front
    assert Runs(bench).stored(side._replace(code="other"), BOOK, 10, 1) is None
    assert Runs(replace(bench, islands=1)).stored(side, BOOK, 10, 1) is None


def test_a_schedule_that_breaks_a_rule_is_not_scored(tmp_path):
    bench = bench_with(tmp_path, "optimal")
    (schedule, *_) = ours(bench).search(BOOK, 3600, 1)  # it ends at once, as it has the "optimum"
    cheat = ours(bench)._replace(search=lambda *_: [replace(schedule, makespan=schedule.makespan - 1)])
    with pytest.raises(AssertionError, match="makespan"):
        Runs(bench).front(cheat, BOOK, 10, 1)
    assert not Runs(bench).fronts
