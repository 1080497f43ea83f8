import json
import signal
import subprocess
import sys

import pytest
from pyarrow import parquet

import linefront
from decode.instance import InputError
from linefront.books.generation import generate_instance
from linefront.run import solving

STUDY = {
    "config": "paper",
    "instances": [{"name": "$a_{$", "generate": {"jobs": 20, "lines": 3}}, {"generate": {"jobs": 24, "lines": 3}}],
    "seeds": [1, 2, 3],
    "vary": {"generations": [0, 20]},
}
TOML = """
instances = [{ generate = { jobs = 30, lines = 3 } }]
seeds = [1, 2, 3, 4, 5, 6, 7, 8]
settings = { time_limit = 0.5, islands = 3, backend = "inline", tracking.enabled = false }
"""


def run(folder, **changes):
    return linefront.run_study(STUDY | changes, folder, backend="inline", track=False)


def test_a_study_finds_the_better_setting_and_solve_repeats_its_trial(tmp_path):
    result = run(tmp_path)
    assert result.ranking.select(["generations", "verdict"]).to_pylist() == [
        {"generations": 20, "verdict": "best"},
        {"generations": 0, "verdict": "worse"},
    ]
    assert parquet.read_table(tmp_path / "trials.parquet").equals(result.trials)
    assert len(result.trials) == 12
    assert len(list((tmp_path / "plots").glob("*.png"))) == 6
    last = result.trials.to_pylist()[-1]
    again = linefront.solve(generate_instance(24, 3), config=result.best, seed=3, backend="inline", track=False)
    assert again.schedules.equals(linefront.load(tmp_path / "trials" / last["trial"]).schedules)


def test_only_new_and_damaged_trials_run_again(tmp_path, solved):
    first = run(tmp_path, seeds=[1]).trials["trial"][0].as_py()
    for changes, expected in [
        ({"seeds": [1]}, []),
        ({"seeds": [2, 1]}, [2] * 4),
        ({"seeds": [1], "vary": {"generations": [0, 1, 20]}}, [1] * 2),
    ]:
        solved.clear()
        run(tmp_path, **changes)
        assert solved == expected
    (tmp_path / "trials" / first / "front.parquet").write_bytes(b"damaged")
    solved.clear()
    assert run(tmp_path, seeds=[1]).ranking["verdict"].to_pylist() == ["best", "too few seeds"]
    assert solved == [1]


def test_a_failed_trial_is_recorded_and_tried_again_on_a_restart(tmp_path, solved, monkeypatch):
    real = solving.run

    def failing(book, settings):
        if settings.generations and len(book.jobs) == 24:
            raise MemoryError("no room")
        return real(book, settings)

    monkeypatch.setattr(solving, "run", failing)
    result = run(tmp_path, seeds=[1])
    assert result.trials["error"].to_pylist() == [None, None, None, "MemoryError: no room"]
    assert result.ranking["verdict"].to_pylist() == ["best", "incomplete"]
    monkeypatch.setattr(solving, "run", real)
    assert set(run(tmp_path, seeds=[1]).trials["status"].to_pylist()) == {"finished"}
    assert len(solved) == 4


def test_a_study_in_which_everything_fails_has_no_winner(tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "run", None)
    result = run(tmp_path, seeds=[1])
    assert result.best is None
    assert set(result.trials["status"].to_pylist()) == {"failed"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("notes.txt", "mine", "not empty"),
        ("study.json", "{", "damaged"),
        ("study.json", json.dumps({"format_version": 2}), "upgrade"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        run(tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: text}


def test_the_command_shows_its_plan_first_and_ranks_what_it_has_when_stopped(tmp_path):
    (tmp_path / "mine.toml").write_text(TOML)
    command = [sys.executable, "-m", "linefront", "study", "mine.toml", "--out", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as study:
        assert "1 instance x 1 setting x 8 seeds = 8 trials, 8 to run" in study.stdout.readline()
        assert study.stdout.readline().startswith("Expected time: about 0:00:0")
        next(line for line in study.stdout if "finished" in line)
        study.send_signal(signal.SIGTERM)
        study.communicate()
    assert study.returncode == 130
    left = parquet.read_table(tmp_path / "out/trials.parquet")["status"].to_pylist().count("pending")
    assert left < 8
    assert (tmp_path / "out/best.toml").exists()
    assert f"{left} to run" in subprocess.check_output([*command, "--dry-run"], cwd=tmp_path, text=True)
