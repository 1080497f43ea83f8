"""A project is a book whose jobs have fixed lengths and predecessors, and draw on resources and on any free line."""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint32
from numpy.typing import NDArray

from decode.instance import Ints
from decode.problem import Genes, Problem
from decode.records import Records, record_type, records

BITS = 63
"""All resources share one word, and so do all lines, so that one subtraction tells whether a job fits."""
FORWARD, BACKWARD = range(2)

# `demand` has a field of bits for each resource, and `lines` a bit for each line. The arcs are to the jobs ahead.
TASK = record_type(length=int64, demand=int64, lines=int64, first_arc=uint32, last_arc=uint32)


class Project(NamedTuple):
    tasks: Records
    """[direction, job] -> its task. Backward, time runs from the plan's end, and successors are the jobs ahead."""
    arcs: NDArray[np.uint32]
    supply: int
    guards: int
    """Above each resource's field is a spare bit, which a subtraction clears if it takes more than is there."""


def is_project(problem: Problem) -> bool:
    """Return whether the book has scarce resources, and `project_of` loses no rule that bears on its makespan."""
    jobs, run_time = problem.jobs, problem.run_time
    if problem.mean_changeover or problem.is_extended or len(problem.windows) or not len(problem.needs):
        return False
    delays = jobs["release"], problem.lines["free"], problem.holders["end"], problem.before["lag"]
    return bool(
        not any((times > 0).any() for times in (*delays, jobs["own_setup"], problem.setup))
        and ((run_time == 0) | (run_time == run_time.max(axis=1, keepdims=True))).all()
        and _field_widths(_supplies(problem)).sum() <= BITS
    )


def project_of(problem: Problem) -> Project:
    jobs, needs, supplies = problem.jobs, problem.needs, _supplies(problem)
    widths = _field_widths(supplies)
    shifts = widths.cumsum() - widths
    demand = np.zeros(problem.size, int64)
    np.add.at(demand, needs["job"], needs["quantity"] << shifts[needs["resource"]])
    offset = len(problem.before)
    tasks = records(
        TASK,
        2 * problem.size,
        length=np.tile(problem.run_time.max(axis=1), 2),
        demand=np.tile(demand, 2),
        lines=np.tile(np.bitwise_or.reduce(_line_bits(problem), axis=1), 2),
        first_arc=np.concatenate([jobs["first_before"], offset + jobs["first_after"]]),
        last_arc=np.concatenate([jobs["last_before"], offset + jobs["last_after"]]),
    )
    arcs = np.concatenate([problem.before["job"], problem.after["job"]])
    guards = int((1 << (shifts + widths - 1)).sum())
    return Project(tasks.reshape(2, -1), arcs, int((supplies << shifts).sum()), guards)


def lines_of(problem: Problem, bits: Ints) -> Genes:
    """[job] -> an eligible line with the job's bit."""
    return (_line_bits(problem) == bits[:, None]).argmax(axis=1).astype(np.int32)


def _line_bits(problem: Problem) -> Ints:
    """[job, line] -> the line's bit, or 0 if not eligible. Lines that have to share a bit never run at once."""
    return (problem.run_time > 0) * (1 << np.arange(len(problem.lines)) % BITS)


def _supplies(problem: Problem) -> Ints:
    supplies = np.zeros(problem.needs["resource"].max(initial=0) + 1, int64)
    supplies[problem.needs["resource"]] = problem.needs["supply"]
    return supplies


def _field_widths(supplies: Ints) -> Ints:
    return np.array([supply.bit_length() + 1 for supply in supplies.tolist()])
