"""Crews, lots, parts lists, overtime and hard limits, from `build` to the saved result and a replan."""

import json
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pytest

import linefront
from decode.decoder import to_schedule
from decode.problem import pack
from linefront import Job, Line, build
from linefront.model.hard_limits import limit_faults
from linefront.run.following import Timetable, genome_of
from operators.construction import random_genomes
from operators.population import Population
from tests.brute_force import exact_front, exact_scores
from tests.support import HOUR, LIMITS, floor_instance, random_instance

MONDAY = datetime(2027, 3, 1, 6)
QUICK = {"generations": 4, "islands": 1, "backend": "inline", "track": False}
TECH = {"during": {"Tech": "setup"}}
PARTS = {"parts": {"x": ["R1", "C1"], "y": ["R1", "C1", "U1"], "z": ["R1", "U2"]}, "feeder_minutes": 30}


def hours(result):
    return [(plan.makespan / HOUR, plan.tardiness / HOUR) for plan in result.solutions]


@pytest.mark.parametrize(
    ("jobs", "lines", "more", "front"),
    [
        pytest.param([Job(n, 5, setup_hours=2) for n in "ABC"], "123", TECH, [(11, 0)], id="one crew"),
        pytest.param(
            [Job(n, 5, setup_hours=2) for n in "ABC"], "123", TECH | {"supply": {"Tech": 2}}, [(9, 0)], id="two"
        ),
        pytest.param(
            [Job("A", 9, setup_hours=3)],
            "1",
            TECH | {"resource_shifts": {"Tech": "Mon 10:00-11:00"}, "plan_start": MONDAY},
            [(16, 0)],
            id="a crew finishes the work in hand",
        ),
        pytest.param(
            [Job(n, 5, setup_hours=2, needs={"Cart": 1}) for n in "AB"],
            "12",
            {"during": {"Cart": "both"}},
            [(14, 0)],
            id="held throughout",
        ),
        pytest.param(
            [Job("A", {"1": 1, "2": 4}, needs={"Op": {"1": 2, None: 1}})], "12", {}, [(4, 0)], id="too few for a line"
        ),
        pytest.param([Job("A", 9, lots=3, due=2, setup_hours=1)], "123", {}, [(4, 2)], id="lots are late once"),
        pytest.param([Job("A", 9, lots=3, setup_hours=1)], "1", {}, [(10, 0)], id="lots share a setup"),
        pytest.param(
            [Job("A", 9, lots=3), Job("B", 1, after={"A": 2})], "12", {}, [(9, 0)], id="a successor waits for all lots"
        ),
        pytest.param([Job("A", 4, lots=2, fixed_start=3)], "12", {}, [(5, 0)], id="no lot before the fixed start"),
        pytest.param([Job("A", 4), Job("B", 1, fixed_start=3, setup_hours=1)], "1", {}, [(8, 0)], id="fixed start"),
        pytest.param([Job("A", 1, due=1), Job("B", 5, latest_end=5)], "1", {}, [(6, 5)], id="latest end"),
        pytest.param(
            [Job("A", 10)],
            [Line("1", shifts="Mon 06:00-14:00; 2027-03-02 06:00-14:00")],
            {"plan_start": MONDAY},
            [(26, 0)],
            id="overtime",
        ),
        pytest.param([Job(t, 1, product_type=t) for t in "xy"], "1", PARTS | {"setups": 1}, [(5.5, 0)], id="feeders"),
    ],
)
def test_fronts_worked_out_by_hand(jobs, lines, more, front):
    assert hours(linefront.solve(build(jobs, list(lines), **more), **QUICK)) == front


def test_the_dispatch_list_names_the_parts_to_load(tmp_path):
    jobs = [Job(t, 1, product_type=t, after=after) for t, after in (("y", ()), ("x", ["y"]), ("z", ["x"]))]
    book = build(jobs, [Line("L", mounted="x")], **PARTS)
    linefront.solve(book, out=tmp_path, **QUICK)
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["L"].iter_rows(min_row=3, values_only=True)
    assert [row[header.index("Parts to load")] for row in rows] == ["U1", None, "U2"]
    assert not linefront.verify(book, tmp_path / "plan.xlsx")[0].faults


