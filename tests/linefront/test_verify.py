import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import datetime, timedelta

import openpyxl
import pytest

import linefront
from decode.instance import InputError
from tests.support import random_instance

QUICK = {"generations": 1, "backend": "inline", "islands": 1, "track": False}
ORDERS = """Zettel,ProductType,WO_Qty,DueTime,SMT_StartTime,NL1,NL2
=A1,p,200,3,2,100,0
[b]0042,q,300,4,2,100,100
"""


def run(*arguments):
    return subprocess.run([sys.executable, "-m", "linefront", *arguments], capture_output=True, text=True, check=False)


def rules(verdict):
    return [fault.split(":")[0] for fault in verdict.faults]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """A book that only its settings can read, and a result that is feasible only under them."""
    folder = tmp_path_factory.mktemp("solved")
    (folder / "book.csv").write_text(ORDERS)
    settings = {"input.columns.WorkOrder": "Zettel", "input.setup_hours": 1, "rules.setup_ahead": True}
    instance = linefront.read(folder / "book.csv", settings=settings)
    linefront.solve(instance, settings=settings, out=folder / "out", **QUICK)
    return folder


@pytest.fixture
def here(solved, tmp_path, monkeypatch):
    shutil.copytree(solved, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def edit(path, change):
    workbook = openpyxl.load_workbook(path)
    change(workbook)
    workbook.save(path)


@pytest.mark.parametrize("seed", range(4))
def test_every_file_of_a_result_reads_back_with_its_objectives(seed, tmp_path):
    instance = random_instance(seed, features=["shifts", "resources", "lags", "weights"])
    instance = replace(
        instance,
        lines=("a/b", "Front", "線" * 40),
        plan_start=datetime(2027, 3, 1) if seed % 2 else None,
        ticks_per_unit=1 if seed == 2 else 3600,
    )
    result = linefront.solve(instance, out=tmp_path, **QUICK)
    front = [(row["makespan"], row["total_tardiness"], ()) for row in result.front.to_pylist()]
    for name in ("", "schedules.csv", "schedules.parquet", "plan.xlsx"):
        found = [(v.makespan, v.total_tardiness, v.faults) for v in linefront.verify(instance, tmp_path / name)]
        assert found == front or (name == "plan.xlsx" and len(found) == 1 and found[0] in front)


def test_the_settings_of_the_run_apply(here):
    assert linefront.verify("book.csv", "out")[0].faults == ()
    assert rules(linefront.verify("book.csv", "out", settings={"rules.setup_ahead": False})[0]) == ["release"] * 2
    shutil.copy("out/plan.xlsx", "mailed.xlsx")
    assert linefront.verify("book.csv", "mailed.xlsx", result="out")[0].faults == ()


def test_a_row_pasted_on_another_sheet_is_on_that_line(here):
    def move(workbook):
        workbook["NL2"].append([cell.value for cell in workbook["NL1"][4]])
        workbook["NL2"]["A5"].data_type = "s"
        workbook["NL1"].delete_rows(4)
        workbook.create_sheet("Notes").append(["Job", "Remark"])
        workbook.create_sheet("Empty")

    edit("out/plan.xlsx", move)
    (verdict,) = linefront.verify("book.csv", "out/plan.xlsx")
    assert sorted(rules(verdict)) == ["eligibility", "overlap"]


def test_an_edited_plan_is_scored_and_can_be_replanned_from(here):
    def delay(workbook):
        for cell in workbook["NL2"][4][1:4]:
            cell.value += 1.5

    edit("out/plan.xlsx", delay)
    (verdict,) = linefront.verify("book.csv", "out/plan.xlsx")
    assert (verdict.makespan, verdict.total_tardiness, verdict.faults) == (6.5, 3.5, ())
    assert linefront.replan("book.csv", "out/plan.xlsx", now=5, **QUICK).front["makespan"].to_pylist() == [6.5]


def test_an_edited_plan_outlives_the_result_that_it_came_from(here):
    edit("out/plan.xlsx", lambda workbook: workbook.create_sheet("Mine"))
    for _ in range(2):
        linefront.load("out").save("out", overwrite=True)
    (kept,) = (here / "out").glob("plan-edited-*.xlsx")
    assert "Mine" in openpyxl.load_workbook(kept).sheetnames


def test_typed_dates_are_read(tmp_path):
    start = datetime(2027, 3, 1)
    instance = replace(random_instance(0, jobs=1, lines=1, features=[]), plan_start=start)
    end = start + timedelta(hours=10, seconds=int(instance.run_time[0, 0]))
    (tmp_path / "plan.csv").write_text(f"Job;Line;Setup start;Start;End\nW0/T;nl 1;1,5;1 March 2027 10:00;{end}\n")
    assert linefront.verify(instance, tmp_path / "plan.csv")[0].faults == ()


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("=A1", "=A2", ["unknown job", "missing job", "objective"]),
        ("=A1,NL1", "=A1,NL9", ["unknown line", "missing job", "objective"]),
        ("[b]0042", "=A1", ["repeated job", "missing job", "objective", "objective"]),
        ("5.000000", "4.000000", ["run time", "objective", "objective"]),
    ],
)
def test_rows_that_do_not_fit_the_book_are_faults(here, old, new, expected):
    path = here / "out/schedules.csv"
    path.write_text(path.read_text().replace(old, new))
    assert rules(linefront.verify("book.csv", path)[0]) == expected


