"""linefront replan"""

from pathlib import Path
from typing import Annotated

import typer

from linefront.cli import options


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
    out: options.Out = None,
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    seed: options.Seed = None,
    islands: options.Islands = None,
    backend: options.Backend = None,
    address: options.Address = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
    tracking_uri: options.TrackingUri = None,
    no_track: options.NoTrack = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Plan a changed book again from now on, leaving finished and running jobs alone."""
    from linefront.console.progress import Terminal
    from linefront.replanning import running
    from linefront.run.destination import Destination

    search = {"time_limit": time_limit, "generations": generations, "seed": seed, "islands": islands}
    result = running.run(
        book,
        earlier,
        now=now,
        solution=solution,
        freeze=freeze,
        unfreeze=unfreeze or (),
        config=config,
        overrides=options.overrides(
            assignments, backend=backend, address=address, tracking_uri=tracking_uri, no_track=no_track, **search
        ),
        destination=Destination.at(out, overwrite=overwrite, default_name=f"{book.resolve().stem}-replan"),
        listener=Terminal(),
    )
    options.finish(result)
