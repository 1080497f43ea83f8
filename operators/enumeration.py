"""Branch and bound enumerates the genomes of a tiny book.

Annealing can miss a point that lies in a dent of the front and resembles none of its neighbours. With a dozen jobs, and
the front it did find to prune by, every order can be tried instead.
"""

from typing import NamedTuple

import numpy as np

from decode.decoder import DecoderState, clear, gates, new_decoder_state, place
from decode.instance import NONE, Ints
from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes, Problem
from decode.records import Records
from decode.scoring import missed_at, score_of, tardiness_at
from operators.archive import Archive, archived, is_covered, make_room, new_archive
from operators.population import Population
from operators.precedence import feasible_order

MOST_JOBS = 12
MOST_JOBS_WITH_CREWS = 7
"""Where setups take resources the limit is lower, as orders that are not by start time must be tried too."""


class Tree(NamedTuple):
    jobs: Genes
    """Jobs are tried in this order, which has predecessors first."""
    cursor: Ints
    """[depth] -> the current branch, as place in `jobs` * number of lines + line."""
    depth_of: Ints
    line_of: Genes
    times: Records
    lines: Records
    """[depth] -> the lines before that depth's job is placed. `holders` and `objectives` are indexed alike."""
    holders: Records
    objectives: Ints
    loads: Ints


def first_cursor(problem: Problem) -> Ints:
    """Return where an enumeration starts. An empty cursor means that there is nothing left to do."""
    most = MOST_JOBS_WITH_CREWS if problem.holds_for_setups else MOST_JOBS
    return np.zeros(problem.size if problem.size <= most else 0, np.int64)


def explore(problem: Problem, wished: Ints, cursor: Ints, known: Ints, nodes: int) -> tuple[Population, Ints]:
    """Visit up to `nodes` more nodes. Return the plans that no `known` point covers, and the cursor to go on from."""
    decoding, depths, archive = new_decoder_state(problem), problem.size + 1, new_archive(problem, known)
    tree = Tree(
        jobs=feasible_order(problem, wished),
        cursor=cursor.copy(),
        depth_of=np.full(problem.size, NONE),
        line_of=np.zeros(problem.size, np.int32),
        times=decoding.times,
        lines=np.tile(decoding.lines, (depths, 1)),
        holders=np.tile(decoding.holders, (depths, 1)),
        objectives=np.tile([problem.frozen_makespan, problem.frozen_tardiness], (depths, 1)),
        loads=np.zeros(len(decoding.holders), np.int64),
    )
    finished = _search(problem, tree, archive, nodes)
    return archived(archive), tree.cursor[: 0 if finished else None]


