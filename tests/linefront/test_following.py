"""The laws of following a plan, on random books with every mix of `FEATURES`. A new feature is held to them at once."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import linefront
from decode import decoder
from decode.bounds import lower_bounds
from decode.instance import RUN, SETUP, InputError, Instance
from decode.problem import pack
from decode.schedule import is_no_worse, schedule_of
from linefront.checking import Checker, check
from linefront.editing.draft import Draft
from linefront.replanning.changes import schedule_slots
from linefront.replanning.replay import Replay
from linefront.replanning.state import applied
from linefront.report.choice import best_for, suggested
from linefront.run.following import Timetable, follow, genome_of
from linefront.run.result import Result
from operators.annealing.annealer import Annealer
from operators.annealing.options import AnnealingOptions
from operators.construction import random_genomes
from tests.support import FEATURES, HOUR, annealed, decoder_faults, random_features, random_instance

QUICK = {"generations": 1, "islands": 1, "backend": "inline", "track": False}
MIXES = [random_features(np.random.default_rng([seed, 24])) for seed in range(200)]


def case(seed, jobs=12, without=()):
    """A book and a random plan that keeps all its rules: the hard limits are moved to where the plan has its jobs."""
    rng = np.random.default_rng(seed)
    book = random_instance(seed, jobs, 2 + seed % 3, set(MIXES[seed % len(MIXES)]) - set(without))
    problem = pack(book)
    genome = random_genomes(problem, 1, rng)
    plan = decoder.to_schedule(book, problem, genome.orders[0], genome.lines[0])
    fixed, latest = book.fixed_starts, book.latest_ends[:, 0]
    fixed = fixed[plan.start[fixed[:, 0]] == fixed[:, 1]]
    book = replace(book, fixed_starts=fixed, latest_ends=np.column_stack([latest, plan.end[latest]]))
    assert check(book, plan) == []
    return book, plan, rng


def decoded(book, plan):
    """What the decoder makes of the plan, with no falling back on the plan's own times."""
    problem = pack(book)
    genome = genome_of(book, problem, Timetable.of(plan))
    return decoder.to_schedule(book, problem, genome.orders[0], genome.lines[0])


def as_result(book, plan):
    return Result(book, (plan,), plan, (0, 0))


def times(plan):
    return np.array(Timetable.of(plan))


def test_the_mixes_hold_every_three_features_in_every_combination():
    is_used = np.array([[feature in mix for feature in FEATURES] for mix in MIXES])
    assert all(len(set(is_used[:, three] @ (1, 2, 4))) == 8 for three in combinations(range(len(FEATURES)), 3))


def test_a_plan_is_followed_at_the_same_times_or_earlier_ones():
    for seed in range(len(MIXES)):
        book, plan, _ = case(seed, jobs=20)
        again = decoded(book, plan)
        assert check(book, again) == [], seed
        assert (again.line == plan.line).all() and (times(again) <= times(plan)).all(), seed


def test_an_unchanged_book_keeps_its_plan_whenever_it_is_replanned():
    for seed in range(len(MIXES)):
        book, plan, rng = case(seed, without=["frozen"])
        earlier, record = book, {}
        for now in np.sort(rng.integers(plan.makespan, size=3)).tolist():
            replay = Replay(book, earlier, schedule_slots(earlier, plan), now, record)
            replay.run(now + int(rng.integers(2)) * 5 * HOUR, ())
            earlier, record = applied(book, earlier, replay.state), vars(replay.state)
            again = decoded(earlier, plan)
            assert (replay.notes, check(earlier, again)) == ({}, []), seed
            assert (again.end <= plan.end).all(), seed
            plan = again


