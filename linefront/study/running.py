"""Runs the trials that a study's folder does not hold yet, then ranks all that it holds."""

import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

from island.archipelago.cpus import local_cpus
from island.archipelago.pool import RayPool, Task, ThreadPool
from linefront.model.settings import Overrides, Settings, with_flags
from linefront.study import analysis, plots
from linefront.study.analysis import StudyResult
from linefront.study.folder import StudyFolder, run_trial
from linefront.study.plan import Plan, Trial, expected_seconds, make_plan, trial_name
from linefront.study.recording import Recorder, study_params
from linefront.tracking import Tracker

Say = Callable[[str], object]


def run_study(
    study: str | Path | Mapping[str, Any],
    out: str | Path,
    *,
    settings: Overrides = (),
    backend: str | None = None,
    address: str | None = None,
    tracking_uri: str | None = None,
    track: bool | None = None,
    progress: bool = False,
) -> StudyResult:
    """Run a study, given as a TOML file, a shipped study's name or a dict, into the folder `out`.

    Trials that `out` already holds are not run again. `settings` go on top of the study's own. After Ctrl-C, what has
    finished is ranked and returned.
    """
    flags = with_flags(settings, backend=backend, address=address, tracking_uri=tracking_uri, track=track)
    return execute(make_plan(study, flags), Path(out), print if progress else lambda _: None, warnings.warn)[0]


def execute(plan: Plan, out: Path, say: Say, warn: Say) -> tuple[StudyResult, str | None]:
    """The result, and the way to the dashboard."""
    folder = StudyFolder(out)
    marker = folder.open(plan.spec.name, study_params(plan))
    with Tracker(plan.settings.tracking, warn) as tracker:
        recorder = Recorder(tracker, folder, marker)
        tracker.saved_in, interrupted = out, False
        try:
            with announced(plan, folder, say) as (pool, trials):
                _run_trials(pool, trials, folder, recorder, say)
        except KeyboardInterrupt:
            interrupted = True
            say("Interrupted. Ranking the trials that have finished; the same command runs the rest.")
        rows = analysis.trial_rows(plan, folder)
        ranking = analysis.ranking_rows(plan, rows)
        result = analysis.write_tables(plan, out, rows, ranking, interrupted)
        plots.write_plots(plan, folder, rows, ranking)
        recorder.finish(rows)
        if plan.settings.tracking.enabled:
            say("The results are saved. Completing the record in MLflow.")
    return result, tracker.dashboard


@contextmanager
def announced(plan: Plan, folder: StudyFolder, say: Say) -> Iterator[tuple[RayPool | ThreadPool, list[Trial]]]:
    """Say what there is to do and how long it will take, and give the pool and the trials to do it with."""
    trials = [trial for trial in plan.trials if not folder.finished(trial)]
    sizes = {"instance": len(plan.instances), "setting": len(plan.variants), "seed": len(set(plan.spec.seeds))}
    shape = " x ".join(_count(size, noun) for noun, size in sizes.items())
    say(f"Study {plan.spec.name}: {shape} = {_count(len(plan.trials), 'trial')}, {len(trials):,} to run.")
    if any(key.startswith("migration.") for key in plan.spec.vary) and all(t.islands == 1 for t in plan.trials):
        say("Note: every trial has one island, so migration has no effect. Set islands under [settings].")
    if not trials:
        yield ThreadPool(1), trials
        return
    with _pool(plan.settings) as pool:
        nodes = pool.nodes()
        seconds = timedelta(seconds=max(1, round(expected_seconds(trials, nodes))))
        how = "about" if all(trial.settings.time_limit for trial in trials) else "very roughly"
        say(f"Expected time: {how} {seconds} on {_count(sum(nodes), 'CPU')} of {_count(len(nodes), 'node')}.")
        if wide := sum(trial.islands > max(nodes) for trial in trials):
            say(
                f"Note: no node has a CPU for each island of {_count(wide, 'trial')}. "
                f"Each gets {_count(max(nodes), 'CPU')} to itself, on which its islands take turns."
            )
        yield pool, trials


@contextmanager
def _pool(settings: Settings) -> Iterator[RayPool | ThreadPool]:
    if settings.backend == "inline":
        yield ThreadPool(local_cpus())
    else:
        from island.archipelago.cluster import connect

        with connect(settings.address):
            yield RayPool()


def _run_trials(
    pool: RayPool | ThreadPool, trials: list[Trial], folder: StudyFolder, recorder: Recorder, say: Say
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
            say(f"[{number}/{len(trials)} {clock}] {state} {trial_name(trial.row())}{cause}")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
