"""Tighter bounds for a result: afterwards, or beside its search."""

import math
from dataclasses import replace
from pathlib import Path

from decode.instance import InputError
from decode.schedule import Schedule
from island.archipelago.running import Host
from linefront import storage
from linefront.bounding.beside import Beside
from linefront.model.bounds import Bounds
from linefront.report.choice import suggested
from linefront.report.page import write_page
from linefront.run import interrupts
from linefront.run.monitor import Monitor
from linefront.run.preparation import schedules
from linefront.run.result import Result, load


def bound(source: Result | Path, seconds: float) -> Result:
    from linefront.bounding.front import tighten_for  # a plain search loads neither HiGHS nor pricing

    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not 0 < seconds < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {seconds!r}")
    result = load(source) if isinstance(source, Path) else source
    if isinstance(source, Path):
        storage.claim(source, overwrite=True)
    with interrupts.caught(True) as interrupted:
        known, chosen = result.front_bounds, suggested(result) - 1
        plans = () if result.missed_limits else result.solutions
        found = tighten_for(seconds, result.instance, plans, known, interrupted, chosen, result.focus)
        result = with_bounds(result, replace(found, ended_by="interrupted") if interrupted() else found)
        if isinstance(source, Path):
            storage.save_bounds(result, source)
            if replace(found, ended_by=None) != known:
                _redraw(result, source)
    return result


def with_bounds(result: Result, bounds: Bounds) -> Result:
    if not result.missed_limits and not all(map(bounds.allow, result.solutions)):
        raise RuntimeError(f"a bound is above a plan, and is withheld: {bounds}")
    run = result.run | {"bounding_ended_by": bounds.ended_by or "time_limit"}
    return replace(result, bounds=(bounds.makespan, bounds.tardiness), bound_curve=bounds.curve, run=run)


def beside(host: Host, monitor: Monitor) -> Beside:
    instance, search = monitor.instance, monitor.search

    def front() -> tuple[Schedule, ...]:
        return () if monitor.misses_limits() else schedules(instance, search.problem, monitor.front())

    left = None if search.time_limit is None else search.time_limit - monitor.snapshot.seconds
    return Beside(instance, Bounds(*search.bounds), host.start_background, front, left, search.options.focus)


def _redraw(result: Result, folder: Path) -> None:
    """The files that show bounds, where the folder has them. A plan.xlsx has none, and may have been edited."""
    if (folder / "report.html").exists():
        write_page(result, folder / "report.html")
    if (folder / "front.png").exists():
        from linefront.report.figures import plot_front, write_figure

        write_figure(plot_front(result), folder, "front")
