"""A program written against release 0.1.0. It must keep working as it stands: add to it, and never edit it."""

import inspect
import shlex
import shutil
from datetime import datetime
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import linefront
from linefront.cli import app

SEARCH = "time_limit generations seed islands backend address config settings track tracking_uri out overwrite"
ARGUMENTS = {  # those before the star may be given by position
    "InputError": "faults *",
    "Instance": "jobs lines kinds kind run_time setup job_setup release due weight quantity shipping precedence"
    " resources stencil_count supply needs line_free mounted calendars frozen remounted now setup_ahead"
    " hold_during_setup ticks_per_unit plan_start name notes *",
    "Job": "name hours * product_type release due weight setup_hours after stencil needs",
    "Line": "name * free_at mounted shifts downtime setups",
    "Result": "instance solutions baseline bounds history run changes *",
    "Settings": "* time_limit generations seed islands backend address search migration rules input tracking",
    "build": "jobs lines * setups supply plan_start name",
    "generate": "jobs lines shape seed stencils *",
    "load": "folder *",
    "plot_front": "result solution *",
    "plot_gantt": "result solution *",
    "read": "path * config settings",
    "replan": f"book earlier * now solution freeze unfreeze {SEARCH} progress",
    "run_study": "study out * settings backend address tracking_uri track progress",
    "solve": f"instance * {SEARCH} resume progress",
    "solve_exact": "instance * time_limit workers seed start_from out overwrite progress",
    "verify": "book schedules * result config settings",
}
SETTINGS = {
    "time_limit": [0.5, 3],
    "generations": [0, 30],
    "seed": [0, 2**63 - 1],
    "islands": [1, 10_000],
    "backend": ["ray", "inline"],
    "address": ["auto", "local", "127.0.0.1:6379"],
    "search.population": [2, 10_000],
    "search.start": ["all", "dispatch"],
    "search.selection": ["tournament", "elite-roulette"],
    "search.crossover": ["mixed", "time-cut", "by-type", "insertion"],
    "search.crossover_rate": [0, 1],
    "search.mutation_rate": [0, 1],
    "search.local_search": [True, False],
    "search.skip_moves": [
        [], ["transfer", "swap", "shift"], ["join", "trade", "displace"], ["pull", "splice", "overtake"],
    ],
    "search.front_size": [2, 10_000],
    "migration.topology": ["ring", "full", "random", "none"],
    "migration.interval": [1, 50],
    "migration.count": [0, 9],
    "rules.setup_ahead": [True, False],
    "rules.hold_during_setup": [True, False],
    "input.plan_start": [datetime(2027, 3, 1, 6)],
    "input.lines": [3, ["A", "B"]],
    "input.line_values": ["rates", "hours"],
    "input.setup_hours": [0, 1.5],
    "input.lag_hours": [0, 1.5],
    "input.columns": [{"WorkOrder": "Auftrag"}],
    "input.tables": [{"orders": "Sheet1"}],
    "input.decimal": [".", ","],
    "input.date_order": ["dmy", "mdy", "ymd"],
    "input.encoding": ["cp1252", "big5"],
    "tracking.enabled": [True, False],
    "tracking.uri": ["sqlite:///runs.db"],
    "tracking.experiment": ["plant"],
}  # fmt: skip
FLAGS = "--seed 1 --islands 2 --backend inline --address local --config plant.toml --set migration.count=1"
COMMANDS = [
    "--version",
    "generate made --jobs 6 --lines 2 --shape balanced --stencils 2 --seed 1 --format csv --overwrite",
    "generate template.xlsx --template",
    f"solve made --out first --generations 1 {FLAGS} --no-track --overwrite",
    "solve made --out first --resume",
    "verify made first/schedules.csv --result first --all --config plant.toml --set rules.setup_ahead=false",
    f"replan made first --now 1 --solution 1 --freeze 1 --out second --time-limit 0.1 {FLAGS} --no-track --overwrite",
    "report second --solution 1 --out shown",
    "exact made --out proof --time-limit 1 --workers 1 --start-from first --seed 1 --config plant.toml"
    " --set rules.setup_ahead=false --overwrite",
    "study study.toml --out study --dry-run --set generations=1 --backend inline --address local --no-track",
]
PARSED_ONLY = [  # other tests run these against a real store
    "solve made --time-limit 1 --tracking-uri sqlite:///runs.db",
    "replan made first --now 1 --unfreeze A --unfreeze B --generations 1 --tracking-uri sqlite:///runs.db",
    "study study.toml --out study --tracking-uri sqlite:///runs.db",
    "upload first --tracking-uri sqlite:///runs.db --config plant.toml --set tracking.experiment=plant",
]
QUICK = {"backend": "inline", "track": False, "islands": 2}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[1] / "data/format-1", tmp_path, dirs_exist_ok=True)
    (tmp_path / "plant.toml").write_text("[search]\npopulation = 4\n")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_arguments_keep_their_names_and_places(name):
    by_position, by_name = (part.split() for part in ARGUMENTS[name].split("*"))
    signature = inspect.signature(getattr(linefront, name))
    signature.bind(**dict.fromkeys(by_position + by_name))
    bound = signature.bind(*by_position, **dict.fromkeys(by_name))
    assert [bound.arguments[argument] for argument in by_position] == by_position
    assert name in linefront.__all__


