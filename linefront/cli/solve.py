"""linefront solve"""

from typing import Annotated

import typer

from linefront.cli import options


def command(
    book: options.Book,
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
    resume: Annotated[bool, typer.Option("--resume", help="Carry on, or extend, the run in --out.")] = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Find the plans that trade makespan against total tardiness."""
    from linefront import api
    from linefront.console.progress import Terminal
    from linefront.run import solving
    from linefront.run.destination import Destination

    overrides = options.overrides(
        assignments,
        time_limit=time_limit,
        generations=generations,
        seed=seed,
        islands=islands,
        backend=backend,
        address=address,
        tracking_uri=tracking_uri,
        no_track=no_track,
    )
    destination = Destination.at(out, overwrite=overwrite, resume=resume, default_name=book.resolve().stem)
    settings = destination.settings(config, overrides)
    instance = api.read(book, settings=settings)
    options.finish(solving.run(instance, settings, destination, listener=Terminal(), catch_signals=True))
