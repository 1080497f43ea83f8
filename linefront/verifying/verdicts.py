"""Judging schedules in a file against an order book."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from decode.instance import Instance
from decode.schedule import Schedule
from linefront import storage
from linefront.books.context_sheet import read_context
from linefront.books.opening import Book, open_book
from linefront.books.plans import check_fit, read_front, read_plans
from linefront.checking import Checker
from linefront.checking.rules import plan_of
from linefront.model import units
from linefront.model.input_options import InputOptions
from linefront.model.plan_context import PlanContext, ReplanContext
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
    schedules: Schedule | str | PathLike[str],
    *,
    result: str | PathLike[str] | None = None,
    config: str | Path | None = None,
    settings: Overrides = None,
) -> list[Verdict]:
    """Score schedules with the independent checker, and name each rule that they break.

    Args:
        book: An `Instance`, or the path of an order book.
        schedules: schedules.csv, schedules.parquet, a plan.xlsx, another program's table, a result folder, or a
            `Schedule` of this book, as from `to_schedule`.
        result: The folder that the file came from, by default the one it is in. That run's `[input]` and `[rules]`
            apply, and so does its frozen work if it was a replan. A plan.xlsx carries all that itself.
        config: As for `read`.
        settings: As for `read`.
    """
    if not isinstance(schedules, Schedule | str | PathLike):
        raise TypeError(f"the schedules are a path or a Schedule, not {type(schedules).__name__}")
    path = None if isinstance(schedules, Schedule) else Path(schedules)
    context = context_for(path, Path(result) if result else None)[0]
    instance, options = opened(book, context, config, settings)
    if not isinstance(schedules, Schedule):
        return judge(instance, Path(schedules), options)
    checker, schedule = Checker(instance), check_fit(instance, schedules)
    makespan, tardiness = (units.shown(instance, ticks) for ticks in checker.objectives(plan_of(schedule)))
    return [Verdict("", makespan, tardiness, tuple(checker.check(schedule)))]


def context_for(path: Path | None, result: Path | None) -> tuple[PlanContext, Path | None]:
    """What to judge a file by, and where that is from: the result named, the file itself, or the result it is in."""
    if path and not result:
        if carried := read_context(path):
            return carried, path
        folder = path if path.is_dir() else path.parent
        result = folder if (folder / "run.json").is_file() else None
    if not result:
        return PlanContext(), None
    run = storage.load_run(result)
    replan = ReplanContext.of(storage.load_instance(result), run["replan"]) if "replan" in run else None
    return PlanContext(settings=book_settings(run), replan=replan), result


def opened(
    book: Book, context: PlanContext, config: str | Path | None, overrides: Overrides
) -> tuple[Instance, InputOptions]:
    """The book as the plan's run had it, and the options to read the plan with."""
    settings = load_settings(config, overrides, base=context.settings)
    instance = open_book(book, settings)
    return restored(instance, context.replan) if context.replan else instance, settings.input


def judge(instance: Instance, path: Path, options: InputOptions) -> list[Verdict]:
    path = path / "schedules.csv" if path.is_dir() else path
    listings, checker = read_plans(path, instance, options), Checker(instance)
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
    return verdicts
