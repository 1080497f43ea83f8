"""The cheapest route for one line, given a reward for each job and prices on when it runs.

A label is a route so far. Labels are extended in order of time, and dropped where an earlier one costs no more. Two
things keep them few, and both only admit more routes: times are rounded down to a step, and a route may repeat a job
that it has forgotten (the ng-routes of Baldacci, Mingozzi and Roberti). Times are the line's own working time.

The search never imports this file, and its cache is not named after it. Numba does notice edits to it, but not to
callees elsewhere, so it must have none.
"""

from typing import NamedTuple

import numpy as np
from numpy import float64, int32, int64
from numpy.typing import NDArray

from decode.instance import NONE, Ints
from decode.jit import inlined, kernel, signed
from decode.records import Record, Records, record_type

Floats = NDArray[np.float64]
SETUP_START, START, END = range(3)
"""The events of a visit. A toll on either start is paid if that is before its time, and one on the end if after."""
MEMORY_BITS = 62
BIT_MODULUS = 67
"""Each of the bits leaves another remainder."""
EVERY_JOB = -1
HOPE = 1.5
"""A first search looks for routes within this many times the usual shortfall."""
MAX_LABELS = 1_000_000
MAX_EFFORT = 60_000_000
"""Extensions and comparisons in one call, which then takes about half a second."""

# `setup_start` and `start` are the earliest, and `end` is the latest. `keeps` are the bits remembered past the job.
CANDIDATE = record_type(
    job=int32, kind=int32, run=int64, own_setup=int64, least_setup=int64, setup_start=int64, start=int64, end=int64,
    due=int64, weight=float64, bit=int64, keeps=int64,
)  # fmt: skip
LABEL = record_type(
    cost=float64, free=int64, memory=int64, next=int32, parent=int32, candidate=int32, setup_start=int64, start=int64
)


class Network(NamedTuple):
    """What one line can run."""

    candidates: Records
    setup: Ints
    """[previous kind, next kind], of the candidates' kinds. The last row is for the line's first job."""
    step: int
    behind: Ints
    """[step] -> how far the line's clock is behind the wall's, at least."""
    keepers: Ints
    """[bit % BIT_MODULUS] -> the bits of the candidates that keep it."""
    shortfall: Floats
    """One number: how far the cheapest route has lately been above the quick estimate of it."""


class Prices(NamedTuple):
    reward: Floats
    first_toll: Ints
    """[job] -> its first row in the arrays below, with one more at the end. A job's tolls are in order of time."""
    event: Ints
    toll: Floats
    time: Ints


class Scratch(NamedTuple):
    labels: Records
    waiting: NDArray[np.int32]
    """[step, kind] -> the cheapest label of a list. The last row has the labels that have been extended."""
    rest: Floats
    """[step] -> the least that the rest of a route can cost."""
    counts: Ints


USED, EFFORT, BEST = range(3)


def new_scratch(networks: list[Network]) -> Scratch:
    steps, kinds = max(len(each.behind) for each in networks), max(len(each.setup) for each in networks)
    waiting = np.empty((steps + 1, kinds), int32)
    return Scratch(np.empty(MAX_LABELS, LABEL), waiting, np.empty(steps + 1), np.zeros(3, int64))


def load_kernel() -> None:
    """Compile it, or read it from the cache, by pricing a line that can run nothing."""
    ints, floats = np.zeros(1, int64), np.zeros(1)
    network = Network(np.empty(0, CANDIDATE), ints[None], 1, ints, ints, floats.copy())
    cheapest_route(network, Prices(floats, ints, ints, floats, ints), new_scratch([network]), 0.0)


def cheapest_route(network: Network, prices: Prices, scratch: Scratch, ceiling: float) -> tuple[float, Records]:
    """A cost that no route is under, and the labels of the best route found under `ceiling`, which is at most 0."""
    _bound_the_rest(network, prices, scratch.rest)
    floor = scratch.rest[0]
    # A low ceiling saves most of the work, and what is found under it is the best all the same.
    for hope in (min(ceiling, floor + HOPE * network.shortfall[0] + 1e-6), ceiling):
        scratch.waiting.fill(NONE)
        least = _search(network, prices, scratch, hope)
        if least < hope or hope == ceiling:
            break
    network.shortfall[0] = max(least - floor, network.shortfall[0] * 0.9)
    parent, path, label = scratch.labels["parent"], [], scratch.counts[BEST]
    while label:
        path.append(label)
        label = parent[label]
    return least, scratch.labels[path[::-1]]


@kernel
def _search(network: Network, prices: Prices, scratch: Scratch, ceiling: float) -> float:
    labels, waiting, counts = scratch.labels, scratch.waiting, scratch.counts
    root = labels[0]
    root.cost, root.free, root.memory, root.next = 0.0, 0, 0, NONE
    counts[USED], counts[EFFORT], counts[BEST] = 1, 0, 0
    waiting[0, len(network.setup) - 1] = 0
    for step in range(len(network.behind)):
        kind = 0
        while kind < len(network.setup):
            label = waiting[step, kind]
            if label == NONE:
                kind += 1
                continue
            waiting[step, kind] = labels[label].next
            if labels[label].cost + scratch.rest[step] >= ceiling:
                continue
            wanted = _file(network, scratch, len(waiting) - 1, kind, label)
            if wanted:
                _drop_dominated(scratch, label)
                ceiling = _extend(network, prices, scratch, label, kind, wanted, ceiling)
                kind = 0  # a job shorter than a step ends in this one
            if counts[USED] == len(labels) or counts[EFFORT] > MAX_EFFORT:
                return min(ceiling, scratch.rest[0])
    return ceiling


