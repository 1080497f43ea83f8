"""Generated books of the textbook kinds that have one stage. Times are whole minutes."""

from typing import Any

import numpy as np

from decode.instance import Instance, Ints


def one_line_tour(jobs: int, seed: int) -> Instance:
    """Only setups count, and they are the distances between points in a plane, with a toll that depends on the way."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (jobs + 1, 2))
    distance = np.linalg.norm(points[:, None] - points[:jobs], axis=2) + rng.uniform(0, 100, (jobs + 1, jobs))
    return _book(np.ones((jobs, 1), np.int64), distance.astype(np.int64)[None])


def unrelated_lines(jobs: int, lines: int, seed: int) -> Instance:
    rng = np.random.default_rng(seed)
    return _book(rng.integers(1, 100, (jobs, lines)), rng.integers(1, 100, (lines, jobs + 1, jobs)))


def weighted_tardiness(jobs: int, seed: int) -> Instance:
    """One line with setups, on which about a third of the jobs must be late."""
    rng = np.random.default_rng(seed)
    run_time, due = rng.integers(50, 150, (jobs, 1)), 60 * rng.integers(50 * jobs, 100 * jobs, jobs)
    return _book(run_time, rng.integers(0, 100, (1, jobs + 1, jobs)), due=due, weight=rng.integers(1, 10, jobs))


def project(jobs: int, seed: int) -> Instance:
    """Lines are plenty, and every job draws on each of three pools."""
    rng = np.random.default_rng(seed)
    run_time = rng.integers(1, 11, (jobs, 1)).repeat(12, axis=1)
    needs = [(job, pool, rng.integers(1, 11)) for job in range(jobs) for pool in range(3)]
    pools = {"resources": ("A", "B", "C"), "supply": np.full(3, 24), "needs": np.array(needs)}
    return _book(run_time, np.zeros((1, jobs + 1, jobs), np.int64), **pools)


def _book(run_time: Ints, setup: Ints, **fields: Any) -> Instance:
    """Each job is of a product type of its own."""
    jobs, lines = (
        tuple(f"{letter}{n + 1}" for n in range(size)) for letter, size in zip("JL", run_time.shape, strict=True)
    )
    setup[:, np.arange(len(jobs)), np.arange(len(jobs))] = 0
    return Instance(jobs, lines, jobs, np.arange(len(jobs)), 60 * run_time, 60 * setup, **fields)
