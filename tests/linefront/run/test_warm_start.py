import pytest
from typer.testing import CliRunner

import linefront
from linefront import Job
from linefront.cli import app
from linefront.model.input_options import InputOptions
from linefront.run.warm_start import open_warm_start
from tests.support import random_instance

QUICK = {"backend": "inline", "track": False, "islands": 2}
JOBS = [Job("A/B", 2, release=5), Job("A/T", 1, after=["A/B"]), Job("C", {"two": 3}), Job("D", 1)]
BOOK = linefront.build(JOBS, ["one", "two"])


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(text, tmp_path):
    (tmp_path / "plan.csv").write_text(text.replace(" ", "\n"))
    return open_warm_start("plan.csv", BOOK, InputOptions())


def covers(result, plans):
    return all(any(n.makespan <= o.makespan and n.tardiness <= o.tardiness for n in result.solutions) for o in plans)


@pytest.mark.parametrize("seed", range(3, 9))
def test_no_point_of_an_earlier_front_is_lost(seed, caplog):
    book = random_instance(seed, jobs=30, lines=3)
    earlier = linefront.solve(book, generations=4, out="earlier", **QUICK)
    assert not covers(linefront.solve(book, generations=0, **QUICK), earlier.solutions)
    for source in (earlier, "earlier", "earlier/schedules.csv"):
        assert covers(linefront.solve(book, generations=0, start_from=source, **QUICK), earlier.solutions)
    assert linefront.solve(book, generations=1, start_from="earlier/plan.xlsx", **QUICK).run["start_from"]["plans"] == 1
    assert "repaired" not in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "job,line A/T,two C,two A/B,one D,one",
        "Seq,Order,Side,Machine 2,C,,two 2,D,,one 1,A,T,two 1,A,B,one",
        "job,line,end D,one,9 C,two,20 A/B,one,8 A/T,two,10",
    ],
)
def test_a_list_without_starts_keeps_the_order_of_each_line(text, tmp_path):
    warm = opened(text, tmp_path)
    ((line, _, start, _),) = warm.plans
    assert (line.tolist(), (start / 3600).tolist(), warm.repairs) == ([0, 1, 1, 0], [5, 7, 8, 7], [])


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("job,line D,one D,two Z,one C,one A/T,three", ["again", "left out: Z", "C (one)", "(three)", "time: A/B"]),
        ("job,line A/T,one A/B,one C,two D,two", ["precedence forbids"]),
        ("job,line,start A/B,one,0 A/T,one,9 C,two,0 D,two,1", ["2 jobs unable to start as early as listed"]),
        ("job,line,setup_start,start,end A/B,one,5,5,7 A/T,one,7,7,8 C,two,0,0,3 D,two,1,1,2", ["overlap: D"]),
    ],
)
def test_what_does_not_fit_is_repaired_and_told(text, told, tmp_path, caplog):
    repairs = opened(text, tmp_path).repairs
    assert len(repairs) == len(told) and all(words in repair for words, repair in zip(told, repairs, strict=True))
    assert linefront.solve(BOOK, start_from="plan.csv", generations=1, **QUICK).run["start_from"]["repairs"] == repairs
    assert all(repair in caplog.text for repair in repairs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,line X,one", "none of the book's jobs"),
        ("name,place D,one", "holds no plan"),
        ("job,line,start D,one,soon", "row 2, column start"),
    ],
)
def test_what_is_no_plan_for_this_book_is_refused(text, message, tmp_path):
    with pytest.raises(linefront.InputError, match=message):
        opened(text, tmp_path)


def test_the_command_starts_from_a_result_and_resumes_only_with_the_same():
    def solve(words):
        command = f"solve book --backend inline --no-track --islands 1 {words}".split()
        assert CliRunner().invoke(app, command, catch_exceptions=False).exit_code == 0

    CliRunner().invoke(app, ["generate", "book", "--jobs", "30", "--lines", "3"])
    solve("--out first --generations 3")
    solve("--out second --generations 1 --start-from first --seed 2")
    solve("--out second --generations 2 --resume")
    assert covers(second := linefront.load("second"), linefront.load("first").solutions)
    assert second.run["start_from"]["from"] == "first"
    with pytest.raises(linefront.InputError, match="started from no plan"):
        solve("--out first --resume --start-from second")
