import numpy as np
import pytest
from scipy import stats

from linefront.study.ranking import Estimate, rank, score_fronts


def test_fronts_are_scored_on_one_scale():
    good, poor = np.array([[10.0, 200], [20, 100]]), np.array([[20.0, 200]])
    # Scaled, they are {(0, 1), (1, 0)} and {(1, 1)}: areas of 0.21 and 0.01 under (1.1, 1.1).
    assert score_fronts([good, poor]) == [pytest.approx((1, 0)), pytest.approx((1 / 21, 1))]


def test_identical_single_points_all_score_one():
    assert score_fronts([np.array([[5.0, 0.0]])] * 2) == [(1, 0), (1, 0)]


def test_two_settings_on_one_instance_reduce_to_welchs_test():
    a, b = [0.9, 0.95, 0.97, 0.91], [0.8, 0.9, 0.7]
    best, other = rank({"b": [b], "a": [a]})
    assert best.setting == "a"
    assert other.p_value == pytest.approx(stats.ttest_ind(a, b, equal_var=False).pvalue, rel=1e-4)
    assert best.estimate.mean + best.estimate.margin() == pytest.approx(
        stats.ttest_1samp(a, 0).confidence_interval()[1]
    )


def test_a_hard_instance_is_not_noise():
    easy, hard = np.array([0.90, 0.91, 0.92]), np.array([0.30, 0.31, 0.32])
    assert rank({"a": [easy, hard], "b": [easy - 0.05, hard - 0.05]})[1].verdict == "worse"


def test_equal_settings_are_seldom_called_different():
    random = np.random.default_rng(1)
    studies = [rank({name: random.normal(size=(2, 5)) for name in "abcd"}) for _ in range(60)]
    assert sum(any(place.verdict == "worse" for place in places) for places in studies) <= 6


def test_intervals_cover_the_true_mean():
    random = np.random.default_rng(2)
    estimates = [Estimate.of(random.normal([[0], [2]], [[1], [3]], size=(2, 4))) for _ in range(600)]
    assert 0.92 < np.mean([abs(estimate.mean - 1) < estimate.margin() for estimate in estimates]) < 0.98


@pytest.mark.parametrize(
    ("other", "verdict"), [([0.5], "too few seeds"), ([1.0, 1.0], "within noise"), ([0.5, 0.5], "worse")]
)
def test_scores_without_spread(other, verdict):
    assert rank({"a": [[1.0, 1.0]], "b": [other]})[1].verdict == verdict
