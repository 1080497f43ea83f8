"""Cheap estimates of an exchange, which turn away most moves before the plan is touched.

They look at the two edited lines alone and take the rest of the plant as fixed, so they can err either way. What they
let through is timed exactly.
"""

from decode.jit import inlined
from decode.problem import Problem
from decode.timing import setup_time, tardiness_at, time_job
from operators.annealing.energy import Aim, line_change
from operators.annealing.exchange import Stretch
from operators.annealing.plan import Plan, head_of

INELIGIBLE = 2**60


@inlined
def more_busy(problem: Problem, plan: Plan, one: Stretch, other: Stretch) -> tuple[int, int]:
    """The setup and run time that the exchange adds in the place of each stretch. Huge if a job cannot run there."""
    nodes = plan.nodes
    if one.last == other.before:
        line = nodes[one.before].line
        kind, other_old, other_new = _busy_on(problem, plan, other, line, nodes[one.before].kind)
        kind, one_old, one_new = _busy_on(problem, plan, one, line, kind)
        return one_new + other_new - one_old - other_old + _more_setup(problem, plan, kind, nodes[other.last].next), 0
    kind, other_old, other_new = _busy_on(problem, plan, other, nodes[one.before].line, nodes[one.before].kind)
    other_new += _more_setup(problem, plan, kind, nodes[one.last].next)
    kind, one_old, one_new = _busy_on(problem, plan, one, nodes[other.before].line, nodes[other.before].kind)
    one_new += _more_setup(problem, plan, kind, nodes[other.last].next)
    return other_new - one_old, one_new - other_old


@inlined
def _busy_on(problem: Problem, plan: Plan, stretch: Stretch, line: int, kind: int) -> tuple[int, int, int]:
    """The stretch's last kind, its busy time now, and its busy time on `line` after `kind`."""
    job, old, new = stretch.before, 0, 0
    while job != stretch.last:
        job = plan.nodes[job].next
        run = problem.run_time[job, line]
        if not run:
            return kind, old, INELIGIBLE
        old += plan.nodes[job].busy
        new += setup_time(problem, line, kind, job) + run
        kind = plan.nodes[job].kind
    return kind, old, new


@inlined
def _more_setup(problem: Problem, plan: Plan, kind: int, job: int) -> int:
    if job >= problem.size:
        return 0
    return setup_time(problem, plan.nodes[job].line, kind, job) - plan.nodes[job].setup


@inlined
def is_promising(
    problem: Problem, plan: Plan, aim: Aim, one: Stretch, other: Stretch, more: tuple[int, int], limit: float
) -> bool:
    """Whether the energy may rise by no more than `limit`, given the exchange's `more_busy`."""
    line, other_line = plan.nodes[one.before].line, plan.nodes[other.before].line
    if line == other_line:
        least = _least_change(problem, plan, aim, line, more[0] + more[1])
    else:
        least = _least_change(problem, plan, aim, line, more[0]) + _least_change(
            problem, plan, aim, other_line, more[1]
        )
    if least > limit:
        return False
    plan.tally[0].work += 1
    return _timed_change(problem, plan, aim, one, other) + aim.busy_price * (more[0] + more[1]) <= limit


@inlined
def _least_change(problem: Problem, plan: Plan, aim: Aim, line: int, more: int) -> float:
    """The change on a line that gets `more` busy time, if it then had no idle time and no late job."""
    head = plan.nodes[head_of(problem, line)]
    return line_change(aim, line, head.ready, head.end + head.busy + more, more, -head.tardiness)


@inlined
def _timed_change(problem: Problem, plan: Plan, aim: Aim, one: Stretch, other: Stretch) -> float:
    """The change in line ends and tardiness, from timing the edited lines in their new order."""
    nodes = plan.nodes
    line, other_line = nodes[one.before].line, nodes[other.before].line
    clock, kind, late = _time_moved(problem, plan, other, line, nodes[one.before].end, nodes[one.before].kind)
    change = 0.0
    if line == other_line:
        clock, kind, between = _time_kept(problem, plan, Stretch(one.last, other.before), line, clock, kind)
        late += between
    else:
        change = _finish_line(problem, plan, aim, one.last, clock, kind)
        clock, kind = nodes[other.before].end, nodes[other.before].kind
    clock, kind, one_late = _time_moved(problem, plan, one, other_line, clock, kind)
    return change + _finish_line(problem, plan, aim, other.last, clock, kind) + aim.tardiness_price * (late + one_late)


@inlined
def _finish_line(problem: Problem, plan: Plan, aim: Aim, before: int, clock: int, kind: int) -> float:
    line = plan.nodes[before].line
    head = plan.nodes[head_of(problem, line)]
    end, _, late = _time_kept(problem, plan, Stretch(before, head.previous), line, clock, kind)
    return line_change(aim, line, head.ready, end, 0, late)


@inlined
def _time_moved(
    problem: Problem, plan: Plan, stretch: Stretch, line: int, clock: int, kind: int
) -> tuple[int, int, int]:
    """The end, last kind and added tardiness of a stretch in a new place, hoping that its resources are free there."""
    job, late = stretch.before, 0
    while job != stretch.last:
        job = plan.nodes[job].next
        node = plan.nodes[job]
        setup = setup_time(problem, line, kind, job)
        clock = time_job(problem, line, clock, node.ready, 0, setup, problem.run_time[job, line])[2]
        kind, late = node.kind, late + tardiness_at(problem.jobs[job], clock) - node.tardiness
        plan.tally[0].work += 1
    return clock, kind, late


@inlined
def _time_kept(
    problem: Problem, plan: Plan, stretch: Stretch, line: int, clock: int, kind: int
) -> tuple[int, int, int]:
    """The same for a stretch that only shifts. It stops at the first job whose end stays as it was."""
    if stretch.before == stretch.last:
        return clock, kind, 0
    job, late, steps, last = plan.nodes[stretch.before].next, 0, 0, plan.nodes[stretch.last]
    setup = setup_time(problem, line, kind, job)
    while True:
        node = plan.nodes[job]
        clock = time_job(problem, line, clock, node.ready, node.resources_free, setup, node.busy - node.setup)[2]
        late, steps = late + tardiness_at(problem.jobs[job], clock) - node.tardiness, steps + 1
        if job == stretch.last or clock == node.end:
            plan.tally[0].work += steps >> 2
            return (clock if job == stretch.last else last.end), last.kind, late
        job = node.next
        setup = plan.nodes[job].setup
