"""The race, the proposals and the scores, on made-up scores whose best setting is known."""

import math

import numpy as np
import pytest

from linefront.study.spec import Range
from linefront.study.tuning.proposing import Space
from linefront.study.tuning.race import Race
from linefront.study.tuning.scoring import Yardstick, confirmation_rows

AXES = {"heat": Range(min=0.01, max=100.0, log=True), "idle": Range(min=1, max=50), "kind": ["a", "b", ["c"]]}
DEFAULTS = {"heat": 0.02, "idle": 99, "kind": "a"}


def raced(score, budget, axes=AXES, defaults=DEFAULTS, cases=8):
    space = Space(axes, 0)
    race = Race(defaults, cases, budget, 4, space.propose)
    for step in race.steps():
        for entrant, case in step:
            assert case not in entrant.scores
            if (value := score(entrant.values, case)) is not None:
                entrant.scores[case] = value
    return race, space


def test_the_race_finds_the_best_region_and_the_key_that_matters_within_its_budget():
    random = np.random.default_rng(0)
    race, space = raced(lambda values, case: case - abs(math.log10(values["heat"] / 5)) + random.normal(0, 0.05), 200)
    assert 200 - 8 < sum(len(entrant.scores) for entrant in race.entrants) <= 200
    assert 3.5 < race.leader.values["heat"] < 7
    assert len(race.entrants) > 2 * 200 / 8
    misses = [abs(math.log10(entrant.values["heat"] / 5)) for entrant in race.entrants]
    assert np.median(misses[-20:]) < 0.5  # random draws miss by 1
    assert all(
        len(entrant.scores) == 2 for entrant, miss in list(zip(race.entrants, misses, strict=True))[20:] if miss > 1
    )
    shares = space.importance(race)
    assert shares["heat"] > 0.5
    assert sum(shares.values()) == pytest.approx(1)


def test_a_setting_that_shines_on_its_first_cases_alone_does_not_win():
    def score(values, case):
        return 0 if values["kind"] == "a" else -9 if case == 0 else 1

    race, _ = raced(score, 99, {"kind": ["a", "b"]}, {"kind": "a"})
    assert [entrant.state for entrant in race.entrants] == ["complete", "complete"]
    assert race.leader.number == 0


def test_the_defaults_win_a_tie_and_no_key_is_called_important():
    race, space = raced(lambda values, case: 1.0, 120)
    assert (race.leader.number, len(race.entrants), space.importance(race)) == (0, 15, {})


def test_a_small_space_is_tried_once_and_a_setting_that_fails_is_out():
    race, _ = raced(lambda values, case: values["n"] if values["n"] < 4 else None, 999, {"n": [1, 2, 3, 4]}, {"n": 2})
    assert sorted(entrant.values["n"] for entrant in race.entrants) == [1, 2, 3, 4]
    assert [entrant.values for entrant in race.entrants if entrant.state == "failed"] == [{"n": 4}]
    assert race.leader.values == {"n": 3}


def test_scores_have_no_unit_and_the_defaults_score_one():
    usual, better = [np.array([[100.0, 40], [110, 0]]), np.array([[102.0, 30]])], np.array([[99.0, 0]])
    yardstick = Yardstick(usual)
    assert sum(map(yardstick.score, usual)) == pytest.approx(2)
    assert yardstick.score(better) == pytest.approx(16.5 * 50 / ((10 * 10 + 5.5 * 50 + 13.5 * 20) / 2))
    assert Yardstick([60 * front for front in usual]).score(60 * better) == pytest.approx(yardstick.score(better))
    assert Yardstick([np.array([[10.0, 0]])]).score(np.array([[10.0, 0]])) == 1


@pytest.mark.parametrize(("shift", "verdict"), [(0, "within noise"), (5, "better"), (-9, "worse")])
def test_a_gain_counts_only_beyond_its_noise(shift, verdict):
    overall, first, _ = confirmation_rows({"a": [shift, shift + 2], "b": [shift + 1, shift + 3]})
    assert (overall["gain"], overall["pairs"], overall["verdict"]) == (shift + 1.5, 4, verdict)
    assert (overall["standard_error"], first["standard_error"]) == pytest.approx((0.5**0.5, 1))
