import pytest

from decode.instance import InputError
from linefront.books.generation import generate
from linefront.books.generation.writing import write_book
from linefront.study.design import expected_seconds, make_design

BOOK = {"generate": {"jobs": 6, "lines": 2}}


def design(**table):
    return make_design({"instances": [BOOK], "seeds": [1]} | table)


def ids(**table):
    return {trial.id for trial in design(**table).trials}


def test_the_shipped_studies():
    paper, islands = make_design("paper"), make_design("configs/studies/islands.toml")
    grid = {(v.settings.search.population, v.settings.search.crossover_rate) for v in paper.variants}
    assert grid == {(size, rate) for size in (30, 40, 50, 60) for rate in (0.5, 0.8, 1.0)}
    assert {(v.settings.generations, v.settings.search.local_search) for v in paper.variants} == {(30, False)}
    assert list(islands.spec.vary) == ["islands"]
    assert len(islands.instances[0].jobs) == 2000


def test_paths_start_from_the_study_file(tmp_path):
    write_book(generate(6, 2), tmp_path / "book", None, False)
    (tmp_path / "base.toml").write_text("generations = 7")
    (tmp_path / "mine.toml").write_text(
        'instances = ["book"]\nconfig = "base.toml"\n[vary]\nsearch.population = [4, 6]'
    )
    made = make_design(tmp_path / "mine.toml")
    assert (made.spec.name, len(made.trials), made.trials[0].settings.generations) == ("mine", 10, 7)


def test_a_trial_is_known_by_its_problem_settings_and_seed_alone():
    same = ids(settings={"search.crossover_rate": 1})
    assert same == ids(vary={"search.crossover_rate": [1, 1.0]}, instances=[BOOK | {"name": "other"}])
    assert same == ids(settings={"search.crossover_rate": 1, "backend": "inline", "tracking.uri": "http://host"})
    for change in ({"seeds": [2]}, {"instances": [{"generate": {"jobs": 7}}]}, {"config": "paper"}):
        assert not same & ids(settings={"search.crossover_rate": 1}, **change)


def test_more_samples_and_new_values_keep_the_earlier_draws():
    vary = {"search.crossover_rate": {"min": 0.0, "max": 1.0}, "search.population": [4, 6]}
    assert ids(vary=vary, samples=10) < ids(vary=vary, samples=15)
    assert not ids(vary=vary, samples=10) & ids(vary=vary, samples=10, sample_seed=1)
    wider = design(vary=vary | {"search.population": [8, 4, 6]}, samples=10).trials
    kept = {trial.id for trial in wider if trial.settings.search.population != 8}
    assert kept and kept < ids(vary=vary, samples=10)


def test_a_whole_range_includes_both_ends_and_is_drawn_without_repeats():
    made = design(vary={"search": {"population": {"min": 2, "max": 5, "log": True}}}, samples=9)
    assert sorted(variant.settings.search.population for variant in made.variants) == [2, 3, 4, 5]


def test_expected_time_counts_only_whole_places_on_a_node():
    trials = design(seeds=list(range(12)), settings={"time_limit": 100, "islands": 2}).trials
    assert [expected_seconds(trials, nodes) for nodes in ([1], [3, 3], [6], [99])] == pytest.approx(
        [1200, 600, 400, 100], rel=0.01
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"seed": [1]}, "did you mean seeds"),
        ({"instances": []}, "instances"),
        ({"instances": ["nowhere"]}, "nowhere"),
        ({"instances": [{"generate": {"job": 3}}]}, "did you mean instances.generate.jobs"),
        ({"instances": [BOOK, BOOK | {"name": "twin"}]}, "same problem"),
        ({"instances": [BOOK | {"name": "a"}, {"generate": {}, "name": "a"}]}, "2 instances are called a"),
        ({"vary": {"search.populaton": [4]}}, "did you mean search.population"),
        ({"vary": {"search.population": [4, 0]}}, "search.population"),
        ({"vary": {"search.population": []}}, "needs a list"),
        ({"vary": {"search.population": {"min": 2, "max": 9}}}, "samples"),
        ({"vary": {"search.population": {"min": 9, "max": 2}}, "samples": 2}, "min must be below max"),
        ({"vary": {"rules.setup_ahead": [True, False]}}, "cannot vary"),
        ({"vary": {key: list(range(10)) for key in "abcdefghi"}}, "more than the limit"),
        ({"settings": {"seed": 3}}, "seeds"),
    ],
)
def test_a_bad_study_is_refused_with_its_cause(table, message):
    with pytest.raises(InputError, match=message):
        design(**table)
