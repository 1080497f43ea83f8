"""Drafts on a book small enough to work out by hand, and on random books with every rule against the checker."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import linefront
from decode.instance import Calendar, InputError, Instance
from linefront.checking import check
from linefront.editing.draft import Draft, edit
from tests.support import HOUR as H
from tests.support import random_instance

QUICK = {"generations": 3, "islands": 1, "backend": "inline", "track": False}


def small(**changes):
    """L1 runs A/B 0-2, A/T 2-4 and C 5-8 after a setup. L2 runs D 0-3, then E 4-6 once A/T lets go of the stencil."""
    fields = {
        "jobs": ("A/B", "A/T", "C", "D", "E"),
        "lines": ("L1", "L2"),
        "kinds": ("P", "Q"),
        "kind": [0, 0, 1, 1, 1],
        "run_time": np.array([[2, 2], [2, 2], [3, 3], [0, 3], [2, 2]]) * H,
        "setup": np.array([[[0, 1], [1, 0], [0, 0]]]) * H,
        "due": np.array([4, 4, 8, 3, 6]) * H,
        "quantity": [100] * 5,
        "precedence": [(0, 1, 0)],
        "resources": ("S",),
        "stencil_count": 1,
        "needs": [(1, 0, 1), (4, 0, 1)],
    }
    book = Instance(**fields | changes)
    return Draft(book, linefront.to_schedule(book, range(5), [0, 0, 0, 1, 1]))


def slots(draft):
    plan = draft.schedule
    rows = zip(draft.book.jobs, plan.line, plan.start / H, plan.end / H, strict=True)
    return {job: (draft.book.lines[line], start, end) for job, line, start, end in rows}


def sequences(draft, without=None):
    order = [job for job in np.argsort(draft.schedule.start) if draft.book.jobs[job] != without]
    return [[draft.book.jobs[j] for j in order if draft.schedule.line[j] == n] for n in range(len(draft.book.lines))]


def test_a_move_is_timed_and_compared():
    draft = small()
    moved = draft.move("C", "L2", before="E")
    assert slots(moved) == slots(draft) | {"C": ("L2", 3, 6), "E": ("L2", 6, 8)}
    found = draft.compare(moved)
    assert (found.makespan, found.total_tardiness, found.late_jobs, found.setup_time) == (
        (8, 8),
        (0, 2),
        (0, 1),
        (1, 0),
    )
    assert (found.lateness, found.other_line) == ({"E": (0, 2)}, ("C",))


@pytest.mark.parametrize(
    ("draft", "move", "reason"),
    [
        (small, ("D", "L1"), "L1 cannot build D; only L2 can"),
        (small, ("A/T", "L1", "A/B"), "A/T must wait for A/B, which would then be behind it"),
        (small, ("C", "L2", "A/B"), "A/B is not another job on L2"),
        (small, ("Z", "L2"), "there is no job Z"),
        (lambda: small().lock("C"), ("C", "L2"), "C is locked"),
        (lambda: small().lock("E"), ("C", "L2", "E"), "E is locked, and would be 2.00 h later"),
        (lambda: small(latest_ends=[(4, 7 * H)]), ("C", "L2", "E"), "E would miss its latest end by 1.00 h"),
        (lambda: small(fixed_starts=[(4, 4 * H)]), ("C", "L2", "E"), "E would miss its fixed start by 2.00 h"),
        (lambda: small(frozen=[(3, 1, 0, 0, 3 * H)], now=H), ("D", "L2"), "D is frozen"),
        (lambda: small(frozen=[(3, 1, 0, 0, 3 * H)], now=H), ("C", "L2", "D"), "ahead of D, which is frozen"),
        (lambda: small(line_needs=[(1, 0, 1, 2)]), ("A/T", "L2"), "L2 cannot build A/T, for want of a resource"),
    ],
)
def test_an_impossible_move_says_why(draft, move, reason):
    with pytest.raises(InputError, match=reason):
        draft().move(*move)


def test_a_locked_job_waits_for_its_time_until_it_is_unlocked():
    draft = small().lock("C").move("A/T", "L2")
    assert slots(draft)["C"] == ("L1", 5, 8)
    assert slots(draft.unlock("C"))["C"] == ("L1", 3, 6)


def test_what_ifs():
    draft = small()
    down = draft.lock("C", "D").if_line_down("L1", 1, 3)
    assert (slots(down)["A/B"], slots(down)["C"], down.locks) == (("L1", 0, 4), ("L1", 7, 10), {"D"})
    assert down.assumptions == ("L1 is down from 1 h to 3 h",)
    assert slots(draft.if_more("S"))["E"] == ("L2", 3, 5)
    late = draft.if_parts_late("A", 10)
    assert (slots(late)["A/T"][2], slots(late)["C"][1]) == (15, 0)  # the line does not wait for it
    shifts = small(calendars=(Calendar(((0, 6 * H), (24 * H, 30 * H))), Calendar()))
    assert (shifts.schedule.makespan, shifts.if_overtime(6, 9).schedule.makespan) == (26 * H, 8 * H)


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda draft: draft.if_overtime(1, 2), "adds no working time"),
        (lambda draft: draft.if_line_down("L1", 3, 2), "must come after its start"),
        (lambda draft: draft.if_line_down("L1", 3, float("nan")), "is not a time"),
        (lambda draft: draft.if_more("T"), "there is no stencil or resource T"),
        (lambda draft: draft.if_more("S", 0), "must be from 1"),
        (lambda draft: draft.if_parts_late("B", 1), "there is no order B"),
        (lambda draft: draft.if_rush_order("A", "C"), "has an order A already"),
        (lambda draft: draft.if_rush_order("R", "C", 0), "quantity must be from 1"),
        (lambda draft: draft.if_rush_order("R", "C", 10**9), "run time of R lies outside"),
    ],
)
def test_a_senseless_question_is_refused(ask, reason):
    with pytest.raises(InputError, match=reason):
        ask(small())


def test_a_rush_order_gets_a_promise_and_someone_pays():
    draft = small()
    rush = draft.if_rush_order("R", like="A", quantity=50)
    assert (slots(rush)["R/B"][1:], slots(rush)["R/T"][1:], rush.book.due[-1]) == ((0, 1), (1, 2), 2 * H)
    assert rush.assumptions == ("rush order R (50 boards like A) is promised for 2 h",)
    assert draft.compare(rush).lateness
    for patient in (draft.if_rush_order("R", "A", 50, urgent=False), draft.if_rush_order("R", "A", 50, due=9)):
        assert (slots(patient)["R/T"][2], patient.book.due[-1], draft.compare(patient).lateness) == (9, 9 * H, {})


def test_a_line_that_goes_down_pauses_its_running_job():
    first = small()
    draft = edit(linefront.replan(first.book, first.result(), now=1, freeze=1.5, **QUICK))
    assert {"A/B", "A/T", "D"} <= {draft.book.jobs[job] for job in draft.book.frozen[:, 0]}
    down = draft.if_line_down("L1", 0, 3)
    assert (slots(down)["A/B"], slots(down)["A/T"], down.faults) == (("L1", 0, 4), ("L1", 4, 6), ())
    with pytest.raises(InputError, match="D has begun already"):
        draft.if_parts_late("D", 5)


def test_an_edited_plan_is_a_result_like_any_other(tmp_path):
    draft = small().lock("D").move("C", "L2", "E").if_more("S")
    draft.result().save(tmp_path)
    assert slots(edit(linefront.load(tmp_path))) == slots(draft)
    assert [verdict.faults for verdict in linefront.verify(draft.book, tmp_path / "plan.xlsx")] == [()]
    assert "does not say: 1 more of S" in (tmp_path / "report.html").read_text()


def random_draft(seed):
    book, rng = random_instance(seed, jobs=12), np.random.default_rng(seed)
    draft = Draft(book, None)
    lines = [book.lines.index(rng.choice(list(draft.lines_for(job)))) for job in book.jobs]
    return replace(draft, schedule=linefront.to_schedule(book, rng.permutation(len(book.jobs)), lines)), rng


def place(draft, job):
    number = draft.book.jobs.index(job)
    is_lot = "#" in job
    return draft.schedule.line[number], None if is_lot else draft.schedule.start[number]


def assert_sound(draft):
    assert [fault for fault in check(draft.book, draft.schedule) if "after its" not in fault] == []
    assert len(check(draft.locked_book, draft.schedule)) <= len(draft.faults) + sum("#" in job for job in draft.locks)


def test_random_moves_keep_the_rules_the_locks_and_the_other_sequences():
    made = 0
    for seed in range(60):
        draft, rng = random_draft(seed)
        draft = draft.lock(*rng.choice(draft.book.jobs, 2).tolist())
        for _ in range(8):
            job, line = str(rng.choice(draft.book.jobs)), int(rng.integers(len(draft.book.lines)))
            queue = sequences(draft, job)
            at = int(rng.integers(len(queue[line]) + 1))
            with suppress(InputError):
                moved = draft.move(job, draft.book.lines[line], [*queue[line], None][at])
                queue[line].insert(at, job)
                assert sequences(moved) == queue
                assert [place(moved, name) for name in draft.locks] == [place(draft, name) for name in draft.locks]
                assert len(moved.faults) <= len(draft.faults)
                assert_sound(moved)
                draft, made = moved, made + 1
    assert made > 80


def test_random_what_ifs_keep_the_rules():
    answered = 0
    for seed in range(40):
        draft, rng = random_draft(seed)
        book, now = draft.book, draft.book.now / H
        draft, order = draft.lock(str(rng.choice(book.jobs))), str(rng.choice(book.jobs)).partition("/")[0]
        questions = [
            (Draft.if_line_down, book.lines[0], now + 1, now + 9),
            (Draft.if_overtime, now, now + 50),
            (Draft.if_parts_late, order, now + 30),
            (Draft.if_rush_order, "R", order, 2),
            *((Draft.if_more, resource) for resource in book.resources[:1]),
        ]
        for ask, *arguments in questions:
            with suppress(InputError):
                answer = ask(draft, *arguments)
                assert_sound(answer)
                assert [place(answer, job) for job in answer.locks] == [place(draft, job) for job in answer.locks]
                assert ask is not Draft.if_rush_order or 0 <= answer.book.due[-1] - answer.schedule.end[-1] < 180
                answered += 1
    assert answered > 130


@pytest.mark.parametrize("seed", range(8))
def test_a_search_keeps_the_locks(seed):
    book = replace(random_instance(seed, jobs=12), fixed_starts=(), latest_ends=())
    draft = edit(linefront.solve(book, **QUICK | {"generations": 0}), 1).lock(*book.jobs[::3])
    for schedule in linefront.solve(draft.locked_book, start_from=draft.result(), **QUICK).solutions:
        followed = draft.follow(schedule)
        assert (followed.locks, followed.faults) == (draft.locks, ())
        assert [place(followed, job) for job in draft.locks] == [place(draft, job) for job in draft.locks]


def test_following_a_schedule_drops_the_locks_that_it_breaks():
    draft = small()
    assert draft.lock("C", "D", "E").follow(draft.move("C", "L2", "E").schedule).locks == {"D"}
