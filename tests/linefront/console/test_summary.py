from types import SimpleNamespace

from linefront import Instance, Result
from linefront.console.summary import summary

HOUR = 3600


def table(points, baseline, bounds):
    instance = Instance(("a",), ("L",), ("k",), kind=[0], run_time=[[1]], setup=[[[0], [0]]])
    baseline, *front = (SimpleNamespace(makespan=m * HOUR, tardiness=t * HOUR) for m, t in (baseline, *points))
    text = summary(Result(instance, tuple(front), baseline, (bounds[0] * HOUR, bounds[1] * HOUR)))
    return [" ".join(line.split()) for line in text.splitlines()]


def test_gains_losses_and_gaps():
    lines = table([(80, 60), (85, 10), (110, 0)], baseline=(100, 40), bounds=(60, 0))
    assert lines[1:] == [
        "dispatch rule 100.00 h 40.00 h",
        "1 80.00 h 20.0% 60.00 h -50.0%",
        "2 85.00 h 15.0% 10.00 h 75.0% suggested",
        "3 110.00 h -10.0% 0.00 h 100.0%",
        "",
        "Lower bounds: makespan 60.00 h (gap 25.0%, or 20.00 h), total tardiness 0.00 h (reached).",
    ]


def test_one_solution_is_called_optimal_only_at_the_bounds():
    assert "is optimal" in table([(60, 0)], (60, 0), (60, 0))[-1]
    assert table([(70, 0)], (70, 0), (60, 0))[-1].startswith("No trade-off was found")


def test_a_long_front_keeps_its_ends_and_says_what_is_left_out():
    lines = table([(100 + step, 100 - step) for step in range(100)], (300, 300), (1, 0))
    assert lines[2].startswith("1 ")
    assert lines[16].startswith("100 ")
    assert "of 100 solutions" in lines[17]
    assert len(lines) < 25
