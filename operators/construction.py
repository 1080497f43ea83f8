"""First schedules: the plant's dispatch rule, ATCS and random genomes."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from decode.decoder import DecoderState, clear, new_decoder_state, place, time_next
from decode.instance import NONE, Instance
from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem, free_jobs, hard_dues
from decode.scoring import missed_at
from decode.timing import setup_time
from operators.atcs import atcs
from operators.population import Population
from operators.precedence import feasible_order


def starts(instance: Instance, problem: Problem, rules: Literal["all", "dispatch"] = "all") -> Population:
    """The dispatch rule's schedule, followed with "all" by those of the stronger rules."""
    found = [dispatch_rule(instance, problem)]
    if rules == "all" and problem.size:
        due = np.minimum(problem.jobs["due"], hard_dues(problem))
        release = np.maximum(problem.jobs["release"], problem.terms["not_before"])
        by_due, by_release = np.lexsort((release, due)), np.lexsort((due, release))
        found += [earliest_end(problem, by_due), earliest_end(problem, by_release), atcs(problem)]
    return Population.joined(found)


def dispatch_rule(instance: Instance, problem: Problem) -> Population:
    """The rule of the paper's plant: most shipped per board built, then largest, then tightest, then earliest."""
    free = free_jobs(instance)
    quantity, release = instance.quantity[free], instance.release[free]
    shipped_share = instance.shipping[free] / np.maximum(quantity, 1)
    return earliest_end(problem, np.lexsort((release, instance.due[free] - release, -quantity, -shipped_share)))


def random_genomes(problem: Problem, count: int, rng: np.random.Generator) -> Population:
    jobs = np.arange(problem.size)
    orders = [feasible_order(problem, rng.permutation(jobs)) for _ in range(count)]
    lines = problem.fastest[jobs, rng.integers(problem.jobs["line_count"], size=(count, problem.size))]
    return Population.scored(problem, np.array(orders, np.int32).reshape(lines.shape), lines.astype(np.int32))


def earliest_end(problem: Problem, wished: NDArray, given_lines: NDArray | None = None) -> Population:
    """Take the jobs in the wished order, and put each that has no line where it ends first."""
    order = feasible_order(problem, wished)
    lines = np.full(problem.size, NONE, np.int32) if given_lines is None else given_lines.astype(np.int32)
    _assign_lines(problem, new_decoder_state(problem), order, lines)
    return Population.scored(problem, order[None], lines[None])


@kernel
def _assign_lines(problem: Problem, decoding: DecoderState, order: Genes, lines: Genes) -> None:
    clear(problem, decoding)
    for gene in order:
        job = unsigned(gene)
        if lines[job] == NONE:
            lines[job] = _first_to_end(problem, decoding, job)
        place(problem, decoding, job, unsigned(lines[job]))


@inlined
def _first_to_end(problem: Problem, decoding: DecoderState, job: int) -> int:
    best_line, best_end, best_missed = 0, np.iinfo(np.int64).max, np.iinfo(np.int64).max
    for choice in range(problem.jobs[job].line_count):
        line = unsigned(problem.fastest[job, choice])
        end = time_next(problem, decoding, job, line, setup_time(problem, line, decoding.lines[line].mounted, job))[2]
        missed = missed_at(problem, job, line, end)
        if (missed, end) < (best_missed, best_end):
            best_line, best_end, best_missed = line, end, missed
    return best_line
