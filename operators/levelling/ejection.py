"""In an ejection chain, a job takes another's place on a second line, that job a third's, and so on.

It closes when a job fits on a line without pushing one out, or on the line that the first one left. No line takes part
twice, so the changes in energy add up, and nothing is edited until a chain is accepted.
"""

from typing import NamedTuple

from numpy import float64, int64

from decode.instance import NONE, Ints
from decode.jit import inlined, signed, unsigned
from decode.problem import Problem
from decode.records import Record, Records, record_type
from operators.annealing.random_state import RandomState, below, fraction
from operators.levelling.plan import Plan, energy_at, own_time, setup_into

MOST_EJECTIONS = 8
LINES_TRIED = 2
"""Each job of a chain is tried on this many lines."""
SCAN_LENGTH = 32
"""On a longer line, a move scans only this many jobs in a row."""
TRY_WORK = 5
"""Trying a job on a line costs this much work, beside the scan."""

# A link holds the arguments of `edit` for one line. `rise` is the change in energy of the links from the second up to
# this one, and `estimate` is what the whole chain is likely to come to.
LINK = record_type(line=int64, leaving=int64, job=int64, place=int64, rise=float64, estimate=float64)


class Scratch(NamedTuple):
    links: Records
    """The first link is for the line that the chain starts from."""
    setups: Ints
    """[slot] -> the setups from the slot before it to a new job, and from that job into it."""


class Origin(NamedTuple):
    """This is the line that a chain starts from, without the job that left."""

    line: int
    leaving: int
    end: int
    rise: float
    credit: float
    """The chain may expect this change in energy here once it has closed."""
    slack: float


@inlined
def find_chain(
    problem: Problem, plan: Plan, scratch: Scratch, job: int, threshold: float, slack: float, stamp: int,
    rng: RandomState,
) -> tuple[int, int]:  # fmt: skip
    """Find a chain from the job that adds less energy than `threshold`. Return its length, or 0, and the work.

    It goes on by the ejection with the best estimate, while that is within `slack` of the threshold. `stamp` is new
    for each chain.
    """
    links, origin, work = scratch.links, _origin(plan, job, slack), 0
    plan.lines[origin.line].last_chain = stamp
    _set(links[0], origin.line, origin.leaving, NONE, NONE)
    links[0].rise = 0.0
    for depth in range(1, MOST_EJECTIONS + 1):
        link = links[depth]
        link.line, link.estimate = NONE, threshold + slack
        for _ in range(LINES_TRIED):
            index = unsigned(plan.choices[job, unsigned(fraction(rng) ** 2 * plan.jobs[job].choices)])
            if plan.lines[index].last_chain != stamp:
                closes, spent = _try_line(problem, plan, scratch, origin, depth, job, index, threshold, rng)
                work += spent
                if closes:
                    return depth + 1, work
        if link.line == NONE:
            break
        plan.lines[link.line].last_chain = stamp
        job = plan.slots[link.line, link.leaving].job
    return 0, work


