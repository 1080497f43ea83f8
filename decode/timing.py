"""The timing rules for one job. The decoder, the construction rules and local search are all built from these."""

from decode.calendar import time_of_work, worked_by
from decode.jit import inlined
from decode.problem import Problem
from decode.records import Record, Records


@inlined
def setup_time(problem: Problem, line: int, previous_kind: int, job: int) -> int:
    facts = problem.jobs[job]
    return problem.setup[problem.lines[line].setup_table, previous_kind, facts.kind] + facts.own_setup


@inlined
def time_job(
    problem: Problem, line: int, line_free: int, ready: int, resources_free: int, setup: int, run: int
) -> tuple[int, int, int]:
    """The earliest (setup_start, start, end) of a job whose parts and predecessors are there at `ready`."""
    if problem.is_plain:
        setup_start = max(line_free, ready)
        start = max(setup_start + setup, resources_free)
        return setup_start, start, start + run
    setup_gate = max(0 if problem.setup_ahead else ready, resources_free if problem.hold_during_setup else 0)
    setup_start = max(line_free, setup_gate)
    start_gate = max(ready, resources_free)
    if problem.lines[line].window_count:
        return _time_around_breaks(problem.windows, problem.lines[line], setup_start, start_gate, setup, run)
    start = max(setup_start + setup, start_gate)
    return setup_start, start, start + run


@inlined
def _time_around_breaks(
    windows: Records, line: Record, setup_gate: int, start_gate: int, setup: int, run: int
) -> tuple[int, int, int]:
    """The same rule on the line's own clock, which stands still during breaks."""
    setup_start = worked_by(windows, line, setup_gate)
    start = setup_start + setup
    if start_gate > setup_gate:
        start = max(start, worked_by(windows, line, start_gate))
    end = time_of_work(windows, line, start + run - 1) + 1
    return time_of_work(windows, line, setup_start), time_of_work(windows, line, start), end


@inlined
def tardiness_at(job: Record, end: int) -> int:
    return job.weight * max(0, end - job.due)


@inlined
def resource_free(holders: Records, first: int, need: Record) -> int:
    """When enough of the holders listed from row `first` have ended for the need to be met."""
    held = 0
    for offset in range(need.width):
        holder = holders[first + offset]
        held += holder.quantity
        if held > need.spare:
            return holder.end
    return 0


@inlined
def hold(holders: Records, source: int, target: int, need: Record, end: int) -> bool:
    """Write at `target` the holders at `source` and a new one, less the earliest. True if that changed anything."""
    changed, quantity = False, need.quantity + 0
    for offset in range(need.width):
        old, new = holders[source + offset], holders[target + offset]
        later_end, later_quantity = old.end, old.quantity
        if end > later_end:
            later_end, later_quantity, end, quantity = end, quantity, later_end, later_quantity
        changed |= (new.end != later_end) | (new.quantity != later_quantity)
        new.end, new.quantity = later_end, later_quantity
    return changed
