"""Serial schedule generation takes the jobs in order, and puts each into the first gap that holds it."""

from typing import NamedTuple

import numpy as np
from numpy import int32, int64, uint32

from decode.instance import NO_DUE, NONE
from decode.jit import inlined, kernel, signed, unsigned
from decode.problem import Genes
from decode.records import Record, Records, record_type
from operators.justification.project import Project

# An event says what is free from `time` until the next one. `ending` heads a list, linked through `ends_with`, of the
# jobs that end here.
EVENT = record_type(time=int64, supply=int64, lines=int64, next=uint32, ending=int32)
PLACE = record_type(end=int64, line_bit=int64, event=uint32, ends_with=int32)
FIRST, NEVER = range(2)
"""These events are the two ends of the list. The one at the end of job `j`, if none was there, is row `j + 2`."""
JOB_WORK = 12
"""Placing a job costs as much work as passing this many events."""


class Profile(NamedTuple):
    """A profile is a schedule as it is built: a linked list of the times at which jobs end, and each job's place."""

    events: Records
    places: Records


def new_profile(job_count: int) -> Profile:
    return Profile(np.zeros(job_count + 2, EVENT), np.zeros(job_count, PLACE))


@kernel
def generate(project: Project, profile: Profile, order: Genes, direction: int) -> tuple[int, int]:
    """Schedule the jobs, and return the makespan and the work done.

    `order` is left sorted by falling end. Generating from that in the other direction justifies the schedule.
    """
    first, never = profile.events[FIRST], profile.events[NEVER]
    first.time, first.supply, first.lines = 0, project.supply | project.guards, -1
    first.next, first.ending, never.time = NEVER, NONE, NO_DUE
    work = JOB_WORK * len(order)
    for gene in order:
        job = unsigned(gene)
        task = project.tasks[unsigned(direction), job]
        start, last, lines, passed = _first_gap(project, profile.events, task, _ready_event(project, profile, task))
        _occupy(profile, job, task, start, last, lines & -lines)
        work += passed
    _sort_by_falling_end(profile, order)
    return profile.places[order[0]].end, work


@inlined
def _ready_event(project: Project, profile: Profile, task: Record) -> int:
    """Return the event at which the last of the jobs ahead ends."""
    time, event = 0, unsigned(FIRST)
    for row in range(task.first_arc, task.last_arc):
        place = profile.places[project.arcs[row]]
        event, time = unsigned(_either(place.end > time, place.event, event)), max(time, place.end)
    return event


@inlined
def _first_gap(project: Project, events: Records, task: Record, start: int) -> tuple[int, int, int, int]:
    """Return the first and last events that the job spans, the lines free throughout, and how many events were passed.

    Where the lines run out, the search goes on from there. That may miss a gap, but never passes an event twice.
    """
    event, end, lines, passed = start, events[start].time + task.length, task.lines, 1
    while True:
        here = events[event]
        time, lines = events[here.next].time, lines & here.lines
        fits = ((here.supply - task.demand) & project.guards == project.guards) & (lines != 0)
        start, end = unsigned(_either(fits, start, here.next)), _either(fits, end, time + task.length)
        lines = _either(fits, lines, task.lines)
        if time >= end:
            return start, event, lines, passed
        event, passed = here.next, passed + 1


@inlined
def _either(condition: bool, if_true: int, if_false: int) -> int:
    """Choose without a branch, which here would be mispredicted half the time."""
    return signed(if_false) ^ ((signed(if_true) ^ signed(if_false)) & -signed(condition))


@inlined
def _occupy(profile: Profile, job: int, task: Record, start: int, last: int, line_bit: int) -> None:
    events, place = profile.events, profile.places[job]
    end, before = events[start].time + task.length, events[last]
    if events[before.next].time > end:
        new = events[job + 2]
        new.time, new.supply, new.lines, new.next, new.ending = end, before.supply, before.lines, before.next, NONE
        before.next = job + 2
    place.end, place.line_bit, place.event = end, line_bit, before.next
    place.ends_with, events[place.event].ending = events[place.event].ending, job
    while start != place.event:
        events[start].supply -= task.demand
        events[start].lines ^= line_bit
        start = events[start].next


@inlined
def _sort_by_falling_end(profile: Profile, order: Genes) -> None:
    position, event = len(order), unsigned(FIRST)
    while position:
        event = profile.events[event].next
        job = profile.events[event].ending
        while job != NONE:
            position -= 1
            order[unsigned(position)], job = job, profile.places[unsigned(job)].ends_with