@inlined
def scan_range(line: Record, place: int) -> tuple[int, int]:
    """Return the first and last slot of the jobs to scan around `place`."""
    first = max(1, min(place - SCAN_LENGTH // 2, signed(line.size) - SCAN_LENGTH + 1))
    return first, min(signed(line.size), first + SCAN_LENGTH - 1)


@inlined
def _origin(plan: Plan, job: int, slack: float) -> Origin:
    index, place = plan.jobs[job].line, plan.jobs[job].slot
    line, slot = plan.lines[index], plan.slots[index, place]
    end = line.end - slot.spent + slot.bridge
    rise, penalty = energy_at(line, end) - line.energy, line.energy - line.price * line.end
    return Origin(index, place, end, rise, min(rise, -slot.least_cost - penalty), slack)


@inlined
def _try_line(
    problem: Problem, plan: Plan, scratch: Scratch, origin: Origin, depth: int, job: int, index: int, threshold: float,
    rng: RandomState,
) -> tuple[bool, int]:  # fmt: skip
    """Try the job on a line, alone and in place of each job there. Return whether the chain closes, and the work."""
    line, slots, link, setups = plan.lines[index], plan.slots[index], scratch.links[depth], scratch.setups
    first, last = scan_range(line, below(rng, line.size) if line.size > SCAN_LENGTH else 0)
    place, added = _cheapest_place(problem, line, slots, setups, job, first, last)
    end, so_far = line.end + own_time(problem, job, index), scratch.links[depth - 1].rise - line.energy
    work = TRY_WORK + 2 * (last - first)
    if so_far + origin.rise + energy_at(line, end + added) < threshold and line.size + 2 < len(slots):
        _set(link, index, NONE, job, place)
        return True, work
    for leaving in range(first, last + 1):
        slot = slots[unsigned(leaving)]
        in_place = setups[unsigned(leaving), 0] + setups[unsigned(leaving + 1), 1]
        elsewhere = in_place if unsigned(place - leaving) < 2 else added + slot.bridge
        rise = so_far + energy_at(line, end - slot.spent + min(in_place, elsewhere))
        estimate = rise + slot.least_cost + origin.credit
        if estimate > threshold + origin.slack:
            continue
        closing, spent = _closing_place(problem, plan, origin, slot.job, threshold - rise)
        work += spent
        if closing != NONE or estimate < link.estimate:
            _set(link, index, leaving, job, place if elsewhere < in_place else leaving)
            link.rise, link.estimate = rise, estimate
        if closing != NONE:
            _set(scratch.links[0], origin.line, origin.leaving, slot.job, closing)
            return True, work
    return False, work


@inlined
def _cheapest_place(
    problem: Problem, line: Record, slots: Records, setups: Ints, job: int, first: int, last: int
) -> tuple[int, int]:
    """Return the slot before which the job adds the least setup time, and that time. This also fills in `setups`."""
    kind, best = problem.jobs[job].kind, 2**62
    for place in range(first, last + 2):
        slot = slots[unsigned(place)]
        into, onward = (
            problem.setup[line.table, slots[unsigned(place - 1)].kind, kind],
            setup_into(problem, line, kind, slot),
        )
        setups[unsigned(place), 0], setups[unsigned(place), 1] = into, onward
        best = min(best, _ranked(into + onward - slot.setup, place))
    return _unranked(best)


@inlined
def _closing_place(problem: Problem, plan: Plan, origin: Origin, job: int, allowed: float) -> tuple[int, int]:
    """Return where the job fits on the first line for a rise of less than `allowed`, or `NONE`, and the work."""
    line, slots, gap = plan.lines[origin.line], plan.slots[origin.line], signed(origin.leaving)
    end, bridge = origin.end + own_time(problem, job, origin.line), slots[gap].bridge
    if energy_at(line, end - bridge) - line.energy >= allowed or not problem.run_time[job, origin.line]:
        return NONE, 0
    kind, (first, last) = problem.jobs[job].kind, scan_range(line, gap)
    best = _ranked(_detour(problem, line, slots[gap - 1], kind, slots[gap + 1]) - bridge, gap)
    for place in range(first, last + 2):
        slot = slots[unsigned(place)]
        added = _detour(problem, line, slots[unsigned(place - 1)], kind, slot) - slot.setup
        best = best if unsigned(place - gap) < 2 else min(best, _ranked(added, place))
    place, added = _unranked(best)
    return place if energy_at(line, end + added) - line.energy < allowed else NONE, last - first + 1


@inlined
def _detour(problem: Problem, line: Record, before: Record, kind: int, after: Record) -> int:
    return problem.setup[line.table, before.kind, kind] + setup_into(problem, line, kind, after)


@inlined
def _ranked(time: int, place: int) -> int:
    """Pack both into one number that orders places by time, so that finding the best takes no branch."""
    return (time << 24) + place


@inlined
def _unranked(rank: int) -> tuple[int, int]:
    return rank & (2**24 - 1), rank >> 24


@inlined
def _set(link: Record, line: int, leaving: int, job: int, place: int) -> None:
    link.line, link.leaving, link.job, link.place = line, leaving, job, place
