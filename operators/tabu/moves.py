"""The places to which a critical job could move, each with an estimate of the longest path through it there.

The moves and estimates follow Mastrolilli and Gambardella (2000), and Balas and Vazacopoulos (1998). A block is a run
of critical jobs on one line. Without changeovers, only a move that changes a block's first or last job can shorten it.
"""

from typing import NamedTuple

from numpy import float64, uint32

from decode.jit import inlined, unsigned
from decode.problem import Problem
from decode.records import Record, Records, record_type
from decode.timing import setup_time
from operators.annealing.random_state import RandomState, fraction
from operators.tabu.paths import Paths

# This is the best move so far: the job goes behind the node `after`. Only a path shorter than `bar` may replace it.
MOVE = record_type(job=uint32, line=uint32, after=uint32, cost=float64, bar=float64)
BUSY_PRICE = 0.3
"""A move also pays this much for each hour of setup and run time that it adds, which leaves less room for others."""
NOISE = 0.1
"""Costs are raised at random by up to this share of the job's own time, so that the walk does not go in circles."""


class Gap(NamedTuple):
    """A place on a line, with the job taken out of its old one."""

    line: int
    after: int
    following: int
    free: int
    """When the node `after` ends."""
    tail: int
    """The longest path from the setup of the node `following` on."""
    passed: int
    """The longest path through the jobs that the move passes on its own line."""


@inlined
def try_job(problem: Problem, paths: Paths, job: int, move: Record, rng: RandomState) -> None:
    first, last = _bounds(problem, paths, job)
    for choice in range(problem.jobs[job].line_count):
        line = unsigned(problem.fastest[job, choice])
        if line == paths.lines[job]:
            _try_later(problem, paths, job, line, last, move, rng)
            _try_earlier(problem, paths, job, line, first, move, rng)
        else:
            _try_line(problem, paths, job, line, first, last, move, rng)


@inlined
def _bounds(problem: Problem, paths: Paths, job: int) -> tuple[int, int]:
    """The places in the order of the job's last predecessor and first successor. Between them it makes no cycle."""
    facts, first, last = problem.jobs[job], -1, problem.size
    for row in range(facts.first_before, facts.last_before):
        first = max(first, paths.position[problem.before[row].job])
    for row in range(facts.first_after, facts.last_after):
        last = min(last, paths.position[problem.after[row].job])
    return first, last


@inlined
def _try_line(
    problem: Problem, paths: Paths, job: int, line: int, first: int, last: int, move: Record, rng: RandomState
) -> None:
    nodes, after = paths.nodes, unsigned(problem.size + line)
    while True:
        following = nodes[after].next
        is_last, tail = following >= problem.size, _path_from(nodes, following)
        if is_last or paths.position[following] > first:
            _consider(problem, paths, job, Gap(line, after, following, nodes[after].end, tail, 0), move, rng)
        # Once the job's own route is the longer path, a later place would only delay it.
        if is_last or paths.position[following] >= last or tail <= nodes[job].onward:
            return
        after = following


@inlined
def _try_later(problem: Problem, paths: Paths, job: int, line: int, last: int, move: Record, rng: RandomState) -> None:
    nodes = paths.nodes
    after, end, passed = nodes[job].next, nodes[nodes[job].previous].end, 0
    while after < problem.size and paths.position[after] < last and passed < move.cost:
        other = nodes[after]
        end = max(end, other.ready) + other.busy
        passed = max(passed, end + other.onward)
        if problem.mean_changeover or _opens_block(nodes, job) or _closes_block(nodes, after):
            gap = Gap(line, after, other.next, end, _path_from(nodes, other.next), passed)
            _consider(problem, paths, job, gap, move, rng)
        after = other.next


@inlined
def _try_earlier(
    problem: Problem, paths: Paths, job: int, line: int, first: int, move: Record, rng: RandomState
) -> None:
    nodes = paths.nodes
    following, tail, passed = nodes[job].previous, _path_from(nodes, nodes[job].next), 0
    while following < problem.size and paths.position[following] > first and passed < move.cost:
        other = nodes[following]
        tail = max(tail, other.onward) + other.busy
        passed = max(passed, other.ready + tail)
        if problem.mean_changeover or _closes_block(nodes, job) or _opens_block(nodes, following):
            gap = Gap(line, other.previous, following, nodes[other.previous].end, tail, passed)
            _consider(problem, paths, job, gap, move, rng)
        following = other.previous


@inlined
def _consider(problem: Problem, paths: Paths, job: int, gap: Gap, move: Record, rng: RandomState) -> None:
    """Note the move if it is the best yet."""
    node, kind = paths.nodes[job], paths.nodes[gap.after].kind
    busy, more_setup = setup_time(problem, gap.line, kind, job) + problem.run_time[job, gap.line], 0
    if gap.following < problem.size and problem.mean_changeover:
        more_setup = setup_time(problem, gap.line, node.kind, gap.following)
        more_setup -= setup_time(problem, gap.line, kind, gap.following)
    longest = max(max(gap.free, node.ready) + busy + max(node.onward, gap.tail + more_setup), gap.passed)
    cost = longest + BUSY_PRICE * (busy + more_setup - node.busy)
    if cost < move.cost and longest < move.bar:
        cost += NOISE * node.busy * fraction(rng)
        if cost < move.cost:
            move.job, move.line, move.after, move.cost = job, gap.line, gap.after, cost


@inlined
def _path_from(nodes: Records, node: int) -> int:
    return nodes[node].busy + nodes[node].tail


@inlined
def _opens_block(nodes: Records, job: int) -> bool:
    return nodes[job].ready >= nodes[nodes[job].previous].end


@inlined
def _closes_block(nodes: Records, job: int) -> bool:
    return nodes[job].onward >= nodes[job].tail
