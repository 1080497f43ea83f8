import numpy as np
import pytest

from decode.problem import pack
from linefront import Job, build
from operators.annealing.annealer import Annealer
from operators.annealing.culprits import culprits
from operators.annealing.options import AnnealingOptions
from operators.population import Population


@pytest.mark.parametrize(("limit", "names"), [(4, "ABCE"), (5, "")])
def test_the_culprits_are_the_job_that_misses_and_those_it_waits_for(limit, names):
    jobs = [
        Job("A", 2, stencil="S"),
        Job("B", 1),
        Job("C", 1),
        Job("D", 1, due=0),
        Job("E", 3, stencil="S", after=["B"], latest_end=limit),
        Job("F", 1),
    ]
    problem, lines = pack(build(jobs, list("1234"))), np.array([[0, 1, 2, 3, 2, 2]], np.int32)
    annealer = Annealer(problem, np.empty((0, 3), np.int64), np.random.default_rng(0), AnnealingOptions())
    annealer.load(Population.scored(problem, np.arange(6, dtype=np.int32)[None], lines), price=1.0, temperature=1.0)
    assert sorted(jobs[job].name for job in culprits(problem, annealer.state, annealer.by_start)) == list(names)
