"""`linefront study`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from linefront.cli import options

if TYPE_CHECKING:
    from linefront.study.analysis import StudyResult

SHOWN = 20
VERDICTS = {
    "within noise": "within noise: these seeds cannot tell the setting from the best one.",
    "too few seeds": "too few seeds: it takes two or more on each instance to tell a difference from noise.",
    "incomplete": "incomplete: not ranked, for want of a finished trial on some instance.",
}


def command(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study's TOML file, or paper or islands.")],
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The study folder. Trials that it holds are not run again.")
    ],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the trials and the expected time.")] = False,
    assignments: options.Assignments = None,
    backend: Annotated[
        str | None, typer.Option("--backend", metavar="ray|inline", help="Ray tasks (the default) or threads.")
    ] = None,
    address: options.Address = None,
    tracking_uri: options.TrackingUri = None,
    no_track: options.NoTrack = False,
) -> None:
    """Compare settings over instances and seeds, and rank them."""
    from linefront.study.folder import StudyFolder
    from linefront.study.plan import make_plan
    from linefront.study.running import announced, execute

    flags = options.overrides(
        assignments, backend=backend, address=address, tracking_uri=tracking_uri, no_track=no_track
    )
    plan = make_plan(study, flags)
    if dry_run:
        StudyFolder(out).read_marker()
        with announced(plan, StudyFolder(out), _say):
            return
    result, dashboard = execute(plan, out, _say, _warn)
    _show(result)
    if dashboard:
        _say(f"Dashboard: {dashboard}")
    if result.interrupted:
        raise typer.Exit(options.INTERRUPTED)
    if failed := result.trials["status"].to_pylist().count("failed"):
        _warn(f"{failed} of {len(result.trials)} trials failed. trials.parquet has the causes; a restart tries again.")
        raise typer.Exit(options.FAILED)


def _show(result: "StudyResult") -> None:
    rows = result.ranking.to_pylist()
    _say(f"\n{'Rank':>4}  Hypervolume  {'95% interval':<16}  {'IGD+':<6}  Trials  {'Verdict':<13}  Setting")
    for row in rows[:SHOWN]:
        volume, low, high, distance = (
            "" if row[name] is None else f"{row[name]:.4f}" for name in ("hypervolume", "low", "high", "igd_plus")
        )
        interval = low and f"{low} to {high}"
        figures = f"{row['rank'] or '':>4}  {volume:>11}  {interval:<16}  {distance:<6}  {row['trials']:>6}"
        _say(f"{figures}  {row['verdict']:<13}  {row['setting']}")
    if len(rows) > SHOWN:
        _say(f"... and {len(rows) - SHOWN} more in ranking.csv")
    for verdict, meaning in VERDICTS.items():
        if any(row["verdict"] == verdict for row in rows[:SHOWN]):
            _say(meaning)
    _say(f"\nTables and plots: {result.folder}")
    if result.best:
        _say(f"Best settings, for solve --config: {result.best}")


def _say(text: str) -> None:
    from linefront.console.terminal import printable

    print(printable(text), flush=True)


def _warn(text: str) -> None:
    from linefront.console.terminal import printable

    print(f"warning: {printable(text)}", file=sys.stderr)
