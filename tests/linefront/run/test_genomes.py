import re

import numpy as np
import pytest

import linefront
from linefront import Job
from linefront.checking import check
from tests.support import random_instance

BOOK = linefront.build([Job("a", 1, due=0), Job("b", {"two": 2}, after=["a"])], ["one", "two"])


@pytest.mark.parametrize("seed", range(30))
def test_any_genome_is_scored_as_the_checker_scores_its_schedule(seed):
    book, rng = random_instance(seed), np.random.default_rng(seed)
    orders = [rng.permutation(len(book.jobs)) for _ in range(4)]
    lines = [[rng.choice(np.flatnonzero(times)) for times in book.run_time] for _ in orders]
    for order, row, scores in zip(orders, lines, linefront.evaluate(book, orders, lines), strict=True):
        schedule = linefront.to_schedule(book, order, row)
        assert check(book, schedule) == []
        assert scores.tolist() == [schedule.makespan / 3600, schedule.tardiness / 3600]


def test_a_job_waits_for_its_predecessor_and_any_layout_of_arrays_serves():
    orders = np.asfortranarray([[1.0, 0.0], [0.0, 1.0]])
    assert linefront.evaluate(BOOK, orders, np.broadcast_to(np.uint8(1), (2, 2))).tolist() == [[3, 1], [3, 1]]
    assert linefront.evaluate(BOOK, orders[:0], orders[:0]).shape == (0, 2)


@pytest.mark.parametrize(
    ("orders", "lines", "message"),
    [
        ([[0, 0]], [[0, 1]], "orders[0] repeats a job, and lacks job 1 (b)"),
        ([[0, 2**32 + 1]], [[0, 1]], "orders[0, 1] is 4294967297"),
        ([[0, 1]], [[-1, 1]], "lines[0, 0] is -1"),
        ([[0, 1]], [[0.5, 1]], "lines[0, 0] is 0.5"),
        ([[0, np.nan]], [[0, 1]], "orders[0, 1] is nan"),
        ([[0, 1]], [[0, 0]], "lines[0, 1] puts b on one, which cannot build it"),
        ([[0]], [[0, 1]], "orders has shape (1, 1)"),
        ([[0, 1], [0]], [[0, 1]], "differ in length"),
        ([[0, 1], [1, 0]], [[0, 1]], "orders has 2 rows, but lines has 1"),
        ([["a", "b"]], [[0, 1]], "whole numbers"),
    ],
)
def test_a_bad_genome_never_reaches_the_kernel(orders, lines, message):
    with pytest.raises(linefront.InputError, match=re.escape(message)):
        linefront.evaluate(BOOK, orders, lines)
