"""Plans that a planner would sign: few setups, and in a replan few jobs moved."""

from dataclasses import replace

import numpy as np
import pytest

import linefront
from decode.instance import InputError, Instance
from decode.schedule import Schedule
from linefront.checking import check
from linefront.replanning import MOVE_COST
from linefront.replanning.moves import Places
from linefront.replanning.state import Slot
from linefront.report.choice import suggested
from scripts.measure_replans import MOST_MOVES, is_calm, replanned, with_line_down
from tests.support import BOOKS, floor_instance

QUICK = {"backend": "inline", "islands": 1, "track": False}


def beside_a_bottleneck():
    """Z fixes the makespan, and the due times of the rest suggest A, B, A, B, A, B."""
    setup = [[[0, 2, 0], [2, 0, 0], [0, 0, 0], [0, 0, 0]]]
    jobs, run_time = ("A1", "B1", "A2", "B2", "A3", "B3", "Z"), [[1, 0]] * 6 + [[0, 20]]
    return Instance(
        jobs, ("L1", "L2"), ("a", "b", "z"), [0, 1] * 3 + [2], run_time, setup, due=range(30, 37), ticks_per_unit=1
    )


@pytest.mark.parametrize("solve", [lambda book: linefront.solve(book, generations=1, **QUICK), linefront.solve_exact])
def test_a_line_with_slack_changes_over_once(solve):
    (row,) = solve(beside_a_bottleneck()).front.to_pylist()
    assert (row["makespan"], row["total_tardiness"], row["setup_hours"], row["late_jobs"]) == (20, 0, 2, 0)


@pytest.mark.parametrize(
    ("sequences", "frozen", "moved"),
    [
        (("ABCD", "EF"), "", ""),
        (("ANBD", "F"), "", ""),  # a new job and two that have left shift the others, and no more
        (("BCDA", "EF"), "", "A"),
        (("DABC", "EF"), "", "D"),
        (("AEBC", "FD"), "", "DE"),
        (("BACD", "EF"), "B", "A"),
        (("CABD", "EF"), "C", "AB"),
    ],
)
def test_a_move_is_another_line_or_another_place_in_the_order(sequences, frozen, moved):
    plan = {job: Slot("L1" if job < "E" else "L2", turn, turn, turn + 1) for turn, job in enumerate("ABCDEF")}
    jobs = tuple("".join(sequences))
    line, start = np.array([(line, turn) for line, jobs in enumerate(sequences) for turn in range(len(jobs))]).T
    rows = [(jobs.index(job), 0, 0, 0, 1) for job in frozen]
    book = Instance(jobs, ("L1", "L2"), ("k",), [0] * len(jobs), [[1, 1]] * len(jobs), [[[0], [0]]], frozen=rows)
    found = Places(book, plan).moved(Schedule(line, start, start, start + 1, 0, 0))
    assert "".join(sorted(np.array(jobs)[found])) == moved


@pytest.fixture(scope="module")
def week():
    book = linefront.read(BOOKS / "fifty")
    return book, linefront.solve(book, generations=5, **QUICK)


def test_an_unchanged_book_stays_nearly_as_planned(week):
    free, calm = (replanned(*week, cost, generations=20, seed=1, **QUICK) for cost in (0, MOVE_COST))
    assert calm.moved <= MOST_MOVES < free.moved


@pytest.mark.parametrize(("generations", "seed"), [(2, 0), (5, 0), (5, 1), (5, 2)])
def test_a_line_down_moves_half_as_many_jobs_for_little_tardiness(week, generations, seed):
    """The target holds whichever plan came before, so several are tried."""
    book, earlier = with_line_down(week[0], 0), linefront.solve(week[0], generations=generations, seed=seed, **QUICK)
    free, calm = (replanned(book, earlier, cost, generations=20, seed=1, **QUICK) for cost in (0, MOVE_COST))
    assert is_calm(calm, free) and free.moved > MOST_MOVES


def test_moves_are_shown_and_stored_and_a_resume_may_change_their_cost(week, tmp_path, capsys):
    book, arguments = with_line_down(week[0], 0), {"now": 8, "generations": 5, "out": tmp_path, **QUICK}
    result = linefront.replan(book, week[1], move_cost=0.25, progress=True, **arguments)
    flagged = [row["solution"] for row in result.changes.to_pylist() if row["moved"]]
    counts = [flagged.count(number) for number in range(1, len(result.solutions) + 1)]
    assert counts == result.front["moved_jobs"].to_pylist() and max(counts) > 0
    assert "Jobs moved" in capsys.readouterr().out
    loaded = linefront.load(tmp_path)
    assert (loaded.front, suggested(loaded)) == (result.front, suggested(result))
    assert not any(verdict.faults for verdict in linefront.verify(book, tmp_path))
    assert linefront.replan(book, week[1], resume=True, **arguments).front == result.front
    assert linefront.replan(book, week[1], move_cost=10_000, resume=True, **arguments).moved_jobs == [0]


@pytest.mark.parametrize("cost", [-1, float("nan"), float("inf")])
def test_a_bad_cost_is_refused(week, cost):
    with pytest.raises(InputError, match="cost of a move"):
        linefront.replan(*week, now=8, move_cost=cost, **QUICK)


def test_under_any_features_an_unchanged_book_need_move_nothing():
    done = held_with_setups_ahead = 0
    for seed in range(20):
        book = floor_instance(seed, jobs=9, without=["frozen"])
        book = replace(book, latest_ends=book.latest_ends[:1], fixed_starts=book.fixed_starts[:1])
        try:
            earlier = linefront.solve(book, generations=1, **QUICK)
        except (InputError, linefront.RunError):  # its hard limits cannot be kept
            continue
        now = earlier.solutions[0].makespan / 3600 / 4
        result = linefront.replan(book, earlier, now=now, move_cost=50_000, generations=1, **QUICK)
        plan, before = result.solutions[suggested(result) - 1], earlier.solutions[suggested(earlier) - 1]
        assert result.moved_jobs[suggested(result) - 1] == 0 and check(result.instance, plan) == []
        done += 1
        # A setup begun ahead of its parts freezes nothing and is done again. Nothing else may cost any time.
        begun = np.flatnonzero(before.setup_start < now * 3600)
        if not book.setup_ahead or np.isin(begun, result.instance.frozen[:, 0]).all():
            assert plan.makespan <= before.makespan and plan.tardiness <= before.tardiness
            held_with_setups_ahead += book.setup_ahead
    assert done >= 10 and held_with_setups_ahead >= 2
