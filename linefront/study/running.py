"""Runs the trials that a study's folder does not hold yet, then ranks all that it holds."""

import itertools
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
from linefront.study.analysis import StudyResult
from linefront.study.design import Design, expected_seconds, make_design, trial_name
from linefront.study.folder import StudyFolder, run_trial
from linefront.study.grid import Grid
from linefront.study.recording import Recorder, study_params
from linefront.study.summary import summary
from linefront.study.tuning.course import Tuning
from linefront.study.tuning.race import FIRST_CASES
from linefront.tracking import Tracker

Course = Grid | Tuning
"""Hands out a study's trials step by step, and concludes from them."""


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
    budget: int | None = None,
) -> StudyResult:
    """Rank settings over instances and seeds: every combination, or those that an adaptive study finds worth running.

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
        budget: The most trials of an adaptive study, in place of the study's own `budget`.
    """
    flags = with_flags(settings, backend=backend, address=address, tracking_uri=tracking_uri, track=track)
    listener = Terminal(notes=sys.stdout) if progress else Listener()
    return execute(make_design(study, flags, budget), Path(out), listener)[0]


def preview(study: str | Path, out: Path, overrides: Overrides, listener: Listener, budget: int | None = None) -> None:
    """Say what `run_study` would do, and how long it would take."""
    design, folder = make_design(study, overrides, budget), StudyFolder(out)
    with _announced(design, _course(design, folder), listener):
        pass


def execute(design: Design, out: Path, listener: Listener) -> tuple[StudyResult, str | None]:
    """The result, and the way to the dashboard."""
    folder = StudyFolder(out)
    course = _course(design, folder)
    marker = folder.open(design.spec.name, study_params(design))
    with Tracker(design.settings.tracking, listener.warn) as tracker:
        recorder = Recorder(tracker, folder, marker)
        tracker.saved_in, interrupted = out, False
        try:
            with _announced(design, course, listener) as pool:
                _run_trials(pool, course, folder, recorder, listener)
        except KeyboardInterrupt:
            interrupted = True
            listener.note("Interrupted. Ranking the trials that have finished; the same command runs the rest.")
        result, rows = course.conclude(interrupted)
        recorder.finish(rows, interrupted)
        if design.settings.tracking.enabled:
            listener.note("The results are saved. Completing the record in MLflow.")
    listener.note("\n".join(summary(result)))
    if tracker.dashboard:
        listener.note(f"Dashboard: {tracker.dashboard}")
    if failed := sum(row["status"] == "failed" for row in rows):
        listener.warn(f"{failed} of {len(rows)} trials failed. trials.parquet has the causes; a restart tries again.")
    return result, tracker.dashboard


def _course(design: Design, folder: StudyFolder) -> Course:
    folder.read_marker()
    return Tuning(design, folder) if design.spec.budget else Grid(design, folder)


@contextmanager
def _announced(design: Design, course: Course, listener: Listener) -> Iterator[RayPool | ThreadPool]:
    """Say what there is to do and how long it will take, and give the pool to do it with."""
    trials, spec = course.to_run(), design.spec
    listener.note(f"Study {spec.name}: {course.outline()}, {len(trials):,} to run.")
    alone = "islands" not in spec.vary and all(trial.islands == 1 for trial in design.trials)
    if alone and any(key.startswith("migration.") for key in spec.vary):
        listener.note("Note: every trial has one island, so migration has no effect. Set islands under [settings].")
    if spec.budget and not design.held_out:
        listener.note("Note: without held_out instances, the confirmation says nothing about other books.")
    if not trials:
        yield ThreadPool(1)
        return
    with hosting(design.settings.named_backend, design.settings.address, listener.announce, listener.warn) as host:
        pool = host.pool()
        if not (nodes := pool.nodes()):
            listener.note("Expected time: unknown, as the cluster has no CPUs yet.")
            yield pool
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
        if spec.budget and (useful := sum(nodes) // (FIRST_CASES * trials[0].islands)) > spec.at_once:
            listener.note(f"Note: {spec.at_once} settings at once leave CPUs idle. at_once = {useful} would fill them.")
        yield pool


def _run_trials(
    pool: RayPool | ThreadPool, course: Course, folder: StudyFolder, recorder: Recorder, listener: Listener
) -> None:
    began, numbers, most = time.monotonic(), itertools.count(1), len(course.to_run())
    for trials in course.steps():
        tasks = [Task(trial.islands, trial.instance, trial.settings) for trial in trials]
        with closing(pool.run(run_trial, tasks)) as outcomes:
            for outcome in outcomes:
                trial = trials[outcome.index]
                if outcome.error:
                    folder.save_failure(trial.id, outcome.error)
                else:
                    folder.save(trial.id, outcome.value)
                state = "failed" if outcome.error else "finished"
                recorder.trial(trial.row() | {"status": state, "error": outcome.error})
                clock = timedelta(seconds=round(time.monotonic() - began))
                cause = f": {outcome.error}" if outcome.error else ""
                listener.note(f"[{next(numbers)}/{most} {clock}] {state} {trial_name(trial.row())}{cause}")
