"""Several islands can share one plan: each anneals a group of its lines, and the groups are merged and repaired.

The energy is a sum over lines, so groups do not disturb each other's prices. They do disturb each other's precedence
and resources: after a merge a few jobs wait, and hold up their lines. A few moves on just those jobs mend that.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decode.decoder import job_times
from decode.problem import Genes
from operators.annealing.annealer import Annealer
from operators.annealing.chain import Chain, round_work, take_up
from operators.annealing.time_slices import uses_time_slices
from operators.population import Population
from operators.precedence import feasible_order

STAYER_SHARE = 0.2
"""A job that fits no other line of its group is tried this much less often, lest moves between lines become rare."""
STEP_WORK = 50_000
"""A part does this much work between looks at the clock."""
REPAIRS = 2
REPAIR_WORK = 5
"""Each repair does this much work for each job of the book."""
MERGE_WORK = 28
"""A merge takes this much work for each job of the book, with its decoding, sorting and repairs."""


class Part(NamedTuple):
    """A part holds the jobs of one group of lines, after a round."""

    jobs: Genes
    keys: NDArray[np.float64]
    lines: Genes
    evaluations: int


def anneal_part(
    annealer: Annealer, chain: Chain, is_open: NDArray[np.bool_], work: int,
    rng: np.random.Generator, must_stop: Callable[[], bool] = lambda: False,
) -> Part:  # fmt: skip
    """Anneal the open lines of the chain's plan."""
    take_up(annealer, chain, is_open)
    problem, jobs = annealer.problem, annealer.by_start
    can_leave = np.count_nonzero(problem.run_time[jobs][:, is_open], axis=1) > 1
    sweep = jobs[can_leave | (rng.random(len(jobs)) < STAYER_SHARE)] if can_leave.any() else jobs
    step = round_work(problem) if uses_time_slices(problem) else STEP_WORK
    for done in range(0, work, step):
        annealer.run(sweep, min(step, work - done))
        if must_stop():
            break
    nodes = annealer.state.nodes[jobs]
    return Part(jobs, nodes["key"].copy(), nodes["line"].astype(np.int32), annealer.evaluations)


def merge(annealer: Annealer, chain: Chain, parts: Iterable[Part]) -> Chain:
    """Return the chain with the parts put in. Lines of no part stay as they were."""
    problem, lines = annealer.problem, chain.genome.lines.copy()
    times = job_times(problem, chain.genome.orders[0], lines[0])[0]
    keys = times["setup_start" if problem.holds_for_setups else "start"].astype(float)
    for part in parts:
        keys[part.jobs], lines[0, part.jobs] = part.keys, part.lines
    genome = Population.scored(problem, feasible_order(problem, keys.argsort(kind="stable"))[None], lines)
    chain = replace(chain, genome=genome)
    for _ in range(REPAIRS):
        take_up(annealer, chain)
        if not len(waiting := _waiting_jobs(annealer)):
            break
        annealer.run(waiting, REPAIR_WORK * problem.size)
        chain = replace(chain, genome=annealer.genome())
    return chain


def _waiting_jobs(annealer: Annealer) -> Genes:
    """Return the jobs that keep their line idle while they wait for a job on another line."""
    nodes, jobs = annealer.state.nodes, annealer.problem.jobs
    own = nodes[: len(jobs)]
    could_start = np.maximum(nodes["end"][own["previous"]], jobs["release"])
    waits = np.maximum(own["ready"], own["resources_free"] - own["setup"]) > could_start
    return annealer.by_start[waits[annealer.by_start]]
