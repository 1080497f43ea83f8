"""Changeovers from parts lists: a changeover is the feeders to be loaded."""

import numpy as np

from decode.instance import Instance, Ints

COMMON = 16
"""A part on more than one list in this many is counted by a dense product, which is then quicker than a sparse one."""
DENSE_PARTS = 2_048
"""At a time, to keep the dense matrix small."""


def feeder_setups(parts_lists: Ints, kinds: int, change: int, feeder: int) -> Ints:
    """[previous kind, next kind] -> `change`, plus `feeder` for each part to load, from rows of (kind, part).

    The last row is for an empty line. The same list again takes nothing; a kind with no list has no parts.
    """
    shared = _shared_parts(parts_lists, kinds)
    sizes = shared.diagonal()
    same = (shared == sizes) & (shared == sizes[:, None]) & (sizes > 0) | np.eye(kinds, dtype=bool)
    return np.vstack([np.where(same, 0, change + feeder * (sizes - shared)), change + feeder * sizes])


def _shared_parts(parts_lists: Ints, kinds: int) -> Ints:
    from scipy import sparse  # a fifth of a second, which only these books should pay

    kind, part = parts_lists.T
    has = sparse.csc_array((np.ones(len(kind), np.float32), (kind, part)), (kinds, part.max(initial=0) + 1))
    has.data[:] = 1  # a part listed twice is still one feeder
    is_common = np.diff(has.indptr) * COMMON > kinds
    rare, common = has[:, ~is_common], has[:, is_common]
    shared = (rare @ rare.T).toarray()
    for first in range(0, common.shape[1], DENSE_PARTS):
        dense = common[:, first : first + DENSE_PARTS].toarray()
        shared += dense @ dense.T
    return shared.astype(np.int64)


class PartsLists:
    def __init__(self, instance: Instance) -> None:
        kind, part = instance.parts_lists[np.argsort(instance.parts_lists[:, 0], kind="stable")].T
        self._names = instance.parts
        self._lists = np.split(part, np.searchsorted(kind, np.arange(1, len(instance.kinds) + 1)))

    def to_load(self, previous_kind: int, kind: int) -> list[str]:
        """The parts that `kind` needs and the previous kind did not have."""
        return [self._names[part] for part in np.setdiff1d(self._lists[kind], self._lists[previous_kind]).tolist()]
