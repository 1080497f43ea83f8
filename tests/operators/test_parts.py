import numpy as np

from decode.decoder import evaluate, to_schedule
from decode.problem import pack
from linefront.books.generation import generate_instance
from linefront.checking import check
from operators.annealing.annealer import Annealer
from operators.annealing.chain import Chain
from operators.annealing.options import AnnealingOptions
from operators.annealing.parts import anneal_part, merge
from operators.construction import random_genomes
from operators.grouping import group_lines
from tests.support import random_instance


def test_parts_keep_to_their_lines_and_merge_into_a_feasible_plan_under_any_features():
    changed = 0
    for seed in range(150):
        instance = random_instance(seed, jobs=6 + seed % 40, lines=2 + seed % 5)
        problem, rng = pack(instance), np.random.default_rng(seed)
        annealer = Annealer(problem, np.empty((0, 3), np.int64), rng, AnnealingOptions())
        chain = Chain(random_genomes(problem, 1, rng), price=1.0, temperature=1.0, born=0.0, span=1.0)
        before = chain.genome.lines[0]
        groups = group_lines(problem, before, 2, rng)
        parts = [anneal_part(annealer, chain, groups == group, 4_000, rng) for group in (0, 1)]
        for group, part in enumerate(parts):
            assert sorted(part.jobs) == np.flatnonzero(groups[before] == group).tolist()
            assert (groups[part.lines] == group).all()
        merged = merge(annealer, chain, parts[: 1 + seed % 2]).genome
        assert merged.scores.tolist() == evaluate(problem, merged.orders, merged.lines).tolist()
        assert check(instance, to_schedule(instance, problem, merged.orders[0], merged.lines[0])) == []
        changed += (merged.lines != before).any()
    assert changed > 100


def test_groups_are_even_vary_and_let_more_jobs_change_lines_than_chance():
    problem, rng = pack(generate_instance(1000, 60, seed=1)), np.random.default_rng(0)
    lines = random_genomes(problem, 1, rng).lines[0]

    def choices(groups):
        return ((problem.run_time > 0) & (groups == groups[lines][:, None])).sum()

    draws = [group_lines(problem, lines, 8, rng) for _ in range(5)]
    assert all(np.ptp(np.bincount(groups)) == 1 for groups in draws)
    assert len({tuple(groups == groups[0]) for groups in draws}) == 5
    assert min(map(choices, draws)) > max(choices(rng.permutation(groups)) for groups in draws)
