"""The culprits are the jobs to move when a plan misses hard limits.

In a large book they are few, and a sweep over all jobs would seldom come to them.
"""

import numpy as np

from decode.problem import Genes, Problem
from operators.annealing.state import State

DEPTH = 2
"""Culprits lie up to this many steps back from a job that misses, along lines, precedence and resources."""


def culprits(problem: Problem, state: State, sweep: Genes) -> Genes:
    """Return the jobs of `sweep` that miss a limit or come shortly before one that does."""
    if not state.tally[0]["penalty"]:
        return sweep[:0]
    jobs, nodes, claims = problem.jobs, state.nodes[: problem.size], state.claims[: len(problem.needs)]
    first_lots = problem.terms["first_lot"]  # Lots share their rows of `before`, so the first stands for them all.
    counts = (jobs["last_before"] - jobs["first_before"]) * (first_lots == np.arange(problem.size))
    owners = np.repeat(np.arange(problem.size), counts)
    earlier = np.concatenate([nodes["previous"], problem.before["job"], state.claims["job"][claims["previous"]]])
    later = np.concatenate([np.arange(problem.size), owners, claims["job"]])
    earlier, later = earlier[earlier < problem.size], later[earlier < problem.size]
    suspect = nodes["tardiness"] > jobs["weight"] * np.maximum(nodes["end"] - jobs["due"], 0)
    for _ in range(DEPTH):
        suspect[first_lots[suspect]] = True
        suspect[earlier[suspect[later]]] = True
    return sweep[suspect[sweep]]
