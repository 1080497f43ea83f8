"""linefront exact"""

from pathlib import Path
from typing import Annotated

import typer

from linefront.cli import options


def command(
    book: options.Book,
    out: options.Out = None,
    time_limit: Annotated[
        float | None, typer.Option("--time-limit", metavar="SECONDS", help="For the whole front. Default: 60.")
    ] = None,
    workers: Annotated[int | None, typer.Option("--workers", metavar="N", help="CP-SAT's threads. Default: 8.")] = None,
    start_from: Annotated[
        Path | None, typer.Option("--start-from", metavar="DIR", help="A result for this book, to prove or improve.")
    ] = None,
    seed: options.Seed = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Find a small book's whole front with CP-SAT, and say which points are proved."""
    from linefront.exact import WORKERS, require_ortools

    require_ortools()
    import linefront
    from linefront.console.progress import Terminal
    from linefront.console.summary import summary
    from linefront.console.terminal import printable
    from linefront.exact import running
    from linefront.run.destination import Destination
    from linefront.storage.config import load_settings

    settings = load_settings(config, options.overrides(assignments, time_limit=time_limit, seed=seed))
    instance, starts = linefront.read(book, settings=settings), linefront.load(start_from) if start_from else None
    destination = Destination.at(options.out_or_new(out, book, "-exact"), overwrite=overwrite)
    result = running.run(instance, settings, WORKERS if workers is None else workers, starts, destination, Terminal())
    print(printable(f"\n{summary(result)}\n{running.proof(result)}\nSaved in {destination.folder}."))
    options.finish(result)
