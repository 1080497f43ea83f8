"""A round of annealing: load a genome, scale the energy to it, exchange and rebuild, and read the genome back."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from decode.instance import Ints
from decode.problem import Genes, Problem
from decode.records import Records
from operators.annealing.culprits import culprits
from operators.annealing.line_copies import LineCopies, new_line_copies
from operators.annealing.loading import load
from operators.annealing.menu import MOVE, fit_despite_waiting, fit_for_rebuilds, menu_for
from operators.annealing.metropolis import metropolis
from operators.annealing.options import AnnealingOptions
from operators.annealing.places import new_neighbours
from operators.annealing.random_state import new_random_state
from operators.annealing.rebuilding import rebuild
from operators.annealing.scaling import Survey, energy_for
from operators.annealing.state import new_state
from operators.annealing.time_slices import STRIDE, price_tails, time_slices, uses_time_slices
from operators.archive import UNUSED, archived, new_archive
from operators.ordering import in_time_order
from operators.population import Population
from operators.routes import with_operation_dues

MOST_SLOTS = 1_000_000
"""The copies of the lines hold no more jobs than this, lest one very long line among many take gigabytes."""
EXCHANGE_HEAT = 0.45
"""Exchanges alone do best at this share of the temperature of rebuilds."""
CAPPED_APART_SHARE = 0.75
"""Under a cap this share of the rebuilds moves sides one by one, as it takes small pieces to fill the lines."""
ROUTED_REBUILDS = 0.3
"""With operation due times, rebuilds keep this much of their share. They do not see what a move does downstream."""
ROUTED_HEAT, ROUTED_JOBS = 2.4, 500
"""With operation due times chains run this much hotter, and beyond this many jobs less so, as they cool too fast."""


class Annealer:
    """Scratch space for a few rounds of annealing, and what they have found."""

    def __init__(self, problem: Problem, known: Ints, rng: np.random.Generator, options: AnnealingOptions) -> None:
        self.problem, self.state, self.evaluations = problem, new_state(problem), 0
        self._archive, self.options = new_archive(problem, known), options
        self._random_state = new_random_state(rng)
        self._view, self.routed = problem, with_operation_dues(problem)
        self._menu, self._rebuild_share = np.zeros(0, MOVE), 0.0

    def archived(self) -> Population:
        """Schedules passed through that none of the `known` points is as good as."""
        return self._truly_scored(archived(self._archive))

    def load(
        self, start: Population, price: float, temperature: float,
        view: Problem | None = None, is_open: NDArray[np.bool_] | None = None, cap: float = np.inf,
    ) -> None:  # fmt: skip
        """Take up the first genome of `start`, and aim at the due times and weights of `view`.

        Moves keep to the open lines.
        """
        problem, lines = self.problem, start.lines[0].copy()
        self._view = problem if view is None else view
        by_start = in_time_order(problem, start.orders[0], lines)
        busy, waits = load(self._view, self.state, by_start, lines, True)
        late_weight = int((problem if self._view is problem else self.routed).jobs["weight"][self.late_jobs()].sum())
        self.survey = Survey(self._line_ends().tolist(), busy, late_weight, min(1.0, waits / busy))
        if not len(self._menu):
            self._menu = menu_for(problem, self.survey.waiting, self.options.skip_moves)
        temperature *= self._share_out_work(is_routed=view is not None and self.routed is not problem)
        is_open = np.ones(len(problem.lines), bool) if is_open is None else is_open
        self.by_start = by_start[is_open[lines[by_start]]]
        self._energy_for = partial(energy_for, problem, self.options, price=price, temperature=temperature, cap=cap)
        self._energy = self._energy_for(self.survey)
        self._neighbours = new_neighbours(problem, self.by_start, is_open)
        depth = 3 * STRIDE if uses_time_slices(problem) else 2 * int(np.bincount(lines).max()) + 8
        depth = min(depth, MOST_SLOTS // len(problem.lines))
        self._copies = new_line_copies(problem, depth, CAPPED_APART_SHARE if cap < np.inf else self.options.apart_share)
        self._score = tuple(start.scores[0])

    def run_round(self, work: int) -> None:
        """Try `work` units of moves on all jobs. While hard limits are missed, half of it goes to the culprits."""
        if len(suspects := culprits(self._view, self.state, self.by_start)):
            work //= 2
            self.run(suspects, work)
        self.run(self.by_start, work)

    def run(self, sweep: Genes, work: int) -> None:
        """Try `work` units of moves on the jobs of `sweep`, which are on open lines and in order of time."""
        rebuilding = int(self._rebuild_share * work)
        self._loop(metropolis, self._menu, sweep, work - rebuilding)
        if rebuilding and uses_time_slices(self.problem):
            whole = self._neighbours, self._energy
            self._rebuild_by_time_slices(sweep, rebuilding)
            self._neighbours, self._energy = whole
        else:
            self._loop(rebuild, self._copies, sweep, rebuilding)

    def _share_out_work(self, is_routed: bool) -> float:
        """Set the share of rebuilds that suits the plan in hand, and return the factor that suits its temperature."""
        problem, share, heat = self.problem, self.options.rebuild_share, 1.0
        if is_routed:
            share, heat = share * ROUTED_REBUILDS, ROUTED_HEAT * min(1, ROUTED_JOBS / problem.size) ** 0.25
        if "rebuild" in self.options.skip_moves:
            return heat
        fit = fit_for_rebuilds(problem, self.state)
        if not len(self._menu):
            self._rebuild_share = 1.0
        elif problem.jobs["line_count"].max() > 1:
            self._rebuild_share = share * min(fit, fit_despite_waiting(self.survey.waiting))
        else:  # A rebuild's strength is in choosing lines anew.
            return heat
        return heat * max(fit**0.5, EXCHANGE_HEAT)

    def _rebuild_by_time_slices(self, sweep: Genes, work: int) -> None:
        problem, is_open, job_time = self._view, self._neighbours.is_open, self.survey.busy / self.problem.size
        lines, is_swept = self.state.nodes["line"].astype(np.int32), np.isin(np.arange(problem.size), sweep)
        for index, time_slice in enumerate(time_slices(problem, self.state)):
            load(problem, self.state, time_slice.added, lines, index == 0)
            ends, has_tails = self._line_ends(), bool(time_slice.tails.any())
            jobs = time_slice.jobs[is_open[lines[time_slice.jobs]]]
            self._neighbours = new_neighbours(problem, jobs, is_open)._replace(has_tails=has_tails)
            self._energy = self._energy_for(self.survey._replace(line_ends=(ends + time_slice.tails).tolist()))
            price_tails(self._energy, time_slice, ends, job_time)
            # A plan that is loaded in part has no objectives to offer to the archive.
            self.state.tally["next_offer"] = UNUSED if has_tails else 0
            jobs = jobs[is_swept[jobs]]
            self._loop(rebuild, self._copies, jobs, work * len(jobs) // (2 * len(sweep) or 1))
        self._score = tuple(Population.scored(problem, *self._genes()).scores[0])

    def _line_ends(self) -> Ints:
        return self.state.nodes["ready"][self.problem.size :]

    def _genes(self) -> tuple[Genes, Genes]:
        jobs = self.state.nodes[None, : self.problem.size]
        return jobs["key"].argsort(kind="stable").astype(np.int32), jobs["line"].astype(np.int32)

    def _loop(self, kernel: Callable[..., Any], moves: Records | LineCopies, sweep: Genes, work: int) -> None:
        if len(sweep) and work:
            evaluations, self._score = kernel(
                self._view, self.state, self._neighbours, self._archive, moves,
                sweep, self._energy, work, self._random_state,
            )  # fmt: skip
            self.evaluations += evaluations

    def genome(self) -> Population:
        return self._truly_scored(Population(*self._genes(), np.array([self._score])))

    @property
    def pressures(self) -> NDArray[np.float64]:
        """[line] -> its pressure, which the caller may change."""
        return self._energy.lines["pressure"]

    def late_jobs(self) -> NDArray[np.bool_]:
        return self.state.nodes["tardiness"][: self.problem.size] > 0

    def _truly_scored(self, found: Population) -> Population:
        return found if self._view is self.problem else Population.scored(self.problem, found.orders, found.lines)