@kernel
def _search(problem: Problem, tree: Tree, archive: Archive, nodes: int) -> bool:
    clear(problem, _state_at(tree, signed(0)))
    depth, lines = signed(0), len(problem.lines)
    while nodes:
        if tree.cursor[depth] == problem.size * lines:
            if depth == 0:
                return True
            depth -= 1
        else:
            job, line = unsigned(tree.jobs[tree.cursor[depth] // lines]), unsigned(tree.cursor[depth] % lines)
            if not _is_available(problem, tree, job):
                tree.cursor[depth] += lines
                continue
            nodes -= 1
            if problem.run_time[job, line] and _extend(problem, tree, archive, depth, job, line):
                if depth + 1 < problem.size:
                    depth += 1
                    continue
                _keep(problem, tree, archive, depth + 1)
        tree.depth_of[tree.jobs[tree.cursor[depth] // lines]] = NONE
        tree.cursor[depth] += 1
        for deeper in range(depth + 1, problem.size):
            tree.cursor[deeper] = 0
    return False


@inlined
def _state_at(tree: Tree, depth: int) -> DecoderState:
    return DecoderState(tree.times, tree.lines[depth], tree.holders[depth])


@inlined
def _is_available(problem: Problem, tree: Tree, job: int) -> bool:
    available = tree.depth_of[job] == NONE
    for row in range(problem.jobs[job].first_before, problem.jobs[job].last_before):
        available &= tree.depth_of[problem.before[row].job] != NONE
    return available


@inlined
def _extend(problem: Problem, tree: Tree, archive: Archive, depth: int, job: int, line: int) -> bool:
    """Place the job, and say whether something new may lie below. Only orders by start time need trying."""
    decoding = _state_at(tree, depth + 1)
    for row in range(len(decoding.lines)):
        decoding.lines[row] = tree.lines[depth, row]
    for row in range(len(decoding.holders)):
        decoding.holders[row] = tree.holders[depth, row]
    end = place(problem, decoding, job, line)
    start = 0 if problem.holds_for_setups else decoding.times[job].start
    if (
        depth
        and not problem.holds_for_setups
        and start < decoding.times[tree.jobs[tree.cursor[depth - 1] // len(decoding.lines)]].start
    ):
        return False
    tree.depth_of[job], tree.line_of[job] = depth, line
    makespan = tree.objectives[depth + 1, 0] = max(tree.objectives[depth, 0], end)
    tardiness = tree.objectives[depth + 1, 1] = tree.objectives[depth, 1] + tardiness_at(problem.jobs[job], end)
    makespan, more_tardiness = _bounds(problem, tree, decoding, start, makespan)
    return not is_covered(archive, score_of(problem, decoding.times, makespan, tardiness + more_tardiness))


@inlined
def _bounds(problem: Problem, tree: Tree, decoding: DecoderState, now: int, makespan: int) -> tuple[int, int]:
    """Bound from below the makespan, and the tardiness of the jobs left, none of which starts before `now`."""
    tardiness, load = 0, 0
    for row in range(len(tree.loads)):
        tree.loads[row] = 0
    for gene in tree.jobs:
        job = unsigned(gene)
        if tree.depth_of[job] == NONE:
            end = _earliest_end(problem, decoding, job, now)
            shortest = problem.run_time[job, problem.fastest[job, 0]]
            through = 0 if problem.holds_for_setups else _add_load(problem, tree, decoding, job, shortest, now)
            makespan = max(makespan, end, through)
            tardiness, load = tardiness + tardiness_at(problem.jobs[job], end), load + shortest
    for state in decoding.lines:
        load += max(0, min(state.free, makespan) - now)
    return max(makespan, now + load // len(decoding.lines)), tardiness


@inlined
def _earliest_end(problem: Problem, decoding: DecoderState, job: int, now: int) -> int:
    """Return the job's earliest end, and write it to the job's times with the least that it can miss limits by."""
    now, end, missed = max(now, problem.terms[job].not_before), 2**62, 2**62
    for choice in range(problem.jobs[job].line_count):
        line = unsigned(problem.fastest[job, choice])
        end_there = max(now, max(gates(problem, decoding, job, line, 0))) + problem.run_time[job, line]
        end, missed = min(end, end_there), min(missed, missed_at(problem, job, line, end_there))
    decoding.times[job].end, decoding.times[job].missed = end, missed
    return end


@inlined
def _add_load(problem: Problem, tree: Tree, decoding: DecoderState, job: int, run: int, now: int) -> int:
    """Add the job to its resources' loads, and return when the fullest could be through with its load."""
    through = 0
    for row in range(problem.jobs[job].first_need, problem.jobs[job].last_need):
        need = problem.needs[row]
        if not tree.loads[need.first_holder]:
            for offset in range(need.width):
                holder = decoding.holders[need.first_holder + offset]
                tree.loads[need.first_holder] += holder.quantity * max(0, holder.end - now)
        tree.loads[need.first_holder] += need.quantity * run
        through = max(through, now + tree.loads[need.first_holder] // need.supply)
    return through


@inlined
def _keep(problem: Problem, tree: Tree, archive: Archive, depth: int) -> None:
    slot = make_room(archive, score_of(problem, tree.times, tree.objectives[depth, 0], tree.objectives[depth, 1]))
    for job in range(depth):
        archive.keys[slot, job], archive.lines[slot, job] = tree.depth_of[job], tree.line_of[job]
