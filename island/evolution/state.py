"""All that an island carries from one epoch to the next, and its form as plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from island.evolution.improvers.protocol import Improver
from island.evolution.improvers.registry import IMPROVERS
from island.evolution.sharing import Account
from operators.population import Population

Arrays = Mapping[str, NDArray]


@dataclass(frozen=True, eq=False)
class IslandState:
    population: Population
    archive: Population
    """The best front this island has seen, by rising makespan."""
    entropy: NDArray[np.uint32]
    """With the generation's number, this seeds each generation's random numbers."""
    generation: int = 0
    evaluations: int = 0
    progress: float = 0.0
    """The share of the budget that was used when its last generation began."""
    improvers: dict[str, Improver] = field(default_factory=dict)
    """Those that have started, by name."""
    accounts: dict[str, Account] = field(default_factory=dict)

    def to_arrays(self) -> dict[str, NDArray]:
        """Each array is named by the path of fields that leads to it, and those names are the checkpoint format."""
        return _flattened(self, "")

    @staticmethod
    def from_arrays(arrays: Arrays) -> "IslandState":
        def stored(group: str, kinds: Mapping[str, type]) -> dict[str, Any]:
            paths = {name: f"{group}_{name}_" for name in kinds}
            return {name: _restored(kinds[name], arrays, path) for name, path in paths.items() if _has(arrays, path)}

        improvers, accounts = stored("improvers", IMPROVERS), stored("accounts", dict.fromkeys(IMPROVERS, Account))
        return _restored(IslandState, arrays, "", improvers=improvers, accounts=accounts)


def _flattened(value: Any, path: str) -> dict[str, NDArray]:
    if is_dataclass(value):
        value = {each.name: getattr(value, each.name) for each in fields(value)}
    if not isinstance(value, dict):
        return {path.removesuffix("_"): np.asarray(value)}
    return {key: array for name, part in value.items() for key, array in _flattened(part, f"{path}{name}_").items()}


def _restored(kind: Any, arrays: Arrays, path: str, **parts: Any) -> Any:
    """A field that is not stored takes its default, so a later release can add one."""
    for each in fields(kind):
        if is_dataclass(each.type):
            parts[each.name] = _restored(each.type, arrays, f"{path}{each.name}_")
        elif (array := arrays.get(path + each.name)) is not None:
            parts[each.name] = array if array.ndim else array.item()
    return kind(**parts)


def _has(arrays: Arrays, path: str) -> bool:
    return any(key.startswith(path) for key in arrays)
