"""The front by epsilon constraints: minimise one objective under a cap on the other, keeping what each solve proves."""

import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise

from ortools.sat.python import cp_model

from decode.schedule import Schedule
from linefront.exact.model import Model

MAKESPAN, TARDINESS = 0, 1
ANY = math.inf
FIRST_SHARE = 0.25
"""Of the time left, for one solve: a hard point must not starve the rest of the front."""
SHORTEST_SOLVE = 1.0


class Sweep:
    def __init__(
        self,
        model: Model,
        starts: Iterable[Schedule],
        bounds: tuple[int, int],
        workers: int,
        seed: int,
        tidy: Callable[[Schedule], Schedule] = lambda schedule: schedule,
    ) -> None:
        self._model, self._workers, self._seed, self._tidy = model, workers, seed, tidy
        self.share = FIRST_SHARE
        self._empty = [(bounds[MAKESPAN] - 1, ANY), (ANY, bounds[TARDINESS] - 1)]
        """Corners such that no schedule is within both the makespan and the tardiness."""
        self.front: list[Schedule] = []
        self.solves = 0
        for schedule in starts:
            self._offer(schedule)

    def run(self, seconds: float, interrupted: Callable[[], bool] = lambda: False) -> None:
        """Until the front is proved complete or the time is up."""
        self._deadline, self._interrupted = time.monotonic() + seconds, interrupted
        while not self.complete and self._time_left():
            self._minimise(MAKESPAN, ANY)
            self._minimise(TARDINESS, ANY)
            point = self._minimise(TARDINESS, self.front[0].makespan)
            while point is not self.front[-1]:
                point = self._minimise(TARDINESS, self._minimise(MAKESPAN, point.tardiness - 1).makespan)

    def replace(self, improved: Callable[[Schedule], Schedule]) -> None:
        """Put in each schedule's place one that is as good in both objectives."""
        front, self.front = self.front, []
        for schedule in front:
            self._offer(improved(schedule))

    @property
    def complete(self) -> bool:
        """Whether the front has every optimal point and no other."""
        steps = [(-ANY, ANY), *map(_point, self.front), (ANY, -ANY)]
        return all(self._is_empty(right[MAKESPAN] - 1, left[TARDINESS] - 1) for left, right in pairwise(steps))

    @property
    def proved(self) -> list[bool]:
        """For each point, whether it is certain that no schedule dominates it."""
        return [self._is_empty(c - 1, t) and self._is_empty(c, t - 1) for c, t in map(_point, self.front)]

    @property
    def bounds(self) -> tuple[int, int]:
        return (
            int(max(c for c, t in self._empty if t == ANY)) + 1,
            int(max(t for c, t in self._empty if c == ANY)) + 1,
        )

    def new_solver(self) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = self._workers
        # Probing a circuit's many literals can take the whole of a solve's time before the search begins.
        solver.parameters.cp_model_probing_level = 0
        return solver

    def _minimise(self, objective: int, cap: float) -> Schedule:
        """The best schedule known for one objective with the other at most `cap`, after trying to better it."""

        def best() -> Schedule:
            return min((s for s in self.front if _point(s)[1 - objective] <= cap), key=lambda s: _point(s)[objective])

        def below(value: float) -> tuple[float, float]:
            return (value - 1, cap) if objective == MAKESPAN else (cap, value - 1)

        if not self._is_empty(*below(_point(best())[objective])) and self._time_left():
            self._empty.append(below(self._solve(objective, cap, best())))
        return best()

    def _solve(self, objective: int, cap: float, start: Schedule) -> int:
        """Offers every schedule that CP-SAT finds, and returns the lower bound that it proves."""
        cp, variables = self._model.cp.clone(), (self._model.makespan, self._model.tardiness)
        cp.minimize(variables[objective])
        for variable, least in zip(variables, self.bounds, strict=True):
            cp.add(variable >= least)
        if cap != ANY:
            cp.add(variables[1 - objective] <= int(cap))
        self._model.hint(cp, start)

        solver, left = self.new_solver(), self._time_left()
        solver.parameters.max_time_in_seconds = min(left, max(SHORTEST_SOLVE, left * self.share))
        solver.parameters.random_seed = (self._seed + self.solves) % 2**31
        solver.parameters.catch_sigint_signal = False
        self.solves += 1
        collector = _Collector(self._model)
        with ThreadPoolExecutor(1) as thread:  # leaves this one free to hear Ctrl-C
            solving = thread.submit(solver.solve, cp, collector)
            while wait([solving], timeout=0.1).not_done:
                if self._interrupted():
                    solver.stop_search()
        status = solving.result()
        for schedule in collector.found:
            self._offer(schedule)
        if status == cp_model.UNKNOWN:  # not even presolved
            self.share *= 2
            return 0
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise RuntimeError(f"CP-SAT calls a feasible model {solver.status_name(status)}: {cp.validate()}")
        return math.floor(solver.best_objective_bound)

    def _time_left(self) -> float:
        return 0.0 if self._interrupted() else max(0.0, self._deadline - time.monotonic())

    def _offer(self, schedule: Schedule) -> None:
        schedule = self._tidy(schedule)
        if not any(covers(known, schedule) for known in self.front):
            self.front = sorted([schedule, *(s for s in self.front if not covers(schedule, s))], key=_point)

    def _is_empty(self, makespan: float, tardiness: float) -> bool:
        return any(makespan <= c and tardiness <= t for c, t in self._empty)


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self.found: list[Schedule] = []

    def on_solution_callback(self) -> None:
        self.found.append(self._model.schedule(self))


def _point(schedule: Schedule) -> tuple[int, int]:
    return schedule.makespan, schedule.tardiness


def covers(a: Schedule, b: Schedule) -> bool:
    return a.makespan <= b.makespan and a.tardiness <= b.tardiness
