import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from decode.bounds import earliest_ends, lower_bounds
from decode.bounds.assignment import cheapest_assignment
from decode.clocks import Clocks
from decode.decoder import to_schedule
from decode.instance import Calendar, Instance
from decode.problem import pack
from linefront.books.reading import read_book
from linefront.checking.clock import Clock
from operators.construction import random_genomes
from tests.brute_force import exact_front
from tests.support import BOOKS, HOUR, TINY_BOOKS, floor_instance, random_instance, reference_front


def plant(run_time, setup=0, kind=None, **more):
    """A change of type, and a line's first job, take `setup`."""
    n, m = np.shape(run_time)
    kind = kind or [0] * n
    k = max(kind) + 1
    names = [tuple(map(str, range(count))) for count in (n, m, k)]
    return Instance(*names, kind, run_time, [setup * (1 - np.eye(k + 1, k, dtype=int))], **more)


@pytest.mark.parametrize("draw", [random_instance, floor_instance])
@pytest.mark.parametrize("seed", range(300))
def test_bounds_hold_under_brute_force(seed, draw):
    instance = draw(seed, jobs=3 + seed % 3, lines=1 + seed // 3 % 3)
    front = exact_front(instance)
    makespan, tardiness = lower_bounds(instance)
    assert makespan <= front[0][0]
    assert tardiness <= front[-1][1]


@pytest.mark.parametrize("seed", range(60))
def test_no_job_ends_before_its_earliest_end(seed):
    instance = random_instance(seed, jobs=1 + seed % 6)
    problem = pack(instance)
    genomes = random_genomes(problem, 20, np.random.default_rng(seed))
    ends = [to_schedule(instance, problem, *genome).end for genome in zip(genomes.orders, genomes.lines, strict=True)]
    assert (earliest_ends(instance) <= np.min(ends, axis=0)).all()
    if len(instance.jobs) == 1 and not instance.needs.size and len(instance.kinds) == 1:
        assert lower_bounds(instance) == exact_front(instance)[0]


@pytest.mark.parametrize("seed", range(10))
def test_clocks_agree_with_the_checkers(seed):
    calendars = random_instance(seed, lines=4, features=["shifts", "downtime", "overtime"]).calendars
    clocks, rng = Clocks(calendars), np.random.default_rng(seed)
    line, start, work = rng.integers(4, size=200), *rng.integers(400, size=(2, 200)) * HOUR
    expected = [Clock(calendars[i]).finish(a, b) for i, a, b in zip(line, start.tolist(), work.tolist(), strict=True)]
    assert clocks.finish(line, start, work).tolist() == expected


@pytest.mark.parametrize(
    ("instance", "bounds"),
    [
        pytest.param(
            plant([[10, 10]] * 2, precedence=[[0, 1, 3]], release=[5, 0], due=[99, 20], weight=[1, 2]),
            (28, 16),
            id="chain with a release and a lag",
        ),
        pytest.param(plant([[10]] * 4, setup=3, kind=[0, 0, 1, 1]), (46, 0), id="a setup for each type"),
        pytest.param(
            replace(plant([[10]] * 3, kind=[0, 1, 2]), setup=[[[0, 1, 1], [9, 0, 9], [9, 9, 0], [1, 9, 9]]]),
            (41, 0),
            id="only one job can have the cheap setup",
        ),
        pytest.param(plant([[10, 10, 0]] * 4 + [[9, 9, 1]]), (20, 0), id="a group of lines"),
        pytest.param(plant([[10, 10]] * 5, release=[0, 50, 50, 50, 50]), (70, 0), id="load after a release"),
        pytest.param(
            plant([[10]] * 2, calendars=(Calendar(downtime=((12, 112),)),)), (120, 0), id="load around downtime"
        ),
        pytest.param(plant([[10]] * 3, due=[10] * 3), (30, 30), id="queue for a line"),
        pytest.param(
            plant([[10] * 3] * 3, resources=("S",), needs=[[j, 0, 1] for j in range(3)], due=[10] * 3),
            (30, 30),
            id="queue for a stencil",
        ),
        pytest.param(
            plant(
                [[10] * 3] * 3, resources=tuple("abc"), needs=[[j, (j + i) % 3, 1] for j in range(3) for i in (0, 1)]
            ),
            (30, 0),
            id="jobs that exclude each other through three resources",
        ),
        pytest.param(plant([[10]] * 2, frozen=[[0, 0, 0, 0, 10]], now=15, due=[4, 20]), (25, 11), id="frozen work"),
        pytest.param(plant([[10]], frozen=[[0, 0, 0, 0, 10]], now=15, due=[4]), (10, 6), id="all frozen"),
    ],
)
def test_each_argument_is_tight_where_it_applies(instance, bounds):
    assert lower_bounds(instance) == bounds


@pytest.mark.parametrize("seed", range(30))
def test_the_assignment_agrees_with_scipys(seed):
    rng = np.random.default_rng(seed)
    cost = rng.integers(5 + 40 * (seed % 2), size=(1 + seed, 1 + seed + seed % 4)).astype(float)
    cost[np.triu(rng.random(cost.shape) < 0.5, 1)] = np.inf
    assert cheapest_assignment(cost) == cost[linear_sum_assignment(cost)].sum()


def test_a_job_may_use_a_stencil_before_frozen_work_needs_it():
    instance = plant([[10, 10]] * 2, resources=("S",), needs=[[0, 0, 1], [1, 0, 1]], frozen=[[0, 0, 50, 50, 60]])
    assert earliest_ends(instance).tolist() == [60, 10]
    assert earliest_ends(replace(instance, now=55)).tolist() == [60, 70]


@pytest.mark.parametrize("name", [*TINY_BOOKS, "fifty"])
def test_bounds_hold_under_our_own_fronts(name):
    assert (lower_bounds(read_book(BOOKS / name)) <= np.min(reference_front(BOOKS / name), axis=0)).all()


def test_bounds_hold_under_the_reference_fronts(shared):
    books = [path.parent for path in shared.glob("*/*/reference_front.csv")]
    assert books
    for book in books:
        assert (lower_bounds(read_book(book)) <= np.min(reference_front(book), axis=0)).all(), book


def test_bounds_hold_under_the_published_values(shared):
    rows = list(csv.DictReader((shared / "public/best.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        instance = read_book(shared / "public" / row["file"])
        bound = lower_bounds(instance)[row["objective"] == "total_tardiness"]
        assert bound <= round(float(row["value"]) * instance.ticks_per_unit), row["file"]
