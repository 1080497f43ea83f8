"""Proposing an exchange: pick up a stretch at one job, find a partner, and take a stretch there in return."""

from decode.jit import inlined
from decode.problem import Problem
from decode.records import Record
from operators.annealing.exchange import Stretch
from operators.annealing.places import PAST_RIVAL, Neighbours, find_partner
from operators.annealing.random_state import RandomState
from operators.annealing.state import State
from operators.annealing.stretches import FITTING_BLOCK, fitting_block, stretch_at


@inlined
def propose(
    problem: Problem, state: State, neighbours: Neighbours, move: Record, job: int, rng: RandomState
) -> tuple[bool, Stretch, Stretch, float]:
    """Whether there is such a move for the job, its two stretches, and the key it wants for the job or 0."""
    nodes = state.nodes
    one = stretch_at(problem, state, move.shape, job, rng)
    if move.place == PAST_RIVAL and problem.jobs[job].first_need == problem.jobs[job].last_need:
        return False, one, one, 0.0
    partner, key = find_partner(problem, state, neighbours, move.place, one, job, rng)
    if partner >= problem.size:
        other = Stretch(partner, partner)
    elif move.partner_shape == FITTING_BLOCK:
        other = fitting_block(problem, state, partner, job, rng) if partner != job else one
    else:
        other = stretch_at(problem, state, move.partner_shape, partner, rng)
    if nodes[job].line != nodes[partner].line:
        return True, one, other, key
    if nodes[one.last].key > nodes[other.before].key:
        one, other = other, one
    changes_nothing = one.last == other.before and (one.before == one.last or other.before == other.last)
    return nodes[one.last].key <= nodes[other.before].key and not changes_nothing, one, other, key
