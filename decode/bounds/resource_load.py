"""Bounds from jobs that must take turns: the users of one resource, or jobs that exclude each other through several."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from decode.bounds.backlog import Backlog
from decode.bounds.earliest import Earliest
from decode.instance import NO_DUE, Ints

MAX_CLASSES = 1_000
"""Exclusive sets are sought among this many combinations of resources, those with the most work."""
SEEDS = 8


def resource_bounds(backlog: Backlog, earliest: Earliest, deadline: Ints) -> tuple[int, int]:
    """A bound on makespan, and one on the weighted time by which jobs miss their deadlines."""
    instance = backlog.instance
    job, resource, quantity = backlog.needs[backlog.free[backlog.needs[:, 0]]].T
    if not job.size:
        return 0, 0
    supply = instance.supply[resource]
    share = earliest.held[job] * quantity // supply
    makespan = _last_turn(backlog, earliest, job, resource, share)
    alone = 2 * quantity > supply
    for jobs in _exclusive_sets(job[alone], resource[alone], earliest.held):
        makespan = max(makespan, _last_turn(backlog, earliest, jobs, np.zeros_like(jobs), earliest.held[jobs]))
    # Delays add up over resources only if no job counts twice: each goes with its busiest one.
    by_load = np.argsort(-np.bincount(resource, share)[resource], kind="stable")
    rows = by_load[np.unique(job[by_load], return_index=True)[1]]
    rows = rows[(deadline[job[rows]] < NO_DUE) & (instance.weight[job[rows]] > 0)]
    return makespan, _queueing(backlog, earliest, deadline, job[rows], resource[rows], share[rows])


def _last_turn(backlog: Backlog, earliest: Earliest, job: Ints, group: Ints, work: Ints) -> int:
    """From any moment on, a group has to serve the jobs that could not begin sooner; their successors follow."""
    order = np.lexsort((-earliest.hold[job], group))
    job, group = job[order], group[order]
    offset = np.unique(group, return_inverse=True)[1] * (earliest.tail.max() + 1)
    least_tail = np.minimum.accumulate(earliest.tail[job] - offset) + offset
    done = backlog.clocks.finish(backlog.anywhere, earliest.hold[job], _running_sum(work[order], group))
    return int((done + least_tail).max())


def _queueing(backlog: Backlog, earliest: Earliest, deadline: Ints, job: Ints, group: Ints, work: Ints) -> int:
    """At best a group serves its shortest jobs first, and the earliest deadlines go with the first ends."""
    by_work, by_deadline = np.lexsort((work, group)), np.lexsort((deadline[job], group))
    opens, weight = np.full((2, len(backlog.instance.resources)), NO_DUE)
    np.minimum.at(opens, group, earliest.hold[job])
    np.minimum.at(weight, group, backlog.instance.weight[job])
    group = group[by_work]
    done = backlog.clocks.finish(backlog.anywhere, opens[group], _running_sum(work[by_work], group))
    return int(np.maximum(done - deadline[job[by_deadline]], 0) @ weight[group])


def _running_sum(values: Ints, sorted_groups: Ints) -> Ints:
    total = np.cumsum(values)
    return total - (total - values)[np.searchsorted(sorted_groups, sorted_groups)]


def _exclusive_sets(job: Ints, resource: Ints, work: Ints) -> Iterator[Ints]:
    """Sets of jobs of which no two can run together, given the resources of which each takes more than half."""
    uses = defaultdict(list)
    for one, taken in zip(job.tolist(), resource.tolist(), strict=True):
        uses[one].append(taken)
    classes = defaultdict(list)
    for one, all_taken in uses.items():
        classes[frozenset(all_taken)].append(one)
    if not classes:
        return
    yield job[resource == np.bincount(resource, work[job]).argmax()]
    if all(len(taken) == 1 for taken in classes):
        return
    load = {taken: work[jobs].sum() for taken, jobs in classes.items()}
    heaviest = sorted(classes, key=lambda taken: -load[taken])[:MAX_CLASSES]
    compatible = np.array([[a.isdisjoint(b) for b in heaviest] for a in heaviest])
    weight = np.array([load[taken] for taken in heaviest])
    for candidates in (np.ones(len(weight), bool), *~compatible[:SEEDS]):
        yield np.concatenate([classes[heaviest[i]] for i in _peel(compatible, weight, candidates)])


def _peel(compatible: NDArray[np.bool_], weight: Ints, kept: NDArray[np.bool_]) -> Ints:
    """Drop the class that spoils most for its weight until no two are compatible, then take back those that fit."""
    spoils = compatible @ (weight * kept)
    while (spoils * kept).any():
        worst = (spoils * kept / weight).argmax()
        kept[worst] = False
        spoils -= compatible[worst] * weight[worst]
    while (fitting := ~kept & (spoils == 0)).any():
        kept[best := fitting.argmax()] = True
        spoils += compatible[best] * weight[best]
    return np.flatnonzero(kept)
