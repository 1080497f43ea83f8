import numpy as np
import pytest

from operators.population import Population
from operators.ranking import crowding, front_rows, non_dominated, pareto_ranks, score_ranks, survivors
from operators.selection import elite_roulette, tournament


def feasible(points):
    return np.insert(np.array(points, np.int64).reshape(-1, 2), 0, 0, axis=1)


def numbered(points):
    rows = np.arange(len(points), dtype=np.int32)[:, None]
    return Population(rows, rows, feasible(points))


def peeled_ranks(points):
    ranks, left = {}, set(range(len(points)))
    while left:
        beaten = {b for a in left for b in left if (points[a] <= points[b]).all() and (points[a] < points[b]).any()}
        ranks |= dict.fromkeys(left - beaten, max(ranks.values(), default=-1) + 1)
        left = beaten
    return [ranks[row] for row in range(len(points))]


@pytest.mark.parametrize("seed", range(20))
def test_ranks_and_front_match_the_definition(seed):
    points = np.random.default_rng(seed).integers(8, size=(30, 2))
    ranks = peeled_ranks(points)
    assert pareto_ranks(points).tolist() == ranks
    assert (
        non_dominated(numbered(points), 99).objectives.tolist()
        == np.unique(points[np.equal(ranks, 0)], axis=0).tolist()
    )


def test_less_violation_dominates_whatever_the_objectives():
    scores = np.array([[2, 1, 1], [0, 9, 9], [1, 5, 6], [1, 6, 5], [1, 7, 7]])
    assert score_ranks(scores).tolist() == [3, 0, 1, 1, 2]
    assert front_rows(scores[2:], 9).tolist() == [0, 1]


@pytest.mark.parametrize("count", [1, 3])
def test_ranking_takes_any_number_of_objectives(count):
    points = np.random.default_rng(count).integers(30, size=(60, count))
    scores, ranks = np.insert(points, 0, 0, axis=1), peeled_ranks(points)
    assert score_ranks(scores).tolist() == ranks
    assert points[front_rows(scores, 4)].min(axis=0).tolist() == points.min(axis=0).tolist()


def test_dominance_is_exact_beyond_what_a_float_holds():
    assert pareto_ranks(np.array([[1, 2**60 + 1], [1, 2**60]])).tolist() == [1, 0]


def test_crowding_is_the_normalised_span_between_neighbours():
    points = np.array([[0, 10], [2, 6], [6, 5], [10, 0], [11, 11]])
    assert crowding(points, pareto_ranks(points)).tolist() == pytest.approx([np.inf, 1.1, 1.4, np.inf, np.inf])


def test_survival_goes_by_front_then_crowding_and_puts_repeats_last():
    population = numbered([[0, 10], [0, 10], [2, 6], [6, 5], [10, 0], [11, 11]])
    assert survivors(population, 6).orders.ravel().tolist() == [0, 4, 3, 2, 5, 1]


def test_thinning_keeps_the_ends_and_the_knee():
    front = numbered([[0, 100], [1, 99], [2, 10], [99, 9], [100, 0]])
    assert non_dominated(front, 3).objectives.tolist() == [[0, 100], [2, 10], [100, 0]]
    assert len(non_dominated(numbered([]), 3)) == 0


def test_a_tournament_of_two_gives_the_better_three_times_in_four():
    winners = tournament(feasible([[2, 2], [1, 1]]), 4_000, np.random.default_rng(0))
    assert winners.mean() == pytest.approx(0.75, abs=0.03)


def test_the_first_front_always_enters_the_pool():
    points = feasible([[5, 5]] * 20 + [[1, 2], [2, 1]])
    assert all({20, 21} <= set(elite_roulette(points, 4, np.random.default_rng(seed))) for seed in range(20))
