import random
from dataclasses import replace

import numpy as np
import pytest

import linefront
from decode.instance import BOTH, SETUP, WEEK, Calendar, Instance
from decode.schedule import Schedule, schedule_of
from linefront import Job
from linefront.checking import check
from linefront.checking.clock import Clock

BOOK = Instance(
    jobs=("A", "B", "C"),
    lines=("L1", "L2"),
    kinds=("p", "q"),
    kind=[0, 1, 0],
    run_time=[[10, 0], [10, 10], [10, 10]],
    setup=[[[0, 3], [4, 0], [2, 2]]],
    due=[10, 100, 100],
    weight=[3, 1, 1],
    ticks_per_unit=1,
)
PLAN = {"A": (0, 0, 2, 12), "B": (0, 12, 15, 25), "C": (1, 0, 2, 12)}
CREW = {"resources": ("Tech",), "during": [SETUP]}
LOTS = {"lot_of": [0, 1, 1], "kind": [0, 1, 1], "job_setup": [0, 0, 0]}
STENCIL = {"resources": ("S",), "stencil_count": 1}


def faults(book_changes, **moves):
    book = replace(BOOK, **book_changes)
    line, setup_start, start, end = np.array(list((PLAN | moves).values())).T
    tardiness = int(np.maximum(end - book.due, 0) @ book.weight)
    return check(book, Schedule(line, setup_start, start, end, int(end.max()), tardiness))


@pytest.mark.parametrize(
    ("changes", "moves", "fault"),
    [
        ({}, {"C": (-1, 0, 0, 0)}, "missing job: C"),
        ({}, {"A": (1, 12, 12, 22)}, "eligibility: A cannot run on L2"),
        ({}, {"C": (1, 0, 2, 11)}, "run time: C takes 10 on L2, but is given 9"),
        ({}, {"C": (1, 0, 2, 13)}, "run time: C takes 10 on L2, but is given 11"),
        ({}, {"B": (0, 11, 15, 25)}, "overlap: B is set up on L1 at 11, before A ends at 12"),
        ({}, {"B": (0, 13, 15, 25)}, "setup: B needs 3"),
        ({}, {"C": (1, 3, 2, 12)}, "setup: C starts at 2, before its setup"),
        ({"mounted": [2, 1]}, {}, "setup: C needs 4"),
        ({"job_setup": [0, 0, 1]}, {}, "setup: C needs 3"),
        ({"setup": [[[0, 3], [4, 0], [2, 2]], [[0, 3], [4, 0], [5, 2]]]}, {}, "setup: C needs 5"),
        ({"line_free": [0, 1]}, {}, "too early: C is set up at 0, before L2 is free"),
        ({"now": 1, "frozen": [[0, 0, 0, 2, 12]]}, {}, "too early: C"),
        ({"release": [0, 0, 1]}, {}, "release: C is set up at 0"),
        ({"release": [0, 0, 3], "setup_ahead": True}, {}, "release: C starts at 2"),
        ({"precedence": [[2, 1, 1]]}, {}, "precedence: B is set up at 12, but must wait for C"),
        ({"precedence": [[2, 1, 4]], "setup_ahead": True}, {}, "precedence: B starts at 15"),
        (STENCIL | {"needs": [[0, 0, 1], [2, 0, 1]]}, {}, "stencil: C takes S at 2 while it is held by A"),
        ({"resources": ("R",), "supply": [4], "needs": [[0, 0, 2], [2, 0, 3]]}, {}, "resource: C takes R"),
        (
            STENCIL | {"needs": [[1, 0, 1], [2, 0, 1]], "hold_during_setup": True},
            {"C": (1, 0, 3, 13)},
            "stencil: B takes S at 12",
        ),
        ({"calendars": (Calendar(), Calendar(downtime=((5, 7),)))}, {}, "run time: C takes 10 on L2, but is given 8"),
        ({"calendars": (Calendar(), Calendar(shifts=((1, 50),)))}, {}, "setup: C needs 2 of setup on L2"),
        ({"frozen": [[2, 1, 1, 3, 13]]}, {}, "frozen: C must stay on L2"),
        ({"frozen": [[1, 0, 12, 15, 25]]}, {}, "frozen: A is put ahead of frozen work on L1"),
        (CREW, {}, "resource: C takes Tech at 0 while it is held by A"),
        (CREW | {"supply": [2], "needs": [[2, 0, 2]]}, {}, "resource: C takes Tech at 0"),
        (
            CREW | {"supply": [2], "resource_calendars": (Calendar(((0, 12),)),)},
            {},
            "resource: B takes Tech at 12, outside its shifts",
        ),
        (
            CREW | {"calendars": (Calendar(downtime=((1, 2),)), Calendar())},
            {"A": (0, 0, 3, 13), "B": (0, 13, 16, 26), "C": (1, 2, 4, 14)},
            "resource: C takes Tech at 2",
        ),
        (STENCIL | {"during": [BOTH], "needs": [[1, 0, 1], [2, 0, 1]]}, {"C": (1, 0, 3, 13)}, "stencil: B takes S"),
        (STENCIL | {"needs": [[0, 0, 1]], "line_needs": [[2, 0, 1, 1]]}, {}, "stencil: C takes S at 2"),
        (STENCIL | {"line_needs": [[2, 0, 1, 2]]}, {}, "stencil: C takes S at 2: 2 in use, of 1"),
        ({"fixed_starts": [[1, 14]]}, {}, "fixed start: B starts at 15, 1 after"),
        ({"fixed_starts": [[1, 16]]}, {}, "fixed start: B starts at 15, 1 before"),
        (LOTS | {"fixed_starts": [[1, 15]]}, {}, "fixed start: C starts at 2, 13 before"),
        (
            {"fixed_starts": [[2, 2]], "calendars": (Calendar(), Calendar(downtime=((2, 3),)))},
            {"C": (1, 0, 2, 13)},
            "fixed start: C starts at 2, when its line is not working",
        ),
        ({"latest_ends": [[1, 24]]}, {}, "latest end: B ends at 25, 1 after"),
        (LOTS | {"job_setup": [0, 1, 1]}, {"B": (0, 12, 16, 26)}, "setup: C needs 3"),
    ],
)
def test_each_broken_rule_is_named_alone(changes, moves, fault):
    (found,) = faults(changes, **moves)
    assert found.startswith(fault)


