"""One exact run from start to finish."""

import time
from functools import partial

import numpy as np

from decode.bounds import lower_bounds
from decode.decoder import to_schedule
from decode.instance import InputError, Instance
from decode.problem import Problem, pack
from decode.schedule import Schedule
from linefront.checking import Checker
from linefront.console.progress import Listener
from linefront.exact.defaults import TIME_LIMIT
from linefront.exact.model import Model, refuse_unmodelled
from linefront.exact.sweep import Sweep, covers
from linefront.model.settings import Settings
from linefront.run import interrupts, saving
from linefront.run.destination import Destination
from linefront.run.following import Timetable, genome_of
from linefront.run.preparation import schedules
from linefront.run.result import Result
from operators.construction import dispatch_rule
from operators.polish.setups import cut_setups

MAX_WORKERS = 1024


def run(
    instance: Instance,
    settings: Settings,
    workers: int,
    start_from: Result | None,
    destination: Destination,
    listener: Listener,
) -> Result:
    began, time_limit = time.monotonic(), settings.time_limit or TIME_LIMIT
    refuse_unmodelled(instance)
    if settings.generations is not None:
        raise InputError("the exact solver has no generations: give it a time limit")
    if not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {MAX_WORKERS:,}, not {workers}")
    starts, checker = start_from.solutions if start_from else (), Checker(instance)
    if start_from and (start_from.instance.jobs != instance.jobs or any(map(checker.check, starts))):
        raise InputError("the result to start from was made for another book, or under other rules")

    with destination.claimed(instance):
        listener.book_notes(instance)
        listener.note(f"{instance.name}: solving with CP-SAT for at most {time_limit:g} s")
        problem = pack(instance)
        (baseline,) = schedules(instance, problem, dispatch_rule(instance, problem))
        tidy = partial(_shifted_left, instance, problem)
        sweep = Sweep(Model(instance), [baseline, *starts], lower_bounds(instance), workers, settings.seed, tidy)
        ready = time.monotonic()
        with interrupts.caught(True) as interrupted:
            sweep.run(time_limit, interrupted)
            sweep.replace(partial(_with_fewer_setups, instance, problem))
            rules = {"setup_ahead": instance.setup_ahead, "hold_during_setup": instance.hold_during_setup}
            record = {
                "solver": "exact",
                "settings": {"time_limit": time_limit, "rules": rules, "input": settings.stored()["input"]},
                "seed": settings.seed,
                "workers": workers,
                "stopped_by": "proof" if sweep.complete else "interrupted" if interrupted() else "time_limit",
                "complete": sweep.complete,
                "proved": sweep.proved,
                "solves": sweep.solves,
                "timings": {"start_up": round(ready - began, 3), "search": round(time.monotonic() - ready, 3)},
            }
            result = Result(instance, tuple(sweep.front), baseline, sweep.bounds, run=record)
            saving.save(result, destination.folder)
    return result


def proof(result: Result) -> str:
    """What was proved, for the screen."""
    seconds = result.run["timings"]["search"]
    if result.run["complete"]:
        return f"Proved in {seconds:.1f} s: every point is optimal, and the front is complete."
    numbers = ", ".join(str(number) for number, proved in enumerate(result.run["proved"], 1) if proved)
    ending = "Interrupted" if result.run["stopped_by"] == "interrupted" else "Out of time"
    return f"{ending} after {seconds:.1f} s: the front may lack points. Solutions proved optimal: {numbers or 'none'}."


def _with_fewer_setups(instance: Instance, problem: Problem, schedule: Schedule) -> Schedule:
    followed = genome_of(instance, problem, Timetable.of(schedule))
    if (followed.scores > (0, schedule.makespan, schedule.tardiness)).any():  # no genome decodes to it
        return schedule
    return schedules(instance, problem, cut_setups(problem, followed))[0]


def _shifted_left(instance: Instance, problem: Problem, schedule: Schedule) -> Schedule:
    """CP-SAT lets a job that no objective feels start at any time. A plan for the floor has no such gaps."""
    shifted = to_schedule(
        instance, problem, np.argsort(schedule.start).astype(np.int32), schedule.line.astype(np.int32)
    )
    return shifted if covers(shifted, schedule) else schedule
