"""One run from start to finish. This only wires the parts together."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from decode.instance import InputError, Instance
from decode.schedule import Schedule
from island.archipelago.errors import RunError
from island.archipelago.running import Host, Outcome, hosting
from linefront.books.reading.context import split_notes
from linefront.bounding.beside import Beside
from linefront.checking import Checker
from linefront.console.progress import Listener
from linefront.model.hard_limits import limit_faults
from linefront.model.indicators import Scale
from linefront.model.settings import Rules, Settings, default_time_limit
from linefront.model.words import counted
from linefront.run import bounding, interrupts, saving
from linefront.run.destination import Destination
from linefront.run.finishing import Finishing, PolishingWatch, search_work
from linefront.run.following import Timetable, with_plans
from linefront.run.missed import MissedLimits
from linefront.run.monitor import Monitor
from linefront.run.preparation import Prepared, prepare, schedules
from linefront.run.progress import Callback
from linefront.run.result import Result
from linefront.run.warm_start import WarmStart
from linefront.tracking import Tracker
from linefront.tracking.helper import Helper


def run(
    instance: Instance,
    settings: Settings,
    destination: Destination | None = None,
    *,
    warm_start: WarmStart | None = None,
    finishing: Finishing | None = None,
    listener: Listener | None = None,
    callback: Callback | None = None,
    catch_signals: bool = False,
    helper: Helper | None = None,
) -> Result:
    """Search, save and track. By default it is silent, saves nothing and leaves signals alone.

    If an island keeps failing or the callback raises, the front so far is saved before the error is raised. So is the
    nearest plan, if none keeps the hard limits.
    """
    began = time.monotonic()
    destination, listener = destination or Destination(), listener or Listener()
    finishing, plans = finishing or Finishing(), warm_start.plans if warm_start else ()
    instance = _well_named(settings.rules.applied_to(instance), destination)
    if faults := limit_faults(instance):
        raise InputError(faults)
    destination.starts_from(warm_start.record() if warm_start else {})
    backend = "inline" if _all_frozen(instance) else settings.named_backend
    with (
        destination.claimed(instance),
        Tracker(settings.tracking, warn=listener.warn, helper=helper) as tracker,
        hosting(backend, settings.address, listener.announce, listener.warn) as host,
    ):
        _introduce(instance, destination, listener)
        prepared = prepare(instance, settings, warm_start, listener)
        with interrupts.caught(catch_signals) as interrupted:
            cpus, grows = host.cpus(interrupted, settings.islands), settings.islands is None
            settings = _resolved(settings.model_copy(update={"backend": host.backend}), instance, cpus, listener)
            destination.record.settings = settings.stored()
            scale = Scale.of(prepared.baseline, prepared.bounds)
            search = prepared.search(_for_the_search(settings, finishing), grows)
            monitor = Monitor(instance, search, scale, destination, listener, tracker, callback)
            beside = bounding.beside(host, monitor) if settings.bound else None
            outcome = _search(host, monitor, beside, interrupted)
            history, ended = monitor.end(), time.monotonic()
            watch = PolishingWatch(monitor, interrupted, settings.time_limit, finishing.time_share)
            solutions = _solutions(prepared, monitor, outcome, finishing, plans, watch)
            outcome = replace(outcome, stopped_by=watch.stopped_by or outcome.stopped_by)
            record = _record(prepared, monitor, outcome, began, ended) | _remarks(instance, solutions, plans)
            result = finishing.result(Result(instance, solutions, prepared.baseline, prepared.bounds, history, record))
            result = bounding.with_bounds(result, beside.bounds) if beside else result
            _save(result, destination)
            tracker.log(result, destination.folder)
        listener.result(result, destination.folder)
    if tracker.dashboard:
        listener.note(f"MLflow: {tracker.dashboard}")
    for warning in split_notes(instance.notes)[0]:  # again, where they have not scrolled away
        listener.note(f"warning: {warning}")
    if failure := outcome.failure or monitor.callback_error:
        raise failure
    if result.missed_limits and result.run["stopped_by"] not in ("interrupted", "callback"):
        raise MissedLimits(result, destination.folder)
    return result


def _well_named(instance: Instance, destination: Destination) -> Instance:
    """`ray job submit` unpacks its working folder under a hash. A book that is that folder takes its result's name."""
    if not instance.name.startswith("_ray_pkg_"):
        return instance
    return replace(instance, name=destination.folder.resolve().name if destination.folder else "book")


def _all_frozen(instance: Instance) -> bool:
    return len(instance.frozen) == len(instance.jobs)


def _introduce(instance: Instance, destination: Destination, listener: Listener) -> None:
    listener.note(f"{instance.name}: {counted(len(instance.jobs), 'job')} on {counted(len(instance.lines), 'line')}")
    listener.book_notes(instance)
    if destination.resumed:
        listener.note(f"Resuming after {destination.snapshot.seconds:.1f} s of search")
    elif destination.resume:
        listener.warn(f"{destination.folder} holds no checkpoint, so the run starts from the beginning")


