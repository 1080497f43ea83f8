"""In the move within a line, two neighbouring blocks of jobs change places, which replaces three setups."""

from decode.jit import inlined, signed, unsigned
from decode.problem import Problem
from decode.records import Records
from operators.annealing.random_state import RandomState, below
from operators.levelling.ejection import scan_range
from operators.levelling.plan import Plan, energy_at, setup_into


@inlined
def reorder(problem: Problem, plan: Plan, job: int, threshold: float, rng: RandomState) -> tuple[bool, int]:
    """Cut the line before the job, at a random place and at the best third. Return whether it moved, and the work."""
    line, slots, one = plan.lines[plan.jobs[job].line], plan.slots[plan.jobs[job].line], signed(plan.jobs[job].slot)
    first, last = scan_range(line, one)
    two = first + below(rng, last + 1 - first)
    two += two >= one
    opened = setup_into(problem, line, slots[one - 1].kind, slots[two]) - slots[one].setup - slots[two].setup
    if energy_at(line, line.end + opened) - line.energy >= threshold:
        return False, 0
    # The cuts follow each other round the scanned range as round a ring.
    best, three, cut, work = 2**62, one, first if two > last else two + 1, 0
    while cut != one:
        slot = slots[unsigned(cut)]
        added = setup_into(problem, line, slots[two - 1].kind, slot) - slot.setup
        added += setup_into(problem, line, slots[unsigned(cut - 1)].kind, slots[one])
        if added < best:
            best, three = added, cut
        cut, work = first if cut > last else cut + 1, work + 1
    if three == one or energy_at(line, line.end + opened + best) - line.energy >= threshold:
        return False, work
    low, high = min(one, two, three), max(one, two, three)
    middle = one + two + three - low - high
    for start, stop in ((low, middle), (middle, high), (low, high)):
        _reverse(slots, start, stop)
    return True, work


@inlined
def _reverse(slots: Records, start: int, stop: int) -> None:
    for offset in range((stop - start) // 2):
        left, right = slots[start + offset], slots[stop - 1 - offset]
        left.job, right.job = right.job, left.job
