"""These functions work out what an exchange would change.

Jobs that stay on their line shift in whole stretches. Tardiness is convex in the shift, so the weight that is late now
times the shift is a lower bound, in constant time. Only a move that passes it has its jobs looked at, for those that
cross their due time, and only until it is known to lose.
"""

from decode.jit import inlined, signed, unsigned
from operators.descent.sequences import Exchange, Sequences, changeover, duration, rise


@inlined
def change(plan: Sequences, move: Exchange, limit: int) -> tuple[int, int]:
    """Return the change in tardiness, or any value above `limit` if it exceeds that, and the change in line ends."""
    if plan.slots[unsigned(move.start)].line == plan.slots[unsigned(move.other_start)].line:
        return _within_line(plan, move, limit)
    return _between_lines(plan, move, limit)


@inlined
def _within_line(plan: Sequences, move: Exchange, limit: int) -> tuple[int, int]:
    start, stop, other_start, other_stop = move
    last = signed(plan.lines[plan.slots[unsigned(start)].line].last)
    forward, slot, end = _follow(plan, other_start, other_stop, start, plan.slots[unsigned(start)].end)
    between, slot, end = _follow(plan, stop, other_start, slot, end)
    back, slot, end = _follow(plan, start, stop, slot, end)
    rest = _shift(plan, other_stop, slot, end)
    cost = _bound(plan, other_start, other_stop, forward) + _bound(plan, stop, other_start, between)
    cost += _bound(plan, start, stop, back) + _bound(plan, other_stop, last, rest)
    if cost <= limit:
        cost = _add_crossings(plan, start, stop, back, cost, limit)
        cost = _add_crossings(plan, other_start, other_stop, forward, cost, limit)
        cost = _add_crossings(plan, stop, other_start, between, cost, limit)
        cost = _add_crossings(plan, other_stop, last, rest, cost, limit)
    return cost, rest


@inlined
def _between_lines(plan: Sequences, move: Exchange, limit: int) -> tuple[int, int]:
    start, stop, other_start, other_stop = move
    last = signed(plan.lines[plan.slots[unsigned(start)].line].last)
    other_last = signed(plan.lines[plan.slots[unsigned(other_start)].line].last)
    cost, rest = _replace(plan, start, stop, other_start, other_stop)
    other_cost, other_rest = _replace(plan, other_start, other_stop, start, stop)
    cost += other_cost + _bound(plan, stop, last, rest) + _bound(plan, other_stop, other_last, other_rest)
    if cost <= limit:
        cost = _add_crossings(plan, stop, last, rest, cost, limit)
        cost = _add_crossings(plan, other_stop, other_last, other_rest, cost, limit)
    return cost, rest + other_rest


@inlined
def _replace(plan: Sequences, start: int, stop: int, other_start: int, other_stop: int) -> tuple[int, int]:
    """Return the change in tardiness if another line's stretch replaces one, and the shift of the jobs behind."""
    before, last, after = plan.slots[unsigned(start)], plan.slots[unsigned(stop)], plan.slots[unsigned(stop + 1)]
    cost, end, kind = before.tardiness - last.tardiness, before.end, before.kind
    for index in range(other_start + 1, other_stop + 1):
        slot = plan.slots[unsigned(index)]
        end += changeover(plan, before.table, kind, slot.kind) + duration(plan, slot.job, before.line)
        cost, kind = cost + slot.weight * max(0, slot.overdue + end - slot.end), slot.kind
    return cost, end - last.end + changeover(plan, before.table, kind, after.kind) - after.setup


@inlined
def _shift(plan: Sequences, cut: int, slot: int, end: int) -> int:
    """Return how much later the job after the cut ends if it follows the one in `slot`, which ends at `end`."""
    return end - plan.slots[unsigned(cut)].end + rise(plan, slot, cut + 1)


@inlined
def _follow(plan: Sequences, start: int, stop: int, slot: int, end: int) -> tuple[int, int, int]:
    """Return a stretch's shift behind `slot`, and the slot and the end that the next stretch must follow."""
    if start == stop:
        return 0, slot, end
    shift = _shift(plan, start, slot, end)
    return shift, stop, plan.slots[unsigned(stop)].end + shift


@inlined
def _bound(plan: Sequences, start: int, stop: int, shift: int) -> int:
    return shift * (plan.slots[unsigned(stop)].late_weight - plan.slots[unsigned(start)].late_weight)


@inlined
def _add_crossings(plan: Sequences, start: int, stop: int, shift: int, cost: int, limit: int) -> int:
    """Add to `cost` what the stretch's bound leaves out. Later jobs come first, as they tend to have less slack."""
    while stop > start and cost <= limit:
        slot = plan.slots[unsigned(stop)]
        shifted = slot.overdue + shift
        cost += slot.weight * max(0, -shifted if slot.overdue > 0 else shifted)
        stop -= 1
    return cost
