from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from island.evolution.parameters import SearchOptions
from island.evolution.sharing import Account, credited, turn_at
from operators.population import Population


def shares(**gains):
    """Out of 1,000 generations, where each improver's gain is a function of the progress."""
    accounts, counts = dict.fromkeys(gains, Account()), Counter()
    for progress in np.arange(1000) / 1000:
        name, accounts = turn_at(accounts, progress)
        own = accounts[name]
        accounts[name] = replace(own, generations=own.generations + 1, gain=own.gain + gains[name](progress))
        counts[name] += 1
    return counts


def front(*scores):
    genes = np.zeros((len(scores), 1), np.int32)
    return Population(genes, genes, np.array(scores))


def test_the_faster_improver_gets_most_of_the_budget_and_the_other_its_trials():
    counts = shares(annealing=lambda _: 1, tabu=lambda _: 2)
    assert 40 <= counts["annealing"] <= 120


def test_the_lead_passes_on_when_the_leader_stops_gaining():
    counts = shares(annealing=lambda _: 1, sequencing=lambda progress: 2 * (progress < 0.06))
    assert 100 <= counts["sequencing"] <= 200


def test_a_leader_stays_when_none_gains_and_the_first_turns_gain_does_not_count():
    counts = shares(annealing=lambda progress: 100 * (progress < 0.02), levelling=lambda progress: progress < 0.1)
    assert counts["levelling"] > 880


def test_an_improver_that_is_alone_has_one_turn_to_the_end():
    assert turn_at({"annealing": Account()}, 0.1)[1]["annealing"].until == 1


@pytest.mark.parametrize(
    ("focus", "after", "has_gained"),
    [
        ("front", [(0, 100, 50), (0, 105, 30), (0, 110, 20)], True),
        ("makespan", [(0, 100, 40), (0, 110, 10)], False),
        ("makespan", [(0, 99, 900), (0, 100, 50), (0, 110, 20)], True),
        ("tardiness", [(0, 90, 50), (0, 100, 20)], False),
        ("tardiness", [(0, 100, 50), (0, 110, 20), (0, 900, 19)], True),
    ],
)
def test_only_the_objectives_in_focus_count_as_a_gain(focus, after, has_gained):
    account = credited(Account(), SearchOptions(focus=focus), front((0, 100, 50), (0, 110, 20)), front(*after))
    assert (account.gain > 0) == has_gained


def test_while_limits_are_missed_only_missing_them_less_counts():
    gains = [
        credited(Account(), SearchOptions(), front((8, 100, 50)), front(after)).gain
        for after in ((8, 9, 9), (2, 200, 90))
    ]
    assert gains == [0, 0.75]
