"""First schedules: the plant's dispatch rule, ATCS and random genomes."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from decode.decoder import DecoderState, clear, new_decoder_state, place
from decode.instance import NONE, Instance, Ints
from decode.jit import kernel, unsigned
from decode.problem import Genes, Problem, free_jobs, hard_dues
from operators.atcs import atcs
from operators.line_choice import first_to_end
from operators.population import Population
from operators.precedence import feasible_order
from operators.routes import first_operations, is_routed, with_operation_dues, work_to_follow
from operators.sequencing.dispatch import dispatched


def starts(instance: Instance, problem: Problem, rules: Literal["all", "dispatch"] = "all") -> Population:
    """The dispatch rule's schedule, followed with "all" by those of the stronger rules."""
    found = [dispatch_rule(instance, problem)]
    if rules == "all" and problem.size:
        view = with_operation_dues(problem)
        due = np.minimum(view.jobs["due"], hard_dues(problem))
        release = np.maximum(problem.jobs["release"], problem.terms["not_before"])
        by_due, by_release = np.lexsort((release, due)), np.lexsort((due, release))
        found += [earliest_end(problem, by_due), earliest_end(problem, by_release), atcs(problem, view.jobs)]
        if is_routed(problem):
            found += [_whole_orders(problem, due), _whole_orders(problem, -work_to_follow(problem))]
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


def _whole_orders(problem: Problem, urgency: Ints) -> Population:
    """Load the orders by their first operations' urgency, least first. Later stages serve first come, first served."""
    first = first_operations(problem)
    return dispatched(problem, first[urgency[first].argsort(kind="stable")], has_queues=True)


@kernel
def _assign_lines(problem: Problem, decoding: DecoderState, order: Genes, lines: Genes) -> None:
    clear(problem, decoding)
    for gene in order:
        job = unsigned(gene)
        if lines[job] == NONE:
            lines[job] = first_to_end(problem, decoding, job)
        place(problem, decoding, job, unsigned(lines[job]))
