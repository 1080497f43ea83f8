"""The search finds good fronts. Budgets are in generations, so the machine's speed plays no part."""

import json
from statistics import mean

import pytest

import linefront
from scripts.benchmarks import gate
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


def margin(group, **search):
    """The least by which a score of the group lies above its floor. The seed is none of those that set the floors."""
    stored = json.loads(gate.FLOORS.read_text())[group]
    references = [list(map(tuple, front)) for front in stored["references"]]
    scores = gate.scores(gate.fronts(group, 0, **search), references)
    return min(score - floor for score, floor in zip(scores, stored["floors"], strict=True))


@pytest.mark.parametrize("group", gate.GROUPS)
def test_fronts_are_no_worse_than_they_were(group):
    assert margin(group) >= 0


@pytest.mark.parametrize(
    ("group", "search"),
    [
        ("tour", {"skip_moves": ["splice"]}),
        ("flow shop", {"skip_improvers": ["sequencing"]}),
        ("unrelated lines", {"skip_improvers": ["levelling"]}),
    ],
    ids=lambda value: value if isinstance(value, str) else next(iter(value.values()))[0],
)
def test_the_gate_fails_with_a_part_switched_off(group, search):
    assert margin(group, **search) < 0


def test_a_retired_move_is_accepted_and_says_so(caplog):
    settings = {"search.skip_moves": ["pull"]}
    linefront.solve(linefront.read(BOOKS / "fifty"), generations=0, backend="inline", track=False, settings=settings)
    assert "'pull', a move that no longer exists" in caplog.text


def test_a_single_name_for_a_list_is_refused_with_an_example():
    with pytest.raises(linefront.InputError, match=r'must be a list, such as \["tabu"\]'):
        linefront.solve(linefront.read(BOOKS / "fifty"), settings={"search.skip_improvers": "tabu"})
