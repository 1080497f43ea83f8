"""Making offspring: a whole brood for plain NSGA-II, or the one child that the next annealing chain starts from."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from decode.instance import Ints
from decode.problem import Genes, Problem
from island.evolution.caps import capped_chain, may_cap
from island.evolution.parameters import SearchOptions
from island.evolution.programme import QUENCH, Stage, next_stage
from island.evolution.state import IslandState
from operators.annealing.chain import Chain, full_work, round_work
from operators.annealing.menu import share_with_kin
from operators.annealing.scaling import PRICES, price_along
from operators.crossover import CROSSOVERS
from operators.mutation import swap
from operators.partition_crossover import partition_crossover
from operators.population import Population
from operators.selection import SELECTIONS

GENERATION_WORK = 300_000
ROUND_OVERHEAD = 5_000
"""What starting a round of annealing costs, in units of work."""
FOCUS_PRICES = {"makespan": 0.001, "tardiness": 30.0}
FEW_COOLINGS = 8
"""A budget with fewer follows a programme."""
EMPHASIS_PRICE = 0.5
"""Chains with a lower price are after makespan, and get no emphasis."""
HIGHEST_PRICE = 100.0
END_SHARE = 0.15
"""About this share of the chains aims at each end of the front."""
TEMPERATURES = 1.4, 0.6
"""Of chains born at the start of a run and at its end."""
COOLEST = 0.12
"""After the founding, children start at down to this share of that temperature, which keeps them near their parents."""
SPAN, LEAST_SPAN = 0.7, 0.02
"""A chain may take this share of the budget that is left."""
LONGEST_SPAN = 0.03
"""Without a programme, no chain takes much more of the whole budget, so that there are enough to cover the front."""
POLISH = 0.12
"""The temperature of a crossed child. More would melt what it has from its second parent."""
SPARED_RUNS = 0.7
"""Crossover cuts through runs of a product type, so books made of runs get this much less of it."""
TOURNAMENT_SIZE = 4
"""The first parent is the best of this many for the chain's price."""