@pytest.mark.parametrize(
    ("jobs", "lines", "cause"),
    [
        ([Job("A", 3, latest_end=2)], ["1"], "job A cannot keep its latest end at .* cannot end before"),
        ([Job("B", 3), Job("A", 1, after=["B"], fixed_start=2)], ["1", "2"], "job A .* cannot start before"),
        ([Job("A", 1, fixed_start=2)], [Line("1", downtime=[(1, 3)])], "job A .* no line that can run it is working"),
        ([Job("B", 3, fixed_start=0), Job("A", 1, fixed_start=2)], ["1"], "job A .* of B takes line 1"),
        ([Job(n, 3, fixed_start=1, stencil="S") for n in "BA"], ["1", "2"], "job A .* of B takes S"),
        ([Job(n, 3, fixed_start=1) for n in "BCA"], ["1", "2"], "job A .* of B, C takes the lines"),
    ],
)
def test_a_limit_that_plainly_cannot_be_kept_is_refused_before_anything_is_written(tmp_path, jobs, lines, cause):
    with pytest.raises(linefront.InputError, match=cause):
        linefront.solve(build(jobs, lines), out=tmp_path / "plan", **QUICK)
    assert not (tmp_path / "plan").exists()


def test_no_book_with_a_plan_is_refused():
    refused = 0
    for seed in range(300):
        features = [*LIMITS, "lags", "shifts", "resource_shifts", "line_needs", "lots", "crews"][: 2 + seed % 7]
        if limit_faults(instance := random_instance(seed, jobs=4, lines=2, features=features)):
            refused += 1
            assert exact_scores(instance)[0][0] > 0, seed
    assert refused > 30


def test_without_a_plan_that_keeps_the_limits_the_nearest_is_saved_and_marked(tmp_path):
    book, seen = build([Job("A", 2, latest_end=3), Job("B", 3, latest_end=4)], ["L"]), []
    with pytest.raises(linefront.RunError, match="latest end: B ends at 5 h, 1 h after") as raised:
        linefront.solve(book, out=tmp_path, callback=seen.append, **QUICK)
    saved = linefront.load(tmp_path)
    assert hours(saved) == hours(raised.value.result) == [(5, 0)]
    assert saved.missed_limits == json.loads((tmp_path / "run.json").read_text())["missed_limits"] != []
    assert "missed_limits" in (tmp_path / "front.csv").read_text()
    assert "MISSES HARD LIMITS" in openpyxl.load_workbook(tmp_path / "plan.xlsx")["L"]["A2"].value
    assert list(linefront.verify(book, tmp_path)[0].faults) == saved.missed_limits
    assert seen[-1].misses_limits and seen[-1].front["makespan"].to_pylist() == [5]
    assert set(saved.history["best_makespan"].to_pylist()) == {5}


def test_the_search_finds_plans_that_keep_tight_limits():
    book = linefront.generate(60, 5, seed=3)
    plan, rng = linefront.solve(book, **QUICK).solutions[0], np.random.default_rng(0)
    fixed, limited = rng.permutation(60)[:18].reshape(2, 9)
    limits = {"fixed_starts": np.c_[fixed, plan.start[fixed]], "latest_ends": np.c_[limited, plan.end[limited]]}
    for found in linefront.solve(replace(book, **limits), **QUICK | {"generations": 20}).solutions:
        assert (found.start[fixed] == plan.start[fixed]).all() and (found.end[limited] <= plan.end[limited]).all()


@pytest.mark.parametrize("seed", range(30))
def test_the_search_finds_what_brute_force_does(seed):
    instance = floor_instance(seed, jobs=5, lines=2, without=LIMITS)
    result = linefront.solve(instance, **QUICK)
    assert [(plan.makespan, plan.tardiness) for plan in result.solutions] == exact_front(instance)


