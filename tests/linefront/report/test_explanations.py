"""What the report says of a schedule is true of it, as judged by the checker's own clock and rules."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from decode.decoder import to_schedule
from decode.instance import NONE, Instance
from decode.lots import first_lots, last_ends, lot_arcs
from decode.needs import all_needs
from decode.problem import pack
from linefront.checking import check
from linefront.checking.clock import Clock
from linefront.report.bottleneck import Share, find_bottleneck
from linefront.report.choice import suggested
from linefront.report.clock import WorkClock
from linefront.report.payload import unavoidable_lateness
from linefront.report.timeline import Timeline, statistics
from linefront.report.waits import find_waits
from operators.construction import random_genomes
from tests.linefront.report.cases import H, small_result, timed
from tests.support import decoder_faults, floor_instance, random_instance

SHARES = ("for_parts", "for_predecessor", "for_breaks", "for_line", "in_setup", "for_resource", "idle", "in_production",
          "for_setup_resource", "for_fixed_start")  # fmt: skip


class Case:
    def __init__(self, instance, schedule, dawdles=False):
        self.instance, self.schedule, self.dawdles = instance, schedule, dawdles
        self.timeline = Timeline(instance, schedule, WorkClock(instance, schedule.makespan))
        self.waits = find_waits(self.timeline)
        self.bottleneck = find_bottleneck(self.timeline, self.waits)
        self.clocks = [Clock(calendar) for calendar in instance.calendars]
        self.free_jobs = sorted(set(range(len(instance.jobs))) - set(instance.frozen[:, 0]))

    def clock(self, job):
        return self.clocks[self.schedule.line[job]]

    def before_on_line(self, job):
        line, start = self.schedule.line, self.schedule.start
        return sorted(np.flatnonzero((line == line[job]) & (start < start[job])), key=start.__getitem__)

    def users(self, resource):
        needs = all_needs(self.instance)
        return set(needs.job[needs.resource == resource].tolist())


def random_case(seed):
    """A decoded schedule. One in three dawdles, as a plan from elsewhere may: it is decoded with later releases."""
    rng = np.random.default_rng(seed)
    instance = decoded = (random_instance if seed < 400 else floor_instance)(seed, jobs=10)
    if seed % 5 == 0:
        instance = decoded = replace(instance, remounted=rng.integers(-1, len(instance.kinds) + 1, size=3))
    if dawdles := seed % 3 == 0:
        decoded = replace(instance, release=instance.release + rng.integers(60 * H, size=10))
    problem = pack(decoded)
    genome = random_genomes(problem, 1, rng)
    schedule = to_schedule(decoded, problem, genome.orders[0], genome.lines[0])
    assert decoder_faults(instance, schedule) == []
    return Case(instance, schedule, dawdles)


@pytest.fixture(scope="module")
def cases():
    return [random_case(seed) for seed in range(800)]


@pytest.fixture(scope="module")
def jobs(cases):
    return [(case, job) for case in cases for job in case.free_jobs]


def test_every_cause_comes_up_under_both_switches(cases):
    for switches in ((False, False), (False, True), (True, False), (True, True)):
        some = [case for case in cases if (case.instance.setup_ahead, case.instance.hold_during_setup) == switches]
        unseen = [share for share in SHARES if not any(getattr(case.waits, share).any() for case in some)]
        assert unseen == ["for_resource"] * switches[1]  # those resources are then waited for before the setup
    causes = {share.cause for case in cases for share in case.bottleneck.shares}
    assert causes >= {"line", "resource", "parts", "lag", "closed", "frozen", "past", "idle", "shifts", "fixed"}


def test_the_shares_add_up_to_the_time_until_the_job_ends(jobs):
    for case, job in jobs:
        shares = [getattr(case.waits, share)[job] for share in SHARES]
        assert min(shares) >= 0
        assert sum(shares) == case.schedule.end[job] - case.instance.now


def test_the_decoder_leaves_no_wait_unexplained(cases):
    for case in cases:
        assert case.dawdles or not case.waits.idle.any()
        assert case.dawdles or "idle" not in [share.cause for share in case.bottleneck.shares]


def test_parts_predecessors_lines_and_breaks(jobs):
    for case, job in jobs:
        instance, end, waits, clock = case.instance, case.schedule.end, case.waits, case.clock(job)
        released = instance.now + waits.for_parts[job]
        assert released == max(instance.now, instance.release[job])

        clears = {earlier: end[earlier] + lag for earlier, later, lag in lot_arcs(instance) if later == job}
        ready = released + waits.for_predecessor[job]
        assert ready == max([released, *clears.values()])
        assert not waits.for_predecessor[job] or clears[waits.predecessor[job]] == waits.cleared[job] == ready

        queue = case.before_on_line(job)
        assert case.timeline.ahead[job] == (queue[-1] if queue else NONE)
        assert waits.line_ready[job] == max([instance.line_free[case.schedule.line[job]], *end[queue]])
        assert waits.for_line[job] == max(0, clock.worked(ready, waits.line_ready[job]))
        assert waits.for_breaks[job] == end[job] - ready - clock.worked(ready, end[job])
        assert waits.in_production[job] == instance.run_time[job, case.schedule.line[job]]


@pytest.mark.parametrize("prefix", ["", "setup_"])
def test_the_holder_had_the_resource_until_the_job_could_take_it(jobs, prefix):
    alone, off_shift, column = 0, 0, f"{prefix}start"
    for case, job in jobs:
        if not getattr(case.waits, f"for_{prefix}resource")[job]:
            continue
        instance, taken = case.instance, getattr(case.schedule, column)
        resource, holder, freed = (getattr(case.waits, prefix + name)[job] for name in ("resource", "holder", "freed"))
        assert job in case.users(resource) and freed <= taken[job]
        assert case.clock(job).worked(freed, taken[job]) == 0
        earlier = taken.copy()
        if holder == NONE:
            off_shift += 1
            earlier[job] = case.clock(job).finish(0, case.clock(job).worked(0, int(taken[job]))) - 1
            words = instance.jobs[job], instance.resources[resource], "outside its shifts"
        elif instance.supply[resource] == 1:  # then taking it a second earlier is a fault, and names the same job
            alone += 1
            earlier[job], words = freed - 1, (instance.jobs[job], instance.jobs[holder], instance.resources[resource])
        else:
            assert holder in case.users(resource)
            continue
        faults = check(instance, replace(case.schedule, **{column: earlier}))
        assert any(all(word in fault for word in words) for fault in faults)
    assert alone > 50 and off_shift > 10


def test_a_wait_for_a_fixed_start_ends_at_it(jobs):
    waiting = [(case, job) for case, job in jobs if case.waits.for_fixed_start[job]]
    assert waiting
    for case, job in waiting:
        fixed = dict(case.instance.fixed_starts.tolist())[first_lots(case.instance)[job]]
        assert case.clock(job).resume(fixed) == case.schedule.start[job]


def test_the_setup_is_the_least_that_the_rules_allow(jobs):
    for case, job in jobs[::5]:
        setup, clock, schedule = int(case.timeline.setup[job]), case.clock(job), case.schedule
        assert clock.worked(schedule.setup_start[job], case.timeline.setup_ends()[job]) == setup
        assert case.instance.setup_ahead or case.waits.in_setup[job] == setup
        for given in {setup, max(setup - 1, 0)}:
            start = schedule.start.copy()
            start[job] = clock.finish(int(schedule.setup_start[job]), given)
            faults = check(case.instance, replace(schedule, start=start))
            assert any(f"setup: {case.instance.jobs[job]} needs" in fault for fault in faults) == (given < setup)


def test_no_schedule_is_less_late_than_is_called_unavoidable(cases):
    unavoidable = np.array([unavoidable_lateness(case.instance) for case in cases])
    lateness = np.array([last_ends(case.instance, case.timeline.lateness) for case in cases])
    frozen = np.array([case.timeline.frozen & (not case.instance.lot_of.size) for case in cases])
    assert (unavoidable <= lateness).all()
    assert (unavoidable == lateness)[frozen].all()
    assert unavoidable[~frozen].any()


def test_the_chain_leads_to_the_makespan_and_its_shares_name_what_it_used(cases):
    for case in cases:
        instance, schedule, chain = case.instance, case.schedule, case.bottleneck.chain
        assert schedule.end[chain[-1]] == schedule.makespan == sum(share.ticks for share in case.bottleneck.shares)
        for earlier, later in pairwise(chain):
            assert (case.timeline.setup_ends() if instance.during.size else schedule.end)[earlier] <= schedule.start[
                later
            ]
            assert (
                case.before_on_line(later)[-1:] == [earlier]
                or [earlier, later] in lot_arcs(instance)[:, :2].tolist()
                or any({earlier, later} <= set(case.users(r)) for r in range(len(instance.resources)))
            )
        for cause, subject, ticks in case.bottleneck.shares:
            assert ticks > 0
            assert cause != "line" or subject in schedule.line[chain]
            assert cause != "resource" or len(set(chain) & set(case.users(subject))) > 1
            assert cause != "parts" or (subject, ticks) == (chain[0], instance.release[chain[0]])
            assert cause != "closed" or (subject, ticks) == (schedule.line[chain[0]], instance.line_free[subject])
            assert cause != "frozen" or (subject in instance.frozen[:, 0] and ticks <= schedule.end[subject])
            assert cause != "fixed" or ticks in instance.fixed_starts[:, 1]
            assert cause != "past" or ticks == instance.now


def test_a_second_more_for_a_job_of_the_chain_is_a_second_more_of_makespan():
    """With no breaks, which could swallow that second."""
    features = ["releases", "lags", "resources", "line_state", "setup_ahead", "hold_during_setup"]
    links = Counter()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        instance = random_instance(seed, features=[name for name in features if rng.random() < 0.6])
        instance = replace(
            instance, run_time=instance.run_time + rng.integers(999, size=(8, 3)) * (instance.run_time > 0)
        )
        genome = random_genomes(pack(instance), 1, rng)
        case = Case(instance, to_schedule(instance, pack(instance), genome.orders[0], genome.lines[0]))
        links.update(share.cause for share in case.bottleneck.shares)
        for job in case.bottleneck.chain:
            run_time = instance.run_time.copy()
            run_time[job, case.schedule.line[job]] += 1
            slower = replace(instance, run_time=run_time)
            assert (
                to_schedule(slower, pack(slower), genome.orders[0], genome.lines[0]).makespan > case.schedule.makespan
            )
    assert min(links["line"], links["resource"], links["lag"]) > 5


def test_utilisation_is_production_over_the_time_a_line_could_work(cases):
    for case in cases:
        instance, schedule = case.instance, case.schedule
        found = statistics(case.timeline, schedule)
        assert found.late_jobs == len(set(first_lots(instance)[schedule.end > instance.due]))
        for line, clock in enumerate(case.clocks):
            mine = schedule.line == line
            available = clock.worked(min([instance.line_free[line], *schedule.setup_start[mine]]), schedule.makespan)
            assert found.line_utilisation[line] == instance.run_time[mine, line].sum() / max(available, 1) <= 1


def test_the_breaks_drawn_are_the_time_a_line_does_not_work(cases):
    for case in cases:
        drawn, makespan = case.timeline.clock, case.schedule.makespan
        for clock, calendar in zip(case.clocks, drawn.calendar_of, strict=True):
            breaks = drawn.breaks(calendar)
            assert not any(clock.worked(*span) for span in breaks)
            assert np.diff(breaks).sum() == makespan - clock.worked(0, makespan)


def test_the_worked_example():
    result = small_result()
    case = Case(result.instance, result.solutions[0])
    assert [getattr(case.waits, share)[1] / H for share in SHARES] == [0, 7, 2, 0, 1, 1, 0, 4, 0, 0]
    assert case.bottleneck.chain == [0, 2, 1]
    assert case.bottleneck.shares == [Share("resource", 1, 9 * H), Share("line", 0, 4 * H), Share("parts", 0, 2 * H)]


def test_of_two_resources_handed_over_together_the_scarce_one_is_blamed():
    instance = Instance(
        jobs=("a", "b"),
        lines=("1", "2"),
        kinds=("k",),
        kind=np.zeros(2),
        run_time=np.full((2, 2), H),
        setup=np.zeros((1, 2, 1)),
        resources=("plenty", "scarce", "plenty too"),
        supply=np.array([9, 1, 9]),
        needs=np.array([(job, resource, 1) for job in range(2) for resource in range(3)]),
    )
    waits = Case(instance, timed(instance, [(0, 0, 0, 1), (1, 0, 1, 2)])).waits
    assert (waits.for_resource[1], waits.resource[1], waits.holder[1]) == (H, 1, 0)


def test_frozen_work_from_before_the_plans_start_takes_none_of_the_makespan():
    instance = Instance(
        jobs=("a", "b"),
        lines=("1",),
        kinds=("k",),
        kind=np.zeros(2),
        run_time=np.full((2, 1), H),
        setup=np.zeros((1, 2, 1)),
        precedence=np.array([[0, 1, 5 * H]]),
        frozen=np.array([[0, 0, -3 * H, -3 * H, -2 * H]]),
    )
    case = Case(instance, timed(instance, [(0, -3, -3, -2), (0, 3, 3, 4)]))
    assert case.bottleneck.shares == [Share("lag", NONE, 3 * H), Share("line", 0, H)]
    assert case.timeline.production.tolist() == [H, H]


@pytest.mark.parametrize(
    ("points", "expected"),
    [([(5, 5)], 1), ([(5, 9), (6, 1)], 2), ([(10, 9000), (11, 2000), (15, 1900), (20, 0)], 2)],
)
def test_the_suggestion_is_the_knee_whatever_the_objectives_scales(points, expected):
    result = small_result()
    front = tuple(replace(result.baseline, makespan=makespan, tardiness=tardiness) for makespan, tardiness in points)
    assert suggested(replace(result, solutions=front)) == expected
