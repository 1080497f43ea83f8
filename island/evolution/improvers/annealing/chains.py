"""Breeding the next annealing chain: its aim on the front, its parent, its temperature and its share of the budget."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from decode.problem import Problem
from island.evolution.breeding import GENERATION_WORK, child_of
from island.evolution.improvers.annealing.caps import capped_chain, may_cap
from island.evolution.improvers.annealing.programme import FIRST_STAGE, STAGES, next_stage
from island.evolution.improvers.protocol import Turn
from operators.annealing.chain import Chain, full_work
from operators.annealing.scaling import PRICES, price_along
from operators.population import Population
from operators.selection import SELECTIONS

FOCUS_PRICES = {"makespan": 0.001, "tardiness": 30.0}
FEW_COOLINGS = 8
"""A budget that holds fewer full coolings than this follows the programme."""
EMPHASIS_PRICE = 0.5
"""Chains with a lower price are after makespan, and get no emphasis."""
HIGHEST_PRICE = 100.0
END_SHARE = 0.15
"""About this share of the chains aims at each end of the front."""
TEMPERATURES = 1.4, 0.6
"""A chain's temperature falls from the first to the second, the later in the run it is born."""
COOLEST = 0.12
"""After the founding, children start at down to this share of that temperature, which keeps them near their parents."""
SPAN, LEAST_SPAN = 0.7, 0.02
"""A chain may take the first share of the budget that is left, and always the second share of the whole."""
SHORT_TURN = 0.05
"""A turn with less than this share of the budget is only a trial."""
LONGEST_SPAN = 0.03
"""Without the programme, no chain takes much more of the whole budget, so that there are enough to cover the front."""
CROSSED_TEMPERATURE = 0.12
"""A crossed child starts this cool, as more heat would melt what it has from its second parent."""
TOURNAMENT_SIZE = 4
"""The first parent is the best of this many for the chain's price."""


def next_chain(turn: Turn, last: Chain, members: int, earlier_members: int) -> Chain:
    """The chain that follows the cold one. `members` islands will anneal it, and `earlier_members` made its parents."""
    problem, options, progress = turn.problem, turn.options, turn.progress
    # This is how many full coolings the whole budget holds, at the pace so far.
    coolings = members * turn.generation * GENERATION_WORK / max(progress, 1e-9) / full_work(problem)
    stage = next_stage(problem, last) if coolings < FEW_COOLINGS and options.focus == "front" else None
    if stage and turn.until - turn.began < SHORT_TURN:
        # A trial is too short for a stage of the programme, which starts again when annealing leads.
        chain = staged_chain(turn, FIRST_STAGE)
    elif stage and progress < STAGES[stage].end - LEAST_SPAN:
        chain = staged_chain(turn, stage)
    else:
        chain = _bred(turn, last, coolings, members / earlier_members)
    if coolings >= FEW_COOLINGS:
        chain = replace(chain, span=min(chain.span, LONGEST_SPAN * options.effort * chain.effort))
    if turn.until < 1:
        chain = replace(chain, span=min(chain.span, max(turn.until - progress, LEAST_SPAN)))
    is_after_lateness = chain.price >= EMPHASIS_PRICE and chain.cap == np.inf
    if is_after_lateness and (coolings < FEW_COOLINGS or progress >= options.founding):
        return replace(chain, lateness=np.zeros(problem.size, np.float16))
    return chain


def staged_chain(turn: Turn, name: str) -> Chain:
    stage = STAGES[name]
    parent = turn.population[[int(costs_at(turn.problem, turn.population, stage.price).argmin())]]
    span = max(stage.end - turn.progress, LEAST_SPAN)
    return Chain(parent, stage.price, stage.temperature, turn.progress, span, stage=name)


def costs_at(problem: Problem, population: Population, price: float) -> NDArray[np.float64]:
    violation, makespan, tardiness = population.scores.T
    return len(problem.lines) * makespan + price / problem.mean_weight * tardiness + 2.0**60 * violation


def _bred(turn: Turn, last: Chain, coolings: float, pace: float) -> Chain:
    """Choose a part of the front and a parent that does well there. Its child is crossed, or else reheated.

    `pace` is the work that the chain will get in a generation, over what its parent got.
    """
    (problem, options, population, archive, rng), progress = turn[:5], turn.progress
    span, is_founding = max(SPAN * (1 - progress), LEAST_SPAN), progress < options.founding
    price = FOCUS_PRICES.get(options.focus) or _price(turn, last, is_founding)
    costs, entrants = costs_at(problem, population, price), rng.integers(len(population), size=TOURNAMENT_SIZE)
    temperature = TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]) ** progress
    # A chain with less time than went into its parent could not rebuild what heat or crossover would tear down.
    time_share = min(span, max(turn.until - progress, LEAST_SPAN)) * max(pace / max(progress, 1e-9), coolings)
    if time_share < 1:
        return Chain(population[[int(costs.argmin())]], price, temperature * math.sqrt(time_share), progress, span)
    first = int(entrants[costs[entrants].argmin()])
    if is_founding:
        return Chain(population[[first]], price, temperature, progress, span)
    if coolings >= FEW_COOLINGS and may_cap(problem, options, archive) and rng.random() < options.capped_share:
        return capped_chain(problem, options, archive, price, temperature, progress, span, rng)
    is_crossed = rng.random() < options.crossover_rate
    mates = SELECTIONS[options.selection](population.scores, 1, rng).tolist() if is_crossed else []
    order, lines, _ = child_of(problem, options, population[[first, *mates]], rng)
    if is_crossed:
        temperature = CROSSED_TEMPERATURE
    elif coolings >= FEW_COOLINGS:
        temperature *= COOLEST ** rng.random()
    return Chain(Population.scored(problem, order[None], lines[None]), price, temperature, progress, span)


def _price(turn: Turn, last: Chain, is_founding: bool) -> float:
    (low, high), front, share = PRICES, turn.archive.objectives, turn.rng.uniform(-END_SHARE, 1 + END_SHARE)
    if is_founding:
        # The halves of the range take turns, as there may be time for only a few chains.
        share = min(share, 1 - share) if last.price**2 > low * high else max(share, 1 - share)
    elif len(front) > 1:
        # Prices reach beyond the front's own slope at its low-tardiness end.
        high = min(max(high, 2 * price_along(turn.problem, front[-3:])), HIGHEST_PRICE)
    return low * (high / low) ** min(max(share, 0), 1)
