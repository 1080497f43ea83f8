"""Two benchmark formats, told by their content: Vallada and Ruiz's, and Cicirello's wtsds."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from decode.instance import InputError, Instance, Ints
from decode.limits import MAX_KINDS, MAX_LINES
from linefront.books.reading.cells.names import quoted
from linefront.books.reading.files.encoding import decode
from linefront.books.reading.files.opening import first_bytes, refusing

_VALLADA = re.compile(r"\s*\d+[ \t]+\d+[ \t]+\d+\s+\d+\s+0[ \t]+\d")
_WTSDS = re.compile(r"^\s*(Problem Instance:|Begin Problem Specification)", re.MULTILINE)


def read_research(path: Path) -> Instance | None:
    """None if the file is in neither format."""
    with refusing(path):
        if path.is_dir():
            return None
        head = first_bytes(path).decode("ascii", "ignore").replace("\0", "")
        reader = _read_vallada if _VALLADA.match(head) else _read_wtsds if _WTSDS.search(head) else None
        if reader is None:
            return None
        text, _ = decode(path.read_bytes(), str(path), "latin-1")
    try:
        fields = reader(text)
        jobs = tuple(map(str, range(len(fields["run_time"]))))
        lines = tuple(f"M{line}" for line in range(fields["run_time"].shape[1]))
        return Instance(jobs, lines, jobs, np.arange(len(jobs)), ticks_per_unit=1, name=path.stem, **fields)
    except InputError as error:
        raise InputError([f"{path}: {fault}" for fault in error.faults]) from None


def _numbers(text: str, what: str, count: int | None = None) -> Ints:
    if stray := re.search(r"(?<!\S)(?!-?[0-9]{1,15}(?!\S))\S+", text):
        raise InputError(f"{quoted(stray[0])} in {what} is not a whole number within the limits")
    numbers = np.array(text.split(), np.int64)
    if count is not None and len(numbers) != count:
        raise InputError(f"there are {len(numbers):,} numbers in {what}, not {count:,}")
    return numbers


def _read_vallada(text: str) -> dict[str, Any]:
    head, _, tail = text.partition("SSD")
    *sizes, rest = head.split(maxsplit=4)
    jobs, lines = _numbers(" ".join(sizes[:2]), "the first line").tolist()
    if not (1 <= jobs <= MAX_KINDS and 1 <= lines <= MAX_LINES):
        raise InputError(f"this format may have 1 to {MAX_KINDS:,} jobs and 1 to {MAX_LINES} machines")
    pairs = _numbers(rest, "the processing times", 2 * jobs * lines).reshape(jobs, lines, 2)
    if (pairs[:, :, 0] != np.arange(lines)).any():
        raise InputError(f"each job must list the machines 0 to {lines - 1} in order")
    matrices = re.split(r"M\d+", tail)[1:]
    if len(matrices) != lines:
        raise InputError(f"there are {len(matrices)} setup matrices after SSD, not {lines}")
    setups = [_numbers(matrix, f"the setups of M{line}", jobs * jobs) for line, matrix in enumerate(matrices)]
    return {"run_time": pairs[:, :, 1], "setup": np.pad(np.reshape(setups, (-1, jobs, jobs)), ((0, 0), (0, 1), (0, 0)))}


def _read_wtsds(text: str) -> dict[str, Any]:
    parts = re.split(r"(Process Times:|Weights:|Duedates:|Setup Times:|End Problem Specification)", text)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    run_time = _numbers(sections.get("Process Times:", ""), "Process Times")
    if not 1 <= (jobs := len(run_time)) <= MAX_KINDS:
        raise InputError(f"Process Times has {jobs:,} jobs; this format may have 1 to {MAX_KINDS:,}")
    weight, due = (_numbers(sections.get(f"{name}:", ""), name, jobs) for name in ("Weights", "Duedates"))
    triples = _numbers(sections.get("Setup Times:", ""), "Setup Times")
    if len(triples) % 3:
        raise InputError("each line of Setup Times must hold the previous job, the next job and a time")
    previous, following, times = triples.reshape(-1, 3).T
    if ((previous < -1) | (previous >= jobs) | (following < 0) | (following >= jobs)).any():
        raise InputError(f"Setup Times names a job outside 0 to {jobs - 1}")
    setup, given = np.zeros((jobs + 1, jobs), np.int64), np.eye(jobs + 1, jobs, dtype=bool)
    setup[previous, following], given[previous, following] = times, True  # previous job -1 lands in the last row
    if missing := np.argwhere(~given)[:100].tolist():
        raise InputError([f"no setup time from job {-1 if a == jobs else a} to job {b}" for a, b in missing])
    return {"run_time": run_time[:, None], "setup": setup[None], "weight": weight, "due": due}
