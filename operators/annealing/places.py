"""These searches find a move's partner. Each stays near the job in time, so a larger book costs it no more."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.jit import inlined, signed, unsigned
from decode.problem import Genes, Problem
from operators.annealing.exchange import Stretch
from operators.annealing.random_state import RandomState, below, coin, mostly_small
from operators.annealing.state import State, head_of
from operators.annealing.stretches import run_end, run_start

OTHER_LINE, SAME_LINE, OWN_TYPE, BESIDE_OWN_TYPE, PAST_RIVAL, FOLLOWER = range(6)
FARTHEST_RIVAL = 64
"""A job moves past at most this many other users of a resource."""
REACH = 4, 32
"""A search's reach is the number of jobs on the average line, kept between these values."""
DRAWS = 4
"""With some lines closed most draws stay on the job's own line, so a move draws up to this often to get off it."""


class Neighbours(NamedTuple):
    """This index of nearby jobs may fall out of date as jobs move, which makes moves less apt but never wrong."""

    by_kind: NDArray[np.uint32]
    """The jobs are sorted by product type, then by start."""
    place_by_kind: NDArray[np.uint32]
    fingers: NDArray[np.uint32]
    """[line] -> the node last visited. Jobs are taken in order of time, so the next one wanted is near."""
    reach: int
    """A search takes at most this many steps along a line or among a type's jobs."""
    is_open: NDArray[np.bool_]
    """[line] -> whether moves may edit it."""
    draws: int
    has_tails: bool = False
    """This is true if unloaded jobs follow. The last job on each line must then stay last, to keep its next setup."""


def new_neighbours(problem: Problem, by_start: Genes, is_open: NDArray[np.bool_]) -> Neighbours:
    """Build the index for moves among the lines that are open. `by_start` holds their jobs."""
    kinds, lines = problem.jobs["kind"], len(problem.lines)
    by_kind = by_start[np.argsort(kinds[by_start].astype(np.uint16), kind="stable")].astype(np.uint32)
    place_by_kind = np.zeros(problem.size, np.uint32)
    place_by_kind[by_kind] = np.arange(len(by_kind))
    fingers = np.arange(problem.size, problem.size + lines, dtype=np.uint32)
    reach = min(max(REACH[0], len(by_start) // int(is_open.sum())), REACH[1])
    return Neighbours(by_kind, place_by_kind, fingers, reach, is_open, 1 if is_open.all() else DRAWS)


@inlined
def find_partner(
    problem: Problem, state: State, neighbours: Neighbours, place: int, one: Stretch, job: int, rng: RandomState
) -> tuple[int, float]:
    """Return the node to swap with or to go behind, and the key wanted there or 0."""
    nodes = state.nodes
    if place == SAME_LINE:
        steps = 1 + signed(mostly_small(rng, neighbours.reach))
        node, steps = (one.last, steps) if coin(rng) else (one.before, -steps)
        return _step(problem, state, node, steps), 0.0
    if place in (OWN_TYPE, BESIDE_OWN_TYPE):
        partner, behind = same_type_job(state, neighbours, job, rng), coin(rng)
        if place == OWN_TYPE:
            return (partner if behind else nodes[partner].previous), 0.0
        if behind:
            return nodes[run_end(problem, state, partner)].next, 0.0
        return nodes[run_start(problem, state, partner)].previous, 0.0
    if place == FOLLOWER:
        follower = problem.followers[nodes[one.before].kind, mostly_small(rng, problem.followers.shape[1])]
        return (follower if nodes[follower].line == nodes[job].line else job), 0.0
    if place == OTHER_LINE:
        return near_on_other_line(problem, state, neighbours, job, rng), 0.0
    key = _past_rival(problem, state, job, rng)
    return _last_before(problem, state, neighbours, _eligible_line(problem, state, neighbours, job, rng), key), key


@inlined
def near_on_other_line(problem: Problem, state: State, neighbours: Neighbours, job: int, rng: RandomState) -> int:
    """Return a node at about the job's time on another of its lines, or on its own if the search misses."""
    line = _eligible_line(problem, state, neighbours, job, rng)
    near = _last_before(problem, state, neighbours, line, state.nodes[job].key)
    steps = signed(mostly_small(rng, neighbours.reach))
    return _step(problem, state, near, 1 + steps if coin(rng) else -steps)


@inlined
def _eligible_line(problem: Problem, state: State, neighbours: Neighbours, job: int, rng: RandomState) -> int:
    """Draw any of the job's open lines, but the fast ones more often."""
    count, own = signed(problem.jobs[job].line_count), state.nodes[job].line
    for _ in range(neighbours.draws):
        any_line, fast_line = below(rng, count), mostly_small(rng, count)
        line = unsigned(problem.fastest[job, any_line if coin(rng) else fast_line])
        if line != own and neighbours.is_open[line]:
            return line
    return own


@inlined
def _step(problem: Problem, state: State, node: int, steps: int) -> int:
    """Go `steps` along the line, stopping at its last job or at its head."""
    for _ in range(steps):
        node = state.nodes[node].next if state.nodes[node].next < problem.size else node
    for _ in range(-steps):
        node = state.nodes[node].previous if node < problem.size else node
    return node


@inlined
def _last_before(problem: Problem, state: State, neighbours: Neighbours, line: int, key: float) -> int:
    nodes, node = state.nodes, neighbours.fingers[line]
    if nodes[node].line != line:
        node = head_of(problem, line)
    while nodes[node].key >= key:
        node = nodes[node].previous
    while nodes[node].next < problem.size and nodes[nodes[node].next].key < key:
        node = nodes[node].next
    neighbours.fingers[line] = node
    return node


@inlined
def same_type_job(state: State, neighbours: Neighbours, job: int, rng: RandomState) -> int:
    """Return a job of the same product type that starts not far off, or the job itself if the search misses."""
    nodes, partner = state.nodes, job
    for _ in range(neighbours.draws):
        steps, place = 1 + mostly_small(rng, neighbours.reach), signed(neighbours.place_by_kind[job])
        place = place + steps if coin(rng) else place - steps
        if 0 <= place < len(neighbours.by_kind) and nodes[neighbours.by_kind[place]].kind == nodes[job].kind:
            partner = neighbours.by_kind[place]
            if nodes[partner].line != nodes[job].line:
                break
    return partner


@inlined
def _past_rival(problem: Problem, state: State, job: int, rng: RandomState) -> float:
    """Return a key that puts the job just past another user of one of its resources. Up to 1 is added to it later."""
    facts, later = problem.jobs[job], coin(rng)
    claim = unsigned(facts.first_need + below(rng, signed(facts.last_need - facts.first_need)))
    for _ in range(1 + mostly_small(rng, FARTHEST_RIVAL)):
        neighbour = state.claims[claim].next if later else state.claims[claim].previous
        if neighbour >= len(problem.needs):
            break
        claim = neighbour
    return state.nodes[state.claims[claim].job].key + (0.001 if later else -1.001)
