"""Judging schedules in a file against an order book."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from decode.instance import Instance
from linefront import api, storage
from linefront.checking import Checker
from linefront.model import units
from linefront.model.settings import Overrides, Settings, load_settings
from linefront.replanning.state import restored
from linefront.verifying.plans import read_front, read_plans

Book = Instance | str | PathLike[str]


@dataclass(frozen=True)
class Verdict:
    """On one schedule. Objectives are in the unit that users see."""

    solution: str
    """As the file names it, or "" if the file holds one plan."""
    makespan: float
    total_tardiness: float
    faults: tuple[str, ...]
    """The broken rules, each as "rule: culprit and cause". None means that the schedule is feasible."""


def verify(
    book: Book,
    schedules: str | PathLike[str],
    *,
    result: str | PathLike[str] | None = None,
    config: str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
) -> list[Verdict]:
    """Score every schedule in schedules.csv, plan.xlsx or a result folder, and name each rule that it breaks.

    `result` is the folder that the file came from, by default the one it is in. The settings of that run apply, and so
    does the frozen work if it was a replan.
    """
    path = Path(schedules)
    folder = Path(result) if result else result_folder(path)
    return judge(book, path, folder, config, settings or {})[1]


def result_folder(path: Path) -> Path | None:
    """The result that a path is, or is a file of."""
    folder = path if path.is_dir() else path.parent
    return folder if (folder / "run.json").is_file() else None


def as_run(run: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of a run that say what its book means, for later commands to start from."""
    return {key: value for key, value in run.get("settings", {}).items() if key in ("rules", "input")}


def open_book(book: Book, settings: Settings) -> Instance:
    return settings.rules.applied_to(book) if isinstance(book, Instance) else api.read(book, settings=settings)


def judge(
    book: Book, path: Path, folder: Path | None, config: str | Path | None, overrides: Overrides
) -> tuple[Instance, list[Verdict]]:
    run = storage.load_run(folder) if folder else {}
    settings = load_settings(config, overrides, base=as_run(run))
    instance = open_book(book, settings)
    if folder and "replan" in run:
        instance = restored(instance, storage.load_instance(folder), run["replan"])
    path = path / "schedules.csv" if path.is_dir() else path
    listings, checker = read_plans(path, instance, settings.input), Checker(instance)
    front = path.with_name("front.csv")
    stated = read_front(front, instance) if path.stem == "schedules" and front.is_file() else {}
    verdicts = []
    for solution, listing in listings.items():
        faults = listing.faults + checker.broken_rules(listing.plan)
        if solution in stated:
            faults += [f"{fault} ({front.name})" for fault in checker.wrong_objectives(listing.plan, stated[solution])]
        makespan, tardiness = (units.shown(instance, ticks) for ticks in checker.objectives(listing.plan))
        verdicts.append(Verdict(solution, makespan, tardiness, tuple(faults)))
    for solution in (solution for solution in stated if solution not in listings):
        makespan, tardiness = (units.shown(instance, ticks) for ticks in stated[solution])
        verdicts.append(Verdict(solution, makespan, tardiness, (f"missing solution: only {front.name} has it",)))
    return instance, verdicts
