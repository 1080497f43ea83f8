"""The search finds good fronts. Budgets are in generations, so the machine's speed plays no part."""

from statistics import mean

import pytest

import linefront
from scripts.benchmarks.common import front_of, ratio
from tests.support import BOOKS, TINY_BOOKS, reference_front


def searched(name, generations, seed):
    book = linefront.read(BOOKS / name)
    return front_of(linefront.solve(book, generations=generations, seed=seed, islands=2, backend="inline", track=False))


@pytest.mark.parametrize("name", TINY_BOOKS)
def test_a_tiny_book_gets_its_exact_front(name):
    assert searched(name, generations=8, seed=1) == reference_front(BOOKS / name)


def test_a_short_search_comes_near_a_long_one():
    # One generation reaches about 0.45, and forty about 0.95.
    assert mean(ratio(searched("fifty", 40, seed), reference_front(BOOKS / "fifty")) for seed in (1, 2, 3)) > 0.85
