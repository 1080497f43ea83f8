from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

import linefront
from decode.decoder import to_schedule
from decode.instance import Calendar, InputError, Instance
from decode.lots import lot_arcs
from decode.problem import pack
from decode.schedule import Schedule
from decode.terms import not_before
from linefront.checking import check
from linefront.replanning.changes import schedule_slots
from linefront.replanning.replay import Replay
from linefront.replanning.state import Slot, applied
from linefront.run.following import Timetable, follow
from linefront.run.result import Result
from operators.construction import random_genomes
from tests.support import FEATURES, HOUR, decoder_faults, random_instance

QUICK = {"generations": 1, "backend": "inline", "islands": 1, "track": False}
SETUPS = {("p", "q"): 2, ("q", "p"): 3, ("p", "r"): 1, ("q", "r"): 5, ("r", "p"): 4, ("r", "q"): 4}
KINDS = {"A": "p", "B": "q", "C": "r", "D": "p", "E": "p"}
PLAN = {"A": (0, 0, 1, 11), "B": (0, 11, 13, 23), "C": (0, 23, 28, 38), "D": (1, 0, 1, 11)}


def book(jobs="ABCD", only_on_first="ABC", **more):
    """Ten ticks a job. As when it is read from a file, it knows only the product types of its own jobs."""
    kinds = sorted({KINDS[job] for job in jobs})
    setup = [[SETUPS.get((a, b), 0) for b in kinds] for a in kinds] + [[1] * len(kinds)]
    more.setdefault("run_time", [[10, 0 if job in only_on_first else 10] for job in jobs])
    kind = [kinds.index(KINDS[job]) for job in jobs]
    return Instance(tuple(jobs), ("L1", "L2"), tuple(kinds), kind, setup=[setup], **{"ticks_per_unit": 1} | more)


def earlier(**more):
    schedule = Schedule(*np.array(list(PLAN.values())).T, 38, 0)
    return Result(book(**more), (schedule,), schedule, (0, 0))


def replan(changed, now, before=None, **more):
    result = linefront.replan(changed, before or earlier(), now=now, **QUICK, **more)
    assert not any(check(result.instance, solution) for solution in result.solutions)
    return result


def places(result):
    return schedule_slots(result.instance, result.solutions[0])


def frozen(result):
    return "".join(sorted(result.instance.jobs[job] for job in result.instance.frozen[:, 0]))


def changes(result):
    return {row["job"]: (row["change"], row["note"]) for row in result.changes.to_pylist()}


def down(start, end):
    return {"calendars": (Calendar(downtime=((start, end),)), Calendar())}


@pytest.mark.parametrize(("now", "freeze", "kept"), [(0, 0, ""), (11, 0, "AD"), (12, 0, "ABD"), (5, 7, "ABD")])
def test_what_has_begun_or_is_in_the_window_stays(now, freeze, kept):
    result = replan(book(), now, freeze=freeze)
    assert frozen(result) == kept
    assert all(places(result)[job][1:] == PLAN[job][1:] for job in kept)


def test_with_everything_frozen_nothing_is_searched():
    result = linefront.replan(book(), earlier(), now=100, time_limit=3600, track=False)
    assert (result.run["stopped_by"], result.changes.num_rows) == ("frozen", 0)


def test_new_cancelled_and_finished_orders_are_reported():
    result = replan(book("ABE"), 15)
    assert changes(result) == {"E": ("new", None), "C": ("cancelled", None), "D": ("finished", None)}
    assert places(result)["E"] == Slot("L2", 15, 15, 25)  # L2 still holds D's type


def test_a_running_job_pauses_while_its_line_is_down():
    result = replan(book(only_on_first="AB", **down(15, 100)), 15, freeze=20)
    assert places(result)["B"] == Slot("L1", 11, 13, 108)
    assert places(result)["C"].line == "L2"
    assert changes(result)["B"] == ("other end", "pauses while L1 is down, and now ends at 108")
    assert changes(result)["C"][1].startswith("no longer frozen: B holds L1")


def test_a_stop_before_now_delays_what_followed_it():
    result = replan(book(**down(5, 9)), 25)
    assert (places(result)["B"], frozen(result)) == (Slot("L1", 15, 17, 27), "ABD")
    assert "started late" in changes(result)["B"][1]


