"""The result that users hold: its values, and the ways to save and show them."""

from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path

from linefront import storage
from linefront.model.result import ResultData


@dataclass(frozen=True, eq=False, repr=False)
class Result(ResultData):
    """A front of schedules, with what is needed to judge them. In a notebook it shows as a plot and a table."""

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the result folder, as the command line does.

        Args:
            folder: Made if it does not exist.
            overwrite: Replace a result or an unfinished run in it, along with that run's checkpoint.
        """
        from linefront.run import saving  # numba and the reports are slow to import, and `load` needs neither

        storage.claim(Path(folder), overwrite)
        saving.save(self, Path(folder), keep_checkpoint=saving.has_checkpoint_in(self, Path(folder)))

    def _repr_html_(self) -> str:
        from linefront.report.notebook import front_view  # likewise matplotlib

        return front_view(self)


def load(folder: str | PathLike[str]) -> Result:
    """Read a saved result back. It needs no order book, and edits to the CSV files have no bearing on it.

    Args:
        folder: Written by `solve`, `replan`, `solve_exact` or `Result.save`, or a study's trial.
    """
    data = storage.load(Path(folder))
    return Result(**{field.name: getattr(data, field.name) for field in fields(data)})
