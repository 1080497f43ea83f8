from types import SimpleNamespace

import pytest

from linefront.model.indicators import Scale, hypervolume


def test_hypervolume_ignores_dominated_and_outlying_points():
    assert hypervolume([(1, 3), (2, 1)], (4, 4)) == 7
    assert hypervolume([(1, 3), (2, 1), (3, 3), (0, 9)], (4, 4)) == 7
    assert hypervolume([], (4, 4)) == 0


@pytest.mark.parametrize("tardiness", [0, 500, 2**61])
def test_the_scale_tells_fronts_apart_however_late_the_dispatch_rule_is(tardiness):
    scale = Scale.of(SimpleNamespace(makespan=100, tardiness=tardiness), (60, 0))
    baseline, shorter, wider = [(100, tardiness)], [(90, tardiness)], [(90, tardiness), (70, tardiness + 30)]
    assert 0 < scale.share(baseline) < scale.share(shorter) < scale.share(wider) < scale.share([(60, 0)]) == 1
