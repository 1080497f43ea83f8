"""The way out for every result: past the checker, and into its folder with the reports if it has one."""

from pathlib import Path

from decode.instance import InputError
from island.archipelago import checkpoint
from linefront import storage
from linefront.model.result import ResultData
from linefront.report import write_reports


def save(result: ResultData, folder: Path | None, keep_checkpoint: bool = False) -> None:
    if folder is None:
        storage.check(result)
    elif result.run.get("stopped_by") == "interrupted":  # whoever sent the signal may not wait for the reports
        storage.save(result, folder, keep_checkpoint=keep_checkpoint)
        write_reports(result, folder)
    else:
        storage.save(result, folder, write_reports, keep_checkpoint)


def has_checkpoint_in(result: ResultData, folder: Path) -> bool:
    """Whether the folder's checkpoint is the one that the result's own run ended on."""
    try:
        snapshot, notes = checkpoint.read(folder / storage.CHECKPOINT)
    except InputError:
        return False
    return (notes["id"], snapshot.evaluations) == (result.run.get("id"), result.run.get("evaluations"))
