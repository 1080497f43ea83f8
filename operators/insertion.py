"""The paper's crossover cuts each line once, then inserts each of the other jobs at its best position."""

import numpy as np

from decode.decoder import DecoderState, decode, new_decoder_state
from decode.instance import NO_DUE
from decode.jit import inlined, kernel
from decode.problem import Genes, Problem
from operators.population import Population

MOST_PLACEMENTS = 10_000_000
"""Trying every position costs the cube of the job count. Past this many placements, only the last few are tried."""


def one_point_insertion(problem: Problem, parents: Population, rng: np.random.Generator) -> tuple[Genes, Genes, int]:
    """Return a child of two parents, and the evaluations it took.

    Each line keeps the first parent's jobs up to a random cut. The others, in the second parent's order, go to the line
    they have there, at the position that gives the least makespan plus tardiness.
    """
    order, lines = parents.orders[0], parents.lines[0]
    kept = np.zeros(problem.size, bool)
    for line in np.unique(lines):
        sequence = order[lines[order] == line]
        kept[sequence[: rng.integers(len(sequence) + 1)]] = True
    for job in order[problem.jobs["last_before"][order] > problem.jobs["first_before"][order]]:
        facts = problem.jobs[job]
        kept[job] &= kept[problem.before["job"][facts["first_before"] : facts["last_before"]]].all()
    child = np.concatenate([order[kept[order]], parents.orders[1][~kept[parents.orders[1]]]])
    child_lines = np.where(kept, lines, parents.lines[1])
    tries = max(1, MOST_PLACEMENTS // problem.size**2)
    return (
        child,
        child_lines,
        _insert_rest(problem, new_decoder_state(problem), child, child_lines, int(kept.sum()), tries),
    )


@kernel
def _insert_rest(problem: Problem, decoding: DecoderState, order: Genes, lines: Genes, kept: int, tries: int) -> int:
    evaluations = 0
    for last in range(kept, problem.size):
        # The new job walks from the back towards the front, and is scored in front of each job of its line.
        job, position, best_position, least, tried = order[last], last, last, (NO_DUE, NO_DUE), 0
        while tries > 1:
            if position == last or lines[order[position + 1]] == lines[job]:
                violation, makespan, tardiness = decode(problem, decoding, order[: last + 1], lines)
                tried += 1
                if (violation, makespan + tardiness) < least:
                    best_position, least = position, (violation, makespan + tardiness)
            if position == 0 or tried == tries or _precedes(problem, order[position - 1], job):
                break
            order[position], order[position - 1] = order[position - 1], job
            position -= 1
        for step in range(position, best_position):
            order[step], order[step + 1] = order[step + 1], job
        evaluations += tried
    return evaluations


@inlined
def _precedes(problem: Problem, earlier: int, job: int) -> bool:
    found = False
    for arc in problem.before[problem.jobs[job].first_before : problem.jobs[job].last_before]:
        found |= arc.job == earlier
    return found
