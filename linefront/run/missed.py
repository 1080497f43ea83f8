"""How a run ends when no plan that it found keeps every fixed start and latest end."""

from pathlib import Path

from island.archipelago.errors import RunError
from linefront.run.result import Result

MAX_LISTED = 30


class MissedLimits(RunError):
    """`result` holds the nearest plan."""

    def __init__(self, result: Result, folder: Path | None) -> None:
        super().__init__(result, folder)
        self.result, self.folder = result, folder

    def __str__(self) -> str:
        missed = self.result.missed_limits
        saved = f", saved in {self.folder}," if self.folder else ""
        lines = [
            f"no plan was found that keeps every hard limit. The nearest{saved} misses these:",
            *missed[:MAX_LISTED],
        ]
        if len(missed) > MAX_LISTED:
            lines.append(f"... and {len(missed) - MAX_LISTED} more")
        return "\n".join([*lines, "Relax a limit, add capacity, or search for longer."])
