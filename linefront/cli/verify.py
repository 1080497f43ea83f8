"""linefront verify"""

from pathlib import Path
from typing import Annotated

import typer

from linefront.cli import options

MAX_LISTED = 50


def command(
    book: options.Book,
    schedules: Annotated[
        Path, typer.Argument(metavar="SCHEDULES", help="schedules.csv, a plan.xlsx (edited or not) or a result folder.")
    ],
    result: Annotated[
        Path | None,
        typer.Option("--result", metavar="DIR", help="The result that the file came from, if it has been moved."),
    ] = None,
    list_all: Annotated[bool, typer.Option("--all", help=f"List every fault, not the first {MAX_LISTED}.")] = False,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Score schedules against an order book, and name each rule that they break."""
    from linefront.console.terminal import printable
    from linefront.model import units
    from linefront.model.words import counted
    from linefront.verifying import verdicts as verifying

    context, source = verifying.context_for(schedules, result)
    instance, input_options = verifying.opened(book, context, config, options.overrides(assignments))
    verdicts = verifying.judge(instance, schedules, input_options)
    if source:
        print(printable(f"Judged with the settings and any frozen work of the run in {source}."))
    listed = 0
    for verdict in verdicts:
        makespan, tardiness = (
            units.text(instance, round(value * instance.ticks_per_unit))
            for value in (verdict.makespan, verdict.total_tardiness)
        )
        name, count = f"Solution {verdict.solution}" if verdict.solution else "The plan", len(verdict.faults)
        outcome = counted(count, "fault") if count else "feasible"
        print(printable(f"{name}: makespan {makespan}, total tardiness {tardiness}, {outcome}"))
        for fault in verdict.faults[: None if list_all else MAX_LISTED - listed]:
            print(printable(f"  {fault}"))
            listed += 1
    if hidden := sum(len(verdict.faults) for verdict in verdicts) - listed:
        print(f"{hidden:,} more not listed; --all lists them.")
    if listed:
        raise typer.Exit(options.FAILED)
