"""Column generation: the master proposes prices, pricing answers with routes, and every answer gives a bound.

Pay each job a reward for being done, and charge tolls for what conflicts. No plan costs less than all the rewards, less
the tolls that the limits allow, plus each line's cheapest route. That holds for any prices, however they were found.
"""

import math
from collections.abc import Iterable
from itertools import compress

import numpy as np

from decode.instance import NONE
from linefront.bounding.budget import Budget
from linefront.bounding.conflicts import MAX_TERMS, MOMENTS, broken
from linefront.bounding.master import Master
from linefront.bounding.memory import Memory
from linefront.bounding.plant import Plant, Route
from linefront.bounding.pricing import END, Floats, Prices, cheapest_route, new_scratch

TOLERANCE = 1e-6
"""In the master's costs, whose unit is a usual job being late by its own length."""
ROUNDING = 1e-9
"""The share of the sums behind a bound that is taken off it, for floating point."""
NEARLY = 0.02
"""The relaxation is tightened when the bound is within this share of the master's cost."""
COLUMNS_A_ROW = 3
MAX_ROWS = 1_000


class Relaxation:
    """Bounds the tardiness. If not `weighted` nothing is ever late, so a bound above 0 shows that no plan fits.

    The rows of the master are the jobs, the groups of lines, and the conflicts that have come up.
    """

    def __init__(self, plant: Plant, routes: Iterable[Route], weighted: bool) -> None:
        self._plant, self._weighted, self._routes = plant, weighted, list(routes)
        self._unit = float(plant.least_busy.mean() * (plant.weight.mean() * weighted or 1))
        self._memory, self._rows = Memory(), plant.conflicts.only(np.empty(0, np.int64))
        self._first_conflict = plant.size + len(plant.lines)
        self._centre = np.append(plant.least_busy / self._unit * (not weighted), np.zeros(len(plant.lines)))
        """The prices of the best bound. The master's own swing too widely to be tried as they are."""
        self._smoothing = 0.5

    def aim(self, horizon: int, is_cap: bool) -> None:
        """Start on the plans that end by the horizon, or on all plans. What has been learned is kept."""
        plant = self._plant
        self._networks = plant.networks(horizon, is_cap, self._weighted)
        for network in self._networks:
            network.candidates["weight"] /= self._unit
        self._scratch = new_scratch(self._networks)
        self._moments = np.unique(np.linspace(plant.backlog.opens.min(), horizon, MOMENTS).astype(np.int64))
        self._left_out = plant.left_out(horizon)
        if not self._weighted:
            self._penalty = plant.least_busy / self._unit
        else:
            self._penalty = np.array([route.tardiness for route in self._left_out]) / self._unit
            self._penalty += (is_cap | plant.must_end_by(horizon)) * plant.weight.sum() * horizon / self._unit
        ends = horizon - plant.earliest.tail[plant.backlog.jobs] * is_cap
        self._routes = [route for route in self._routes if (route.times[END] <= ends[route.jobs]).all()]
        self._best = -math.inf
        self._rebuild()

    def raise_bound(self, enough: float, budget: Budget) -> tuple[float, bool]:
        """Work until the bound, in ticks, is above `enough`. Also says if it is final, and not for want of time."""
        self._price(self._centre, budget)
        while self._best * self._unit <= enough:
            if budget.is_spent() or not (solved := self._master.solve(budget.left())):
                return self._best * self._unit, False
            cost, prices = solved
            gap = cost - max(self._best, 0)
            if gap <= NEARLY * cost + TOLERANCE and self._weighted and self._tighten():
                continue
            if (gap <= TOLERANCE * (1 + cost) or not self._add_routes(prices, budget)) and (
                budget.is_spent() or not self._tighten()
            ):
                return self._best * self._unit, not budget.is_spent()
        return self._best * self._unit, True

    def _add_routes(self, proposed: Floats, budget: Budget) -> bool:
        """Price between the centre and the master's prices, ever nearer those, until routes help the master."""
        goal = proposed if self._weighted else self._scaled(proposed)
        for attempt in range(1, 100):
            centre, share = self._centre, max(0.0, 1 - attempt * (1 - self._smoothing))
            routes, slope = self._price(share * centre + (1 - share) * goal, budget)
            if attempt == 1:  # the rule of Pessoa, Sadykov, Uchoa and Vanderbeck
                rising = slope @ (goal - centre) > 0
                self._smoothing = max(0, self._smoothing - 0.1) if rising else min(0.98, 0.1 + 0.9 * self._smoothing)
            costs, columns = self._columns(routes)
            if (helps := costs + columns @ proposed < -TOLERANCE).any():
                self._make_room(proposed)
                self._master.add(costs[helps], columns[helps])
                self._routes += compress(routes, helps)
                return True
            if not share or budget.is_spent():
                break
        return False

    def _scaled(self, prices: Floats) -> Floats:
        """Where routes cost nothing, only the sign of a bound counts, and the best prices would shrink to nothing."""
        return prices / (prices[: self._plant.size].mean() or 1)

    def _price(self, prices: Floats, budget: Budget) -> tuple[list[Route], Floats]:
        """Take the bound that these prices give. Returns the routes that beat the master's, and the bound's slope."""
        plant, master, rows, size = self._plant, self._master, self._rows, self._plant.size
        prices = prices.copy()
        prices[size : self._first_conflict] = 0
        known = master.costs + master.columns @ prices
        groups = np.array([NONE] * size + [route.group for route in self._routes])
        paid = np.flatnonzero(tolls := prices[self._first_conflict + rows.row] * rows.quantity)
        terms = prices[:size], np.searchsorted(rows.job[paid], np.arange(size + 1)), rows.event[paid], tolls[paid]
        left_out = (known[:size] < 0) * float(self._weighted)
        bound = float(known[:size] @ left_out - prices @ master.limits)
        magnitude = float(prices @ np.abs(master.limits))
        slope = left_out @ master.columns[:size] - master.limits
        routes: list[Route] = []
        for group, (network, count) in enumerate(zip(self._networks, plant.line_counts, strict=True)):
            if budget.is_spent():
                return routes, slope
            own = np.where(groups == group, known, 0)
            ceiling = own.min() - TOLERANCE / 100
            least, labels = cheapest_route(network, Prices(*terms, self._times[group, paid]), self._scratch, ceiling)
            bound, magnitude = bound + int(count) * least, magnitude - int(count) * least
            if len(labels):
                routes.append(plant.route(group, network, labels))
                slope += count * self._column(routes[-1])
            elif own.min() < 0:
                slope += count * master.columns[own.argmin()]
        slope[size : self._first_conflict] = 0
        if (bound := bound - ROUNDING * magnitude) > self._best:
            self._best, self._centre = bound, prices
        return routes, slope

    def _tighten(self) -> bool:
        """Forbid the cycles and conflicts of the master's mix. False if there are none, or there is no room."""
        shares = self._master.shares()
        mixed = shares > TOLERANCE
        routes = list(compress(self._left_out + self._routes, mixed))
        jobs, times = np.concatenate([each.jobs for each in routes]), np.hstack([each.times for each in routes])
        visits = np.repeat(shares[mixed], [len(route.jobs) for route in routes])
        new = broken(self._plant.conflicts, self._moments, jobs, times, visits)
        if len(self._rows.limit) > MAX_ROWS or len(self._rows.job) > MAX_TERMS:
            new = new.only(np.empty(0, np.int64))
        if not self._memory.forbid_cycles(routes) and not len(new.limit):
            return False
        self._rows = self._rows.plus(new)
        self._centre = np.append(self._centre, np.zeros(len(new.limit)))
        self._routes = list(filter(self._memory.allows, self._routes))
        self._rebuild()
        return True

    def _rebuild(self) -> None:
        plant = self._plant
        for group, network in enumerate(self._networks):
            self._memory.write(group, network)
        self._times = plant.worked(np.arange(len(plant.lines))[:, None], self._rows.time)
        limits = np.concatenate([-np.ones(plant.size), plant.line_counts, self._rows.limit], dtype=float)
        self._room = COLUMNS_A_ROW * len(limits)
        self._routes = self._routes[-self._room :]
        self._master = Master(limits, plant.size + self._room + len(plant.lines))
        self._master.add(self._penalty, self._columns(self._left_out)[1])
        self._master.add(*self._columns(self._routes))

    def _make_room(self, prices: Floats) -> None:
        """If the master is full, drop the routes that are furthest from being used."""
        if len(self._routes) > self._room:
            size = self._plant.size
            reduced = (self._master.costs + self._master.columns @ prices)[size:]
            reduced[self._master.shares()[size:] > 0] = -np.inf
            kept = reduced.argsort().argsort() < self._room * 2 // 3
            self._master.keep(np.append(np.ones(size, bool), kept))
            self._routes = list(compress(self._routes, kept))

    def _columns(self, routes: list[Route]) -> tuple[Floats, Floats]:
        costs = np.array([route.tardiness for route in routes]) * self._weighted / self._unit
        return costs, np.array([self._column(route) for route in routes]).reshape(-1, len(self._master.limits))

    def _column(self, route: Route) -> Floats:
        column = -np.bincount(route.jobs, minlength=self._first_conflict)
        if route.group != NONE:
            column[self._plant.size + route.group] = 1
        return np.append(column, self._rows.sums(route.jobs, route.times))
