"""Compiling kernels, or loading them from the cache, before the search's clock starts. Running a toy book does that."""

from collections.abc import Iterable

import numpy as np

from decode.instance import Instance
from decode.jit import mark_cached
from decode.problem import Problem, pack
from island.evolution.improvers.protocol import Turn
from island.evolution.improvers.registry import IMPROVERS, improvers_for
from island.evolution.parameters import SearchOptions
from operators import construction
from operators.grouping import group_lines
from operators.insertion import one_point_insertion
from operators.ordering import in_time_order
from operators.polish.polisher import Polisher
from operators.routes import work_to_follow

USUAL_PARTS = "first and last steps", "annealing"
ALL_PARTS = USUAL_PARTS[0], *IMPROVERS, "small kernels"
"""The last part is for the few books and settings that need it. Left out, its kernels compile on first use."""


def parts_for(problem: Problem, options: SearchOptions) -> list[str]:
    return [USUAL_PARTS[0], *improvers_for(problem, options)]


def warm_up(parts: Iterable[str]) -> None:
    kinds, run_times, setups = np.zeros(2, int), np.ones((2, 2), int), np.ones((1, 2, 1), int)
    instance = Instance(("a", "b"), ("x", "y"), ("k",), kinds, run_times, setups, precedence=np.array([[0, 1, 0]]))
    problem, rng = pack(instance), np.random.default_rng(0)
    starts = construction.starts(instance, problem)
    turn = Turn(problem, SearchOptions(), starts, starts[:1], rng)
    for part in parts:
        if part in IMPROVERS:
            IMPROVERS[part].start(turn).improve(turn)
        elif part in USUAL_PARTS:
            Polisher(problem).measured(starts[:1])
        else:
            one_point_insertion(problem, starts[:2], rng)
            work_to_follow(problem)
            group_lines(problem, starts.lines[0], 1, rng)
            in_time_order(problem._replace(holds_for_setups=True), starts.orders[0], starts.lines[0])
        mark_cached(part)
