"""A kernel keeps the non-dominated schedules that it passes through in this archive."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.jit import inlined
from decode.problem import Genes, Problem
from decode.scoring import VIOLATION, Score
from operators.population import Population

CAPACITY = 16
UNUSED = np.iinfo(np.int64).max


class Archive(NamedTuple):
    scores: Ints
    """There is a row for each schedule, followed by the scores that were known before."""
    keys: NDArray[np.float64]
    """[row, job] -> a number to sort the jobs by, which is quicker to write down than their order."""
    lines: Genes


def new_archive(problem: Problem, known: Ints) -> Archive:
    scores = np.concatenate([np.full((CAPACITY, known.shape[1]), UNUSED), known])
    return Archive(scores, np.empty((CAPACITY, problem.size)), np.empty((CAPACITY, problem.size), np.int32))


def archived(archive: Archive) -> Population:
    rows = np.flatnonzero(archive.scores[:CAPACITY, VIOLATION] != UNUSED)
    orders = np.argsort(archive.keys[rows], axis=1, kind="stable").astype(np.int32)
    return Population(orders, archive.lines[rows], archive.scores[rows])


@inlined
def is_covered(archive: Archive, score: Score) -> bool:
    """Return whether some row is at least as good as `score`."""
    row = len(archive.scores) - 1
    while row >= 0 and not _is_as_good(archive.scores[row], score):
        row -= 1
    return row >= 0


@inlined
def make_room(archive: Archive, score: Score) -> int:
    """Return the row for a new schedule: one that is free or that it dominates, or else an arbitrary one."""
    scores, slot = archive.scores, sum(score) % CAPACITY
    for row in range(CAPACITY):
        if _is_as_good(score, scores[row]):
            slot, scores[row, VIOLATION] = row, UNUSED
    for column in range(len(score)):
        scores[slot, column] = score[column]
    return slot


@inlined
def offer_genome(archive: Archive, score: Score, keys: Genes, lines: Genes) -> None:
    """Keep the plan, unless some row is as good."""
    if not is_covered(archive, score):
        slot = make_room(archive, score)
        for job in range(len(lines)):
            archive.keys[slot, job], archive.lines[slot, job] = keys[job], lines[job]


@inlined
def _is_as_good(score: Score | Ints, other: Score | Ints) -> bool:
    if score[VIOLATION] != other[VIOLATION]:
        return score[VIOLATION] < other[VIOLATION]
    is_as_good = True
    for column in range(VIOLATION + 1, len(score)):
        is_as_good &= score[column] <= other[column]
    return is_as_good
