"""Annealing's state is a schedule that can be edited in place, and the edit kept or undone.

Each line is a ring of nodes through its head, node `problem.size + line`. Each resource is a ring of claims through its
head, in the order of their jobs' keys. A job's key exceeds those of its predecessors and of the job before it on its
line, so sorting by key gives the genome whose decoding the state is. Keys are close to start times.
"""

from typing import NamedTuple

import numpy as np
from numpy import bool_, float64, int32, int64, uint32
from numpy.typing import NDArray

from decode.holders import HOLDER
from decode.instance import Ints
from decode.jit import inlined, unsigned
from decode.problem import Problem
from decode.records import Records, record_type, records
from decode.scoring import Score

# A head's `end` and `kind` are its line's free time and mounted type. Its `busy` and `tardiness` are the line's totals
# and its `ready` is the line's last end. A job's `ready` and `resources_free` count only jobs on other lines.
# Its `tardiness` is its `cost_at`. The tally totals the `penalty` for hard limits in that, and the lots' `overcount`.
NODE = record_type(
    previous=uint32, next=uint32, line=uint32, kind=uint32, end=int64, key=float64,
    ready=int64, resources_free=int64, busy=int64, tardiness=int64, setup=int32,
    stale=bool_, queued=bool_, moving=bool_, touched=bool_,
)  # fmt: skip
CLAIM = record_type(previous=uint32, next=uint32, job=uint32, first_holder=uint32, width=uint32, touched=bool_)
LATENESS = record_type(weight=int64, tardiness=int64)
TALLY = record_type(
    touched_nodes=int64, touched_claims=int64, queued=int64, work=int64, next_offer=int64, change=float64,
    penalty=int64, overcount=int64, kept_penalty=int64, kept_overcount=int64,
)  # fmt: skip


class Version(NamedTuple):
    nodes: Records
    claims: Records
    holders: Records
    """Each claim has a list of the resource's holders as they stand after that claim."""


class State(NamedTuple):
    nodes: Records
    claims: Records
    holders: Records
    kept: Version
    """This is the state as it was before the current edit."""
    touched_nodes: NDArray[np.uint32]
    touched_claims: NDArray[np.uint32]
    queue: NDArray[np.uint32]
    """These jobs wait to be re-timed, sorted by falling key."""
    tally: Records
    lateness: Records
    """[node] -> the weight and tardiness of its line's late jobs up to it. Exchanges keep it, on lines with no idle."""


def new_state(problem: Problem) -> State:
    """Return a state with no job in it yet."""
    needs, size = problem.needs, problem.size
    nodes = records(NODE, size + len(problem.lines), key=-np.inf)
    nodes["kind"] = np.concatenate([problem.jobs["kind"], problem.lines["mounted"]])
    nodes["line"][size:] = np.arange(len(problem.lines))
    nodes["end"][size:] = problem.lines["free"]
    first_needs = needs[np.unique(needs["resource"], return_index=True)[1]]
    claims = records(CLAIM, len(needs) + len(first_needs), job=size)
    claims["job"][: len(needs)] = needs["job"]
    claims["width"] = np.concatenate([needs["width"], first_needs["width"]])
    own_rows: Ints = len(problem.holders) + needs["width"].cumsum(dtype=int64) - needs["width"]
    claims["first_holder"] = np.concatenate([own_rows, first_needs["first_holder"]])
    holders = np.zeros(len(problem.holders) + int(needs["width"].sum()), HOLDER)
    holders[: len(problem.holders)] = problem.holders
    kept = Version(nodes.copy(), claims.copy(), holders.copy())
    touched_nodes, touched_claims, queue = (np.zeros(count, uint32) for count in (len(nodes), len(claims), size))
    tally, lateness = np.zeros(1, TALLY), np.zeros(len(nodes), LATENESS)
    return State(nodes, claims, holders, kept, touched_nodes, touched_claims, queue, tally, lateness)


@inlined
def head_of(problem: Problem, line: int) -> int:
    return unsigned(problem.size + line)


@inlined
def touch_node(state: State, node: int) -> None:
    """Record the node for `settle`. Call this for every node that an edit changes."""
    if not state.nodes[node].touched:
        state.nodes[node].touched = True
        state.touched_nodes[state.tally[0].touched_nodes] = node
        state.tally[0].touched_nodes += 1


@inlined
def touch_claim(state: State, claim: int) -> None:
    if not state.claims[claim].touched:
        state.claims[claim].touched = True
        state.touched_claims[state.tally[0].touched_claims] = claim
        state.tally[0].touched_claims += 1


@inlined
def settle(state: State, keep: bool) -> None:
    """Keep the current edit, or undo it."""
    live, tally = Version(state.nodes, state.claims, state.holders), state.tally[0]
    source, target = (live, state.kept) if keep else (state.kept, live)
    for node in state.touched_nodes[: tally.touched_nodes]:
        state.nodes[node].touched = False
        target.nodes[node] = source.nodes[node]
    for index in state.touched_claims[: tally.touched_claims]:
        claim = state.claims[index]
        claim.touched = False
        target.claims[index] = source.claims[index]
        for row in range(claim.first_holder, claim.first_holder + claim.width):
            target.holders[row] = source.holders[row]
    if keep:
        tally.kept_penalty, tally.kept_overcount = tally.penalty, tally.overcount
    else:
        tally.penalty, tally.overcount = tally.kept_penalty, tally.kept_overcount
    tally.touched_nodes, tally.touched_claims, tally.queued, tally.change = 0, 0, 0, 0.0


@inlined
def link_nodes(state: State, earlier: int, later: int) -> None:
    touch_node(state, earlier)
    touch_node(state, later)
    state.nodes[earlier].next, state.nodes[later].previous = later, earlier


@inlined
def link_claims(state: State, earlier: int, later: int) -> None:
    touch_claim(state, earlier)
    touch_claim(state, later)
    state.claims[earlier].next, state.claims[later].previous = later, earlier


@inlined
def current_score(problem: Problem, state: State) -> Score:
    makespan, tardiness = problem.frozen_makespan, problem.frozen_tardiness
    for head in state.nodes[problem.size :]:
        makespan = max(makespan, head.ready)
        tardiness += head.tardiness
    tally = state.tally[0]
    return tally.penalty // problem.miss_weight, makespan, tardiness - tally.penalty - tally.overcount