def test_a_job_still_in_setup_is_not_tied_to_a_line_that_is_down():
    result = replan(book(only_on_first="A", **down(12, 500)), 12)
    assert (frozen(result), places(result)["B"].line) == ("AD", "L2")


def test_a_running_job_with_a_new_quantity_keeps_its_start():
    assert places(replan(book(run_time=[[10, 0], [14, 0], [10, 0], [10, 10]]), 15))["B"] == Slot("L1", 11, 13, 27)


@pytest.mark.parametrize("jobs", ["ACD", "CD", "C"])
def test_a_dropped_order_leaves_its_type_on_the_line(jobs, tmp_path):
    first = replan(book(jobs), 23, out=tmp_path)
    assert places(first)["C"] == Slot("L1", 23, 28, 38)  # from q, which the book no longer knows
    assert not linefront.verify(book(jobs), tmp_path)[0].faults
    assert places(replan(book(jobs), 23, before=tmp_path))["C"] == Slot("L1", 23, 28, 38)


def test_a_type_left_behind_a_frozen_job_is_remembered_when_that_job_is_freed():
    first = replan(book("ACD"), 23, freeze=1)
    assert frozen(first) == "ACD"
    assert places(replan(book("ACD"), 23, before=first))["C"] == Slot("L1", 23, 28, 38)


def test_a_mounted_type_that_the_planner_changed_wins():
    assert places(replan(book(mounted=[2, 3]), 23))["C"] == Slot("L1", 23, 23, 33)


def test_the_lag_outlives_a_predecessor_that_is_dropped():
    first = replan(book("ABC"), 12, before=earlier(precedence=[[3, 2, 12]]))
    second = replan(book("C"), 13, before=first)
    assert first.instance.release[2] == second.instance.release[0] == 23


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"release": [0, 40, 0, 0]}, "B is running on L1, begun at 13, but its parts are not there until 40"),
        ({"run_time": [[10, 0], [0, 10], [10, 0], [10, 10]]}, "B is running .* no longer lets it run on L1"),
        ({"run_time": [[10, 0], [10, 0], [10, 0], [10, 12]]}, "D is finished .* now takes 12 instead of 10"),
        ({"precedence": [[2, 1, 0]]}, "B is running .* must follow C"),
    ],
)
def test_begun_work_that_the_book_rules_out_is_named_and_can_be_unfrozen(change, cause):
    with pytest.raises(InputError, match=cause):
        replan(book(**change), 15)
    assert places(replan(book(**change), 15, unfreeze=[cause[0]]))[cause[0]].setup_start >= 15


def test_a_setup_done_ahead_of_the_parts_does_not_freeze_the_job_but_is_not_lost():
    ahead = book(release=[0, 0, 60, 0], setup_ahead=True)
    schedule = Schedule(*np.array(list((PLAN | {"C": (0, 23, 60, 70)}).values())).T, 70, 0)
    result = replan(replace(ahead, release=[0] * 4), 30, before=Result(ahead, (schedule,), schedule, (0, 0)))
    assert (frozen(result), places(result)["C"]) == ("ABD", Slot("L1", 30, 30, 40))


@pytest.mark.parametrize(("now", "kept"), [(26, "ABCD"), (28, "ABD")])
def test_a_setup_in_hand_for_a_fixed_start_is_not_begun_again(now, kept):
    fixed = book(fixed_starts=[[2, 30]])
    schedule = Schedule(*np.array(list((PLAN | {"C": (0, 23, 30, 40)}).values())).T, 40, 0)
    result = replan(fixed, now, before=Result(fixed, (schedule,), schedule, (0, 0)))
    assert (frozen(result), places(result)["C"].start) == (kept, 30)


def test_late_parts_free_a_job_in_the_window():
    result = replan(book(release=[0, 0, 60, 0]), 15, freeze=20)
    assert changes(result)["C"] == ("later", "no longer frozen: its parts are not there until 60")


