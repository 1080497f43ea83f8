"""linefront replan"""

from pathlib import Path
from typing import Annotated, Any

import typer

import linefront
from linefront.cli import options
from linefront.replanning import MOVE_COST

_MOVE_COST = f"What moving a job costs, as tardiness. With 0, jobs move freely. Default: {MOVE_COST:g}."


@options.searching
def command(
    book: options.Book,
    earlier: Annotated[
        Path, typer.Argument(metavar="EARLIER", help="The earlier result's folder, or an edited plan.xlsx in it.")
    ],
    now: Annotated[
        str, typer.Option("--now", metavar="TIME", help="Hours from the plan's start, or a date and a time of day.")
    ],
    solution: Annotated[
        int | None,
        typer.Option("--solution", metavar="N", help="The solution that the floor follows. Default: the suggested."),
    ] = None,
    freeze: Annotated[
        float, typer.Option("--freeze", metavar="HOURS", help="Also leave alone what is to begin within this time.")
    ] = 0,
    unfreeze: Annotated[
        list[str] | None,
        typer.Option("--unfreeze", metavar="JOB", help="A job that has not begun, whatever the plan says. Repeatable."),
    ] = None,
    move_cost: Annotated[
        float | None,
        typer.Option("--move-cost", metavar="HOURS", help=_MOVE_COST),
    ] = None,
    *,
    search: dict[str, Any],
) -> None:
    """Plan a changed book again from now on, leaving finished and running jobs alone."""
    search["out"] = options.out_or_new(search["out"], book, "-replan")
    floor: dict[str, Any] = {"now": now, "solution": solution, "freeze": freeze, "unfreeze": unfreeze or ()}
    options.finish(linefront.replan(book, earlier, move_cost=move_cost, **floor, **search))
