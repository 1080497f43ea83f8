"""The generated books, and the main table's bookkeeping on a book whose published value is made up to be easy."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import linefront
from decode.instance import NO_DUE
from linefront.books.reading.context import WARNING
from scripts.benchmarks import quality
from scripts.benchmarks.books import NAMES, STAGED_NAMES, generated, generated_tables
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


@pytest.mark.parametrize("name", NAMES)
def test_a_generated_book_depends_on_its_seed_alone_and_reads_without_warnings(name):
    assert generated_tables(name, 30, 4, 1) == generated_tables(name, 30, 4, 1) != generated_tables(name, 30, 4, 2)
    assert not [note for note in generated(name, 30, 4, 1).notes if note.startswith(WARNING)]


@pytest.mark.parametrize("name", STAGED_NAMES)
def test_an_order_with_stages_is_one_chain_that_is_due_at_its_end(name):
    book = generated(name, 30, 4, 1)
    order = np.unique([job[:7] for job in book.jobs], return_inverse=True)[1]
    follows = order[1:] == order[:-1]
    assert sorted(book.precedence[:, :2].tolist()) == [[job, job + 1] for job in np.flatnonzero(follows)]
    assert (book.due != NO_DUE).tolist() == [*~follows, True]
    is_later = ~book.run_time[:, [line.startswith("NL") for line in book.lines]].any(axis=1)
    assert set(np.bincount(order[is_later])) <= {3, 4, 5}
    (plain,) = set(book.kind[is_later])
    assert not book.setup[:, [plain, len(book.kinds)], plain].any()
