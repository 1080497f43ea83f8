"""What a planner does with the plan. Each action is a call of the public API, and a step in the working folder."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import linefront
from linefront import Draft, InputError, Result
from linefront.board.orders import Orders
from linefront.board.questions import Question
from linefront.board.searching import Budget, Search
from linefront.board.workspace import Accepted, Step, Workspace
from linefront.books.reading.cells.names import listing
from linefront.model import units
from linefront.model.settings import book_settings, merged
from linefront.model.words import counted
from linefront.report.choice import best_for, chosen, suggested

NOTHING_BETTER = "Nothing better was found, so the plan stays."


class Stale(Exception):
    """The tab that asks has not seen the latest change."""


class Board:
    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        """`settings` are nested overrides for every reading and every search."""
        self.workspace, self._settings = Workspace(folder), settings
        self.orders = Orders(self.workspace, settings)
        self.search: Search | None = None
        self.turn = threading.RLock()
        """Requests and the search's end take turns."""

    def close(self) -> None:
        if self.search:
            self.search.stop(wait=True)
        self.workspace.close()

    @contextmanager
    def changing(self, revision: int) -> Iterator[None]:
        with self.turn:
            if revision != self.workspace.record.revision:
                raise Stale("Another tab has changed the board, so that was not done. This is the board as it is now.")
            if self.search and self.search.running:
                raise InputError("a search is running: stop it first")
            self.search = None
            yield

    @property
    def current(self) -> int:
        if self.workspace.record.current is None:
            raise InputError("there is no plan yet")
        return self.workspace.record.current

    @property
    def step(self) -> Step:
        return self.workspace.step(self.current)

    @property
    def draft(self) -> Draft:
        return self.workspace.draft(self.current)

    def is_on_these_orders(self, step: int | None) -> bool:
        return step is not None and self.workspace.step(step).source == self.orders.book.reading

    def solve(self, budget: Budget) -> None:
        run = partial(linefront.solve, self.orders.instance(), settings=self.orders.settings())
        self._start("Planning", run, budget, partial(self._begin, "Planned from the order book", None))

    def replan(self, budget: Budget, **terms: Any) -> None:
        """From the accepted plan: on the new export if there is one, and else on that plan's own book."""
        if (accepted := self.workspace.record.accepted) is None:
            raise InputError("a replan starts from the accepted plan: accept one first")
        earlier, is_new = self.workspace.result(accepted.folder), not self.is_on_these_orders(accepted.step)
        book, settings = (
            (self.orders.instance(), self.orders.settings()) if is_new else (earlier.instance, self._settings)
        )
        run = partial(linefront.replan, book, earlier, settings=settings, **terms)
        self._start("Replanning", run, budget, partial(self._begin, "Replanned from the accepted plan", accepted.step))

    def optimise(self, budget: Budget) -> None:
        """The answer to a what-if is replanned, so that only the moves that pay show in the comparison."""
        draft, is_answer = self.draft, self.step.asking
        label = f"Optimised around {counted(len(draft.locks), 'locked job')}" if draft.locks else "Optimised"

        def finish(folder: str, result: Result) -> None:
            number = best_for(result, draft.schedule)
            found = draft.follow(result.solutions[number - 1])
            if found.locks != draft.locks or len(found.faults) > len(draft.faults):
                raise InputError("the search found no plan that keeps the locks and the hard limits")
            remark = NOTHING_BETTER if number in result.kept_solutions else f"{label}." * is_answer
            self._push(self.step.label if is_answer else label, found, number, remark, front=folder)

        book, settings = draft.locked_book, merged(self._settings, book_settings(draft.run))
        if is_answer:
            run = partial(linefront.replan, book, draft.result(), settings=settings, **_as_frozen(draft))
        else:
            run = partial(linefront.solve, book, start_from=draft.result(), settings=settings)
        self._start("Optimising", run, budget, finish, draft)

    def pick(self, number: int) -> None:
        """A point of the last front. 0 is the dispatch rule."""
        front = self.workspace.result(self.step.front)
        schedule = front.solutions[chosen(front, number) - 1] if number else front.baseline
        label = f"Chose solution {number}" if number else "Chose the dispatch rule's plan"
        draft = self.draft.follow(schedule)
        self._push(label, draft, number, self._lost_locks(draft))

    def move(self, job: str, line: str, before: str | None) -> None:
        place = f"ahead of {before} on {line}" if before else f"to the end of {line}"
        if (moved := self.draft.move(job, line, before)).schedule is not self.draft.schedule:
            self._push(f"Moved {job} {place}", moved)

    def lock(self, jobs: list[str], locked: bool) -> None:
        draft = self.draft.lock(*jobs) if locked else self.draft.unlock(*jobs)
        if changed := draft.locks ^ self.draft.locks:
            what = min(changed) if len(changed) == 1 else counted(len(changed), "job")
            same = (draft.schedule.end == self.draft.schedule.end).all()
            self._push(f"{'Locked' if locked else 'Unlocked'} {what}", draft, self.step.solution if same else None)

    def ask(self, question: Question) -> None:
        answer, remark = question.answer(self.draft)
        folder = self.workspace.new_folder("what-ifs")
        answer.result().save(self.workspace.path(folder))
        label = f"What if: {answer.assumptions[-1]}"
        self._push(label, answer, 1, self._lost_locks(answer) + remark, book=folder, front=folder, asking=True)

    def settle(self, keep: bool) -> None:
        """Keep the open what-if, or go back to the plan from before it."""
        if not self.step.asking or self.step.versus is None:
            raise InputError("no what-if is open")
        number = self.current if keep else self.step.versus
        label, versus = ("Kept the what-if", self.step.versus) if keep else ("Discarded the what-if", None)
        changes = {"label": label, "remark": "", "versus": versus, "asking": False}
        self.workspace.push(self.workspace.step(number).model_copy(update=changes), self.workspace.draft(number))

    def undo(self) -> None:
        if self.step.parent is None:
            raise InputError("there is nothing to undo")
        self.workspace.commit(current=self.step.parent, redo=[*self.workspace.record.redo, self.current])

    def redo(self) -> None:
        if not (redo := self.workspace.record.redo):
            raise InputError("there is nothing to redo")
        self.workspace.commit(current=redo[-1], redo=redo[:-1])

    def accept(self, by: str) -> None:
        if self.step.asking:
            raise InputError("keep or discard the what-if first")
        if self.draft.faults:
            raise InputError(["the plan cannot be accepted, as the checker finds:", *self.draft.faults])
        folder, result = self.workspace.new_folder("plans"), self.draft.result()
        signature = {"by": by.strip(), "at": datetime.now().isoformat(" ", "minutes")}
        replace(result, run=result.run | {"accepted": signature}).save(self.workspace.path(folder))
        self.workspace.commit(accepted=Accepted(step=self.current, folder=folder, **signature))

    def _push(self, label: str, draft: Draft, solution: int | None = None, remark: str = "", **changes: Any) -> None:
        is_same = draft.book is self.draft.book and np.array_equal(draft.schedule.end, self.draft.schedule.end)
        versus = self.step.versus if self.step.asking else None if is_same else self.current
        changes |= {"label": label, "remark": remark, "solution": solution, "versus": versus}
        self.workspace.push(self.step.model_copy(update=changes), draft)

    def _lost_locks(self, draft: Draft) -> str:
        return f"No longer locked: {listing(sorted(lost), 8)}. " if (lost := self.draft.locks - draft.locks) else ""

    def _begin(self, label: str, versus: int | None, folder: str, result: Result) -> None:
        moved = result.moved_jobs and f"{counted(result.moved_jobs[suggested(result) - 1], 'job')} moved."
        is_kept = suggested(result) in result.kept_solutions
        step = Step(
            source=self.orders.book.reading,
            label=label,
            remark=NOTHING_BETTER if is_kept else moved or "",
            book=folder,
            front=folder,
            solution=suggested(result),
            versus=versus,
        )
        self.workspace.push(step, linefront.edit(result))

    def _start(
        self,
        label: str,
        run: Callable[..., Result],
        budget: Budget,
        finish: Callable[[str, Result], None],
        start: Draft | None = None,
    ) -> None:
        folder = self.workspace.new_folder("runs")
        out = self.workspace.path(folder)

        def in_turn(result: Result) -> None:
            with self.turn:
                finish(folder, result)

        self.workspace.commit()
        run = partial(run, time_limit=budget.seconds, focus=budget.focus, out=out)
        self.search = Search(label, lambda watch: run(callback=watch), in_turn, start)


def _as_frozen(draft: Draft) -> dict[str, Any]:
    """The arguments of a replan that freezes just what is frozen already."""
    book, frozen = draft.book, set(draft.book.frozen[:, 0].tolist())
    now, until = book.now, max(book.now, book.frozen[:, 4].max(initial=0))
    begun = np.flatnonzero(draft.schedule.setup_start < until).tolist()
    free = [book.jobs[job] for job in begun if job not in frozen]
    return {"now": units.shown(book, now), "freeze": units.shown(book, int(until - now)), "unfreeze": free}