def generation_work(problem: Problem) -> int:
    """A generation of annealing is as many whole rounds as fit in GENERATION_WORK, and at least one."""
    return max(1, GENERATION_WORK // (round_work(problem) + ROUND_OVERHEAD)) * round_work(problem)


def brood(
    problem: Problem, options: SearchOptions, population: Population, couples: Ints, rng: np.random.Generator
) -> tuple[Population, int]:
    """A child for each couple of rows, and the evaluations spent."""
    orders, lines = population.orders[couples[:, 0]], population.lines[couples[:, 0]]
    evaluations = len(couples)
    for child, couple in enumerate(couples):
        parents = population[couple if rng.random() < options.crossover_rate else couple[:1]]
        orders[child], lines[child], spent = _child(problem, options, parents, rng)
        evaluations += spent
    return Population.scored(problem, orders, lines), evaluations


def first_chain(problem: Problem, population: Population) -> Chain:
    return _staged(problem, population, QUENCH, 0.0)


def next_chain(
    problem: Problem, options: SearchOptions, state: IslandState,
    progress: float, rng: np.random.Generator, hands: int = 1,
) -> Chain:  # fmt: skip
    """The chain that follows the state's cold one, for `hands` islands to anneal together."""
    # How many full coolings the whole budget holds, at the pace so far.
    coolings = hands * state.generation * GENERATION_WORK / max(progress, 1e-9) / full_work(problem)
    stage = next_stage(problem, state.chain) if coolings < FEW_COOLINGS and options.focus == "front" else None
    if stage and progress < stage.end - LEAST_SPAN:
        chain = _staged(problem, state.population, stage, progress)
    else:
        chain = _bred(problem, options, state, progress, rng, coolings, hands / state.hands)
    if coolings >= FEW_COOLINGS:
        chain = replace(chain, span=min(chain.span, LONGEST_SPAN * options.effort * chain.effort))
    is_after_lateness = chain.price >= EMPHASIS_PRICE and chain.cap == np.inf
    if is_after_lateness and (coolings < FEW_COOLINGS or progress >= options.founding):
        return replace(chain, lateness=np.zeros(problem.size, np.float16))
    return chain


def _staged(problem: Problem, population: Population, stage: Stage, progress: float) -> Chain:
    parent = population[[int(_costs(problem, population, stage.price).argmin())]]
    return Chain(parent, stage.price, stage.temperature, progress, stage.end - progress)


def _bred(
    problem: Problem, options: SearchOptions, state: IslandState,
    progress: float, rng: np.random.Generator, coolings: float, pace: float = 1.0,
) -> Chain:  # fmt: skip
    """Choose a part of the front and a parent that does well there. Its child is crossed, or else reheated.

    `pace` is the work that the chain will get in a generation, over what its parent got.
    """
    population, span = state.population, max(SPAN * (1 - progress), LEAST_SPAN)
    is_founding = progress < options.founding
    price = FOCUS_PRICES.get(options.focus) or _price(problem, state, is_founding, rng)
    costs, entrants = _costs(problem, population, price), rng.integers(len(population), size=TOURNAMENT_SIZE)
    temperature = TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]) ** progress
    # A chain with less time than went into its parent could not rebuild what heat or crossover would tear down.
    time_share = span * max(pace / max(progress, 1e-9), coolings)
    if time_share < 1:
        return Chain(population[[int(costs.argmin())]], price, temperature * math.sqrt(time_share), progress, span)
    first = int(entrants[costs[entrants].argmin()])
    if is_founding:
        return Chain(population[[first]], price, temperature, progress, span)
    if coolings >= FEW_COOLINGS and may_cap(problem, options, state.archive) and rng.random() < options.capped_share:
        return capped_chain(problem, options, state.archive, price, temperature, progress, span, rng)
    is_crossed = rng.random() < options.crossover_rate * (1 - SPARED_RUNS * share_with_kin(problem))
    mates = SELECTIONS[options.selection](population.scores, 1, rng).tolist() if is_crossed else []
    order, lines, _ = _child(problem, options, population[[first, *mates]], rng)
    if is_crossed:
        temperature = POLISH
    elif coolings >= FEW_COOLINGS:
        temperature *= COOLEST ** rng.random()
    return Chain(Population.scored(problem, order[None], lines[None]), price, temperature, progress, span)


def partition_children(problem: Problem, population: Population, chain: Chain, rng: np.random.Generator) -> Population:
    """What a cold child makes with the best individual at its price, and with the one most like it."""
    costs = partial(_costs, problem, price=chain.price)
    ranked = population[costs(population).argsort(kind="stable")]
    nearest = int((ranked.lines != chain.genome.lines).sum(axis=1).argmin())
    couples = (Population.joined([ranked[[row]], chain.genome]) for row in sorted({0, nearest}))
    return Population.joined(partition_crossover(problem, couple, costs, rng) for couple in couples)


def _child(
    problem: Problem, options: SearchOptions, parents: Population, rng: np.random.Generator
) -> tuple[Genes, Genes, int]:
    """The order and lines of a child of one or two parents, and the evaluations spent."""
    order, lines, spent = parents.orders[0], parents.lines[0], 0
    if len(parents) > 1:
        order, lines, spent = CROSSOVERS[options.crossover](problem, parents, rng)
    if rng.random() < options.mutation_rate:
        order, lines = swap(problem, order, lines, rng)
    return order, lines, spent


def _price(problem: Problem, state: IslandState, is_founding: bool, rng: np.random.Generator) -> float:
    (low, high), front, share = PRICES, state.archive.objectives, rng.uniform(-END_SHARE, 1 + END_SHARE)
    if is_founding:
        # The halves of the range take turns, as there may be time for only a few chains.
        share = min(share, 1 - share) if state.chain.price**2 > low * high else max(share, 1 - share)
    elif len(front) > 1:
        # Reach beyond the front's own slope at its low-tardiness end.
        high = min(max(high, 2 * price_along(problem, front[-3:])), HIGHEST_PRICE)
    return low * (high / low) ** min(max(share, 0), 1)


def _costs(problem: Problem, population: Population, price: float) -> np.ndarray:
    violation, makespan, tardiness = population.scores.T
    return len(problem.lines) * makespan + price / problem.mean_weight * tardiness + 2.0**60 * violation