@pytest.mark.parametrize("key", SETTINGS)
def test_settings_keep_their_keys_and_values(key):
    table, _, name = key.rpartition(".")
    for value in SETTINGS[key]:
        settings = linefront.Settings(**({table: {name: value}} if table else {name: value}))
        assert getattr(getattr(settings, table) if table else settings, name) == value
        assert name in (settings.stored()[table] if table else settings.stored())


def test_the_search_runs_with_every_released_choice():
    book = linefront.read("book")
    keys = ("search.start", "search.selection", "search.crossover", "search.local_search", "search.skip_moves")
    for turn in range(4):
        settings = {key: SETTINGS[key][turn % len(SETTINGS[key])] for key in (*keys, "migration.topology")}
        assert linefront.solve(book, generations=2, settings=settings | {"migration.interval": 1}, **QUICK).solutions
    assert linefront.solve(book, config="paper", generations=1, **QUICK).run["settings"]["search"]["population"] == 50


def test_the_commands():
    for line in COMMANDS:
        outcome = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        assert outcome.exit_code == 0, (line, outcome.output)
    for line in PARSED_ONLY:
        name, *words = shlex.split(line)
        assert typer.main.get_command(app).commands[name].make_context(name, words).params


def test_the_library():
    jobs = [
        linefront.Job("back", {"A": 2}, product_type="x", due=1, weight=2, setup_hours=0.5, stencil="S"),
        linefront.Job("front", 1, product_type="y", release=1, after={"back": 0.5}, needs={"crew": 1}),
    ]
    line = linefront.Line("A", free_at=0, mounted="x", shifts="Mon-Fri 06:00-22:00", downtime=[(9, 10)], setups={})
    book = linefront.build(jobs, [line, "B"], setups=1, supply={"S": 1}, plan_start=datetime(2027, 3, 1, 6), name="two")
    assert isinstance(book, linefront.Instance) and book.setup_time(0, 0, 1) == 3600

    result = linefront.solve(book, generations=1, seed=1, settings=linefront.Settings(seed=2), **QUICK)
    assert result.front.column_names[:4] == ["solution", "makespan", "total_tardiness", "end_date"]
    assert {"solution", "job", "line", "setup_start", "start", "end"} <= set(result.schedules.column_names)
    assert {"epoch", "seconds", "evaluations", "hypervolume", "best_makespan"} <= set(result.history.column_names)
    assert {"id", "settings", "seed", "stopped_by", "generations", "evaluations", "timings"} <= set(result.run)
    best = result.solutions[0]
    assert (best.makespan, best.tardiness, result.bounds[1], result.changes) == (5 * 3600, 3 * 3600, 3 * 3600, None)
    assert [column[0] for column in (best.line, best.setup_start, best.start, best.end)] == [0, 0, 1800, 9000]
    assert result.baseline.makespan >= best.makespan and result.instance.name == "two"

    result.save(folder="saved", overwrite=True)
    assert isinstance(linefront.load("saved"), linefront.Result)
    (verdict,) = linefront.verify(book, "saved/schedules.csv", result="saved", config="plant.toml", settings={})
    assert (verdict.solution, verdict.makespan, verdict.total_tardiness, verdict.faults) == ("1", 5, 3, ())
    again = linefront.replan(book, result, now=1, solution=1, freeze=0, unfreeze=["back"], generations=1, **QUICK)
    assert "back" in again.changes["job"].to_pylist()
    assert linefront.plot_front(result, 1).axes and linefront.plot_gantt(result, 1).axes

    small = linefront.generate(3, 2, "balanced", 1, 1)
    assert linefront.solve_exact(small, time_limit=30, workers=1, seed=1).run["complete"]
    study = linefront.run_study("study.toml", "study", settings=["generations=2"], backend="inline", track=False)
    assert (len(study.trials), len(study.ranking), study.interrupted) == (2, 2, False)
    assert study.best == study.folder / "best.toml"

    with pytest.raises(linefront.InputError) as caught:
        linefront.read("nowhere", config="plant.toml", settings={"input.lines": 2})
    assert caught.value.faults and issubclass(linefront.InputError, ValueError)
    assert issubclass(linefront.RunError, RuntimeError) and linefront.__version__
