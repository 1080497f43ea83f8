"""Resources packed for the kernels: each job's needs, and each resource's list of holders."""

import numpy as np
from numpy import int32, int64, uint8, uint32
from numpy.typing import NDArray

from decode.frozen import Opening, frozen_setups
from decode.instance import SETUP, Instance, Ints
from decode.limits import MAX_QUANTITY
from decode.needs import all_needs
from decode.records import Records, record_type

# `quantity` is the least on any of the job's lines. `row` is of `quantities` and `shifts` of that table; 0 is none.
NEED = record_type(
    job=uint32, resource=uint32, quantity=int32, supply=int32, first_holder=uint32, width=uint32,
    row=uint32, during=uint8, shifts=uint8,
)  # fmt: skip
HOLDER = record_type(end=int64, quantity=int64)


def pack_needs(instance: Instance, opening: Opening, shifts: Ints) -> tuple[Records, Records, NDArray[np.int32]]:
    """The needs that can keep a job waiting, the holders, and the quantities by line. `shifts` is by resource."""
    needs, renumbered = all_needs(instance), opening.free.cumsum() - 1
    least, most = needs.range_on(instance.run_time > 0)
    is_free, until = opening.free[needs.job], opening.end[needs.job]
    if instance.during.size or instance.line_needs.size:
        line, setup_end = frozen_setups(instance)
        until = np.where(needs.during == SETUP, setup_end[needs.job], until)
        setup_start = np.zeros_like(setup_end)
        setup_start[instance.frozen[:, 0]] = instance.frozen[:, 2]
        held = needs.on(line[needs.job]) * (until > setup_start[needs.job])
        least, most = np.where(is_free, least, held), np.where(is_free, most, held)
    users: dict[int, list[tuple[int, ...]]] = {}
    columns = needs.job, is_free, until, least, most, needs.row + 1, needs.during
    for resource, *claim in np.column_stack([needs.resource, *columns])[most > 0].tolist():
        users.setdefault(resource, []).append(tuple(claim))

    packed: list[tuple[int, ...]] = []
    holders: list[tuple[int, int]] = []
    for resource, claims in sorted(users.items()):
        _, any_free, ends, smallest, largest, _, _ = zip(*claims, strict=True)
        supply, smallest = int(instance.supply[resource]), tuple(max(1, quantity) for quantity in smallest)
        is_scarce = sum(sorted(largest)[-len(instance.lines) :]) > supply
        if not any(any_free) or not (is_scarce or shifts[resource]):
            continue
        width = min(int(np.searchsorted(np.cumsum(sorted(smallest)), supply)) + 1, len(claims))
        if not is_scarce:  # only its shifts matter
            supply, width = 2 * MAX_QUANTITY, 1
        number = packed[-1][1] + 1 if packed else 0
        packed += [
            (renumbered[job], number, quantity, supply, len(holders), width, row, during, shifts[resource])
            for job, free, _, quantity, _, row, during in claims
            if free
        ]
        holders += sorted(zip(ends, smallest, strict=True), reverse=True)[:width]
    quantities = np.vstack([np.zeros(len(instance.lines)), needs.by_line]).astype(int32)
    return np.array(packed, NEED), np.array(holders, HOLDER), quantities