def _resolved(settings: Settings, instance: Instance, cpus: int, listener: Listener) -> Settings:
    """`settings` with everything that was left open decided, as the record of the run should have it."""
    islands, time_limit = settings.islands or cpus, settings.time_limit
    if settings.generations is not None:
        budget = counted(settings.generations, "generation")
    elif time_limit is not None:
        budget = f"{time_limit:g} s"
    else:
        time_limit = default_time_limit(len(instance.jobs) - len(instance.frozen))
        budget = f"{time_limit:g} s (chosen from the book's size; --time-limit changes it)"
    if not _all_frozen(instance):
        listener.note(f"Searching with {counted(islands, 'island')} on {settings.backend} for {budget}")
    rules = Rules(setup_ahead=instance.setup_ahead, hold_during_setup=instance.hold_during_setup)
    return settings.model_copy(update={"islands": islands, "time_limit": time_limit, "rules": rules})


def _for_the_search(settings: Settings, finishing: Finishing) -> Settings:
    if settings.time_limit is None:
        return settings
    return settings.model_copy(update={"time_limit": settings.time_limit * (1 - finishing.time_share)})


def _search(host: Host, monitor: Monitor, beside: Beside | None, interrupted: Callable[[], bool]) -> Outcome:
    search = monitor.search
    monitor.begin()
    if _all_frozen(monitor.instance):
        return Outcome("frozen")
    if search.at_bounds(search.starts):
        return Outcome("bounds")

    def should_stop() -> bool:
        return monitor.stop_asked or interrupted() or bool(beside and beside.ends_search())

    try:
        outcome = host.run(search, monitor.snapshot, monitor.watch, monitor.listener.warn, should_stop)
    finally:
        monitor.listener.end_progress()
        if beside:
            beside.end()
    if outcome.stopped_by == "interrupted" and not interrupted():
        return replace(outcome, stopped_by="callback" if monitor.stop_asked else "bounds")
    return outcome


def _solutions(
    prepared: Prepared, monitor: Monitor, outcome: Outcome,
    finishing: Finishing, plans: Sequence[Timetable], watch: PolishingWatch,
) -> tuple[Schedule, ...]:  # fmt: skip
    """The polished front, with the plans started from that it does not better. Failing both, the nearest plan."""
    instance, problem, front = prepared.instance, prepared.problem, monitor.front()
    plans = finishing.plans_to_keep(plans)
    if monitor.misses_limits():
        return with_plans(instance, (), plans) or schedules(instance, problem, front)
    if problem.size:
        try:
            front = finishing.front(
                problem, front, search_work(monitor.search, monitor.snapshot, outcome.stopped_by), watch
            )
        finally:
            monitor.listener.end_progress()
    return with_plans(instance, schedules(instance, problem, front), plans)


def _remarks(instance: Instance, solutions: Sequence[Schedule], plans: Sequence[Timetable]) -> dict[str, Any]:
    """What run.json says of the solutions, where there is something to say."""
    kept = [
        number
        for number, solution in enumerate(solutions, 1)
        if any(np.array_equal(plan.end, solution.end) and np.array_equal(plan.line, solution.line) for plan in plans)
    ]
    has_limits = instance.fixed_starts.size or instance.latest_ends.size
    remarks = {"kept_solutions": kept, "missed_limits": has_limits and Checker(instance).missed_limits(solutions[0])}
    return {key: value for key, value in remarks.items() if value}


def _record(prepared: Prepared, monitor: Monitor, outcome: Outcome, began: float, ended: float) -> dict[str, Any]:
    """For run.json. `began` is when the run began, and `ended` when its search ended."""
    snapshot, record = monitor.snapshot, monitor.destination.record
    searched = snapshot.seconds - monitor.resumed_at
    timings = {
        "start_up": ended - began - searched - prepared.kernel_seconds,
        "kernels": prepared.kernel_seconds,
        "search": snapshot.seconds,
        "checkpoints": monitor.checkpoint_seconds,
        "polish": time.monotonic() - ended,
    }
    return {
        "id": record.id,
        "settings": record.settings,
        "seed": monitor.search.seed,
        "stopped_by": outcome.stopped_by,
        **({"failure": str(outcome.failure)} if outcome.failure else {}),
        **({"start_from": record.warm_start} if record.warm_start else {}),
        "generations": min(map(snapshot.generation, range(monitor.search.islands))),
        "evaluations": snapshot.evaluations,
        "hypervolume_reference": [ticks / prepared.instance.ticks_per_unit for ticks in monitor.scale.reference],
        "timings": {name: round(seconds, 3) for name, seconds in timings.items()},
        "coordination": {name: round(value, 4) for name, value in outcome.costs.items()},
        **monitor.island_records(),
    }


def _save(result: Result, destination: Destination) -> None:
    try:
        saving.save(result, destination.folder, keep_checkpoint=destination.checkpointed)
    except OSError as error:
        advice = "Once that is put right, --resume carries on from the last checkpoint."
        raise RunError(
            f"cannot save the result in {destination.folder}: {error.strerror or error}. {advice}"
        ) from error