def test_a_plan_with_a_crew_is_followed_where_its_order_of_starts_would_not_be():
    differ = 0
    for seed in range(60):
        book = random_instance(seed, jobs=15, features=["crews", "releases", "precedence", "job_setups"])
        book = replace(book, supply=[1, 1, 1, 10**6], needs=book.needs.clip(max=[99, 99, 1]))
        problem = pack(book)
        genome = random_genomes(problem, 1, np.random.default_rng(seed))
        plan = to_schedule(book, problem, genome.orders[0], genome.lines[0])
        by_turn = genome_of(book, problem, Timetable.of(plan))
        by_start = Population.scored(problem, plan.start.argsort(kind="stable")[None], genome.lines)
        assert by_turn.objectives.tolist() == genome.objectives.tolist(), seed
        differ += by_start.objectives.tolist() != genome.objectives.tolist()
    assert differ


def test_a_replan_keeps_the_crew_with_a_setup_under_way_and_lots_their_setup():
    jobs = [Job("A", {"1": 4}, lots=2, setup_hours=2)]
    earlier = linefront.solve(build(jobs, ["1", "2"], **TECH), **QUICK)
    book = build([*jobs, Job("B", {"2": 1}, setup_hours=1, due=0)], ["1", "2"], **TECH)
    assert hours(linefront.replan(book, earlier, now=1, **QUICK)) == [(6, 4)]


def test_a_crew_stays_on_a_setup_for_as_long_as_it_takes_after_the_order_before_has_left_the_book(tmp_path):
    """From x to y takes three hours, where the table has one for an empty line."""
    first, second = Job("A", {"1": 1}, product_type="x", due=0), Job("B", {"1": 1}, product_type="y", release=1)
    more = TECH | {"setups": {("x", "y"): 3, (None, "y"): 1, (None, "x"): 0, ("y", "x"): 9}}
    earlier = linefront.solve(build([first, second], ["1", "2"], **more), **QUICK)
    book = build([second, Job("C", {"2": 1}, product_type="y")], ["1", "2"], **TECH, setups={(None, "y"): 1})
    (plan,) = linefront.replan(book, earlier, now=2.5, out=tmp_path, **QUICK).solutions
    assert (plan.setup_start / HOUR).tolist() == [1, 4]
    assert not linefront.verify(book, tmp_path / "plan.xlsx")[0].faults


def test_a_stencil_is_free_until_the_frozen_jobs_take_it():
    """A and B are set up by the end of the shift, and take both stencils the next morning."""
    lines = [Line("1", shifts="06:00-14:00"), Line("2", shifts="06:00-14:00"), "3"]
    jobs = [Job(name, {line: 2}, setup_hours=1, release=7, due=26, stencil="S") for name, line in ("A1", "B2")]
    jobs.append(Job("C", {"3": 2}, release=10, latest_end=12, stencil="S"))
    more = {"supply": {"S": 2}, "plan_start": MONDAY}
    earlier = linefront.solve(build(jobs, lines, **more), **QUICK)
    assert linefront.replan(build(jobs, lines, **more), earlier, now=7.5, **QUICK).kept_solutions == [1]
    for length, start in ((12, 12), (13, 26)):
        book = build([*jobs, Job("New", {"3": length}, stencil="S")], lines, **more)
        assert (linefront.replan(book, earlier, now=7.5, **QUICK).solutions[0].start / HOUR).tolist() == [
            24,
            24,
            10,
            start,
        ]


def test_a_setup_that_is_nearly_done_ahead_of_its_parts_is_not_begun_again():
    book = replace(build([Job("A", 1, setup_hours=2, release=2, latest_end=3)], ["L"]), setup_ahead=True)
    assert hours(linefront.replan(book, linefront.solve(book, **QUICK), now=1.9, **QUICK)) == [(3, 0)]