@pytest.mark.parametrize(
    ("changes", "moves"),
    [
        ({}, {}),
        ({"release": [0, 0, 2], "setup_ahead": True}, {}),
        ({"precedence": [[2, 1, 3]], "setup_ahead": True}, {}),
        (STENCIL | {"needs": [[1, 0, 1], [2, 0, 1]]}, {"C": (1, 0, 5, 15)}),
        (STENCIL | {"supply": [2], "needs": [[0, 0, 1], [1, 0, 1], [2, 0, 1]]}, {}),
        ({"calendars": (Calendar(), Calendar(downtime=((5, 7),)))}, {"C": (1, 0, 2, 14)}),
        ({"now": 5, "line_free": [0, 50], "frozen": [[0, 0, 0, 2, 12], [2, 1, 2, 2, 12]]}, {"C": (1, 2, 2, 12)}),
        (CREW, {"A": (0, 0, 9, 19), "B": (0, 19, 22, 32), "C": (1, 2, 4, 14)}),
        (CREW | {"needs": [[2, 0, 0]]}, {}),
        (CREW | {"mounted": [2, 0]}, {}),
        (CREW | {"supply": [2], "resource_calendars": (Calendar(((0, 13),)),)}, {}),
        (STENCIL | {"needs": [[0, 0, 1], [2, 0, 1]], "line_needs": [[2, 0, 1, 0]]}, {}),
        ({"fixed_starts": [[1, 15]], "latest_ends": [[1, 25]]}, {}),
        ({"latest_ends": [[0, 5]], "frozen": [[0, 0, 0, 2, 12]]}, {}),
        (LOTS | {"job_setup": [0, 1, 1]}, {"B": (0, 12, 16, 26), "C": (0, 26, 26, 36)}),
        ({"calendars": (Calendar(), Calendar(((0, 5),), overtime=((3, 12),)))}, {}),
    ],
)
def test_plans_on_the_edge_of_a_rule_pass(changes, moves):
    assert faults(changes, **moves) == []


def test_wrong_objectives_are_faults():
    columns = np.array(list(PLAN.values())).T
    assert check(BOOK, Schedule(*columns, 24, 2)) == [
        "objective: the makespan is stated as 24, but is 25",
        "objective: the total tardiness is stated as 2, but is 6",
    ]


@pytest.mark.parametrize("seed", range(20))
def test_clock_agrees_with_counting_hour_by_hour(seed):
    draw, hour = random.Random(seed), 3600

    def spans(count, low, high):
        return tuple(tuple(hour * t for t in sorted(draw.sample(range(low, high), 2))) for _ in range(count))

    calendar = Calendar(spans(seed % 4, 0, 169), spans(seed % 3, -100, 400))
    clock = Clock(calendar)

    def works(t):
        on_shift = not calendar.shifts or any(a <= t % WEEK < b for a, b in calendar.shifts)
        return on_shift and not any(a <= t < b for a, b in calendar.downtime)

    for _ in range(10):
        start, end = spans(1, -200, 700)[0]
        hours = [t for t in range(start, end, hour) if works(t)]
        assert clock.worked(start, end) == hour * len(hours)
        if hours:
            assert clock.resume(start) == hours[0]
            assert clock.finish(start, hour * len(hours)) == hours[-1] + hour


def test_each_lot_waits_for_the_last_lot_of_its_predecessor():
    book = linefront.build([Job("A", 2, lots=2), Job("B", 2, lots=2, after=["A"])], ["1", "2"])
    start = np.array([0, 1, 2, 1]) * 3600
    (fault,) = check(book, schedule_of(book, np.array([0, 0, 0, 1]), start, start, start + 3600))
    assert fault == "precedence: B#2 is set up at 1 h, but must wait for A#2, which ends at 2 h"
