"""What a run tells its user while it works. The closing table goes to stdout, and all else to stderr."""

import logging
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from decode.instance import Instance
from linefront.books.reading.context import split_notes
from linefront.console.summary import effort, summary
from linefront.console.terminal import printable
from linefront.model import units
from linefront.model.result import ResultData

if TYPE_CHECKING:
    from rich.progress import Progress

BAR_SECONDS = 0.2
LINE_SECONDS = 1.0
QUIET_SECONDS = 30.0
"""Without a terminal, a line comes with each tenth of the search, but between these two intervals."""


class Listener:
    """Says nothing, except what needs attention, which goes to the `linefront` logger."""

    def note(self, text: str) -> None:
        pass

    def announce(self, text: str) -> None:
        """A note that even a quiet run should give, as it explains a long wait."""
        logging.getLogger("linefront").warning(text)

    def warn(self, text: str) -> None:
        logging.getLogger("linefront").warning(text)

    def book_notes(self, instance: Instance) -> None:
        warnings, notes = split_notes(instance.notes)
        for note in notes:
            self.note(f"Note: {note}")
        for warning in warnings:
            self.warn(warning)

    def progress(self, instance: Instance, share: float, makespan: int, tardiness: int) -> None:
        pass

    def polishing(self, share: float) -> None:
        pass

    def end_progress(self) -> None:
        pass

    def result(self, result: ResultData, folder: Path | None) -> None:
        pass


class Terminal(Listener):
    """A progress bar on a terminal, and plain lines anywhere else."""

    def __init__(self, notes: TextIO | None = None) -> None:
        """`notes` takes the place of stderr for all but warnings."""
        self._notes = notes
        self._interactive = sys.stderr.isatty()
        self._bar: Progress | None = None
        self._shown_at, self._shown_share = time.monotonic(), 0.0

    def note(self, text: str) -> None:
        self._say(text, self._notes or sys.stderr)

    def announce(self, text: str) -> None:
        self.note(text)

    def warn(self, text: str) -> None:
        self._say(f"warning: {text}", sys.stderr)

    def progress(self, instance: Instance, share: float, makespan: int, tardiness: int) -> None:
        best = f"best makespan {units.text(instance, makespan)}, best tardiness {units.text(instance, tardiness)}"
        self._show(share, best)

    def polishing(self, share: float) -> None:
        self._show(share, "polishing the plans")

    def _show(self, share: float, words: str) -> None:
        waited = time.monotonic() - self._shown_at
        line_due = waited >= (LINE_SECONDS if share >= self._shown_share + 0.1 else QUIET_SECONDS)
        if not (waited >= BAR_SECONDS if self._interactive else line_due):
            return
        self._shown_at, self._shown_share = time.monotonic(), share
        if self._interactive:
            self._bar = self._bar or _start_bar()
            self._bar.update(self._bar.task_ids[0], completed=share, description=words, refresh=True)
        else:
            self.note(f"{share:4.0%}  {words}")

    def end_progress(self) -> None:
        self._shown_at, self._shown_share = time.monotonic(), 0.0
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def result(self, result: ResultData, folder: Path | None) -> None:
        _write(f"\n{summary(result)}\n{effort(result)}", sys.stdout)
        if folder is not None:
            _write(f"Saved in {folder}; open {folder / 'report.html'} to choose a plan.", sys.stdout)

    def _say(self, text: str, stream: TextIO) -> None:
        if self._bar is not None:
            self._bar.console.out(printable(text), highlight=False)
        else:
            _write(text, stream)


def _write(text: str, stream: TextIO) -> None:
    with suppress(BrokenPipeError):  # a reader that has left, such as `head`, must not cost the run
        print(printable(text), file=stream, flush=True)


def _start_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = BarColumn(bar_width=20), TaskProgressColumn(), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
    bar.add_task("", total=1)
    bar.start()
    return bar
