"""Runs the trials that a study's folder does not hold yet, then ranks all that it holds."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

from island.archipelago.pool import RayPool, Task, ThreadPool
from island.archipelago.running import hosting
from linefront.console.progress import Listener, Terminal
from linefront.model.settings import Overrides, with_flags
from linefront.model.words import counted
from linefront.study import analysis, plots
from linefront.study.analysis import StudyResult
from linefront.study.design import Design, Trial, expected_seconds, make_design, trial_name
from linefront.study.folder import StudyFolder, run_trial
from linefront.study.recording import Recorder, study_params
from linefront.study.summary import summary
from linefront.tracking import Tracker


def run_study(
    study: str | Path | Mapping[str, Any],
    out: str | Path,
    *,
    settings: Overrides = None,
    backend: str | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    track: bool | None = None,
    progress: bool = False,
) -> StudyResult:
    """Run every combination of instances, settings and seeds, and rank the settings.

    After Ctrl-C, what has finished is ranked and returned.

    Args:
        study: A TOML file, a shipped study's name, or a dictionary with the keys of such a file.
        out: The study folder. Trials that it already holds are not run again.
        settings: On top of the study's own, in any form that `solve` takes.
        backend: "ray", the default, runs the trials as Ray tasks, and "inline" as threads.
        address: As for `solve`.
        tracking_uri: As for `solve`.
        track: As for `solve`.
        progress: Print what the command line prints.
    """
    flags = with_flags(settings, backend=backend, address=address, tracking_uri=tracking_uri, track=track)
    return execute(make_design(study, flags), Path(out), Terminal(notes=sys.stdout) if progress else Listener())[0]


def preview(study: str | Path, out: Path, overrides: Overrides, listener: Listener) -> None:
    """Say what `run_study` would do, and how long it would take."""
    design, folder = make_design(study, overrides), StudyFolder(out)
    folder.read_marker()
    with _announced(design, folder, listener):
        pass


def execute(design: Design, out: Path, listener: Listener) -> tuple[StudyResult, str | None]:
    """The result, and the way to the dashboard."""
    folder = StudyFolder(out)
    marker = folder.open(design.spec.name, study_params(design))
    with Tracker(design.settings.tracking, listener.warn) as tracker:
        recorder = Recorder(tracker, folder, marker)
        tracker.saved_in, interrupted = out, False
        try:
            with _announced(design, folder, listener) as (pool, trials):
                _run_trials(pool, trials, folder, recorder, listener)
        except KeyboardInterrupt:
            interrupted = True
            listener.note("Interrupted. Ranking the trials that have finished; the same command runs the rest.")
        rows = analysis.trial_rows(design, folder)
        ranking = analysis.ranking_rows(design, rows)
        result = analysis.write_tables(design, out, rows, ranking, interrupted)
        plots.write_plots(design, folder, rows, ranking)
        recorder.finish(rows)
        if design.settings.tracking.enabled:
            listener.note("The results are saved. Completing the record in MLflow.")
    listener.note("\n".join(summary(result)))
    if tracker.dashboard:
        listener.note(f"Dashboard: {tracker.dashboard}")
    if failed := sum(row["status"] == "failed" for row in rows):
        listener.warn(f"{failed} of {len(rows)} trials failed. trials.parquet has the causes; a restart tries again.")
    return result, tracker.dashboard


@contextmanager
def _announced(
    design: Design, folder: StudyFolder, listener: Listener
) -> Iterator[tuple[RayPool | ThreadPool, list[Trial]]]:
    """Say what there is to do and how long it will take, and give the pool and the trials to do it with."""
    trials = [trial for trial in design.trials if not folder.finished(trial)]
    sizes = {"instance": len(design.instances), "setting": len(design.variants), "seed": len(set(design.spec.seeds))}
    shape = " x ".join(counted(size, noun) for noun, size in sizes.items())
    listener.note(
        f"Study {design.spec.name}: {shape} = {counted(len(design.trials), 'trial')}, {len(trials):,} to run."
    )
    if any(key.startswith("migration.") for key in design.spec.vary) and all(t.islands == 1 for t in design.trials):
        listener.note("Note: every trial has one island, so migration has no effect. Set islands under [settings].")
    if not trials:
        yield ThreadPool(1), trials
        return
    with hosting(design.settings.named_backend, design.settings.address, listener.announce, listener.warn) as host:
        pool = host.pool()
        if not (nodes := pool.nodes()):
            listener.note("Expected time: unknown, as the cluster has no CPUs yet.")
            yield pool, trials
            return
        seconds = timedelta(seconds=max(1, round(expected_seconds(trials, nodes))))
        how = "about" if all(trial.settings.time_limit for trial in trials) else "very roughly"
        listener.note(
            f"Expected time: {how} {seconds} on {counted(sum(nodes), 'CPU')} of {counted(len(nodes), 'node')}."
        )
        if wide := sum(trial.islands > max(nodes) for trial in trials):
            listener.note(
                f"Note: no node has a CPU for each island of {counted(wide, 'trial')}. "
                f"Each gets {counted(max(nodes), 'CPU')} to itself, on which its islands take turns."
            )
        yield pool, trials


def _run_trials(
    pool: RayPool | ThreadPool, trials: list[Trial], folder: StudyFolder, recorder: Recorder, listener: Listener
) -> None:
    tasks = [Task(trial.islands, trial.instance, trial.settings) for trial in trials]
    began = time.monotonic()
    with closing(pool.run(run_trial, tasks)) as outcomes:
        for number, outcome in enumerate(outcomes, 1):
            trial = trials[outcome.index]
            if outcome.error:
                folder.save_failure(trial.id, outcome.error)
            else:
                folder.save(trial.id, outcome.value)
            state = "failed" if outcome.error else "finished"
            recorder.trial(trial.row() | {"status": state, "error": outcome.error})
            clock = timedelta(seconds=round(time.monotonic() - began))
            cause = f": {outcome.error}" if outcome.error else ""
            listener.note(f"[{number}/{len(trials)} {clock}] {state} {trial_name(trial.row())}{cause}")
