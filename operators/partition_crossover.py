"""In partition crossover, two related plans trade what they differ in, one independent component at a time.

Annealing changes a plan in several places at once, some for the better and some for the worse. This keeps the
better ones.

Jobs that both plans have on the same line and in the same order are anchors, which cut the lines into cells. Any other
job ties its cell in one plan to its cell in the other. The jobs of tied cells form a component, which can be taken
over without a change to any other cell's jobs or setups.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from decode.decoder import job_times
from decode.instance import Ints
from decode.problem import Problem
from operators.population import Population
from operators.precedence import feasible_order
from operators.subsequence import longest_increasing

MOST_COMPONENTS = 24

Mask = NDArray[np.bool_]
Costs = Callable[[Population], NDArray[np.float64]]


def partition_crossover(problem: Problem, parents: Population, costs: Costs, rng: np.random.Generator) -> Population:
    """Return each parent with each component of the other, and with several of those that lower its cost."""
    is_anchor, cells = _cells(parents)
    components = _components(is_anchor, cells, rng)
    if len(components) < 2:
        return parents[:0]
    starts = np.array([job_times(problem, parents.orders[row], parents.lines[row])[0]["start"] for row in (0, 1)])
    children = []
    for host, donor in ((0, 1), (1, 0)):
        keys = starts[host], _keys_in_host(starts[host], starts[donor], is_anchor, cells[donor])
        lines = parents.lines[host], parents.lines[donor]
        children.append(_combined(problem, components, keys, lines))
        changes = costs(children[-1]) - costs(parents[[host]])
        helpful = changes.argsort(kind="stable")[: np.count_nonzero(changes < 0)]
        if len(helpful) > 1:
            children.append(_combined(problem, np.logical_or.accumulate(components[helpful])[1:], keys, lines))
    return Population.joined(children)


def _cells(parents: Population) -> tuple[Mask, Ints]:
    """Return the anchors, and [parent, job] -> its cell. An anchor has the number of the cell that follows it."""
    genomes = zip(parents.orders, parents.lines, strict=True)
    by_line = [order[lines[order].astype(np.uint16).argsort(kind="stable")] for order, lines in genomes]
    stays = parents.lines[0] == parents.lines[1]
    stayers = by_line[0][stays[by_line[0]]]
    is_anchor = np.zeros(len(stays), bool)
    is_anchor[stayers[longest_increasing(by_line[1].argsort()[stayers].tolist())]] = True
    cells = parents.lines.astype(np.int64)
    for row, jobs in enumerate(by_line):
        cells[row, jobs] += is_anchor[jobs].cumsum()
    return is_anchor, cells


def _components(is_anchor: Mask, cells: Ints, rng: np.random.Generator) -> Mask:
    """Return a mask by [component, job]. A cell takes the least number among those tied to it, until all agree."""
    names, (here, there) = np.arange(cells.max() + 1), cells[:, ~is_anchor]
    while (names[here] != names[there]).any():
        np.minimum.at(names, here, names[there])
        np.minimum.at(names, there, names[here])
        names = names[names]
    chosen = rng.permutation(np.unique(names[here]))[:MOST_COMPONENTS]
    return (names[cells[0]] == chosen[:, None]) & ~is_anchor


def _keys_in_host(host_starts: Ints, donor_starts: Ints, is_anchor: Mask, cells: Ints) -> NDArray[np.float64]:
    """Move the donor's start times with their cells, so that each job still falls between the same two anchors."""
    offsets, ceilings = np.zeros(cells.max() + 1), np.full(cells.max() + 1, np.inf)
    offsets[cells[is_anchor]] = (host_starts - donor_starts)[is_anchor]
    ceilings[cells[is_anchor] - 1] = host_starts[is_anchor] - 1
    tie_breaks = donor_starts / (donor_starts.max() + 1)
    return np.minimum(donor_starts + offsets[cells], ceilings[cells]) + tie_breaks


def _combined(
    problem: Problem, taken: Mask, keys: tuple[NDArray, NDArray], lines: tuple[NDArray, NDArray]
) -> Population:
    """Make a child for each row of `taken`. The pairs hold the host's values, then the donor's."""
    orders = feasible_order(problem, np.where(taken, keys[1], keys[0]).argsort(kind="stable"))
    return Population.scored(problem, orders, np.where(taken, lines[1], lines[0]))
