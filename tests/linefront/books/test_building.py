from datetime import datetime

import pytest

from decode.instance import NO_DUE, InputError
from linefront.books.building import Job, Line, build
from tests.linefront.books.reading.books import hours


def test_the_least_that_can_be_said():
    book = build([Job("A", 1.5), Job("B", {"two": 2}, due=-1)], ["one", "two"])
    assert (hours(book.run_time), book.due.tolist()) == ([[1.5, 1.5], [0, 2]], [NO_DUE, -3600])
    assert not book.setup.any()


def test_every_feature():
    jobs = [
        Job("A", 1, product_type="x", stencil="S", release=datetime(2027, 3, 1, 8), weight=3, setup_hours=0.5),
        Job("B", 2, product_type="y", needs={"cart": 2}, after={"A": 0.25}),
    ]
    lines = [Line("one", free_at=1, mounted="y", shifts="Tue 6-14", downtime=[(2, 3)], setups={("x", "y"): 4}), "two"]
    setups = {("x", "y"): 1, ("y", "x"): 2, (None, "x"): 3}
    book = build(jobs, lines, setups=setups, supply={"cart": 2}, plan_start=datetime(2027, 3, 1, 6))
    assert hours(book.setup) == [[[0, 4], [2, 0], [3, 0]], [[0, 1], [2, 0], [3, 0]]]
    assert (hours(book.release), hours(book.job_setup), book.weight.tolist()) == ([2, 0], [0.5, 0], [3, 1])
    assert (book.precedence.tolist(), book.needs.tolist()) == ([[0, 1, 900]], [[0, 0, 1], [1, 1, 2]])
    assert (book.resources, book.stencil_count, book.supply.tolist()) == (("S", "cart"), 1, [1, 2])
    assert (hours(book.line_free), book.mounted.tolist()) == ([1, 0], [1, 2])
    assert (hours(book.calendars[0].shifts), hours(book.calendars[0].downtime)) == ([[24, 32]], [[2, 3]])


def test_one_setup_time_is_paid_on_a_change_of_type():
    book = build([Job("A", 1, product_type="x"), Job("B", 1, product_type="y")], ["one"], setups=2)
    assert hours(book.setup) == [[[0, 2], [2, 0], [2, 2]]]


def test_faults_are_raised_together():
    jobs = [
        Job("A", float("nan"), product_type="x", after=["Z"], weight=1.5),
        Job("B", {"three": 1}, product_type="y", due=datetime(2027, 3, 1)),
    ]
    with pytest.raises(InputError) as raised:
        build(jobs, [Line("one", shifts="Mon 6-14")], setups={("x", "y"): 1}, supply={"crat": 2})
    causes = ["is nan", "follows Z", "is 1.5", "on three", "due time of B", "shifts of one", "from y to x", "crat"]
    assert [cause for cause in causes if cause not in str(raised.value)] == []


@pytest.mark.parametrize(("jobs", "lines"), [([], ["one"]), ([Job("A", 1)], []), ([Job("A", -1)], ["one"])])
def test_an_unusable_instance(jobs, lines):
    with pytest.raises(InputError):
        build(jobs, lines)


@pytest.mark.parametrize(
    ("common", "own", "message"),
    [
        ({(None, "sensr"): 1}, {}, "setups: no job or line has the product type sensr .did you mean sensor"),
        ({("sensr", "sensr"): 1}, {}, "product type sensr"),
        ({}, {("sensor", "powr"): 3}, "the setups of one: no job or line has the product type powr"),
        ({}, {("powr", "sensor"): 3, ("sensor", "powr"): 3}, "product type powr"),
        ({}, {(None, "powr"): 3}, "product type powr"),
        ({}, {"power": 3}, "not a pair"),
    ],
)
def test_a_misspelt_type_in_a_setup_is_refused(common, own, message):
    jobs = [Job("A", 1, product_type="sensor"), Job("B", 1, product_type="power")]
    with pytest.raises(InputError, match=message):
        build(jobs, [Line("one", setups=own)], setups={("sensor", "power"): 1, ("power", "sensor"): 1} | common)


def test_a_plants_tables_may_cover_more_types_than_the_book_has():
    jobs = [Job("A", 1, product_type="x"), Job("B", 1, product_type="y")]
    whole = {(a, b): 1 for a in (None, "x", "y", "z") for b in "xyz" if a != b}
    assert build(jobs, [Line("one", setups={("z", "x"): 2})], setups=whole).kinds == ("x", "y")
    assert build(jobs, [Line("one", setups=whole)]).kinds == ("x", "y")
