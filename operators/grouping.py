"""The lines are divided into groups, so that many jobs can change lines without leaving their group."""

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.jit import inlined, kernel
from decode.problem import Genes, Problem

SWEEPS = 3
"""Every pair of lines is considered for a swap this many times."""

Table = NDArray[np.float64]


def group_lines(problem: Problem, lines: Genes, count: int, rng: np.random.Generator) -> Ints:
    """[line] -> one of `count` groups of near-equal size. Noise makes each draw bring other lines together."""
    size = len(problem.lines)
    groups = rng.permutation(size) % count
    noise = rng.exponential(size=(size, size))
    _group(problem, lines.copy(), noise, np.zeros((size, size)), np.zeros((size, count)), groups)
    return groups


@kernel
def _group(problem: Problem, lines: Genes, noise: Table, affinity: Table, pull: Table, groups: Ints) -> None:
    """Swap lines between groups while that keeps more affinity inside them. `pull` is [line, group] -> affinity."""
    _add_affinities(problem, lines, noise, affinity)
    for line in range(len(groups)):
        for other in range(len(groups)):
            pull[line, groups[other]] += affinity[line, other]
    for _ in range(SWEEPS):
        for line in range(len(groups)):
            for other in range(line):
                here, there = groups[line], groups[other]
                gain = pull[line, there] - pull[line, here] + pull[other, here] - pull[other, there]
                if here != there and gain > 2 * affinity[line, other]:
                    _swap(affinity, pull, groups, line, other)


@inlined
def _add_affinities(problem: Problem, lines: Genes, noise: Table, affinity: Table) -> None:
    """Two lines have the more affinity, the more jobs of each the other can build."""
    for job in range(problem.size):
        line = lines[job]
        for other in problem.fastest[job, : problem.jobs[job].line_count]:
            if other != line:
                weight = noise[min(line, other), max(line, other)]
                affinity[line, other] += weight
                affinity[other, line] += weight


@inlined
def _swap(affinity: Table, pull: Table, groups: Ints, line: int, other: int) -> None:
    here, there = groups[line], groups[other]
    for third in range(len(groups)):
        change = affinity[other, third] - affinity[line, third]
        pull[third, here] += change
        pull[third, there] -= change
    groups[line], groups[other] = there, here
