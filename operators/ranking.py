"""Pareto ranking for two objectives: non-dominated sorting, crowding, and NSGA-II's survival."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from operators.population import Population


def pareto_ranks(objectives: Ints) -> Ints:
    """Each point's front, from 0, in O(N log N). Equal points share a front."""
    ranks = np.empty(len(objectives), np.int64)
    least_tardiness: list[int] = []  # of each front so far; it rises from front to front
    previous, rank = None, 0
    by_makespan = np.lexsort(objectives.T[::-1])
    for row, point in zip(by_makespan.tolist(), objectives[by_makespan].tolist(), strict=True):
        if point != previous:
            rank = bisect_right(least_tardiness, point[1])
            least_tardiness[rank : rank + 1] = [point[1]]
        ranks[row], previous = rank, point
    return ranks


def crowding(objectives: Ints, ranks: Ints) -> NDArray[np.float64]:
    """The crowding distance of each point within its front; infinite at a front's ends."""
    rows = np.lexsort((objectives[:, 0], ranks))
    points, fronts = objectives[rows].astype(float), ranks[rows]
    first, last = np.searchsorted(fronts, fronts), np.searchsorted(fronts, fronts, side="right") - 1
    inner = np.flatnonzero((first < np.arange(len(rows))) & (np.arange(len(rows)) < last))
    spans = np.abs(points[last[inner]] - points[first[inner]]).clip(min=1)
    distance = np.full(len(rows), np.inf)
    distance[rows[inner]] = (np.abs(points[inner + 1] - points[inner - 1]) / spans).sum(axis=1)
    return distance


def survivors(population: Population, count: int) -> Population:
    """The best `count` by front and then crowding, best first. Repeats of a point come last, to keep variety."""
    distinct = _first_of_each_point(population.objectives)
    ranks = pareto_ranks(population.objectives[distinct])
    best_first = distinct[np.lexsort((-crowding(population.objectives[distinct], ranks), ranks))]
    repeats = np.delete(np.arange(len(population)), distinct)
    return population[np.concatenate([best_first, repeats])[:count]]


def non_dominated(population: Population, limit: int) -> Population:
    """The front by rising makespan, with the first of equal points, thinned to `limit` but keeping its ends."""
    return population[_front_rows(population.objectives, limit)]


def merged_front(groups: Sequence[Population], limit: int) -> Population:
    """`non_dominated` of the joined groups, without copying the genomes that do not make it."""
    rows = _front_rows(np.concatenate([group.objectives for group in groups]), limit)
    firsts = np.cumsum([0, *map(len, groups)])
    owners = np.searchsorted(firsts, rows, side="right") - 1
    return Population.joined(groups[owner][[row - firsts[owner]]] for owner, row in zip(owners, rows, strict=True))


def _front_rows(objectives: Ints, limit: int) -> Ints:
    rows = _first_of_each_point(objectives)
    tardiness = objectives[rows, 1]
    improves = np.ones(len(rows), bool)
    improves[1:] = tardiness[1:] < np.minimum.accumulate(tardiness)[:-1]
    rows = rows[improves]
    while len(rows) > max(limit, 2):
        steps = np.abs(np.diff(objectives[rows], axis=0)).astype(float)
        area_lost = steps[1:, 0] * steps[:-1, 1]
        rows = np.delete(rows, 1 + area_lost.argmin())
    return rows[:limit]


def _first_of_each_point(objectives: Ints) -> Ints:
    rows = np.lexsort(objectives.T[::-1])
    is_new = np.ones(len(rows), bool)
    is_new[1:] = np.diff(objectives[rows], axis=0).any(axis=1)
    return rows[is_new]
