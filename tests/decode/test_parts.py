import numpy as np
import pytest

from decode.parts import feeder_setups


@pytest.mark.parametrize("seed", range(5))
def test_setups_are_the_feeders_to_load(seed):
    rng, kinds = np.random.default_rng(seed), 40
    # Parts from nearly universal to rare, so that both ways of counting are used.
    lists = [set(np.flatnonzero(rng.random(200) < 1 / np.arange(1, 201)).tolist()) for _ in range(kinds - 2)]
    lists += [lists[0], lists[0] | {999}]
    rows = np.array([(kind, part) for kind, parts in enumerate(lists) for part in parts])
    expected = [[0 if new == old else 100 + 3 * len(new - old) for new in lists] for old in [*lists, set()]]
    assert feeder_setups(np.vstack([rows, rows[:5]]), kinds, change=100, feeder=3).tolist() == expected
