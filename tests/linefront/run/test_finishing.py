"""Polishing guards tardiness, and ends when it is told to. A clock that jumps stands in for a slow machine."""

import signal
from itertools import count
from types import SimpleNamespace

import pytest

import linefront
from linefront.console.progress import Listener
from linefront.run import finishing
from scripts.measure_replans import is_calm, replanned, with_line_down

QUICK = {"backend": "inline", "islands": 1, "track": False}


@pytest.fixture(scope="module")
def planned():
    book = linefront.generate(40, 3, seed=1)
    return book, linefront.solve(book, generations=0, **QUICK)


@pytest.fixture
def shares(monkeypatch):
    """Those that polishing reports. Each look at its clock takes a quarter of a second."""
    seen = []
    monkeypatch.setattr(Listener, "polishing", lambda _, share: seen.append(share))
    monkeypatch.setattr(finishing, "time", SimpleNamespace(monotonic=count(1, 0.25).__next__))
    return seen


def test_without_a_time_limit_polishing_does_all_its_work_and_shows_it(planned, shares):
    linefront.replan(*planned, now=8, generations=1, **QUICK)
    assert len(shares) > 100 and shares == sorted(shares) and shares[-1] > 0.5


def test_polishing_keeps_to_its_share_of_the_time_limit(planned, shares):
    linefront.replan(*planned, now=8, time_limit=0.05, **QUICK)
    assert shares == [0.5, 1]


def test_ctrl_c_ends_polishing_with_the_plan_saved(planned, shares, monkeypatch, tmp_path):
    def press_at_the_fifth(_, share):
        shares.append(share)
        if len(shares) == 5:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Listener, "polishing", press_at_the_fifth)
    linefront.replan(*planned, now=8, generations=1, out=tmp_path, **QUICK)
    assert (len(shares), linefront.load(tmp_path).run["stopped_by"]) == (6, "interrupted")


def test_the_callback_can_end_polishing(planned, shares):
    result = linefront.replan(*planned, now=8, generations=1, callback=lambda _: len(shares) > 5, **QUICK)
    assert len(shares) < 10 and result.run["stopped_by"] == "callback"


def test_the_guard_on_tardiness_holds_at_a_thousand_jobs():
    book = linefront.generate(1000, 30, seed=1)
    earlier, search = linefront.solve(book, generations=60, **QUICK), QUICK | {"generations": 60}
    free, calm = (replanned(with_line_down(book, 0), earlier, cost, **search) for cost in (0, 8))
    assert is_calm(calm, free), (calm, free)
