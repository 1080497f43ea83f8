"""Orders that pass through several stages: the work that follows each operation, and when it is therefore due."""

import numpy as np

from decode.instance import Ints
from decode.jit import kernel
from decode.problem import Genes, Problem
from decode.records import Records
from operators.precedence import feasible_order


def is_routed(problem: Problem) -> bool:
    """Whether orders go on to further stages. A board's two sides on the same lines are not a route."""
    jobs = problem.jobs
    follows = jobs["last_before"] > jobs["first_before"]
    if (follows & (jobs["last_after"] > jobs["first_after"])).any():
        return True
    leaders = problem.before["job"][jobs["first_before"][follows]]
    leaves_line = problem.run_time[follows, problem.fastest[leaders, 0]] == 0
    return bool(2 * np.count_nonzero(leaves_line) > len(leaves_line))


def first_operations(problem: Problem) -> Genes:
    """The jobs with no predecessor. Each stands for its order."""
    return np.flatnonzero(problem.jobs["last_before"] == problem.jobs["first_before"]).astype(np.int32)


def with_operation_dues(problem: Problem) -> Problem:
    """A view in which an operation with no due time has its order's weight, and must leave time for what follows.

    A search that sees only an order's last operation as late has no reason to hurry the first. If no operation gains
    a due time, the problem itself is returned.
    """
    jobs = problem.jobs
    leads = jobs["last_after"] > jobs["first_after"]
    if not (jobs["weight"].any() and (leads & (jobs["weight"] == 0)).any() and is_routed(problem)):
        return problem
    return problem._replace(jobs=_traced(problem)[0])


def work_to_follow(problem: Problem) -> Ints:
    """[job] -> the least time from its end to the end of its order."""
    return _traced(problem)[1]


def _traced(problem: Problem) -> tuple[Records, Ints]:
    jobs, following = problem.jobs.copy(), np.zeros(problem.size, np.int64)
    least = problem.run_time[np.arange(problem.size), problem.fastest[:, 0]].astype(np.int64) + jobs["own_setup"]
    _trace_back(jobs, problem.after, feasible_order(problem, np.arange(problem.size)), least, following)
    return jobs, following


@kernel
def _trace_back(jobs: Records, after: Records, order: Genes, least: Ints, following: Ints) -> None:
    for job in order[::-1]:
        facts = jobs[job]
        has_own_due = facts.weight > 0
        for arc in after[facts.first_after : facts.last_after]:
            later, lead = jobs[arc.job], arc.lag + least[arc.job]
            following[job] = max(following[job], lead + following[arc.job])
            if later.weight and not has_own_due:
                facts.due = min(facts.due, later.due - lead) if facts.weight else later.due - lead
                facts.weight = max(facts.weight, later.weight)
