"""This lower bound on the cost of reordering a line that never waits takes constant time.

On such a line an exchange shifts four segments, each as a whole. Tardiness is convex in the shift, so the weight that
is late now gives a bound, and running sums give that weight for any segment.
"""

from decode.jit import inlined
from decode.problem import Problem
from decode.timing import setup_time
from operators.annealing.energy import Energy, line_change
from operators.annealing.exchange import Stretch
from operators.annealing.state import State, head_of


@inlined
def has_no_idle_time(problem: Problem, state: State, line: int) -> bool:
    """A book with lots or hard limits never qualifies, as the running sums do not bound their cost."""
    head = state.nodes[head_of(problem, line)]
    return head.ready == head.end + head.busy and not problem.is_extended


@inlined
def sum_lateness(problem: Problem, state: State, line: int) -> None:
    """Bring the line's running sums up to date, if they can be of use."""
    head, weight, tardiness = head_of(problem, line), 0, 0
    if not has_no_idle_time(problem, state, line) or not state.nodes[head].tardiness:
        return
    job = state.nodes[head].next
    while job != head:
        node, sums = state.nodes[job], state.lateness[job]
        weight, tardiness = weight + problem.jobs[job].weight * (node.tardiness > 0), tardiness + node.tardiness
        sums.weight, sums.tardiness, job = weight, tardiness, node.next


@inlined
def is_hopeless(problem: Problem, state: State, energy: Energy, one: Stretch, other: Stretch, limit: float) -> bool:
    """Return whether the exchange is within a late line that never waits, and must add more energy than `limit`."""
    before = state.nodes[one.before]
    head = state.nodes[head_of(problem, before.line)]
    if (
        state.nodes[other.before].line != before.line
        or not head.tardiness
        or not has_no_idle_time(problem, state, before.line)
    ):
        return False
    clock, kind, late = _shift(problem, state, other, before.end, before.kind, 0)
    clock, kind, late = _shift(problem, state, Stretch(one.last, other.before), clock, kind, late)
    clock, kind, late = _shift(problem, state, one, clock, kind, late)
    clock, kind, late = _shift(problem, state, Stretch(other.last, head.previous), clock, kind, late)
    return line_change(energy, before.line, head.ready, clock, clock - head.ready, late) > limit


@inlined
def _shift(problem: Problem, state: State, segment: Stretch, clock: int, kind: int, late: int) -> tuple[int, int, int]:
    """Put the segment after `kind` at `clock`. Return its end, last kind, and `late` plus its least added tardiness."""
    if segment.before == segment.last:
        return clock, kind, late
    before, last = state.nodes[segment.before], state.nodes[segment.last]
    shift = clock - before.end + setup_time(problem, last.line, kind, before.next) - state.nodes[before.next].setup
    earlier, later = state.lateness[segment.before], state.lateness[segment.last]
    added = max(shift * (later.weight - earlier.weight), earlier.tardiness - later.tardiness)
    return last.end + shift, last.kind, late + added
