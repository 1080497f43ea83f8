"""`linefront study`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import linefront
from linefront.cli import options


def command(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study's TOML file, or paper, islands or defaults.")],
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The study folder. Trials that it holds are not run again.")
    ],
    budget: Annotated[
        int | None, typer.Option("--budget", metavar="N", help="Tune adaptively, with at most so many trials.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the trials and the expected time.")] = False,
    assignments: options.Assignments = None,
    backend: Annotated[
        str | None, typer.Option("--backend", metavar="ray|inline", help="Ray tasks (the default) or threads.")
    ] = None,
    address: options.Address = None,
    tracking_uri: options.TrackingUri = None,
    no_track: options.NoTrack = False,
) -> None:
    """Compare settings over instances and seeds, and rank or tune them."""
    from linefront.console.progress import Terminal
    from linefront.study import running

    flags = options.overrides(
        assignments, backend=backend, address=address, tracking_uri=tracking_uri, no_track=no_track
    )
    if dry_run:
        running.preview(study, out, flags, Terminal(notes=sys.stdout), budget)
        return
    result = linefront.run_study(study, out, settings=flags, progress=True, budget=budget)
    if result.interrupted:
        raise typer.Exit(options.INTERRUPTED)
    if "failed" in result.trials["status"].to_pylist():
        raise typer.Exit(options.FAILED)
