import json
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import linefront
from island.archipelago.cluster import connect
from linefront.bounding import budget, front
from linefront.cli import app
from linefront.console.bounds import standing
from linefront.model.bounds import Bounds, savings
from tests.decode.test_bounds import plant
from tests.support import BOOKS, HOUR, reference_front

QUIET = {"islands": 1, "backend": "inline", "track": False}
BOOK = BOOKS / "tiny-setups-a"
# Two of the 13 jobs must share a line with a third, which the load alone does not show.
UNEVEN = plant(np.full((13, 6), 10 * HOUR))


@pytest.fixture
def saved(tmp_path):
    return linefront.solve(BOOK, generations=5, out=tmp_path, **QUIET)


def test_the_command_tightens_run_json_and_the_report_and_touches_no_plan(saved, tmp_path):
    assert CliRunner().invoke(app, ["report", str(tmp_path)]).exit_code == 0
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    done = CliRunner().invoke(app, ["bound", str(tmp_path), "--time-limit", "60"])
    assert all(text in done.stdout for text in ("Makespan at most", "Against solution", "would not raise")), done.stdout
    changed = {path.name for path in tmp_path.iterdir() if path.read_bytes() != before.get(path.name)}
    assert {"run.json", "report.html", "front.png"} <= changed <= {"run.json", "report.html", "front.png", "front.svg"}

    loaded, run = linefront.load(tmp_path), json.loads((tmp_path / "run.json").read_text())
    assert (np.array(saved.bounds) < loaded.bounds).all()
    assert all(loaded.front_bounds.tardiness_by(makespan) <= late for makespan, late in reference_front(BOOK))
    assert [tuple(point["ticks"]) for point in run["bounds"]["curve"]] == list(loaded.bound_curve) != []
    assert run | {"bounds": 0} == json.loads(before["run.json"]) | {"bounds": 0, "bounding_ended_by": "converged"}

    again = linefront.bound(tmp_path, time_limit=1e-9)
    assert (again.bounds, again.bound_curve) == (loaded.bounds, loaded.bound_curve)


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf"), "5", True])
def test_a_senseless_time_limit_is_refused(seconds, tmp_path):
    with pytest.raises(linefront.InputError, match="time limit"):
        linefront.bound(tmp_path, time_limit=seconds)


def test_a_folder_without_a_result_is_refused_and_not_made(tmp_path):
    with pytest.raises(linefront.InputError, match="not a result folder"):
        linefront.bound(tmp_path / "none")
    assert not (tmp_path / "none").exists()


def test_too_large_a_book_says_so(saved, monkeypatch):
    monkeypatch.setattr(budget, "MAX_JOBS", 3)
    for result in (linefront.bound(saved), linefront.solve(BOOK, generations=5, settings={"bound": True}, **QUIET)):
        assert result.bounds == saved.bounds
        assert "too large" in standing(result)[-1]


def test_the_nearest_plan_keeps_the_quick_bounds(saved):
    result = linefront.bound(replace(saved, run=saved.run | {"missed_limits": ["a job ends late"]}))
    assert result.bounds == saved.bounds
    assert "hard limits" in standing(result)[-1]


def test_a_bound_above_a_plan_is_withheld(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(front, "tighten", lambda *_: Bounds(saved.solutions[0].makespan + 1, 0))
    with pytest.raises(RuntimeError, match="withheld"):
        linefront.bound(tmp_path)
    assert linefront.load(tmp_path).bounds == saved.bounds


def test_ctrl_c_keeps_what_is_proved(saved, monkeypatch):
    raise_makespan = front._Prover.raise_makespan
    monkeypatch.setattr(
        front._Prover, "raise_makespan", lambda *given: (raise_makespan(*given), signal.raise_signal(signal.SIGINT))[0]
    )
    result = linefront.bound(saved, time_limit=600)
    assert result.run["bounding_ended_by"] == "interrupted"
    assert result.bounds[0] > saved.bounds[0]


def test_a_search_stops_when_it_meets_the_bound_from_a_thread():
    result = linefront.solve(UNEVEN, time_limit=200, settings={"bound": True}, **QUIET)
    assert (result.run["stopped_by"], result.bounds) == ("bounds", (30 * HOUR, 0))
    assert "background-task" not in [thread.name for thread in threading.enumerate()]


def test_a_search_stops_when_it_meets_the_bound_from_a_ray_task():
    with connect(None):
        result = linefront.solve(UNEVEN, time_limit=200, backend="ray", track=False, settings={"bound": True})
    assert (result.run["stopped_by"], result.bounds) == ("bounds", (30 * HOUR, 0))


def test_a_search_by_generations_runs_on_as_it_would_without():
    plain, bounded = (linefront.solve(UNEVEN, generations=60, settings={"bound": on}, **QUIET) for on in (False, True))
    assert (bounded.run["stopped_by"], bounded.run["evaluations"]) == ("generations", plain.run["evaluations"])
    assert bounded.schedules == plain.schedules


def test_a_failure_beside_the_search_does_not_cost_its_result(monkeypatch, caplog):
    monkeypatch.setattr(front, "tighten", lambda *_: 1 / 0)
    assert linefront.solve(UNEVEN, time_limit=1.5, settings={"bound": True}, **QUIET).run["stopped_by"] == "time_limit"
    assert "tightened no further" in caplog.text


def test_the_curve_keeps_only_what_adds_to_it():
    bounds = Bounds(10, 5).raised(tardiness=9, cap=20).raised(tardiness=8, cap=15).raised(tardiness=30, cap=12)
    assert bounds.curve == ((12, 30), (20, 9))
    assert [bounds.tardiness_by(makespan) for makespan in (12, 13, 20, 21)] == [30, 9, 9, 5]
    assert [bounds.makespan_within(tardiness) for tardiness in (30, 29, 9, 8)] == [10, 13, 13, 21]
    assert bounds.raised(makespan=13).curve == ((20, 9),)
    assert bounds.raised(tardiness=9).curve == ((12, 30),)


def test_a_weak_bound_is_put_in_words_with_the_hours_at_stake(saved):
    plan = replace(saved.solutions[0], makespan=20 * HOUR, tardiness=12 * HOUR)
    lines = standing(replace(saved, solutions=(plan,), bounds=(19 * HOUR, 0)))
    assert "(gap 5.0%, or 1.00 h)" in lines[0] and "too weak to judge by: anything up to 12.00 h" in lines[0]
    assert "100" not in lines[0] and "linefront bound" in lines[1]
    words = savings(saved.instance, Bounds(18 * HOUR, 0, ((20 * HOUR, 9 * HOUR),)), plan)
    assert "3.00 h of tardiness" in words and "2.00 h sooner" in words
