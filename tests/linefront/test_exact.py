import sys
from dataclasses import replace

import numpy as np
import pytest

import linefront
from decode.instance import InputError
from linefront.checking import check
from tests.brute_force import exact_front
from tests.support import BOOKS, FEATURES, LIMITS, random_instance, reference_front

pytest.importorskip("ortools")
UNMODELLED = ("shifts", "downtime", "frozen", "crews", "resource_shifts", *LIMITS)
MODELLED = [name for name in FEATURES if name not in UNMODELLED]


def points(result):
    return [(solution.makespan, solution.tardiness) for solution in result.solutions]


@pytest.mark.parametrize("seed", range(40))
def test_the_front_is_that_of_brute_force(seed):
    features = np.random.default_rng(seed).choice(MODELLED, 6, replace=False)
    instance = random_instance(seed, jobs=5, lines=1 + seed % 3, features=features)
    result = linefront.solve_exact(instance, workers=1)
    assert result.run["complete"] and all(result.front["proved"].to_pylist())
    assert [check(instance, solution) for solution in result.solutions] == [[]] * len(result.solutions)
    assert points(result) == exact_front(instance)
    assert result.bounds == (result.solutions[0].makespan, result.solutions[-1].tardiness)


def test_a_stored_front_is_found_again():
    book = BOOKS / "tiny-stencils"
    assert points(linefront.solve_exact(linefront.read(book), workers=1)) == reference_front(book)


def test_the_six_job_reference_fronts(shared):
    plants = list(shared.glob("plants/tiny-6*"))
    assert plants
    for plant in plants:
        assert points(linefront.solve_exact(linefront.read(plant), workers=1)) == reference_front(plant)


def test_out_of_time_it_claims_no_proof_and_keeps_its_start(tmp_path):
    instance = random_instance(1, jobs=30, features=["resources"])
    searched = linefront.solve(instance, generations=2, backend="inline", islands=1, track=False)
    result = linefront.solve_exact(instance, time_limit=0.01, start_from=searched, out=tmp_path)
    assert all(any(a <= c and b <= d for a, b in points(result)) for c, d in points(searched))
    assert (result.run["stopped_by"], result.run["complete"], any(result.run["proved"])) == ("time_limit", False, False)
    assert (tmp_path / "front.csv").read_text().splitlines()[1].split(",")[3] == "false"
    assert not any(verdict.faults for verdict in linefront.verify(instance, tmp_path / "plan.xlsx"))
    with pytest.raises(InputError, match="another book"):
        linefront.solve_exact(replace(instance, release=instance.release + 99), start_from=searched)


@pytest.mark.parametrize("feature", ["shifts", "downtime", "frozen"])
def test_what_is_not_modelled_is_refused_by_name(feature):
    with pytest.raises(InputError, match=f"does not model {feature}"):
        linefront.solve_exact(random_instance(0, features=[feature]))


def test_a_book_too_large_to_model_is_refused():
    with pytest.raises(InputError, match="pairs of jobs"):
        linefront.solve_exact(random_instance(0, jobs=1100, lines=1, features=[]))


def test_without_ortools_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.raises(InputError, match="pip install ortools"):
        linefront.solve_exact(random_instance(0))


@pytest.mark.parametrize("seed", range(4))
def test_a_hint_is_a_whole_feasible_solution(seed):
    from ortools.sat.python import cp_model

    from linefront.exact.model import Model

    instance = random_instance(seed, jobs=12, features=MODELLED[: len(MODELLED) - seed])
    schedule = linefront.solve(instance, generations=0, backend="inline", islands=1, track=False).baseline
    model, solver = Model(instance), cp_model.CpSolver()
    model.hint(model.cp, schedule)
    assert len(model.cp.proto.solution_hint.vars) == len(model.cp.proto.variables)
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model.cp) == cp_model.OPTIMAL
    assert model.schedule(solver).end.tolist() == schedule.end.tolist()


def test_the_papers_tables_are_printed(monkeypatch, capsys):
    from scripts import reproduce_paper

    monkeypatch.setattr(reproduce_paper, "SIZES", [(6, 2, 1)])
    monkeypatch.setattr(sys, "argv", ["reproduce_paper.py", "--seconds", "0.2"])
    reproduce_paper.main()
    printed = capsys.readouterr().out
    assert all(text in printed for text in ("not public", "| 6 x 2 x 1 |", "| yes |", "| Paper preset, 1 of"))
