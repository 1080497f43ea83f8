"""`linefront upload`."""

from pathlib import Path
from typing import Annotated

import typer

from linefront.cli import options


def command(
    folder: Annotated[Path, typer.Argument(metavar="RESULT", help="A result folder or a study folder.")],
    tracking_uri: options.TrackingUri = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
) -> None:
    """Record a saved result or study in MLflow. Doing so again adds nothing twice."""
    from island.archipelago.errors import RunError
    from linefront import storage
    from linefront.console.terminal import printable
    from linefront.storage.config import load_settings
    from linefront.tracking.records import Record
    from linefront.tracking.target import DEFAULT_EXPERIMENT
    from linefront.tracking.tracker import LONG_PATIENCE, Tracker

    if is_study := (folder / "study.json").exists():
        from linefront.study.folder import StudyFolder
        from linefront.study.recording import Recorder

        marker, rows = StudyFolder(folder).read_trials()
        experiment = marker["params"].get("tracking.experiment")
    else:
        experiment = storage.load(folder).run.get("settings", {}).get("tracking", {}).get("experiment")
    # The store is never taken from the folder: a folder from someone else must not decide where things are sent.
    base = {"tracking": {"experiment": experiment}} if experiment not in (None, DEFAULT_EXPERIMENT) else None
    flags = options.overrides(assignments, tracking_uri=tracking_uri)
    settings = load_settings(config, flags, base=base)
    failures: list[str] = []
    with Tracker(settings.tracking.model_copy(update={"enabled": True}), failures.append, LONG_PATIENCE) as tracker:
        tracker.saved_in = folder
        if is_study:
            Recorder(tracker, StudyFolder(folder), marker).finish(rows)
        else:
            tracker.send(Record(""), folder)
    if failures:
        raise RunError(failures[0])
    print(printable(f"Recorded {folder}.\nDashboard: {tracker.dashboard}"))
