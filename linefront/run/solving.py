"""One run from start to finish. This only wires the parts together."""

import time
from collections.abc import Callable
from dataclasses import replace

from decode.instance import InputError, Instance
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
from linefront.run.finishing import Finishing, search_work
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
            search = prepared.search(settings, grows)
            monitor = Monitor(instance, search, scale, destination, listener, tracker, callback)
            beside = bounding.beside(host, monitor) if settings.bound else None
            outcome = _search(host, monitor, beside, interrupted)
            result = _result(prepared, monitor, outcome, finishing or Finishing(), began)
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


def _result(prepared: Prepared, monitor: Monitor, outcome: Outcome, finishing: Finishing, began: float) -> Result:
    snapshot, record, history = monitor.snapshot, monitor.destination.record, monitor.end()
    searched, ended, front = snapshot.seconds - monitor.resumed_at, time.monotonic(), monitor.front()
    if prepared.problem.size and not monitor.misses_limits():
        front = finishing.front(prepared.problem, front, search_work(monitor.search, snapshot, outcome.stopped_by))
    timings = {
        "start_up": ended - began - searched - prepared.kernel_seconds,
        "kernels": prepared.kernel_seconds,
        "search": snapshot.seconds,
        "checkpoints": monitor.checkpoint_seconds,
        "polish": time.monotonic() - ended,
    }
    run = {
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
    solutions = schedules(prepared.instance, prepared.problem, front)
    if monitor.misses_limits():
        run["missed_limits"] = Checker(prepared.instance).missed_limits(solutions[0])
    return finishing.result(Result(prepared.instance, solutions, prepared.baseline, prepared.bounds, history, run))


def _save(result: Result, destination: Destination) -> None:
    try:
        saving.save(result, destination.folder, keep_checkpoint=destination.checkpointed)
    except OSError as error:
        advice = "Once that is put right, --resume carries on from the last checkpoint."
        raise RunError(
            f"cannot save the result in {destination.folder}: {error.strerror or error}. {advice}"
        ) from error