@inlined
def _step_of(network: Network, time: int) -> int:
    return signed(np.uint64(time) // np.uint64(network.step))  # unsigned division is the faster


@inlined
def _cost(
    network: Network, prices: Prices, candidate: Record, setup_start: int, start: int, slack: int, step: int
) -> float:
    """Of a visit that ends within that step. Tolls are waived that a start `slack` later would avoid."""
    end = start + candidate.run
    late = max(0, end + network.behind[step] - candidate.due)
    cost = candidate.weight * late - prices.reward[candidate.job]
    for row in range(prices.first_toll[candidate.job], prices.first_toll[candidate.job + 1]):
        event, time = prices.event[row], prices.time[row]
        if end > time if event == END else (start if event == START else setup_start) + slack < time:
            cost += prices.toll[row]
    return cost


@kernel
def _bound_the_rest(network: Network, prices: Prices, rest: Floats) -> None:
    """Backwards through time, with the least setups and no memory."""
    width = network.step
    rest[len(network.behind)] = 0.0
    for step in range(len(network.behind) - 1, -1, -1):
        least, within = rest[step + 1], 0.0
        for candidate in network.candidates:
            start = max(max(step * width, candidate.setup_start) + candidate.least_setup, candidate.start)
            if start + candidate.run > candidate.end:
                continue
            last = _step_of(network, start + candidate.run)
            if last == step:
                repeats = width // candidate.run + 1
                within += repeats * min(_cost(network, prices, candidate, start, start, width, last), 0.0)
            elif rest[last] - prices.reward[candidate.job] < least:
                least = min(least, rest[last] + _cost(network, prices, candidate, start, start, width, last))
        rest[step] = least + within


@inlined
def _extend(
    network: Network, prices: Prices, scratch: Scratch, parent: int, kind: int, wanted: int, ceiling: float
) -> float:
    """Follow the label with each job: at once, and after each wait that avoids a toll. Returns the new ceiling."""
    label = scratch.labels[parent]
    scratch.counts[EFFORT] += len(network.candidates)
    for index in range(len(network.candidates)):
        candidate = network.candidates[index]
        if candidate.bit & label.memory or not (wanted == EVERY_JOB or wanted & candidate.bit):
            continue
        setup = network.setup[kind, candidate.kind] + candidate.own_setup
        setup_start, cheapest = max(label.free, candidate.setup_start), np.inf
        while setup_start + setup + candidate.run <= candidate.end:
            start, at_once = max(setup_start + setup, candidate.start), True
            while start + candidate.run <= candidate.end:
                scratch.counts[EFFORT] += 1
                step = _step_of(network, start + candidate.run)
                if label.cost - prices.reward[candidate.job] + scratch.rest[step] >= ceiling:
                    break
                cost = label.cost + _cost(network, prices, candidate, setup_start, start, 0, step)
                if cost < cheapest and cost + scratch.rest[step] < ceiling:  # `cheapest` is of those that end no later
                    ceiling = _offer(network, scratch, parent, index, setup_start, start, cost, ceiling)
                    cheapest = cost if at_once else cheapest
                start, at_once = _next_toll(prices, candidate, START, start), False
            setup_start = _next_toll(prices, candidate, SETUP_START, setup_start)
    return ceiling


@inlined
def _next_toll(prices: Prices, candidate: Record, event: int, time: int) -> int:
    """The next time from which the event costs less, or one that is too late."""
    for row in range(prices.first_toll[candidate.job], prices.first_toll[candidate.job + 1]):
        if prices.event[row] == event and prices.time[row] > time:
            return prices.time[row]
    return candidate.end


@inlined
def _offer(
    network: Network,
    scratch: Scratch,
    parent: int,
    index: int,
    setup_start: int,
    start: int,
    cost: float,
    ceiling: float,
) -> float:
    candidate, before, new = network.candidates[index], scratch.labels[parent], scratch.counts[USED]
    end = start + candidate.run
    step = _step_of(network, end)
    if new == len(scratch.labels):
        return ceiling
    label = scratch.labels[new]
    label.free = step * network.step if step * network.step > before.free else end
    label.cost, label.memory = cost, before.memory & candidate.keeps | candidate.bit
    label.parent, label.candidate, label.setup_start, label.start = parent, index, setup_start, start
    if _file(network, scratch, step, candidate.kind, new) or cost < ceiling:
        scratch.counts[USED] += 1
    if cost < ceiling:
        scratch.counts[BEST] = new
    return min(cost, ceiling)


@inlined
def _file(network: Network, scratch: Scratch, row: int, kind: int, new: int) -> int:
    """The bits of the jobs that no cheaper label of a list leads to as well. If there are any, the label joins it."""
    labels, label = scratch.labels, scratch.labels[new]
    wanted, previous, other = EVERY_JOB, NONE, scratch.waiting[row, kind]
    while other != NONE and labels[other].cost <= label.cost:
        scratch.counts[EFFORT] += 1
        if labels[other].free <= label.free:
            burden, hindered = labels[other].memory & ~label.memory, 0
            while burden:
                hindered |= network.keepers[(burden & -burden) % BIT_MODULUS]
                burden &= burden - 1
            wanted &= hindered & ~label.memory
            if not wanted:
                return 0
        previous, other = other, labels[other].next
    label.next = other
    if previous == NONE:
        scratch.waiting[row, kind] = new
    else:
        labels[previous].next = new
    return wanted


@inlined
def _drop_dominated(scratch: Scratch, new: int) -> None:
    """Shorten the list behind a label by those that can rule out nothing more than it does."""
    labels, memory, previous = scratch.labels, scratch.labels[new].memory, new
    other = labels[new].next
    while other != NONE:
        scratch.counts[EFFORT] += 1
        if memory & ~labels[other].memory:
            previous = other
        else:
            labels[previous].next = labels[other].next
        other = labels[other].next
