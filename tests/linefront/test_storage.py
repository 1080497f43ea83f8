import csv
import errno
import json
import subprocess
import sys
from dataclasses import fields, replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from decode.instance import Calendar, InputError, Instance
from decode.schedule import Schedule
from linefront import storage
from linefront.run.result import Result


def one_line_result(durations=(3600, 1), names=None, **more):
    """The jobs in turn on one line, all due at 0."""
    n, end = len(durations), np.cumsum(durations)
    jobs = names or tuple(f"W{job}/B" for job in range(n))
    run_time = np.reshape(durations, (n, 1))
    instance = Instance(jobs, ("NL1",), ("p",), [0] * n, run_time, [[[0], [0]]], due=[0] * n, **more)
    plan = Schedule(np.zeros(n, int), end - durations, end - durations, end, int(end[-1]), int(end.sum()))
    return Result(instance, (plan,), plan, (1, 2), run={"seed": np.int64(3)})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_csv_files_byte_for_byte(tmp_path):
    storage.save(one_line_result(), tmp_path)
    assert (tmp_path / "front.csv").read_bytes() == (
        b"solution,makespan,total_tardiness,setup_hours,late_jobs\n1,1.000278,2.000278,0.000000,2\n"
    )
    assert (tmp_path / "schedules.csv").read_bytes() == (
        b"solution,job,line,setup_start,start,end\n"
        b"1,W0/B,NL1,0.000000,0.000000,1.000000\n"
        b"1,W1/B,NL1,1.000000,1.000000,1.000278\n"
    )


def test_research_units_are_whole_numbers(tmp_path):
    storage.save(one_line_result(ticks_per_unit=1), tmp_path)
    assert rows(tmp_path / "front.csv")[0]["makespan"] == rows(tmp_path / "schedules.csv")[1]["end"] == "3601"


def test_hours_round_trip_to_the_second(tmp_path):
    result = one_line_result(np.random.default_rng(0).integers(1, 10**7, 2000))
    storage.save(result, tmp_path)
    ends = result.solutions[0].end.tolist()
    assert [round(float(row["end"]) * 3600) for row in rows(tmp_path / "schedules.csv")] == ends
    assert storage.load(tmp_path).solutions[0].end.tolist() == ends


def test_names_and_dates_are_written_as_they_are(tmp_path):
    names = ("=1+1", '工单, "7"\n0042')
    storage.save(one_line_result(names=names, plan_start=datetime(2027, 3, 1, 6)), tmp_path)
    written = rows(tmp_path / "schedules.csv")
    assert tuple(row["job"] for row in written) == names
    assert written[1]["end_date"] == rows(tmp_path / "front.csv")[0]["end_date"] == "2027-03-01 07:00:01"


def test_load_gives_the_whole_result_back(tmp_path):
    calendars = (Calendar(shifts=((0, 9000),), downtime=((8000, 8500),)),)
    saved = one_line_result(calendars=calendars, plan_start=datetime(2027, 3, 1), notes=("a note",), setup_ahead=True)
    storage.save(saved, tmp_path)
    loaded = storage.load(tmp_path)
    for name in ("instance", "baseline"):
        for field in fields(getattr(saved, name)):
            assert np.array_equal(*(getattr(getattr(result, name), field.name) for result in (saved, loaded)))
    assert (loaded.front, loaded.schedules, loaded.history) == (saved.front, saved.schedules, saved.history)
    assert (loaded.bounds, loaded.run["seed"]) == ((1, 2), 3)
    assert loaded.run["input_hash"] == storage.input_hash(loaded.instance)


def test_hash_follows_the_problem_and_not_its_name():
    instance = one_line_result().instance
    assert storage.input_hash(replace(instance, name="other", notes=("x",))) == storage.input_hash(instance)
    for change in ({"due": [0, 1]}, {"setup_ahead": True}, {"calendars": (Calendar(downtime=((1, 2),)),)}):
        assert storage.input_hash(replace(instance, **change)) != storage.input_hash(instance)


