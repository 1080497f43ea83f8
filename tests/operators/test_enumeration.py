import numpy as np
import pytest

from decode.decoder import evaluate
from decode.problem import pack
from operators.enumeration import explore, first_cursor
from operators.population import Population
from operators.ranking import non_dominated
from tests.brute_force import exact_scores
from tests.support import floor_instance, random_instance


@pytest.mark.parametrize(("draw", "nodes"), [(random_instance, 40), (random_instance, 10**6), (floor_instance, 400)])
def test_enumeration_finds_the_exact_front_in_one_go_or_in_slices(draw, nodes):
    for seed in range(80 if draw is random_instance else 250):
        instance = draw(seed, jobs=5, lines=1 + seed % 3)
        problem = pack(instance)
        front, cursor = Population.empty(problem.size), first_cursor(problem)
        while len(cursor):
            archive, cursor = explore(problem, np.arange(problem.size), cursor, front.scores, nodes)
            front = non_dominated(Population.joined([front, archive]), 100)
        assert front.scores.tolist() == evaluate(problem, front.orders, front.lines).tolist()
        assert list(map(tuple, front.scores.tolist())) == exact_scores(instance), seed


def test_a_larger_book_is_not_enumerated():
    assert len(first_cursor(pack(random_instance(0, jobs=13, features=())))) == 0
