"""A plan's score: how far it misses the hard limits, and then its objectives, all in ticks and all to be minimised."""

from decode.jit import inlined
from decode.limits import NO_DUE, YEAR
from decode.problem import Problem
from decode.records import Record, Records

OBJECTIVES = "makespan", "total_tardiness"
VIOLATION, MAKESPAN, TARDINESS = range(1 + len(OBJECTIVES))
"""The columns of a table of scores. Of two plans, the one with less violation is better whatever its objectives."""
Score = tuple[int, int, int]


@inlined
def tardiness_at(job: Record, end: int) -> int:
    return job.weight * max(0, end - job.due)


@inlined
def missed_at(problem: Problem, job: int, line: int, end: int) -> int:
    """By how much the job misses its fixed start or latest end. The cap keeps weighted sums within int64."""
    return min(max(0, end - problem.latest[problem.terms[job].limit, line]), YEAR)


@inlined
def cost_at(problem: Problem, job: int, line: int, end: int) -> int:
    """What annealing takes for the job's tardiness."""
    tardiness = tardiness_at(problem.jobs[job], end)
    return tardiness + problem.miss_weight * missed_at(problem, job, line, end) if problem.is_extended else tardiness


@inlined
def last_other_end(times: Records, first: int, last: int, job: int) -> int:
    """The last end among the lots from `first` up to `last`, leaving out `job`."""
    end = -NO_DUE
    for lot in range(first, last):
        if lot != job:
            end = max(end, times[lot].end)
    return end


@inlined
def overcount(problem: Problem, times: Records) -> int:
    """The tardiness of the lots that are not the last of their jobs."""
    total, last_end = 0, -NO_DUE
    for job in range(problem.size):
        if problem.terms[job].first_lot == job:
            last_end = -NO_DUE
        total += tardiness_at(problem.jobs[job], min(last_end, times[job].end))
        last_end = max(last_end, times[job].end)
    return total


@inlined
def score_of(problem: Problem, times: Records, makespan: int, tardiness: int) -> Score:
    """The score of decoded times, given their last end and the sum of `tardiness_at` over them."""
    if not problem.is_extended:
        return 0, makespan, tardiness
    violation = 0
    for job in range(problem.size):
        violation += times[job].missed
    return violation, makespan, tardiness - overcount(problem, times)
