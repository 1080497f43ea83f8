import json
import re
from pathlib import Path

import pytest

from linefront import InputError, Settings
from linefront.model.keys import dotted_keys
from linefront.model.settings import default_time_limit, with_flags
from linefront.storage.config import load_settings, presets

DOCS = Path(__file__).parents[3] / "docs"


def test_flags_beat_assignments_which_beat_the_file(tmp_path):
    config = tmp_path / "plant.toml"
    config.write_text("seed = 1\nislands = 3\ngenerations = 9\n[migration]\ninterval = 7\ncount = 2\n")
    assignments = ["seed=2", "migration.count = 5", "migration.topology=full", "tracking.experiment=2027"]
    settings = load_settings(config, with_flags(assignments, seed=3, time_limit=2.5, islands=None))
    assert (settings.seed, settings.islands, settings.time_limit, settings.generations) == (3, 3, 2.5, None)
    assert settings.migration.model_dump() == {"topology": "full", "interval": 7, "count": 5, "teams": True}
    assert settings.tracking.experiment == "2027"


@pytest.mark.parametrize("name", ["paper", "paper.toml", "configs/paper.toml"])
def test_a_preset_is_found_from_any_folder(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = load_settings(name)
    assert (settings.generations, settings.islands, settings.search.population) == (30, 1, 50)


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        (["migration.intervall=3"], "unknown setting migration.intervall; did you mean migration.interval?"),
        (["migraton.interval=3"], "unknown setting migraton.interval; did you mean migration.interval?"),
        (["population=30"], "did you mean search.population?"),
        (["search.seed=3"], "did you mean seed?"),
        (["time-limit=3"], "did you mean time_limit?"),
        (["islands=0"], "setting islands: must be greater than or equal to 1"),
        (["islands=true"], "setting islands: must be a number"),
        (["time_limit=nan"], "setting time_limit: must be a finite number"),
        (["migration.topology=star"], "must be 'ranked', 'ring', 'full', 'random' or 'none'"),
        (["migration=3"], "setting migration: must be a table"),
        (["time_limit=1", "generations=1"], "time_limit or generations, not both"),
        (["seed"], "--set takes KEY=VALUE"),
    ],
)
def test_a_wrong_setting_is_explained(assignments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_settings(None, assignments)


def test_a_missing_or_broken_file_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"no such settings file or preset .*paper"):
        load_settings(tmp_path / "paper.toml")
    (tmp_path / "bad.toml").write_text("seed = 1\n[migration\n")
    with pytest.raises(InputError, match=r"bad\.toml.*line 2"):
        load_settings(tmp_path / "bad.toml")


def test_credentials_are_neither_stored_nor_shown():
    settings = load_settings(None, {"tracking.uri": "https://ann:hunter2@localhost:5000/?token=hunter2"})
    assert "hunter2" not in f"{settings!r} {settings} {settings.stored()}"
    assert "localhost:5000" in settings.stored()["tracking"]["uri"]


def test_stored_settings_load_back():
    for settings in (Settings(), *map(load_settings, presets())):
        assert load_settings(base=settings.stored()) == settings


def test_default_time_limit_grows_with_the_book():
    assert [default_time_limit(jobs) for jobs in (0, 1, 81, 1000, 10_000)] == [1, 1, 9, 32, 100]


def test_the_documented_migration_defaults_are_the_real_ones():
    text = (DOCS / "settings.md").read_text()
    for key, value in Settings().migration:
        assert f"| `{key}` | `{json.dumps(value)}` |" in text


def test_every_key_is_documented():
    pages = {"search": "search.md", "input": "input.md"}
    for key in dotted_keys(Settings):
        text = (DOCS / pages.get(key.partition(".")[0], "settings.md")).read_text()
        assert re.search(rf"`(\w+\.)?{key.rpartition('.')[2]}`", text), key
