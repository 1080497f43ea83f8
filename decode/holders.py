"""Resources packed for the kernels: each job's needs, each resource's holders, and what frozen jobs have reserved."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy import int32, int64, uint8, uint32
from numpy.typing import NDArray

from decode.frozen import Opening, frozen_setup_ends
from decode.instance import RUN, SETUP, Instance, Ints
from decode.limits import MAX_QUANTITY
from decode.needs import Needs, all_needs
from decode.records import Records, record_type

# `quantity` is the least on any of the job's lines. `row` is of `quantities` and `shifts` of that table; 0 is none.
NEED = record_type(
    job=uint32, resource=uint32, quantity=int32, supply=int32, first_holder=uint32, width=uint32,
    first_reserved=uint32, last_reserved=uint32, row=uint32, during=uint8, shifts=uint8,
)  # fmt: skip
HOLDER = record_type(end=int64, quantity=int64)
RESERVATION = record_type(start=int64, end=int64, quantity=int64)


class _Claim(NamedTuple):
    """One job's need of one resource. The times are 0 unless the job is frozen."""

    job: int
    is_free: bool
    taken: int
    returned: int
    least: int
    most: int
    row: int
    during: int


def pack_needs(
    instance: Instance, opening: Opening, shifts: Ints
) -> tuple[Records, Records, Records, NDArray[np.int32]]:
    """The needs that can keep a job waiting, the holders, the reservations, and the quantities by line.

    `shifts` is by resource. A frozen job that takes a resource before any line is free is among the first holders. One
    that takes it later has a reservation, and other jobs may use the resource until then.
    """
    needs, renumbered, opens = all_needs(instance), opening.free.cumsum() - 1, opening.line_free.min()
    packed: list[tuple[int, ...]] = []
    holders: list[tuple[int, int]] = []
    reserved: list[tuple[int, int, int]] = []
    for resource, claims in sorted(_claims(instance, opening, needs).items()):
        supply, smallest = int(instance.supply[resource]), [max(1, claim.least) for claim in claims]
        is_scarce = sum(sorted(claim.most for claim in claims)[-len(instance.lines) :]) > supply
        if not any(claim.is_free for claim in claims) or not (is_scarce or shifts[resource]):
            continue
        width = min(int(np.searchsorted(np.cumsum(sorted(smallest)), supply)) + 1, len(claims))
        first_reserved = len(reserved)
        if is_scarce:
            reserved += _reservations(claim for claim in claims if claim.taken > opens)
        else:  # Only its shifts matter.
            supply, width = 2 * MAX_QUANTITY, 1
        number = packed[-1][1] + 1 if packed else 0
        ranges = len(holders), width, first_reserved, len(reserved)
        packed += [
            (renumbered[job], number, least, supply, *ranges, row, during, shifts[resource])
            for job, is_free, _, _, least, _, row, during in claims
            if is_free
        ]
        ends = (claim.returned if claim.taken <= opens else 0 for claim in claims)
        holders += sorted(zip(ends, smallest, strict=True), reverse=True)[:width]
    quantities = np.vstack([np.zeros(len(instance.lines)), needs.by_line]).astype(int32)
    return np.array(packed, NEED), np.array(holders, HOLDER), np.array(reserved, RESERVATION), quantities


def _claims(instance: Instance, opening: Opening, needs: Needs) -> dict[int, list[_Claim]]:
    """By resource."""
    times = np.zeros((len(instance.jobs), 4), int64)
    times[instance.frozen[:, 0]] = instance.frozen[:, 1:]
    line, setup_start, start, returned = times[needs.job].T
    taken, is_free = np.where(needs.during == RUN, start, setup_start), opening.free[needs.job]
    if instance.during.size:
        returned = np.where(needs.during == SETUP, frozen_setup_ends(instance)[needs.job], returned)
    least, most = np.where(is_free, needs.range_on(instance.run_time > 0), needs.on(line) * (returned > taken))
    columns = needs.resource, needs.job, is_free, taken, returned, least, most, needs.row + 1, needs.during
    claims = defaultdict(list)
    for resource, *claim in np.column_stack(columns)[most > 0].tolist():
        claims[resource].append(_Claim(*claim))
    return claims


def _reservations(claims: Iterable[_Claim]) -> Iterator[tuple[int, int, int]]:
    """The spans in which the claims together hold an unchanging quantity, in order of time."""
    changes = (change for c in claims for change in ((c.taken, c.most), (c.returned, -c.most)))
    held = 0
    for (start, change), (end, _) in pairwise(sorted(changes)):
        held += change
        if held and start < end:
            yield start, end, held
