"""`linefront report`: rebuild the page, the workbook and the figures from a result folder."""

import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

FILES = ("report.html", "plan.xlsx", "front.png", "front.svg", "gantt.png", "gantt.svg")


def command(
    folder: Annotated[Path, typer.Argument(metavar="RESULT", help="A folder written by solve, replan or exact.")],
    solution: Annotated[
        int | None,
        typer.Option(metavar="N", help="The solution to hand to the floor, as in front.csv. [default: the suggested]"),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write. [default: RESULT]")] = None,
) -> None:
    """Rebuild report.html and plan.xlsx from a result, and draw the front and a Gantt chart as PNG and SVG."""
    import linefront
    from linefront.console.terminal import printable
    from linefront.model import units
    from linefront.report import write_reports
    from linefront.report.choice import chosen
    from linefront.report.figures import write_figures

    result = linefront.load(folder)
    number = chosen(result, solution)
    out = out or folder
    out.mkdir(parents=True, exist_ok=True)
    if kept := write_reports(result, out, solution):
        print(printable(f"plan.xlsx had been edited, so it is kept as {kept}"))
    with warnings.catch_warnings(record=True) as caught:  # matplotlib warns of every character it has no font for
        warnings.simplefilter("always", UserWarning)
        write_figures(result, out, solution)
    lacking = "no installed font has all the characters of the names, so the figures show boxes for some"
    for message in dict.fromkeys(lacking if "Glyph" in str(w.message) else str(w.message) for w in caught):
        print(printable(f"warning: {message}"), file=sys.stderr)

    schedule = result.solutions[number - 1]
    makespan, tardiness = (units.text(result.instance, ticks) for ticks in (schedule.makespan, schedule.tardiness))
    which = f"Solution {number} of {len(result.solutions)}{' (suggested)' if solution is None else ''}"
    print(f"{which}: makespan {makespan}, total tardiness {tardiness}")
    print(printable(f"Wrote {', '.join(FILES)} in {out}"))
