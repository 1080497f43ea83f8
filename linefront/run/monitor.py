"""Watches a search: keeps its history, tells the listener, the tracker and the callback, and writes its checkpoints."""

import time
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from decode.instance import Instance
from decode.scoring import VIOLATION
from island.archipelago.search import Search
from linefront.console.progress import Listener
from linefront.model import tables, units
from linefront.model.indicators import Scale
from linefront.model.result import HISTORY_SCHEMA
from linefront.run import islands
from linefront.run.destination import Destination
from linefront.run.preparation import kept_or_nearest, schedules
from linefront.run.progress import Callback, Progress
from linefront.tracking import Tracker
from operators.population import Population

CHECKPOINT_SECONDS = 4.0
CHECKPOINT_SHARE = 0.02
"""Checkpoints are spaced further apart where they would otherwise take more than this share of the time."""
DENSE_EPOCHS = 1000
"""Past this many epochs the history gets a row each time the count grows by a thousandth, so it stays small."""
CALLBACK_SECONDS = 0.5
"""The callback hears of each row of the history, and after this long without one, so it can always stop the run."""


class Monitor:
    def __init__(
        self,
        instance: Instance,
        search: Search,
        scale: Scale,
        destination: Destination,
        listener: Listener,
        tracker: Tracker,
        callback: Callback | None = None,
    ) -> None:
        self.instance, self.search, self.scale = instance, search, scale
        self.destination, self.listener, self.tracker = destination, listener, tracker
        self.snapshot, self.rows = destination.snapshot, destination.record.history
        self.resumed_at = self.snapshot.seconds
        self.checkpoint_seconds = 0.0
        self.stop_asked = False
        self.callback_error: Exception | None = None
        """It stops the run, and is raised once the front so far is saved."""
        self._callback, self._callback_due = callback, 0.0
        self._checkpoint_due = self._curves_due = 0.0
        self._checkpoint_failed = False
        self._best = self._best_of(self._feasible_points())

    def begin(self) -> None:
        record = self.destination.record
        self.tracker.begin(record.id, self.instance, record.settings)
        if not self.rows:
            self._add_row(0)
        self._checkpoint()
        self.call_back()

    def watch(self) -> None:
        epoch, last = self._epoch(), self.rows[-1]["epoch"]
        if epoch > last + last // DENSE_EPOCHS:
            self._add_row(epoch)
            self._callback_due = 0.0
        if self.snapshot.seconds >= self._callback_due:
            self.call_back()
        self.listener.progress(self.instance, self._share_done(), *map(int, self._best))
        if self.snapshot.seconds >= self._checkpoint_due:
            self._checkpoint()

    def end(self) -> pa.Table:
        """The history, once the last row and checkpoint are written."""
        if self.snapshot.evaluations > self.rows[-1]["evaluations"]:
            self._add_row(max(self._epoch(), self.rows[-1]["epoch"] + 1), is_last=True)
        self._checkpoint()
        self.call_back()
        columns = [np.array([row[f.name] for row in self.rows], f.type.to_pandas_dtype()) for f in HISTORY_SCHEMA]
        return pa.Table.from_arrays(list(map(tables.column, columns)), schema=HISTORY_SCHEMA)

    def island_records(self) -> dict[str, Any]:
        return {"islands": islands.island_records(self.snapshot, self.search, self.rows)}

    def misses_limits(self) -> bool:
        """Whether no plan so far keeps the hard limits."""
        return bool(self.snapshot.scores(self.search)[:, VIOLATION].all())

    def front(self) -> Population:
        """The front so far, or else the plan that comes nearest to keeping the hard limits."""
        front = kept_or_nearest(self.snapshot.front(self.search))
        # A checkpoint of version 2 lacks the makespan of a plan that misses a limit.
        return Population.scored(self.search.problem, front.orders, front.lines) if front.violations[0] else front

    def call_back(self) -> None:
        if self._callback is None or self.stop_asked:
            return
        snapshot, front = self.snapshot, self.front()
        self._callback_due = snapshot.seconds + CALLBACK_SECONDS
        decode = partial(schedules, self.instance, self.search.problem, front)
        so_far = snapshot.seconds, self._share_done(), snapshot.evaluations, self.misses_limits()
        try:
            answer = self._callback(Progress(self.instance, *so_far, front.objectives, decode))
        except Exception as error:
            self.callback_error, answer = error, True
        self.stop_asked = answer is True or answer is np.True_  # not whatever a lambda's last call happens to return

    def _feasible_points(self) -> np.ndarray:
        scores = self.snapshot.scores(self.search)
        return scores[scores[:, VIOLATION] == 0, VIOLATION + 1 :]

    def _best_of(self, points: np.ndarray) -> np.ndarray:
        return (points if len(points) else self.front().objectives).min(axis=0)

    def _add_row(self, epoch: int, is_last: bool = False) -> None:
        points = self._feasible_points()
        self._best = self._best_of(points)
        row: dict[str, Any] = {
            "epoch": epoch,
            "seconds": self.snapshot.seconds,
            "evaluations": self.snapshot.evaluations,
            "hypervolume": self.scale.share(points),
            "best_makespan": units.shown(self.instance, int(self._best[0])),
            "best_tardiness": units.shown(self.instance, int(self._best[1])),
        }
        if is_last or self._share_done() >= self._curves_due:
            self._curves_due = self._share_done() + 1 / islands.CURVE_POINTS
            row |= islands.hypervolumes(self.snapshot, self.scale)
        self.rows.append(row)
        self.tracker.epoch(row)

    def _share_done(self) -> float:
        if self.search.time_limit is not None:
            return min(1.0, self.snapshot.seconds / self.search.time_limit)
        done = sum(map(self.snapshot.generation, range(self.search.islands)))
        return done / max(1, self.search.islands * (self.search.generations or 0))

    def _epoch(self) -> int:
        return self.snapshot.epochs // max(1, self.snapshot.islands)

    def _checkpoint(self) -> None:
        began = time.monotonic()
        self.snapshot.prune_finders()
        try:
            self.destination.write_checkpoint()
        except OSError as error:
            if not self._checkpoint_failed:
                self.listener.warn(f"cannot write a checkpoint in {self.destination.folder}: {error.strerror}")
            self._checkpoint_failed = True
        cost = time.monotonic() - began
        self.checkpoint_seconds += cost
        self._checkpoint_due = self.snapshot.seconds + max(CHECKPOINT_SECONDS, cost / CHECKPOINT_SHARE)
