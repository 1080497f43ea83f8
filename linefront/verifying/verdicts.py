"""Judging schedules in a file against an order book."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from decode.instance import Instance
from linefront import storage
from linefront.books.opening import Book, open_book
from linefront.books.plans import read_front, read_plans
from linefront.checking import Checker
from linefront.model import units
from linefront.model.settings import Overrides, book_settings
from linefront.replanning.state import restored
from linefront.storage.config import load_settings


@dataclass(frozen=True)
class Verdict:
    """What `verify` finds for one schedule."""

    solution: str
    """As the file names it, or "" if the file holds one plan."""
    makespan: float
    """In hours, or a research file's own unit."""
    total_tardiness: float
    """Weighted, in the same unit."""
    faults: tuple[str, ...]
    """The broken rules, each as "rule: culprit and cause". Empty if the schedule is feasible."""


def verify(
    book: Book,
    schedules: str | PathLike[str],
    *,
    result: str | PathLike[str] | None = None,
    config: str | Path | None = None,
    settings: Overrides = None,
) -> list[Verdict]:
    """Score schedules with the independent checker, and name each rule that they break.

    Args:
        book: An `Instance`, or the path of an order book.
        schedules: schedules.csv, schedules.parquet, a plan.xlsx, another program's table, or a result folder.
        result: The folder that the file came from, by default the one it is in. That run's `[input]` and `[rules]`
            apply, and so does its frozen work if it was a replan.
        config: As for `read`.
        settings: As for `read`.
    """
    path = Path(schedules)
    folder = Path(result) if result else result_folder(path)
    return judge(book, path, folder, config, settings)[1]


def result_folder(path: Path) -> Path | None:
    """The result that a path is, or is a file of."""
    folder = path if path.is_dir() else path.parent
    return folder if (folder / "run.json").is_file() else None


def judge(
    book: Book, path: Path, folder: Path | None, config: str | Path | None, overrides: Overrides
) -> tuple[Instance, list[Verdict]]:
    run = storage.load_run(folder) if folder else {}
    settings = load_settings(config, overrides, base=book_settings(run))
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
