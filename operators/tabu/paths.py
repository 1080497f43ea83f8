"""The longest paths through a decoded plan: for each job, what must come before it and what must follow.

Waits for resources and breaks count as part of a job's own time. With those, the paths are estimates.
"""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint32

from decode.decoder import DecoderState, new_decoder_state
from decode.jit import inlined, signed, unsigned
from decode.problem import Genes, Problem
from decode.records import Records, record_type, records
from operators.annealing.random_state import RandomState, below, coin

# `ready` is when the job's release and predecessors let it go, and `onward` is the longest path after it through its
# successors. `tail` is the longer of that and the path through its line. `leader` is the predecessor that ends last.
NODE = record_type(
    end=int64, busy=int64, ready=int64, onward=int64, tail=int64, key=int64, tabu_until=int64,
    previous=uint32, next=uint32, leader=uint32, kind=uint32,
)  # fmt: skip


class Paths(NamedTuple):
    decoding: DecoderState
    order: Genes
    lines: Genes
    position: Genes
    """[job] -> its place in `order`."""
    nodes: Records
    """The jobs, and then a head for each line, through which the line's jobs form a ring."""
    critical: Genes


def new_paths(problem: Problem, order: Genes, lines: Genes) -> Paths:
    nodes = records(NODE, problem.size + len(problem.lines))
    nodes["kind"] = np.concatenate([problem.jobs["kind"], problem.lines["mounted"]])
    nodes["end"][problem.size :] = problem.lines["free"]
    position, critical = np.zeros((2, problem.size), np.int32)
    return Paths(new_decoder_state(problem), order.astype(np.int32), lines.astype(np.int32), position, nodes, critical)


@inlined
def trace(problem: Problem, paths: Paths) -> None:
    """Measure the paths of the plan that has just been decoded, and sort its order by time."""
    nodes = paths.nodes
    for head in range(problem.size, len(nodes)):
        nodes[head].previous = nodes[head].next = head
    for job in paths.order:
        _trace_forward(problem, paths, unsigned(job))
    for job in paths.order[::-1]:
        node, facts = nodes[unsigned(job)], problem.jobs[unsigned(job)]
        node.onward = 0
        for row in range(facts.first_after, facts.last_after):
            arc = problem.after[row]
            node.onward = max(node.onward, arc.lag + nodes[arc.job].busy + nodes[arc.job].tail)
        node.tail = max(node.onward, nodes[node.next].busy + nodes[node.next].tail)
        node.key = paths.decoding.times[unsigned(job)].start
    _sort_by_key(paths)


@inlined
def _trace_forward(problem: Problem, paths: Paths, job: int) -> None:
    nodes, facts, head = paths.nodes, problem.jobs[job], unsigned(problem.size + paths.lines[job])
    node = nodes[job]
    node.previous, node.next = nodes[head].previous, head
    nodes[node.previous].next = nodes[head].previous = job
    node.ready, node.leader = facts.release, head
    for row in range(facts.first_before, facts.last_before):
        arc = problem.before[row]
        if nodes[arc.job].end + arc.lag >= node.ready:
            node.ready, node.leader = nodes[arc.job].end + arc.lag, arc.job
    node.end = paths.decoding.times[job].end
    node.busy = node.end - max(node.ready, nodes[node.previous].end)


@inlined
def _sort_by_key(paths: Paths) -> None:
    """A move disturbs the order little, so an insertion sort is the quickest."""
    order, nodes = paths.order, paths.nodes
    for place in range(1, len(order)):
        job = unsigned(order[place])
        while place and nodes[unsigned(order[unsigned(place - 1)])].key > nodes[job].key:
            order[unsigned(place)] = order[unsigned(place - 1)]
            place -= 1
        order[unsigned(place)] = job
    for place in range(len(order)):
        paths.position[unsigned(order[place])] = place


@inlined
def find_critical_path(problem: Problem, paths: Paths, rng: RandomState) -> int:
    """List the jobs of one longest path, drawn at random and last first. Returns their number."""
    nodes, job, ties = paths.nodes, unsigned(paths.order[0]), 0
    for head in nodes[problem.size :]:
        if head.previous < problem.size and nodes[head.previous].end >= nodes[job].end:
            ties = 1 if nodes[head.previous].end > nodes[job].end else ties + 1
            job = head.previous if below(rng, ties) == 0 else job
    count = signed(0)
    while job < problem.size:
        paths.critical[count], count = job, count + 1
        line_free, ready = nodes[nodes[job].previous].end, nodes[job].ready
        job = nodes[job].previous if line_free > ready or (line_free == ready and coin(rng)) else nodes[job].leader
    return count
