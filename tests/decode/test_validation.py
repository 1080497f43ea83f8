from dataclasses import replace

import pytest

from decode import limits
from decode.instance import Calendar, InputError, Instance

BOOK = Instance(("A", "B"), ("L",), ("P",), [0, 0], [[5], [5]], [[[0], [0]]], resources=("S",))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"jobs": ("A", "A")}, "job A is listed more than once"),
        ({"run_time": [[5], [0]]}, "no line can run job B"),
        ({"run_time": [[5, 5], [5, 5]]}, r"run_time has shape \(2, 2\), not \(2, 1\)"),
        ({"kind": [0, 1]}, "kind lies outside 0 to 0"),
        ({"release": [0, -1]}, "the release of B lies outside 0 to ten years"),
        ({"weight": [1001, 1]}, "the weight of A lies outside 0 to 1,000"),
        ({"precedence": [(0, 1, 0), (1, 0, 0)]}, "in a cycle: (A -> B -> A|B -> A -> B)"),
        ({"needs": [(1, 0, 2)]}, "job B needs 2 of S, but 1 exist"),
        ({"precedence": [(0, 1, 0)], "frozen": [(1, 0, 0, 0, 5)]}, "job B is frozen, but must follow A"),
        ({"calendars": (Calendar(((5, 5),)),)}, "a shift of line L is empty"),
        ({"calendars": (Calendar(((0, 1),)),), "run_time": [[10**6], [5]]}, "take over 2,500 years"),
    ],
)
def test_a_fault_names_its_culprit(change, message):
    with pytest.raises(InputError, match=message):
        replace(BOOK, **change)


def test_no_objective_can_overflow_within_the_limits():
    assert limits.MAX_JOBS * limits.MAX_WEIGHT * (limits.MAX_HORIZON + limits.MAX_TIME) < 2**62
    assert limits.MAX_TIME < 2**31