def test_a_crew_that_is_never_there_stops_only_the_jobs_that_need_a_setup():
    more = TECH | {"resource_shifts": {"Tech": "22:00-06:00"}, "plan_start": MONDAY}
    day = Line("Day", shifts="06:00-14:00", mounted="x")
    assert hours(linefront.solve(build([Job("A", 1)], [replace(day, mounted=None)], **more), **QUICK)) == [(1, 0)]
    jobs = [Job(name, 1, product_type=kind) for name, kind in ("Ax", "Bx", "Cy")]
    (plan,) = linefront.solve(build(jobs, [day, "Any"], setups=1, **more), **QUICK).solutions
    assert plan.line.tolist() == [0, 0, 1]
    with pytest.raises(linefront.InputError) as raised:
        build(jobs, [day], setups=1, **more)
    assert raised.value.faults == [
        "no line can run job C: on Day it needs Tech, and the line shares no shift with that"
    ]


def test_precedence_between_jobs_in_lots_grows_with_the_lots_and_not_with_their_square():
    jobs = [Job(f"W{n}", 100, lots=100, after=[f"W{m}" for m in range(n)]) for n in range(5)]
    book = build(jobs, ["1", "2"])
    assert (len(book.precedence), len(pack(book).before), len(pack(book).after)) == (10, 1000, 1000)
    plan = linefront.to_schedule(book, range(499, -1, -1), np.arange(500) % 2)
    assert (plan.start.reshape(5, 100).min(axis=1) / HOUR).tolist() == [0, 50, 100, 150, 200]


def test_a_replan_may_fill_the_wait_for_a_fixed_start_and_excuses_a_job_that_has_begun():
    jobs = [Job("A", 2, latest_end=2), Job("B", 1, fixed_start=20)]
    earlier = linefront.solve(build(jobs, ["L"]), **QUICK)
    assert hours(linefront.replan(build([*jobs, Job("C", 3, due=8)], ["L"]), earlier, now=5, **QUICK)) == [(21, 0)]
    stopped = linefront.replan(build(jobs, [Line("L", downtime=[(1, 3)])]), earlier, now=2, **QUICK)
    assert any("misses its latest end" in (note or "") for note in stopped.changes["note"].to_pylist())


@pytest.mark.parametrize(
    ("job", "more", "feature"),
    [
        (Job("A", 1, fixed_start=1), {}, r"fixed starts \(A\)"),
        (Job("A", 1, latest_end=1), {}, r"latest ends \(A\)"),
        (Job("A", 1), TECH, r"resources held for setups \(Tech\)"),
        (Job("A", 1, needs={"Op": 1}), {"resource_shifts": {"Op": "Mon 6-14"}, "plan_start": MONDAY}, r"shifts \(Op\)"),
    ],
)
def test_the_exact_solver_refuses_by_name_what_it_does_not_model(job, more, feature):
    with pytest.raises(linefront.InputError, match=feature):
        linefront.solve_exact(build([job], ["L"], **more))


@pytest.mark.parametrize(
    ("job", "more", "cause"),
    [
        (Job("A", 1, lots=0), {}, "job A must have from 1 to 100 lots"),
        (Job("A", 1, needs={"Op": {"M": 1}}), {}, "need on M, which is not a line"),
        (Job("A", 1, needs={"Op": {"L": 2}}), {}, "no line can run job A"),
        (Job("A", 1, needs={"Op": 1}), {"during": {"Op": "always"}}, "not one of run, setup, both"),
        (Job("A", 1), {"resource_shifts": {"Op": "Mon 6-14"}}, "resource_shifts lists Op"),
        (Job("A", 1), PARTS, "no list of parts for the product type none"),
        (Job("A", 1, product_type="x"), {"parts": PARTS["parts"]}, "give both or neither"),
    ],
)
def test_build_names_what_is_wrong(job, more, cause):
    with pytest.raises(linefront.InputError, match=cause):
        build([job], ["L"], **more)