def test_a_faulty_result_is_not_written(tmp_path):
    result = one_line_result()
    with pytest.raises(RuntimeError, match="solution 1: release: W1/B"):
        storage.save(replace(result, instance=replace(result.instance, release=[0, 4000])), tmp_path)
    with pytest.raises(RuntimeError, match="repeated"):
        storage.save(replace(result, solutions=result.solutions * 2), tmp_path)
    assert contents(tmp_path) == {}


def test_claim_guards_results_and_unfinished_runs(tmp_path):
    (tmp_path / "checkpoint.npz").write_text("kept")
    with pytest.raises(InputError, match="unfinished run"):
        storage.claim(tmp_path, overwrite=False)
    storage.save(
        one_line_result(), tmp_path, keep_checkpoint=True, also=lambda _, folder: (folder / "changes.csv").touch()
    )
    with pytest.raises(InputError, match="--overwrite"):
        storage.claim(tmp_path, overwrite=False)
    with pytest.raises(InputError, match="cannot write"):
        storage.claim(tmp_path / "front.csv" / "below", overwrite=True)
    storage.claim(tmp_path, overwrite=True)
    assert (tmp_path / "checkpoint.npz").read_text() == "kept"
    storage.save(one_line_result(), tmp_path)
    assert not (tmp_path / "checkpoint.npz").exists()
    assert not (tmp_path / "changes.csv").exists()


def fill_the_disk(_, folder):
    (folder / "report.html").write_text("<ht")
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_failed_report_keeps_the_first_result_and_damages_no_earlier_one(tmp_path):
    with pytest.raises(OSError, match="No space"):
        storage.save(one_line_result(), tmp_path, also=fill_the_disk)
    before = contents(tmp_path)
    assert "front.csv" in before and "report.html" not in before
    with pytest.raises(OSError, match="No space"):
        storage.save(one_line_result((5, 6)), tmp_path, also=fill_the_disk)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failing", [0, 3, 7, 13])
def test_a_failure_between_renames_is_undone(tmp_path, monkeypatch, failing):
    storage.save(one_line_result(), tmp_path)
    before, calls, rename = contents(tmp_path), iter(range(99)), Path.replace

    def flaky(source, target):
        if next(calls) == failing:
            raise OSError(errno.EIO, "Input/output error")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(OSError, match="Input/output"):
        storage.save(one_line_result((5, 6)), tmp_path)
    assert contents(tmp_path) == before


def test_atomic_write_replaces_only_on_success(tmp_path):
    with storage.atomic_write(tmp_path / "a.txt") as draft:
        draft.write_text("old")
    with pytest.raises(ZeroDivisionError), storage.atomic_write(tmp_path / "a.txt") as draft:
        draft.write_text("new")
        raise ZeroDivisionError
    assert contents(tmp_path) == {"a.txt": b"old"}


@pytest.mark.parametrize("name", ["run.json", "instance.npz", "schedules.parquet", "history.parquet"])
def test_a_damaged_or_missing_file_is_named(tmp_path, name):
    storage.save(one_line_result(), tmp_path)
    path = tmp_path / name
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match=name):
        storage.load(tmp_path)
    path.unlink()
    with pytest.raises(InputError, match=name):
        storage.load(tmp_path)


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "run.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="upgrade"):
        storage.load(tmp_path)


def test_saving_and_loading_do_not_import_pandas(tmp_path):
    storage.save(one_line_result(plan_start=datetime(2027, 3, 1)), tmp_path)
    script = (
        "import sys, pathlib; from linefront import storage; folder = pathlib.Path(sys.argv[1]);"
        "storage.save(storage.load(folder), folder); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 0


def test_a_write_that_the_system_refuses_damages_no_earlier_result(tmp_path):
    resource = pytest.importorskip("resource")
    storage.save(one_line_result(), tmp_path)
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            storage.save(one_line_result([3600] * 25_000), tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before
