import pytest
from typer.testing import CliRunner

import linefront
from linefront.cli import app
from linefront.report.choice import suggested
from tests.support import BOOKS

QUICK = {"backend": "inline", "track": False, "islands": 2}
BOOK = linefront.generate(20, 3, "balanced", 2, 1)


@pytest.mark.parametrize("focus", ["makespan", "tardiness"])
def test_the_end_in_focus_is_suggested_and_kept_on_resuming(focus, tmp_path):
    linefront.solve(BOOK, focus=focus, generations=2, out=tmp_path, **QUICK)
    with pytest.raises(linefront.InputError, match=f"search.focus was {focus} and is now front"):
        linefront.solve(BOOK, focus="front", out=tmp_path, resume=True)
    linefront.solve(BOOK, generations=3, out=tmp_path, resume=True)
    result = linefront.load(tmp_path)
    again = linefront.replan(BOOK, result, now=1, move_cost=0.1, focus=focus, generations=2, **QUICK)
    for each in (result, again):
        values = [getattr(plan, focus) for plan in each.solutions]
        assert each.focus == focus and values[each.focused_solution - 1] == min(values)
        assert suggested(each) == each.focused_solution


def test_a_run_stops_at_the_bound_in_focus_alone(capsys):
    jobs = [linefront.Job(name, {"A": 1, "B": 1}, product_type=name, due=99) for name in "abcde"]
    book = linefront.build(jobs, ["A", "B"], setups=1)
    assert linefront.solve(book, focus="makespan", generations=1, **QUICK).run["evaluations"] > 0
    result = linefront.solve(book, focus="tardiness", time_limit=200, progress=True, **QUICK)
    assert result.run["stopped_by"] == "bounds" and result.solutions[0].makespan > result.bounds[0]
    assert "The lower bound on tardiness was reached" in "".join(capsys.readouterr())


def test_only_the_bound_in_focus_is_tightened():
    for focus, raised in (("makespan", [True, False]), ("tardiness", [False, True])):
        result = linefront.solve(BOOKS / "tiny-setups-a", focus=focus, generations=2, **QUICK)
        tight = linefront.bound(result, time_limit=60)
        assert [new > old for new, old in zip(tight.bounds, result.bounds, strict=True)] == raised


def test_the_flag_names_its_choices():
    with pytest.raises(linefront.InputError, match=r"makespan.*tardiness"):
        CliRunner().invoke(app, ["solve", "book", "--focus", "lateness"], catch_exceptions=False)
