import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest

from linefront import storage
from linefront.report import write_reports
from tests.linefront.report.cases import small_result


@pytest.fixture
def folder(tmp_path):
    storage.save(small_result(), tmp_path / "result")
    return tmp_path / "result"


def python(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)


def test_rebuilds_everything_for_the_chosen_solution(folder):
    done = python("-m", "linefront", "report", folder, "--solution", 1)
    assert done.returncode == 0, done.stderr
    assert "Solution 1 of 2: makespan 15.00 h, total tardiness 5.00 h" in done.stdout
    assert '"opening":1' in (folder / "report.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook(folder / "plan.xlsx")["L1"]["A2"].value.startswith("Solution 1.")
    for name in ("front", "gantt"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert ElementTree.parse(folder / f"{name}.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(("focus", "solution"), [("makespan", 1), ("tardiness", 2)])
def test_the_reports_open_on_the_end_in_focus(tmp_path, focus, solution):
    write_reports(replace(small_result(), run={"settings": {"search": {"focus": focus}}}), tmp_path)
    assert f'"opening":{solution}' in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["L1"]["A2"].value.startswith(f"Solution {solution}.")


@pytest.mark.parametrize("solution", [0, 3])
def test_refuses_a_solution_that_is_not_on_the_front(folder, solution):
    done = python("-m", "linefront", "report", folder, "--solution", solution, "--out", folder / "other")
    assert (done.returncode, done.stderr) == (
        2,
        f"error: there is no solution {solution}: the front runs from 1 to 2\n",
    )
    assert not (folder / "other").exists()


def test_the_reports_of_every_solve_import_nothing_slow(folder):
    script = """
import pathlib, sys
from linefront import storage
from linefront.report import write_reports
write_reports(storage.load(sys.argv[1]), pathlib.Path(sys.argv[1]))
print(sorted({"matplotlib", "pandas"} & set(sys.modules)))
"""
    assert python("-c", script, folder).stdout == "[]\n"
