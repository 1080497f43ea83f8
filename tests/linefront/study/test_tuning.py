import json
import shutil
import tomllib
from pathlib import Path

import pytest

import linefront
from decode.instance import InputError
from linefront.books.generation import SHAPE_NAMES, generate_instance
from linefront.run import solving
from linefront.study.design import make_design
from linefront.study.folder import StudyFolder
from linefront.study.recording import Recorder
from linefront.study.summary import summary
from linefront.study.tuning.proposing import Space

SAMPLE = Path(__file__).parents[2] / "data" / "adaptive-1"
STUDY = {
    "instances": [{"generate": {"jobs": 14, "lines": 2, "shape": "overloaded"}}],
    "held_out": [{"name": "unseen", "generate": {"jobs": 16, "lines": 2, "shape": "overloaded", "seed": 1}}],
    "seeds": [1, 2, 3],
    "fresh_seeds": [7, 8, 9],
    "budget": 18,
    "at_once": 2,
    "config": "paper",
    "settings": {"generations": 6, "search": {"population": 8, "crossover_rate": 0, "mutation_rate": 0}},
    "vary": {"search.crossover_rate": {"min": 0.5, "max": 1.0}, "search.start": ["dispatch", "all"]},
}


def run(folder, **changes):
    return linefront.run_study(STUDY | changes, folder, backend="inline", track=False)


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    return run(tmp_path_factory.mktemp("tuned"))


def test_the_winner_is_confirmed_on_trials_that_had_no_part_in_choosing_it(tuned):
    rows, winner = tuned.trials.to_pylist(), tuned.ranking["setting"][0].as_py()
    assert len(rows) <= 18
    fresh = [row for row in rows if row["stage"] == "confirmation"]
    assert fresh == [row for row in rows if row["instance"] == "unseen"] == [row for row in rows if row["seed"] > 3]
    score = {(row["setting"], row["seed"]): row["hypervolume"] for row in fresh}
    gain = sum(score[winner, seed] - score["defaults", seed] for seed in (7, 8, 9)) / 3
    overall = tuned.confirmation.to_pylist()[0]
    assert (overall["gain"], overall["verdict"]) == (pytest.approx(gain), "better")
    assert "The winner is better than the defaults" in "\n".join(summary(tuned))
    assert {"race", "effects", "confirmation"} <= {path.stem for path in tuned.folder.glob("plots/*.png")}
    book = generate_instance(16, 2, "overloaded", 1)
    again = linefront.solve(book, config=tuned.best, seed=9, backend="inline", track=False)
    assert again.schedules.equals(linefront.load(tuned.folder / "trials" / fresh[-1]["trial"]).schedules)


def test_an_interrupted_study_ends_like_an_uninterrupted_one(tuned, tmp_path, solved, monkeypatch):
    saved, real = [], StudyFolder.save

    def save(folder, trial_id, files):
        real(folder, trial_id, files)
        saved.append(trial_id)
        if len(saved) in (2, 6, len(tuned.trials) - 2):
            raise KeyboardInterrupt

    monkeypatch.setattr(StudyFolder, "save", save)
    stopped = [run(tmp_path) for _ in range(3)]
    assert all(result.interrupted and result.confirmation is None for result in stopped)
    assert stopped[0].best is None
    assert "not confirmed" in stopped[2].best.read_text()
    result = run(tmp_path)
    assert sorted(saved) == sorted(tuned.trials["trial"].to_pylist())
    assert result.trials.drop_columns("seconds").equals(tuned.trials.drop_columns("seconds"))
    assert result.best.read_text() == tuned.best.read_text()


def test_a_larger_budget_carries_on_and_moves_no_score(tuned, tmp_path, solved):
    shutil.copytree(tuned.folder, tmp_path, dirs_exist_ok=True)
    before = {row["trial"]: row["hypervolume"] for row in tuned.trials.to_pylist() if row["stage"] == "race"}
    result = linefront.run_study(STUDY, tmp_path, backend="inline", track=False, budget=24)
    after = {row["trial"]: row["hypervolume"] for row in result.trials.to_pylist()}
    assert before.items() < after.items()
    assert 0 < len(solved) <= 24 - len(before)


def test_a_stored_study_runs_nothing_again_whatever_optuna_would_propose(tmp_path, solved, monkeypatch):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(Space, "propose", None)
    result = linefront.run_study(tmp_path / "study.toml", tmp_path / "study", backend="inline", track=False)
    assert solved == []
    assert len(result.trials) == len(list(SAMPLE.glob("study/trials/*")))
    assert tomllib.loads(result.best.read_text()) == tomllib.loads((SAMPLE / "study/best.toml").read_text())


def test_defaults_that_nothing_beats_are_kept_without_a_confirmation(tmp_path, solved):
    result = run(tmp_path, seeds=[1], vary={"search.front_size": [100, 101]})
    assert (solved, result.confirmation) == ([1, 1], None)
    assert "No setting has beaten the defaults" in result.best.read_text()


def test_a_study_whose_defaults_fail_stops_there(tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "run", None)
    result = run(tmp_path)
    assert (result.best, result.trials["status"].to_pylist()) == (None, ["failed"] * 3)


def test_the_record_has_the_importance_and_the_confirmation(tuned, tmp_path):
    class Sent(list):
        def send(self, record, folder=None):
            self.append(record)

    folder, sent = StudyFolder(shutil.copytree(tuned.folder, tmp_path / "copy")), Sent()
    (folder.path / "importance.csv").write_text("key,importance\nsearch.start,0.75\n")  # too few settings for its own
    marker, rows = folder.read_trials()
    Recorder(sent, folder, marker).finish(rows)
    parent = sent[1]
    assert parent.metrics["importance.search.start"] == 0.75
    assert parent.metrics["confirmation.gain"] == tuned.confirmation["gain"][0].as_py()
    assert parent.tags == {"confirmation": "better"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"budget": 11}, "too small: it takes 12 trials"),
        ({"budget": None}, "held_out is for an adaptive study"),
        ({"samples": 5}, "not both"),
        ({"vary": {"search.start": ["all"]}}, "something to tune"),
        ({"fresh_seeds": [3, 4]}, "seed 3 is in both"),
        ({"fresh_seeds": [9, 9]}, "two or more"),
        ({"held_out": STUDY["instances"]}, "the same problem"),
        ({"vary": {"search.crossover_rate": {"min": 0.5, "max": 1.1}}}, "search.crossover_rate: must be less"),
        ({"vary": {"search.population": {"min": 4.0, "max": 64.0}}}, "search.population: must be a valid integer"),
        ({"vary": {"search.start": ["all", "best"]}}, "search.start: must be"),
        ({"vary": {"search.populaton": [4, 8]}}, "did you mean search.population"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, **changes)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("text", "message"), [("[]", "damaged"), (json.dumps({"format_version": 2}), "upgrade")])
def test_proposals_that_cannot_be_read_are_left_alone(tmp_path, text, message):
    shutil.copy(SAMPLE / "study/study.json", tmp_path)
    (tmp_path / "proposals.json").write_text(text)
    with pytest.raises(InputError, match=f"proposals.json .*{message}"):
        run(tmp_path)
    assert (tmp_path / "proposals.json").read_text() == text


def test_the_shipped_study_covers_every_shape_and_its_space_holds_the_defaults():
    design = make_design("defaults")
    for sources in (design.spec.instances, design.spec.held_out):
        assert {source.generate.shape for source in sources} == set(SHAPE_NAMES)
    defaults = design.default_values()
    assert [key for key, axis in design.checked_axes().items() if defaults[key] not in axis] == []
