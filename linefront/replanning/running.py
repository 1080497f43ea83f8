"""One replan from start to finish."""

from collections.abc import Collection, Mapping
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from decode.instance import InputError, Instance
from decode.limits import MAX_TIME
from decode.schedule import Schedule
from linefront import storage
from linefront.books.opening import Book, open_book
from linefront.books.plans import read_plans
from linefront.books.reading.cells.dates import parse_moment
from linefront.books.reading.cells.names import Names, suggestion
from linefront.checking import Checker
from linefront.console.progress import Listener
from linefront.model import units
from linefront.model.result import ResultData
from linefront.model.settings import Settings, book_settings
from linefront.replanning import MOVE_COST
from linefront.replanning.changes import describe, schedule_slots
from linefront.replanning.finishing import ReplanFinishing
from linefront.replanning.replay import Replay
from linefront.replanning.state import Slot, State, applied
from linefront.report.choice import chosen, suggested
from linefront.run.request import Request
from linefront.run.result import Result
from linefront.run.warm_start import WarmStart, carried_over
from linefront.storage.folder import RUN

MAX_NOTES = 20


class Terms(NamedTuple):
    """The arguments that `replan` has beyond those of `solve`."""

    now: float | str | datetime
    solution: int | None
    freeze: float
    unfreeze: Collection[str]
    move_cost: float | None


def run(book: Book, earlier: ResultData | str | PathLike[str], terms: Terms, request: Request) -> Result:
    now, solution, freeze, unfreeze, move_cost = terms
    edited = None
    if not isinstance(earlier, ResultData | str | PathLike):
        raise TypeError(f"the earlier plan must be a Result or its folder, not {type(earlier).__name__}")
    if not isinstance(earlier, ResultData):
        path = Path(earlier)
        if path.is_file() and not (path.parent / RUN).is_file():
            raise InputError(f"{path} is not in a result folder: to replan, put it back in the one that it came from")
        edited, earlier = (path, storage.load(path.parent)) if path.is_file() else (None, storage.load(path))
    settings, listener = request.settings(base=book_settings(earlier.run)), request.listener
    instance = open_book(book, settings)
    shift = units.clock_shift(instance, earlier.instance)
    schedule, source = _followed(earlier, solution, edited, settings)
    plan = schedule_slots(earlier.instance, schedule, shift)

    time = _time_now(instance, now, settings, earliest=max(0, earlier.instance.now + shift))
    if not 0 <= freeze * instance.ticks_per_unit <= MAX_TIME:
        raise InputError(f"the frozen window must be from 0 to ten years, not {freeze}")
    if move_cost is None:
        move_cost = request.destination.record.move_cost if request.destination.resumed else MOVE_COST
    if not 0 <= move_cost * instance.ticks_per_unit <= MAX_TIME:
        raise InputError(f"the cost of a move must be from 0 to ten years, not {move_cost}")
    move_cost = request.destination.record.move_cost = float(move_cost)
    replay = Replay(instance, earlier.instance, plan, time, earlier.run.get("replan", {}))
    released = _known_jobs(unfreeze, plan)
    replay.run(time + units.to_ticks(instance, freeze), released)
    state, notes = replay.state, replay.notes | dict.fromkeys(released, "no longer frozen: as asked")
    instance = applied(instance, earlier.instance, state)
    _introduce(instance, source, state, notes, listener)

    record = {
        "from": source,
        "earlier_input_hash": storage.input_hash(earlier.instance),
        "now": units.shown(instance, time),
        "freeze": freeze,
        "frozen_jobs": len(state.frozen),
        "mounted": state.mounted,
        "ready": state.ready,
    }

    carried = carried_over(instance, earlier.instance, schedule)
    promised = schedule.makespan + shift, schedule.tardiness
    finishing = ReplanFinishing(instance, plan, carried, promised, move_cost, settings.search, notes, record)
    result = request.run(instance, settings, WarmStart(source, [carried]), finishing)
    listener.note(describe(result, plan, suggested(result)))
    if finishing.with_free_moves:
        makespan, tardiness = (units.text(instance, ticks) for ticks in finishing.with_free_moves)
        listener.note(f"With --move-cost 0 the suggested plan has makespan {makespan} and total tardiness {tardiness}.")
    return result


def _followed(
    earlier: ResultData, solution: int | None, edited: Path | None, settings: Settings
) -> tuple[Schedule, str]:
    """The plan that the floor has followed, and a name for it."""
    if edited is None:
        number = chosen(earlier, solution)
        assumed = solution is None and len(earlier.solutions) > 1
        return earlier.solutions[number - 1], f"solution {number}" + " (the suggested one)" * assumed
    listings = read_plans(edited, earlier.instance, settings.input)
    name = next(iter(listings)) if len(listings) == 1 and solution is None else str(solution)
    if name not in listings:
        held = (
            "one plan: leave out --solution" if "" in listings else f"{', '.join(listings)}: name one with --solution"
        )
        raise InputError(f"{edited} holds {held}")
    checker, listing = Checker(earlier.instance), listings[name]
    line, setup_start, start, end = np.array(listing.plan)
    schedule = Schedule(line, setup_start, start, end, *checker.objectives(listing.plan))
    missed = set(checker.missed_limits(schedule))  # the floor can follow a plan that ends too late
    if faults := listing.faults + [fault for fault in checker.broken_rules(listing.plan) if fault not in missed]:
        raise InputError([f"{edited} breaks the rules of the book that it was made for:", *faults])
    return schedule, edited.name


def _time_now(instance: Instance, now: float | str | datetime, settings: Settings, earliest: int) -> int:
    try:
        time = units.to_ticks(instance, _parsed(now, settings) if isinstance(now, str) else now)
    except ValueError as error:
        raise InputError(f"the time now, {now}, {str(error).strip()}") from None
    if time < earliest:
        raise InputError(f"the time now, {now}, is before the earlier plan opens at {units.moment(instance, earliest)}")
    return time


def _parsed(text: str, settings: Settings) -> float | datetime:
    if moment := parse_moment(text):
        if moment.seconds is None:
            raise ValueError("needs a time of day")
        return moment.resolve("", settings.input.date_order)
    try:
        return float(text)
    except ValueError:
        raise ValueError("is neither hours, such as 26.5, nor a date and time, such as '2027-03-02 08:30'") from None


def _known_jobs(names: Collection[str], plan: Mapping[str, Slot]) -> set[str]:
    known, found = Names(plan), set()
    for name in names:
        if (number := known.find(name)) is None:
            raise InputError(f"cannot unfreeze {name}: the earlier plan has no such job{suggestion(name, plan)}")
        found.add(known.names[number])
    return found


def _introduce(instance: Instance, source: str, state: State, notes: Mapping[str, str], listener: Listener) -> None:
    finished = sum(slot.end <= state.now for slot in state.frozen.values())
    ahead = sum(slot.setup_start >= state.now for slot in state.frozen.values())
    listener.note(
        f"Replanning {source} from {units.moment(instance, state.now)}. Staying put: {finished:,} finished, "
        f"{len(state.frozen) - finished - ahead:,} running and {ahead:,} frozen ahead."
    )
    for job, note in list(notes.items())[:MAX_NOTES]:
        listener.note(f"  {job}: {note}")
    if len(notes) > MAX_NOTES:
        listener.note(f"  ... and {len(notes) - MAX_NOTES:,} more, in changes.csv")
