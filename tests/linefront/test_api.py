import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import linefront
from decode import jit
from island.archipelago.worker import load_kernels
from linefront.checking import check
from linefront.run import solving
from tests.support import random_instance

BOOK = random_instance(3, jobs=30, lines=3)
QUICK = {"backend": "inline", "track": False, "islands": 2}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_public_name_exists_and_none_is_imported_early():
    assert all(callable(getattr(linefront, name)) for name in linefront.__all__)
    heavy = {"numpy", "numba", "pyarrow", "pydantic", "ray", "mlflow"}
    code = f"import sys, linefront.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_solve_is_silent_writes_nothing_and_restores_signal_handlers(tmp_path, capsys):
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    result = linefront.solve(BOOK, generations=12, **QUICK)
    assert [check(BOOK, solution) for solution in result.solutions] == [[]] * len(result.front)
    assert capsys.readouterr().out == ""
    assert not list(tmp_path.iterdir())
    assert handlers == [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    history = result.history.to_pydict()
    assert history["epoch"] == sorted(set(history["epoch"]))
    assert history["evaluations"][-1] == result.run["evaluations"] > 0
    assert history["best_makespan"][-1] >= result.front["makespan"][0].as_py()
    assert 0 <= history["hypervolume"][0] < history["hypervolume"][-1] <= 1


def test_threads_may_solve_at_once():
    with ThreadPoolExecutor(3) as threads:
        first, again, other = threads.map(lambda s: linefront.solve(BOOK, generations=3, seed=s, **QUICK), (1, 1, 2))
    assert first.schedules == again.schedules != other.schedules


def test_one_job_on_six_lines_stops_at_the_bounds(capsys):
    lines = tuple("ABCDEF")
    book = linefront.Instance(("a",), lines, ("k",), kind=[0], run_time=[[9, 8, 7, 4, 5, 6]], setup=[[[0], [1]]])
    result = linefront.solve(book, progress=True, **QUICK)
    assert ([s.makespan for s in result.solutions], result.run["stopped_by"]) == ([5], "bounds")
    printed = capsys.readouterr()
    assert "There is no trade-off" in printed.out
    assert "for 1 s (chosen from the book's size" in printed.err


def test_with_every_job_frozen_it_returns_without_ray():
    plan = linefront.solve(BOOK, generations=0, **QUICK).solutions[0]
    frozen = np.column_stack([np.arange(len(BOOK.jobs)), plan.line, plan.setup_start, plan.start, plan.end])
    result = linefront.solve(replace(BOOK, frozen=frozen), track=False, address="not an address", time_limit=600)
    assert result.run["stopped_by"] == "frozen"
    assert [solution.end.tolist() for solution in result.solutions] == [plan.end.tolist()]


def test_rules_reach_the_instance_and_the_record():
    book = replace(BOOK, setup_ahead=False, hold_during_setup=True, frozen=[])
    result = linefront.solve(book, generations=0, settings={"rules.setup_ahead": True}, **QUICK)
    assert result.instance.setup_ahead
    assert result.run["settings"]["rules"] == {"setup_ahead": True, "hold_during_setup": True}


@pytest.mark.parametrize(("rule", "first", "then"), [("generations", 5, 23), ("time_limit", 0.3, 1.5)])
def test_a_finished_run_can_be_extended(rule, first, then):
    short = linefront.solve(BOOK, out="plan", seed=4, **{rule: first}, **QUICK)
    longer = linefront.solve(BOOK, out="plan", resume=True, **{rule: then})
    assert (longer.run["id"], longer.run["seed"], longer.run["settings"][rule]) == (short.run["id"], 4, then)
    assert longer.run["evaluations"] > short.run["evaluations"]
    assert longer.history[: len(short.history)] == short.history
    assert linefront.load("plan").front == longer.front


def test_what_cannot_be_resumed_is_refused_and_left_alone(tmp_path):
    def refused(message, book=BOOK, **arguments):
        before = {path: path.read_bytes() for path in tmp_path.glob("plan/*")}
        assert before
        with pytest.raises(linefront.InputError, match=message):
            linefront.solve(book, **{"out": "plan", "resume": True} | arguments)
        assert before == {path: path.read_bytes() for path in tmp_path.glob("plan/*")}

    linefront.solve(BOOK, out="plan", generations=2, **QUICK)
    refused("already holds a result", resume=False)
    refused("not the one that run began with", replace(BOOK, now=BOOK.now + 1))
    refused("seed was 0 and is now 1", seed=1)
    refused(r"migration\.count was \d+ and is now 99", settings={"migration.count": 99})
    refused("began with generations = 2", time_limit=5)
    refused("began with generations = 2", generations=1)
    refused("needs --out", out=None)
    refused("not both", overwrite=True)
    for path in set(tmp_path.glob("plan/*")) - {tmp_path / "plan/checkpoint.npz"}:
        path.unlink()
    refused("holds an unfinished run", resume=False)
    (tmp_path / "plan/checkpoint.npz").write_bytes(b"PK")
    refused("is damaged")
    assert linefront.solve(BOOK, out="plan", overwrite=True, generations=1, **QUICK).run["generations"] == 1


def test_resuming_nothing_starts_afresh_and_says_so(caplog):
    assert linefront.solve(BOOK, out="plan", resume=True, generations=1, **QUICK).run["generations"] == 1
    assert "holds no checkpoint" in caplog.text


def test_compiling_is_announced_only_with_a_cold_cache(tmp_path, monkeypatch, caplog):
    load_kernels()
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    for _ in range(2):
        linefront.solve(BOOK, generations=0, **QUICK)
    assert caplog.text.count("Compiling the search kernels") == 1


def test_the_callback_sees_the_front_so_far_and_changes_nothing():
    seen = []
    result = linefront.solve(BOOK, generations=25, callback=lambda progress: seen.append(progress) or 1, **QUICK)
    assert result.schedules == linefront.solve(BOOK, generations=25, **QUICK).schedules
    assert (seen[0].evaluations, seen[0].share, seen[-1].share, len(seen) > 2) == (0, 0, 1, True)
    assert seen[0].front != seen[-1].front
    for plan in seen[-1].solutions:  # polishing can only improve them
        assert any(s.makespan <= plan.makespan and s.tardiness <= plan.tardiness for s in result.solutions)
    assert [plan.makespan / 3600 for plan in seen[0].solutions] == seen[0].front["makespan"].to_pylist()


def test_a_callback_that_stops_or_raises_leaves_a_saved_run_that_resumes():
    def failing(progress):
        return progress.evaluations and 1 / 0

    stopped = linefront.solve(BOOK, out="stopped", time_limit=600, callback=lambda p: p.evaluations > 0, **QUICK)
    assert (stopped.run["stopped_by"], stopped.run["evaluations"] > 0) == ("callback", True)
    with pytest.raises(ZeroDivisionError):
        linefront.solve(BOOK, out="plan", generations=40, callback=failing, **QUICK)
    assert linefront.load("plan").run["generations"] < 40
    assert linefront.solve(BOOK, out="plan", resume=True).front == linefront.solve(BOOK, generations=40, **QUICK).front


def test_a_replan_resumes_to_the_files_of_an_unbroken_one(tmp_path):
    book = linefront.generate(30, 3)
    earlier = linefront.solve(book, generations=1, **QUICK)
    linefront.replan(book, earlier, now=5, generations=40, out="whole", **QUICK)
    cut = linefront.replan(book, earlier, now=5, generations=40, out="cut", callback=lambda p: p.share > 0, **QUICK)
    assert cut.run["generations"] < 40
    with pytest.raises(linefront.InputError, match="same earlier plan, --now"):
        linefront.replan(book, earlier, now=6, out="cut", resume=True)
    assert linefront.replan(book, earlier, now=5, out="cut", resume=True).run["id"] == cut.run["id"]
    for name in ("schedules.csv", "changes.csv"):
        assert (tmp_path / "cut" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_saving_over_a_run_takes_its_checkpoint_away(tmp_path):
    first = linefront.solve(BOOK, out="plan", generations=1, **QUICK)
    linefront.load("plan").save("plan", overwrite=True)
    assert linefront.solve(BOOK, out="plan", resume=True, generations=2).run["id"] == first.run["id"]
    first.save("plan", overwrite=True)
    with pytest.raises(linefront.InputError, match="no checkpoint"):
        linefront.solve(BOOK, out="plan", resume=True)


def test_a_result_that_is_not_saved_is_checked_too(monkeypatch):
    real = solving.schedules
    monkeypatch.setattr(solving, "schedules", lambda *given: [replace(plan, makespan=1) for plan in real(*given)])
    with pytest.raises(RuntimeError, match="failed its check"):
        linefront.solve(BOOK, generations=0, **QUICK)


def test_a_settings_object_serves_wherever_settings_do():
    book = linefront.generate(6, 2)
    settings = linefront.Settings(generations=1, backend="inline", islands=1, tracking={"enabled": False})
    result = linefront.solve(book, settings=settings.model_copy(update={"seed": 5}), out="plan")
    assert linefront.replan(book, result, now=1, settings=settings).run["settings"]["generations"] == 1
    assert not linefront.verify(book, "plan", settings=settings)[0].faults
    study = {"instances": [{"generate": {"jobs": 4}}], "seeds": [1], "settings": settings}
    assert linefront.run_study(study, "study", settings=settings).trials["status"].to_pylist() == ["finished"]


def test_a_notebook_shows_the_front_and_names_stay_text():
    result = linefront.solve(replace(BOOK, name="<b>x"), generations=1, **QUICK)
    page = result._repr_html_()
    assert ("data:image/png" in page, "<b>" in page, page.count("<tr>")) == (True, False, len(result.solutions) + 2)