def test_now_may_be_a_date_and_the_plan_start_may_move(tmp_path):
    start = datetime(2027, 3, 1)
    changed = book(plan_start=start + timedelta(seconds=12), ticks_per_unit=HOUR)
    result = replan(changed, "2027-03-01 00:00:15", before=earlier(plan_start=start, ticks_per_unit=HOUR), out=tmp_path)
    assert (result.instance.now, places(result)["B"]) == (3, Slot("L1", -1, 1, 11))
    for name in ("schedules.csv", "plan.xlsx"):
        assert not linefront.verify(changed, tmp_path / name)[0].faults


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"now": "soon"}, "neither hours"),
        ({"now": "nan"}, "not a time"),
        ({"now": -1}, "before the earlier plan opens"),
        ({"now": "2027-03-01"}, "needs a time of day"),
        ({"now": "2027-03-01 08:00"}, "no plan start"),
        ({"now": 1, "freeze": -1}, "frozen window"),
        ({"now": 1, "solution": 2}, "no solution 2"),
        ({"now": 1, "unfreeze": ["Z"]}, "cannot unfreeze Z"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        replan(book(), **arguments)


def test_verify_holds_a_replan_to_its_frozen_jobs(tmp_path):
    result = replan(book("ABCDE"), 15, out=tmp_path)
    assert linefront.load(tmp_path).changes == result.changes
    assert '1,"E","new",,"L2",,15,,25,,false\n' in (tmp_path / "changes.csv").read_text()
    path = tmp_path / "schedules.csv"
    path.write_text(path.read_text().replace("D,L2,0,1,11", "D,L2,1,2,12").replace("E,L2,15,15,25", "E,L2,14,14,24"))
    assert [fault.split(":")[0] for fault in linefront.verify(book("ABCDE"), path)[0].faults] == ["too early", "frozen"]


def random_plan(instance, rng):
    problem = pack(instance)
    genome = random_genomes(problem, 1, rng)
    return to_schedule(instance, problem, genome.orders[0], genome.lines[0])


def replayed(changed, before, schedule, rng):
    plan, now = schedule_slots(before, schedule), int(rng.integers(schedule.makespan))
    replay = Replay(changed, before, plan, now, {})
    replay.run(now + int(rng.integers(2)) * 10 * HOUR, ())
    return plan, replay


def random_book(seed, rng):
    return random_instance(seed, jobs=10, features=[f for f in FEATURES if f != "frozen" and rng.random() < 0.6])


@pytest.mark.parametrize("seed", range(100))
def test_on_an_unchanged_book_nothing_frozen_moves(seed):
    rng = np.random.default_rng(seed)
    before = random_book(seed, rng)
    schedule = random_plan(before, rng)
    fixed, latest = before.fixed_starts, before.latest_ends  # keep those that the plan keeps
    fixed = fixed[schedule.start[fixed[:, 0]] == fixed[:, 1]]
    latest = latest[schedule.end[latest[:, 0]] <= latest[:, 1]]
    before = replace(before, fixed_starts=fixed, latest_ends=latest)
    plan, replay = replayed(before, before, schedule, rng)
    assert replay.notes == {}
    begins = schedule.start if before.setup_ahead else schedule.setup_start
    begins = np.maximum(begins, not_before(before))
    assert {before.jobs[job] for job in np.flatnonzero(begins < replay.state.now)} <= replay.state.frozen.keys()
    assert replay.state.frozen.items() <= plan.items()
    instance = applied(before, before, replay.state)
    assert decoder_faults(instance, follow(instance, Timetable.of(schedule))) == []


@pytest.mark.parametrize("seed", range(200))
def test_after_stops_and_dropped_orders_every_plan_is_feasible(seed):
    rng = np.random.default_rng(seed)
    before = random_book(seed, rng)
    schedule = random_plan(before, rng)
    stops = np.sort(rng.choice(schedule.makespan, (3, 2), replace=False)).tolist()
    calendars = tuple(
        replace(c, downtime=(*c.downtime, tuple(s))) for c, s in zip(before.calendars, stops, strict=True)
    )
    # A renamed job is one order dropped and another added.
    unlinked = np.setdiff1d(np.arange(10), lot_arcs(before)[:, 0])
    jobs = tuple(name + "+" * (job in unlinked and rng.random() < 0.4) for job, name in enumerate(before.jobs))
    supply = np.ones_like(before.supply)
    np.maximum.at(supply, before.needs[:, 1], before.needs[:, 2])
    np.maximum.at(supply, before.line_needs[:, 1], before.line_needs[:, 3])
    changed = replace(before, jobs=jobs, calendars=calendars, supply=supply if seed % 2 else before.supply)
    _, replay = replayed(changed, before, schedule, rng)
    instance = applied(changed, before, replay.state)
    assert decoder_faults(instance, random_plan(instance, rng)) == []
