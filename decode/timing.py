"""The timing rules for one job. The decoder, the construction rules and local search are all built from these."""

from decode.calendar import finish, next_work, time_of_work, worked_by
from decode.instance import NO_DUE, RUN, SETUP
from decode.jit import inlined, kernel
from decode.problem import Problem
from decode.records import Record, Records


@inlined
def setup_time(problem: Problem, line: int, previous_kind: int, job: int) -> int:
    facts = problem.jobs[job]
    return problem.setup[problem.lines[line].setup_table, previous_kind, facts.kind] + facts.own_setup


@inlined
def time_job(
    problem: Problem, job: int, line: int, line_free: int, ready: int, resources_free: int, setup: int, run: int
) -> tuple[int, int, int]:
    """The earliest (setup_start, start, end) of a job whose parts and predecessors are there at `ready`.

    `line_free` includes the wait for `SETUP` and `BOTH` resources.
    """
    if problem.is_plain:
        setup_start = max(line_free, ready)
        start = max(setup_start + setup, resources_free)
        return setup_start, start, start + run
    setup_gate = max(0 if problem.setup_ahead else ready, resources_free if problem.hold_during_setup else 0)
    setup_start = max(line_free, setup_gate)
    start_gate = max(ready, resources_free)
    if problem.is_extended:
        start_gate = max(start_gate, problem.terms[job].not_before)
        if len(problem.shifts) > 1 and run:
            setup_start, start_gate = _within_shifts(problem, job, line, setup_start, start_gate, setup)
    return time_on_line(problem.windows, problem.lines[line], setup_start, start_gate, setup, run)


@kernel
def _within_shifts(
    problem: Problem, job: int, line: int, setup_gate: int, start_gate: int, setup: int
) -> tuple[int, int]:
    """Put off each gate until the line and the resources taken there all work. It is too rare to be worth inlining."""
    time, is_setup, facts = setup_gate, True, problem.jobs[job]
    while True:
        asked, time = time, next_work(problem.windows, problem.lines[line], time)
        for need in problem.needs[facts.first_need : facts.last_need]:
            if (need.during != RUN) == is_setup and quantity_of(problem, need, line, setup):
                time = next_work(problem.windows, problem.shifts[need.shifts], time)
        if time == asked:
            if not is_setup:
                return setup_gate, time
            setup_gate, is_setup = time, False
            time = max(start_gate, finish(problem.windows, problem.lines[line], time, setup))


@inlined
def time_on_line(
    windows: Records, line: Record, setup_gate: int, start_gate: int, setup: int, run: int
) -> tuple[int, int, int]:
    """The earliest times from the two gates on. Where the line has breaks, its own clock stands still during them."""
    if not line.window_count:
        start = max(setup_gate + setup, start_gate)
        return setup_gate, start, start + run
    setup_start = worked_by(windows, line, setup_gate)
    start = setup_start + setup
    if start_gate > setup_gate:
        start = max(start, worked_by(windows, line, start_gate))
    end = time_of_work(windows, line, start + run - 1) + 1
    return time_of_work(windows, line, setup_start), time_of_work(windows, line, start), end


@inlined
def quantity_of(problem: Problem, need: Record, line: int, setup: int) -> int:
    if problem.is_extended:
        if need.during == SETUP and not setup:
            return 0
        if need.row:
            return problem.quantities[need.row, line]
    return need.quantity


@inlined
def gates_setup(problem: Problem, need: Record) -> bool:
    """Whether the wait for the resource goes into `line_free`."""
    return problem.is_extended and need.during != RUN


@inlined
def resource_free(holders: Records, first: int, need: Record, quantity: int) -> int:
    """When enough of the holders listed from row `first` have ended for that much to be free."""
    held = quantity
    for offset in range(need.width if quantity else 0):
        holder = holders[first + offset]
        held += holder.quantity
        if held > need.supply:
            return holder.end
    return 0


@inlined
def past_reservations(
    problem: Problem, holders: Records, first: int, need: Record, line: int, setup: int, times: tuple[int, int, int]
) -> tuple[int, int]:
    """The `line_free` and `resources_free` to try next if these times take what frozen jobs have reserved, else 0."""
    setup_start, start, end = times
    taken = start if need.during == RUN else setup_start
    returned, quantity = holding(problem, need, line, setup_start, setup, end)
    for row in range(need.first_reserved, need.last_reserved):
        reserved = problem.reserved[row]
        if reserved.start >= returned:
            break
        free, together = reserved.end, quantity + reserved.quantity
        if together <= need.supply:
            free = min(free, resource_free(holders, first, need, together))
        if free > max(taken, reserved.start):
            return (0, free) if need.during == RUN else (free, 0)
    return 0, 0


@inlined
def holding(problem: Problem, need: Record, line: int, setup_start: int, setup: int, end: int) -> tuple[int, int]:
    """Until when the job holds the resource, and how much of it."""
    if not problem.is_extended:
        return end, need.quantity + 0
    quantity = quantity_of(problem, need, line, setup)
    if not quantity:
        return -NO_DUE, 0
    return finish(problem.windows, problem.lines[line], setup_start, setup) if need.during == SETUP else end, quantity


@inlined
def hold(holders: Records, source: int, target: int, need: Record, end: int, quantity: int) -> bool:
    """Write at `target` the holders at `source` and a new one, less the earliest. True if that changed anything."""
    changed = False
    for offset in range(need.width):
        old, new = holders[source + offset], holders[target + offset]
        later_end, later_quantity = old.end, old.quantity
        if end > later_end:
            later_end, later_quantity, end, quantity = end, quantity, later_end, later_quantity
        changed |= (new.end != later_end) | (new.quantity != later_quantity)
        new.end, new.quantity = later_end, later_quantity
    return changed
