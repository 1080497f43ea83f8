"""What a planner reads: report.html, plan.xlsx and figures. Only `figures` imports matplotlib."""

from pathlib import Path

from linefront.model.result import ResultData
from linefront.report.page import write_page
from linefront.report.workbook import write_workbook
from linefront.storage.edits import set_aside_if_edited


def write_reports(result: ResultData, folder: Path, solution: int | None = None) -> Path | None:
    """Write report.html and plan.xlsx for `solution` (counted from 1), or for the suggested one.

    A plan.xlsx that someone has edited is kept under another name, which is returned.
    """
    write_page(result, folder / "report.html", solution)
    kept = set_aside_if_edited(folder / "plan.xlsx")
    write_workbook(result, folder / "plan.xlsx", solution)
    return kept
