"""The rule that gives a job its line when only the order of the jobs is known."""

import numpy as np

from decode.decoder import DecoderState, time_next
from decode.jit import inlined, unsigned
from decode.problem import Problem
from decode.scoring import missed_at
from decode.timing import setup_time


@inlined
def first_to_end(problem: Problem, decoding: DecoderState, job: int) -> int:
    """The line on which the job would end first, of those on which it misses its hard limits least."""
    count, best_line = problem.jobs[job].line_count, unsigned(problem.fastest[job, 0])
    best_end = best_missed = np.iinfo(np.int64).max
    for choice in range(count if count > 1 else 0):
        line = unsigned(problem.fastest[job, choice])
        state = decoding.lines[line]
        if best_missed or state.free + problem.run_time[job, line] < best_end:
            end = time_next(problem, decoding, job, line, setup_time(problem, line, state.mounted, job))[2]
            missed = missed_at(problem, job, line, end) if problem.is_extended else 0
            if missed < best_missed or (missed == best_missed and end < best_end):
                best_line, best_end, best_missed = line, end, missed
    return best_line
