"""The generated books, and the main table's bookkeeping on a book whose published value is made up to be easy."""

import shutil
import sys
from dataclasses import replace
from operator import itemgetter
from pathlib import Path

import numpy as np
import pytest

import linefront
from decode.instance import NO_DUE, Instance
from linefront.books.generation.writing import write_book
from linefront.books.reading.context import WARNING
from scripts.benchmarks import pyjobshop_peer, quality, routed, shapes
from scripts.benchmarks.books import NAMES, STAGED_NAMES, generated, generated_tables
from scripts.benchmarks.common import Bench, judged, verified
from scripts.benchmarks.runs import Runs
from scripts.benchmarks.sides import ours, released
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


@pytest.fixture
def this_code_as_a_release(tmp_path):
    """A Python for `--release`. The -I that it is given would hide this checkout and its compiled kernels."""
    python = tmp_path / "python"
    python.write_text(
        f'#!/bin/sh\nshift\nPYTHONPATH="{Path(quality.__file__).parents[2]}" exec "{sys.executable}" "$@"\n'
    )
    python.chmod(0o755)
    return python


def test_the_release_gets_the_settings_and_stops_at_an_optimum(tmp_path, this_code_as_a_release, monkeypatch):
    monkeypatch.setitem(quality.SETTINGS, "unknown", {"search.no_such_key": 1})
    with released(replace(bench_with(tmp_path, "optimal"), release=this_code_as_a_release)) as release:
        assert release["focus"].search(BOOK, 3600, 1)
        assert not release["unknown"].search(BOOK, 3600, 1)


@pytest.mark.parametrize(("section", "only"), [(quality, "unrelated"), (shapes, r"balanced\+stages")])
def test_the_sides_can_run_apart_and_are_still_paired(tmp_path, capsys, this_code_as_a_release, section, only):
    bench = replace(bench_with(tmp_path, "best-known"), only=only)
    section.run(replace(bench, release=this_code_as_a_release, seeds=range(0), release_seeds=bench.seeds))
    assert {key.side for key in Runs(bench).fronts} == {"release, default"}
    assert "±" not in capsys.readouterr().out
    section.run(bench)
    assert "±" in capsys.readouterr().out


def test_a_loss_is_bold_beyond_two_standard_errors():
    assert judged([2, 4], "{:.0f}", higher_is_better=False) == "**+3 ± 1**"
    assert judged([2, 4], "{:.0f}", higher_is_better=True) == "+3 ± 1"
    assert judged([0, 4], "{:.0f}", higher_is_better=False) == "+2 ± 2"


@pytest.mark.parametrize("seed", range(12))
def test_pyjobshop_has_the_optima_of_the_exact_model(seed):
    """A model that lacked a rule would fail the checker, and one that added a rule would miss an optimum."""
    random = np.random.default_rng(seed)
    book = Instance(
        jobs=tuple("ABCDEF"),
        lines=("L1", "L2"),
        kinds=("a", "b", "c"),
        kind=random.integers(0, 1 + seed % 3, 6),
        run_time=2 * random.integers([1, 0], 9, (6, 2)),
        setup=2 * random.integers(0, 6, (2, 4, 3)) * (1 - np.eye(4, 3, dtype=int)),
        job_setup=2 * random.integers(0, 3, 6),
        release=2 * random.integers(0, 9, 6),
        due=[NO_DUE, NO_DUE, *2 * random.integers(-2, 20, 4)],
        weight=random.integers(1, 4, 6),
        precedence=[(0, 2, 4), (1, 2, 0), (3, 4, 2)],
        resources=("fixture",),
        needs=[(0, 0, 1), (1, 0, 1), (5, 0, 1)],
        ticks_per_unit=1,
    )
    front = verified(book, linefront.solve_exact(book).solutions)
    for objective, value in (("makespan", itemgetter(0)), ("total_tardiness", itemgetter(1)), (None, sum)):
        (point,) = verified(book, pyjobshop_peer.solve(book, objective, 60, seed, workers=1))
        assert value(point) == min(map(value, front))


def test_the_peers_table_says_where_pyjobshop_has_no_plan(tmp_path, capsys):
    for name, shape in (("plain", "jobshop"), ("shifts", "shifts")):
        write_book(generated_tables(shape, 2, 2, 1), tmp_path / "public" / "jobshop" / name)
    rows = "jobshop/plain,makespan,1000,optimal\njobshop/shifts,makespan,1000,optimal\n"
    (tmp_path / "public" / "best.csv").write_text("file,objective,value,kind\n" + rows)
    routed.run(Bench(tmp_path, tmp_path, seeds=range(1, 2), only=""))
    printed = capsys.readouterr().out
    assert "which has calendars" in printed and "in the 1 of 2 runs with a plan" in printed and "| no plan |" in printed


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
