"""linefront solve"""

from pathlib import Path
from typing import Annotated, Any

import typer

import linefront
from linefront.cli import options

_START_FROM = "Also start from these plans: a result folder, or a table with the columns job and line."


@options.searching
def command(
    book: options.Book,
    start_from: Annotated[Path | None, typer.Option("--start-from", metavar="RESULT_OR_PLAN", help=_START_FROM)] = None,
    *,
    search: dict[str, Any],
) -> None:
    """Find the plans that trade makespan against total tardiness."""
    search["out"] = options.out_or_new(search["out"], book)
    options.finish(linefront.solve(book, start_from=start_from, **search))
