"""Cheap estimates of an exchange turn away most moves before the plan is touched.

They look at the two edited lines alone and take the rest of the plant as fixed, so they can err either way. What they
let through is timed exactly.
"""

from decode.jit import inlined
from decode.problem import Problem
from decode.scoring import cost_at
from decode.timing import setup_time, time_job
from operators.annealing.energy import Energy, line_change
from operators.annealing.exchange import Stretch
from operators.annealing.state import State, head_of

INELIGIBLE = 2**60


@inlined
def more_busy(problem: Problem, state: State, one: Stretch, other: Stretch) -> tuple[int, int]:
    """Return the busy time that the exchange adds in the place of each stretch. It is huge if a job is ineligible."""
    nodes = state.nodes
    if one.last == other.before:
        line = nodes[one.before].line
        kind, other_old, other_new = _busy_on(problem, state, other, line, nodes[one.before].kind)
        kind, one_old, one_new = _busy_on(problem, state, one, line, kind)
        return one_new + other_new - one_old - other_old + _more_setup(problem, state, kind, nodes[other.last].next), 0
    kind, other_old, other_new = _busy_on(problem, state, other, nodes[one.before].line, nodes[one.before].kind)
    other_new += _more_setup(problem, state, kind, nodes[one.last].next)
    kind, one_old, one_new = _busy_on(problem, state, one, nodes[other.before].line, nodes[other.before].kind)
    one_new += _more_setup(problem, state, kind, nodes[other.last].next)
    return other_new - one_old, one_new - other_old


@inlined
def _busy_on(problem: Problem, state: State, stretch: Stretch, line: int, kind: int) -> tuple[int, int, int]:
    """Return the stretch's last kind, its busy time now, and its busy time on `line` after `kind`."""
    job, old, new = stretch.before, 0, 0
    while job != stretch.last:
        job = state.nodes[job].next
        run = problem.run_time[job, line]
        if not run:
            return kind, old, INELIGIBLE
        old += state.nodes[job].busy
        new += setup_time(problem, line, kind, job) + run
        kind = state.nodes[job].kind
    return kind, old, new


@inlined
def _more_setup(problem: Problem, state: State, kind: int, job: int) -> int:
    if job >= problem.size:
        return 0
    return setup_time(problem, state.nodes[job].line, kind, job) - state.nodes[job].setup


@inlined
def is_promising(
    problem: Problem, state: State, energy: Energy, one: Stretch, other: Stretch, more: tuple[int, int], limit: float
) -> bool:
    """Return whether the energy may rise by no more than `limit`, given the exchange's `more_busy`."""
    line, other_line = state.nodes[one.before].line, state.nodes[other.before].line
    if line == other_line:
        least = _least_change(problem, state, energy, line, more[0] + more[1])
    else:
        least = _least_change(problem, state, energy, line, more[0]) + _least_change(
            problem, state, energy, other_line, more[1]
        )
    if least > limit:
        return False
    state.tally[0].work += 1
    return _timed_change(problem, state, energy, one, other) + energy.busy_price * (more[0] + more[1]) <= limit


@inlined
def _least_change(problem: Problem, state: State, energy: Energy, line: int, more: int) -> float:
    """Return the change on a line that gets `more` busy time, if it then had no idle time and no late job."""
    head = state.nodes[head_of(problem, line)]
    return line_change(energy, line, head.ready, head.end + head.busy + more, more, -head.tardiness)


@inlined
def _timed_change(problem: Problem, state: State, energy: Energy, one: Stretch, other: Stretch) -> float:
    """Return the change in energy from line ends and tardiness, by timing the edited lines in their new order."""
    nodes = state.nodes
    line, other_line = nodes[one.before].line, nodes[other.before].line
    clock, kind, late = _time_moved(problem, state, other, line, nodes[one.before].end, nodes[one.before].kind)
    change = 0.0
    if line == other_line:
        clock, kind, between = _time_kept(problem, state, Stretch(one.last, other.before), line, clock, kind)
        late += between
    else:
        change = _finish_line(problem, state, energy, one.last, clock, kind)
        clock, kind = nodes[other.before].end, nodes[other.before].kind
    clock, kind, one_late = _time_moved(problem, state, one, other_line, clock, kind)
    return (
        change
        + _finish_line(problem, state, energy, other.last, clock, kind)
        + energy.tardiness_price * (late + one_late)
    )


@inlined
def _finish_line(problem: Problem, state: State, energy: Energy, before: int, clock: int, kind: int) -> float:
    line = state.nodes[before].line
    head = state.nodes[head_of(problem, line)]
    end, _, late = _time_kept(problem, state, Stretch(before, head.previous), line, clock, kind)
    return line_change(energy, line, head.ready, end, 0, late)


@inlined
def _time_moved(
    problem: Problem, state: State, stretch: Stretch, line: int, clock: int, kind: int
) -> tuple[int, int, int]:
    """Return the end, last kind and added tardiness of a stretch in a new place, assuming free resources there."""
    job, late = stretch.before, 0
    while job != stretch.last:
        job = state.nodes[job].next
        node = state.nodes[job]
        setup = setup_time(problem, line, kind, job)
        clock = time_job(problem, job, line, clock, node.ready, 0, setup, problem.run_time[job, line])[2]
        kind, late = node.kind, late + cost_at(problem, job, line, clock) - node.tardiness
        state.tally[0].work += 1
    return clock, kind, late


@inlined
def _time_kept(
    problem: Problem, state: State, stretch: Stretch, line: int, clock: int, kind: int
) -> tuple[int, int, int]:
    """Do as `_time_moved` for a stretch that only shifts, and stop at the first job whose end stays as it was."""
    if stretch.before == stretch.last:
        return clock, kind, 0
    job, late, steps, last = state.nodes[stretch.before].next, 0, 0, state.nodes[stretch.last]
    setup = setup_time(problem, line, kind, job)
    while True:
        node = state.nodes[job]
        clock = time_job(problem, job, line, clock, node.ready, node.resources_free, setup, node.busy - node.setup)[2]
        late, steps = late + cost_at(problem, job, line, clock) - node.tardiness, steps + 1
        if job == stretch.last or clock == node.end:
            state.tally[0].work += steps >> 2
            return (clock if job == stretch.last else last.end), last.kind, late
        job = node.next
        setup = state.nodes[job].setup
