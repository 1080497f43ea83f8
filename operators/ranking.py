"""Pareto ranking for any number of objectives: non-dominated sorting, crowding, and NSGA-II's survival.

A plan with less violation dominates one with more, whatever their objectives.
"""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.scoring import VIOLATION
from operators.population import Population

EXACT_IN_FLOATS = 2**53


def pareto_ranks(points: Ints) -> Ints:
    """Each point's front, from 0. Equal points share a front."""
    if len(points) and np.abs(points).max() > EXACT_IN_FLOATS:
        points = _column_ranks(points)
    return moocore.pareto_rank(points).astype(np.int64) if len(points) else np.zeros(0, np.int64)


def score_ranks(scores: Ints) -> Ints:
    """Each plan's front, from 0."""
    if not scores[:, VIOLATION].any():
        return pareto_ranks(scores[:, VIOLATION + 1 :])
    ranks = _column_ranks(scores)
    return pareto_ranks(ranks[:, VIOLATION + 1 :] + len(scores) * ranks[:, [VIOLATION]])


def crowding(objectives: Ints, ranks: Ints) -> NDArray[np.float64]:
    """The crowding distance of each point within its front. It is infinite at a front's ends."""
    fronts, places = np.sort(ranks), np.arange(len(ranks))
    first, last = fronts.searchsorted(fronts), fronts.searchsorted(fronts, "right") - 1
    inner = np.flatnonzero((first < places) & (places < last))
    distance = np.zeros(len(ranks))
    for values in objectives.T:
        rows = np.lexsort((values, ranks))
        rising, gaps = values[rows], np.full(len(ranks), np.inf)
        gaps[inner] = (rising[inner + 1] - rising[inner - 1]) / np.maximum(rising[last] - rising[first], 1)[inner]
        distance[rows] += gaps
    return distance


def best_first(scores: Ints) -> Ints:
    """The rows in the order of NSGA-II's crowded comparison."""
    ranks = score_ranks(scores)
    return np.lexsort((-crowding(scores[:, VIOLATION + 1 :], ranks), ranks))


def survivors(population: Population, count: int) -> Population:
    """The best `count` by front and then crowding, best first. Repeats of a point come last, to keep variety."""
    rows, is_new = _sorted_rows(population.scores)
    distinct = rows[is_new]
    return population[
        np.concatenate([distinct[best_first(population.scores[distinct])], np.sort(rows[~is_new])])[:count]
    ]


def non_dominated(population: Population, limit: int) -> Population:
    """The front by rising first objective, with the first of equal points, thinned to `limit` but keeping its ends."""
    return population[front_rows(population.scores, limit)]


def merged_front(groups: Sequence[Population], limit: int) -> Population:
    """`non_dominated` of the joined groups, without copying the genomes that do not make it."""
    rows = front_rows(np.concatenate([group.scores for group in groups]), limit)
    firsts = np.cumsum([0, *map(len, groups)])
    owners = np.searchsorted(firsts, rows, side="right") - 1
    return Population.joined(groups[owner][[row - firsts[owner]]] for owner, row in zip(owners, rows, strict=True))


def front_rows(scores: Ints, limit: int) -> Ints:
    """The rows of `non_dominated`. Thinning drops the point that adds the least hypervolume, again and again."""
    rows, is_new = _sorted_rows(scores)
    rows = rows[is_new][score_ranks(scores[rows[is_new]]) == 0]
    while len(rows) > max(limit, 2):
        points = scores[rows, VIOLATION + 1 :].astype(float)
        added = moocore.hv_contributions(points, ref=points.max(axis=0) + 1)
        added[points.argmin(axis=0)] = np.inf
        rows = np.delete(rows, added.argmin())
    return rows[:limit]


def _sorted_rows(scores: Ints) -> tuple[Ints, NDArray[np.bool_]]:
    """The rows in rising order of score, and whether each is the first with its score."""
    rows = np.lexsort(scores.T[::-1])
    rising, is_new = scores[rows], np.ones(len(rows), bool)
    is_new[1:] = (rising[1:] != rising[:-1]).any(axis=1)
    return rows, is_new


def _column_ranks(table: Ints) -> Ints:
    """Small numbers that compare within each column as the table's do."""
    return np.column_stack([np.sort(column).searchsorted(column) for column in table.T])