def test_a_solution_without_a_schedule_is_a_fault(here):
    with (here / "out/front.csv").open("a") as front:
        front.write("2,9.000000,0.000000\n")
    assert rules(linefront.verify("book.csv", "out")[1]) == ["missing solution"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5.000000", "soon", "row 3, column end"),
        ("5.000000", "", "row 3, column end: is blank"),
        ("5.000000", "2027-03-01 08:00", "no plan start"),
        (",end", ",stop", "there is no column end"),
        ("job,", "what,", "holds no schedule"),
    ],
)
def test_a_file_that_cannot_be_read_is_bad_input(here, old, new, message):
    path = here / "out/schedules.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        linefront.verify("book.csv", path)


def test_exit_statuses(here):
    assert run("verify", "book.csv", "out/schedules.csv").returncode == 0
    broken = run("verify", "book.csv", "out/schedules.csv", "--set", "input.setup_hours=3")
    assert broken.returncode == 1 and "setup: [b]0042 needs 3 h" in broken.stdout
    missing = run("verify", "book.csv", "nothing.csv")
    assert missing.returncode == 2 and "Traceback" not in missing.stderr


def test_the_referee_accepts_a_result(shared, tmp_path):
    plant = shared / "plants/week-a"
    linefront.solve(linefront.read(plant), out=tmp_path, **QUICK)
    assert subprocess.run([sys.executable, shared / "tools/referee.py", plant, tmp_path], check=False).returncode == 0


def test_a_workbook_carries_its_settings_and_the_state_of_a_replan(tmp_path):
    """The start is given as a setting, and the line is left set up for an order that is no longer in the book."""
    header, first, second = "WorkOrder,ProductType,RunHours,DueTime\n", "A 1,p,2,3\n", "B 1,q,2,9\nC,q,2,9\n"
    for name, rows, setups in (("before", first + second, "p,q,1\nq,p,1\nSTART,p,0\n"), ("after", second, "")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "orders.csv").write_text(header + rows)
        (tmp_path / name / "setups.csv").write_text(f"From,To,Hours\nSTART,q,4\n{setups}")
    settings = {"input.plan_start": "2027-03-01 06:00"}
    earlier = linefront.solve(tmp_path / "before", settings=settings, out=tmp_path / "first", **QUICK)
    downloaded = shutil.copy(tmp_path / "first" / "plan.xlsx", tmp_path)
    assert linefront.verify(tmp_path / "before", downloaded)[0].faults == ()
    for now in (2, 2.5):
        linefront.replan(tmp_path / "after", earlier, now=now, out=tmp_path / "second", overwrite=True, **QUICK)
        workbook = openpyxl.load_workbook(tmp_path / "second" / "plan.xlsx")
        workbook.save(downloaded)
        assert [(v.makespan, v.faults) for v in linefront.verify(tmp_path / "after", downloaded)] == [(7, ())]

    workbook.worksheets[1]["B4"] = datetime(2027, 3, 1, 7)
    workbook.save(downloaded)
    assert rules(linefront.verify(tmp_path / "after", downloaded)[0]) == ["frozen"]
    for text, message in (("{", "sheet Linefront, row 1: .* damaged"), ('{"format_version":99}', "upgrade")):
        workbook["Linefront"]["B1"] = text
        workbook.save(downloaded)
        with pytest.raises(InputError, match=message):
            linefront.verify(tmp_path / "after", downloaded)


def test_a_schedule_is_verified_and_started_from_as_it_is():
    book = linefront.build([linefront.Job("A", 2, due=1), linefront.Job("B", 1)], ["L"])
    plan = linefront.to_schedule(book, [0, 1], [0, 0])
    assert linefront.verify(book, plan) == [linefront.Verdict("", 3, 1, ())]
    assert linefront.solve(book, start_from=plan, **QUICK).kept_solutions == [1]
    assert rules(linefront.verify(book, replace(plan, setup_start=plan.start * 0))[0]) == ["overlap"]
    for wrong, message in (({"end": plan.end[:1]}, "has 2 jobs"), ({"line": plan.line + 1}, "puts A on line 1")):
        with pytest.raises(InputError, match=message):
            linefront.verify(book, replace(plan, **wrong))
        with pytest.raises(InputError, match=message):
            linefront.solve(book, start_from=replace(plan, **wrong), **QUICK)
