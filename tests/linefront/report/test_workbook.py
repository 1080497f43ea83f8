from dataclasses import replace
from datetime import timedelta

import numpy as np
import openpyxl
import pytest

import linefront
from decode.decoder import to_schedule
from decode.problem import pack
from linefront.report import write_reports
from linefront.report.workbook import write_workbook
from linefront.run.result import Result
from operators.construction import random_genomes
from tests.linefront.report.cases import CHINESE, FORMULA, LINES, MARKUP, MONDAY, H, small_result
from tests.support import FEATURES, LIMITS, random_instance


@pytest.fixture
def opened(tmp_path):
    def opened(result, solution=None):
        write_workbook(result, tmp_path / "plan.xlsx", solution)
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return opened


def rows(sheet):
    return list(sheet.iter_rows(min_row=3, values_only=True))


def test_the_front_sheet(opened):
    _, first, second, baseline = rows(opened(small_result(), 1)["Front"])
    assert first == pytest.approx((1, 15, 5, 2, 5, 13 / 28, 6 / 21, 6 / 11, "in this workbook"))
    assert second == pytest.approx((2, 16, 4, 2, 5, 13 / 30, 5 / 21, 7 / 11, "suggested"))
    assert baseline == pytest.approx((None, 21, 11, 3, 5, 13 / 40, 0, 0, "dispatch rule"))


def test_each_line_has_the_dispatch_list_of_the_suggested_solution(opened):
    book = opened(small_result())
    assert [(sheet["A1"].value, sheet["B1"].value) for sheet in book.worksheets[1:]] == [("Line", n) for n in LINES]
    assert rows(book["L1"]) == [
        ("Job", "Setup start", "Start", "End", "Product type", "Stencil", "Due", "Late (h)"),
        ("WO1/B", 2, 3, 6, "<b>A</b>", "S1", 4, 2),
        (FORMULA, 6, 7, 8, "{=1+1}", None, 20, None),
        (MARKUP, 8, 14, 16, "{=1+1}", "S2", None, None),
    ]


def test_a_dated_book_gets_dates(opened):
    job, *times = rows(opened(small_result(plan_start=MONDAY), 1).worksheets[2])[1][:4]
    assert (job, times) == (CHINESE, [MONDAY + timedelta(hours=hours) for hours in (0, 1, 4)])


def test_names_stay_text(opened):
    names = ("=1+1", "<r><t>x</t></r>", "<r>&</r>", "0042", "https://example.org")
    book = opened(small_result(jobs=names, name="=A1", lines=("=A1", "<r></r>")))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {*names, "=A1", "<r></r>"} <= {cell.value for cell in cells}


@pytest.mark.parametrize("lines", [("front", "History"), ("a/b", "A:B"), ("x" * 40, "x" * 41), ("'", "😀" * 31)])
def test_any_line_name_gets_a_sheet(opened, lines):
    book = opened(small_result(lines=lines))
    assert tuple(sheet["B1"].value for sheet in book.worksheets[1:]) == lines
    assert all(len(name.encode("utf-16-le")) <= 2 * 31 for name in book.sheetnames)


def test_an_edited_workbook_is_kept_and_an_untouched_one_is_replaced(tmp_path):
    result, plan = small_result(), tmp_path / "plan.xlsx"
    assert write_reports(result, tmp_path) is None
    assert write_reports(result, tmp_path, 1) is None
    for count in (1, 2):
        book = openpyxl.load_workbook(plan)
        book["L1"]["C4"] = 100 + count
        book.save(plan)
        assert write_reports(result, tmp_path) == tmp_path / f"plan-edited-{count}.xlsx"
    starts = [openpyxl.load_workbook(path)["L1"]["C4"].value for path in sorted(tmp_path.glob("*.xlsx"))]
    assert starts == [101, 102, 3]


@pytest.mark.parametrize("plan_start", [None, MONDAY])
def test_verify_reads_the_workbook_back_to_the_second(tmp_path, plan_start):
    instance = replace(random_instance(4, jobs=30, features=set(FEATURES) - {"frozen", *LIMITS}), plan_start=plan_start)
    genome = random_genomes(pack(instance), 1, np.random.default_rng(0))
    schedule = to_schedule(instance, pack(instance), genome.orders[0], genome.lines[0])
    write_workbook(Result(instance, (schedule,), schedule, (0, 0)), tmp_path / "plan.xlsx")
    (verdict,) = linefront.verify(instance, tmp_path / "plan.xlsx")
    assert not verdict.faults
    assert (verdict.makespan, verdict.total_tardiness) == (schedule.makespan / H, schedule.tardiness / H)


def test_verify_judges_a_row_by_the_sheet_it_was_moved_to(opened, tmp_path):
    result = small_result()
    book = opened(result, 1)
    assert book["L1"]["A6"].value == FORMULA
    book["L1"].delete_rows(6)
    book.worksheets[2].append([FORMULA, 14, 15, 16])
    book.worksheets[2]["A6"].data_type = "s"
    book.save(tmp_path / "plan.xlsx")
    (verdict,) = linefront.verify(result.instance, tmp_path / "plan.xlsx")
    assert verdict.makespan == 16
    assert [fault.split(" is ")[0] for fault in verdict.faults] == [f"overlap: {FORMULA}"]