def test_frozen_work_keeps_no_job_waiting_but_while_it_holds_what_that_needs():
    """With one job left to plan, the checker must refuse every start on the hour that is sooner than the decoder's."""
    in_a_gap = 0
    for seed in range(100):
        book, plan, _ = case(seed, without=["frozen", "fixed_starts", "latest_ends"])
        last = [job for job in range(12) if plan.start[job] == plan.start[plan.line == plan.line[job]].max()]
        lot_of = book.lot_of if book.lot_of.size else np.arange(12)
        if not (last := [job for job in last if lot_of[job] not in book.precedence[:, 0]]):
            continue
        job = min(last, key=plan.start.__getitem__)
        book = replace(book, frozen=np.delete(np.column_stack([np.arange(12), *times(plan)]), job, axis=0))
        found, checker = decoded(book, plan), Checker(book)
        assert checker.check(found) == [] and found.end[job] <= plan.end[job], seed
        bare = replace(book, needs=(), line_needs=(), during=(), resource_calendars=())
        for hours in range(found.setup_start[job] // HOUR + 1)[-12:]:
            sooner = decoded(replace(bare, now=hours * HOUR), plan)
            assert sooner.end[job] >= found.end[job] or checker.check(sooner), seed
        sharing = np.isin(book.needs[:, 1], book.needs[book.needs[:, 0] == job, 1]) & (book.needs[:, 1] < 2)
        in_a_gap += (plan.start[book.needs[sharing, 0]] >= found.end[job]).any()
    assert in_a_gap > 5


def test_annealing_and_the_bounds_hold_around_what_frozen_work_has_reserved():
    reserving = 0
    for seed in range(len(MIXES)):
        book, plan, rng = case(seed, jobs=16, without=["frozen", "latest_ends"])
        replay = Replay(book, book, schedule_slots(book, plan), int(np.median(plan.setup_start)) // 2, {})
        replay.run(int(np.median(plan.setup_start)), ())
        book = applied(book, book, replay.state)
        if not (problem := pack(book)).reserved.size:
            continue
        start = random_genomes(problem, 1, rng)
        found = annealed(Annealer(problem, start.scores, rng, AnnealingOptions()), start, 0.3, 20_000)
        assert (found.scores == decoder.evaluate(problem, found.orders, found.lines)).all(), seed
        schedule = decoder.to_schedule(book, problem, found.orders[0], found.lines[0])
        assert decoder_faults(book, schedule) == [] and (lower_bounds(book) <= found.objectives).all(), seed
        reserving += 1
    assert reserving > 50


def job_behind(plan, job):
    behind = np.flatnonzero((plan.line == plan.line[job]) & (plan.start > plan.start[job]))
    return min(behind, key=plan.start.__getitem__, default=None)


def test_moving_a_job_to_where_it_is_changes_nothing():
    for seed in range(100):
        book, plan, _ = case(seed)
        for job in np.setdiff1d(range(12), book.frozen[:, 0]):
            before = None if (behind := job_behind(plan, job)) is None else book.jobs[behind]
            moved = Draft(book, plan).move(book.jobs[job], book.lines[plan.line[job]], before)
            assert (times(moved.schedule) == times(plan)).all(), seed


def test_a_move_leaves_alone_what_is_over_before_it_and_no_lock_there_refuses_it():
    made = 0
    for seed in range(len(MIXES)):
        book, plan, rng = case(seed, jobs=16, without=["fixed_starts", "latest_ends"])
        job, draft = int(plan.start.argsort()[-rng.integers(1, 5)]), Draft(book, plan)
        line = book.lines.index(rng.choice(list(draft.lines_for(book.jobs[job]))))
        others = np.flatnonzero((plan.line == line) & (np.arange(16) != job))
        ahead = plan.end[(plan.line == plan.line[job]) & (plan.start < plan.start[job])].max(initial=0)
        past = np.flatnonzero(plan.end <= min(ahead, plan.end[others].max(initial=0)))
        try:
            moved = draft.move(book.jobs[job], book.lines[line])
        except InputError:  # The job may be frozen, or its successor may be on that line.
            continue
        assert moved.faults == () and (moved.schedule.start[past] == plan.start[past]).all(), seed
        locked = draft.lock(*(book.jobs[each] for each in past)).move(book.jobs[job], book.lines[line])
        assert (locked.schedule.start[past] == plan.start[past]).all(), seed
        made += 1
    assert made > 150


@pytest.mark.parametrize("seed", range(20))
def test_no_search_from_a_plan_ends_worse_than_that_plan(seed):
    book, plan, rng = case(seed, jobs=14, without=["frozen"])
    plan = linefront.solve(book, start_from=plan, **QUICK).solutions[0]
    draft = Draft(book, plan).lock(*rng.choice(book.jobs, 3).tolist())
    optimised = linefront.solve(draft.locked_book, start_from=draft.result(), **QUICK | {"generations": 0})
    found = optimised.solutions[best_for(optimised, plan) - 1]
    assert is_no_worse(found, plan) and draft.follow(found).locks == draft.locks

    now, cost = rng.integers(plan.makespan) / HOUR, (0, 8)[seed % 4 == 0]
    replanned = linefront.replan(book, as_result(book, plan), now=now, freeze=seed % 3, move_cost=cost, **QUICK)
    found = replanned.solutions[suggested(replanned) - 1]
    assert is_no_worse(found, plan)


def test_a_plan_made_by_hand_stands_where_the_decoder_has_nothing_as_good(capsys):
    """The crew sets up A and then B, while the stencil serves B and then A. No order of the jobs gives that."""
    book = Instance(
        ("A", "B"), ("L1", "L2"), ("k",), [0, 0], [[5, 0], [0, 1]], [[[0], [0]]], job_setup=[2, 1], release=[0, 2],
        due=[9, 4], resources=("S", "crew"), needs=[(0, 0, 1), (1, 0, 1)], during=[RUN, SETUP], ticks_per_unit=1,
    )  # fmt: skip
    plan = schedule_of(book, *np.array([[0, 1], [0, 2], [4, 3], [9, 4]]))
    assert check(book, plan) == [] and not is_no_worse(decoded(book, plan), plan)
    assert (times(follow(book, Timetable.of(plan))) == times(plan)).all()
    for result in (
        linefront.solve(book, start_from=plan, progress=True, **QUICK),
        linefront.replan(book, as_result(book, plan), now=0, progress=True, **QUICK),
    ):
        assert result.kept_solutions == [suggested(result)]
        assert (times(result.solutions[suggested(result) - 1]) == times(plan)).all()
    assert capsys.readouterr().out.count("Nothing better was found") == 2


def test_a_plan_is_named_by_its_folder_and_other_ways_are_refused_by_name(tmp_path):
    book = linefront.generate(10, 2)
    result = linefront.solve(book, generations=1, islands=1, backend="inline", track=False, out=tmp_path / "run")
    draft = linefront.edit(tmp_path / "run")
    assert np.array_equal(times(draft.schedule), times(linefront.edit(result).schedule))
    with pytest.raises(TypeError, match="as an argument of its own"):
        draft.lock(list(book.jobs[:2]))
    with pytest.raises(TypeError, match="a Result or its folder, not Schedule"):
        linefront.replan(book, draft.schedule, now=1)
    with pytest.raises(InputError, match=r"plan\.xlsx is not in a result folder"):
        linefront.replan(book, (tmp_path / "run" / "plan.xlsx").rename(tmp_path / "plan.xlsx"), now=1)
