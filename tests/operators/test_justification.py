from dataclasses import replace

import numpy as np
import pytest

from decode.decoder import to_schedule
from decode.instance import Instance
from decode.problem import pack
from linefront.checking import Checker
from operators.construction import random_genomes
from operators.justification.project import BACKWARD, FORWARD, is_project, lines_of, project_of
from operators.justification.serial import generate, new_profile
from operators.justification.walk import walk
from tests.brute_force import exact_front
from tests.support import FEATURES, random_instance

HARMLESS = "line_setups", "weights", "precedence", "resources", "setup_ahead", "hold_during_setup"


def project_instance(seed, jobs, lines, features=HARMLESS):
    """A random instance without its setups, whose jobs take as long on each of their lines."""
    instance = random_instance(seed, jobs, lines, features)
    run_time = instance.run_time
    if not len(instance.frozen):
        run_time = (run_time > 0) * run_time.max(axis=1, keepdims=True)
    return replace(instance, run_time=run_time, setup=0 * instance.setup)


def one_resource(lengths, quantities, supply, lines, precedence=()):
    return Instance(
        tuple(f"W{job}" for job in range(len(lengths))),
        tuple(f"NL{line}" for line in range(lines)),
        ("P",),
        np.zeros(len(lengths), int),
        np.outer(lengths, np.ones(lines, int)),
        np.zeros((1, 2, 1), int),
        precedence=precedence,
        resources=("operators",),
        supply=[supply],
        needs=[(job, 0, quantity) for job, quantity in enumerate(quantities)],
    )


def test_a_job_goes_into_an_earlier_gap_and_justification_closes_the_rest():
    problem = pack(one_resource([2, 3, 2, 4], [1, 2, 1, 1], supply=2, lines=3, precedence=[(0, 1, 0)]))
    project, profile, order = project_of(problem), new_profile(4), np.arange(4, dtype=np.int32)
    assert generate(project, profile, order, FORWARD)[0] == 9
    assert profile.places["end"].tolist() == [2, 5, 2, 9]

    problem = pack(one_resource([2, 2, 4], [1, 1, 1], supply=2, lines=3))
    project, profile, order = project_of(problem), new_profile(3), np.arange(3, dtype=np.int32)
    assert [generate(project, profile, order, direction)[0] for direction in (FORWARD, BACKWARD)] == [6, 4]


@pytest.mark.parametrize("feature", FEATURES)
def test_on_any_book_taken_for_a_project_a_generated_schedule_keeps_every_rule(feature):
    taken = 0
    for seed in range(12):
        instance = project_instance(seed, 14, (2, 4, 70)[seed % 3], {"resources", "precedence", feature})
        problem, rng = pack(instance), np.random.default_rng(seed)
        if not is_project(problem):
            continue
        taken += 1
        project, profile = project_of(problem), new_profile(problem.size)
        generate(project, profile, random_genomes(problem, 1, rng).orders[0], FORWARD)
        ends = profile.places["end"]
        order = (ends - problem.run_time.max(axis=1)).argsort()
        schedule = to_schedule(instance, problem, order, lines_of(problem, profile.places["line_bit"]))
        assert not Checker(instance).check(schedule)
        assert (schedule.end <= ends).all()

        found, _ = walk(problem, order, 0.1, 20_000, rng)
        for row in (0, 1):
            assert not Checker(instance).check(to_schedule(instance, problem, found.orders[row], found.lines[row]))
    assert taken or feature not in HARMLESS


def test_a_walk_finds_the_shortest_plan_of_a_tiny_project():
    for seed in range(15):
        rng = np.random.default_rng(seed)
        instance = one_resource(rng.integers(1, 10, 5), rng.integers(2, 6, 5), 7, 3, [(0, 3, 0), (1, 4, 0)])
        problem = pack(instance)
        found, _ = walk(problem, np.arange(5), 0.1, 20_000, rng)
        assert found.objectives[0, 0] == exact_front(instance)[0][0], seed


def test_setups_unlike_lines_and_resources_beyond_one_word_make_no_project():
    instance = one_resource([2, 3, 2], [2, 2, 2], supply=3, lines=2)
    assert is_project(pack(instance))
    assert not is_project(pack(replace(instance, setup=instance.setup + 1)))
    assert not is_project(pack(replace(instance, run_time=instance.run_time * [1, 2])))
    assert not is_project(pack(replace(instance, supply=[4])))
    for count, fits in ((31, True), (32, False)):
        needs = [(job, stencil, 1) for job in range(3) for stencil in range(count)]
        names = tuple(f"ST{stencil}" for stencil in range(count))
        problem = pack(replace(instance, resources=names, supply=[1] * count, needs=needs))
        assert is_project(problem) == fits
