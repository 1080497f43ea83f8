"""Against real stores: a SQLite file, an `mlflow server`, and small servers that misbehave."""

import base64
import json
import os
import shlex
import socket
import sqlite3
import subprocess
import sys
import threading
import time
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psutil
import pytest

import linefront
from linefront.books.generation import generate, generate_instance
from linefront.books.generation.writing import write_book
from linefront.model.settings import TrackingOptions
from linefront.study import plots
from linefront.tracking import Tracker, tracker
from linefront.tracking.new_store import create_store
from linefront.tracking.records import Record
from linefront.tracking.uris import sqlite_uri

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
BOOK = generate_instance(30, 3)
QUICK = {"config": "paper", "settings": {"migration.interval": 1}, "backend": "inline"}
STUDY = {"config": "paper", "instances": [{"generate": {"jobs": 20, "lines": 3}}], "vary": {"generations": [1, 2]}}


def client(uri):
    from mlflow import MlflowClient

    return MlflowClient(uri)


def runs(uri, experiment="linefront"):
    found = client(uri).get_experiment_by_name(experiment)
    return client(uri).search_runs([found.experiment_id]) if found else []


def curve(uri, run, name):
    return [(metric.step, metric.value) for metric in client(uri).get_metric_history(run.info.run_id, name)]


def command(*arguments, cwd):
    return subprocess.run([sys.executable, "-m", "linefront", *arguments], cwd=cwd, capture_output=True, text=True)


def wait_for(condition):
    deadline = time.monotonic() + 180
    while time.monotonic() < deadline:
        with suppress(OSError):
            if value := condition():
                return value
        time.sleep(0.3)
    raise TimeoutError


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """So that a busy machine does not pass for a slow server."""
    monkeypatch.setattr(tracker, "SERVER_PATIENCE", 180)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    port = free_port()
    start = [sys.executable, "-m", "mlflow", "server", "--port", str(port), "--workers", "1"]
    environment = os.environ | {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    with subprocess.Popen(start, cwd=tmp_path_factory.mktemp("server"), env=environment, process_group=0) as process:
        try:
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            wait_for(lambda: direct.open(f"http://127.0.0.1:{port}/health").read())
            yield f"http://127.0.0.1:{port}"
        finally:
            os.killpg(process.pid, 9)


@pytest.fixture
def broken():
    """A server that answers 500 and quotes the login back, or under /hang never answers."""
    done = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path.startswith("/hang"):
                done.wait()
            else:
                self.send_error(500, base64.b64decode(self.headers["Authorization"].split()[1]).decode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listening:
        threading.Thread(target=listening.serve_forever).start()
        yield f"127.0.0.1:{listening.server_port}"
        done.set()
        listening.shutdown()


def test_a_run_is_recorded_by_default_and_its_extension_continues_it(tmp_path, monkeypatch):
    (tmp_path := tmp_path / "50%20 done?").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_ENABLE_ASYNC_LOGGING", "true")
    uri = sqlite_uri(tmp_path / "mlflow.db")
    linefront.solve(BOOK, generations=3, seed=5, out="out", **QUICK)
    result = linefront.solve(BOOK, generations=6, out="out", resume=True, **QUICK)
    (run,) = runs(uri)
    saved = linefront.load(tmp_path / "out").run
    assert (run.info.status, run.data.params["generations"], run.data.tags["resumed.generations"]) == (
        "FINISHED",
        "3",
        "6",
    )
    assert {
        "seed": "5",
        "search.population": "50",
        "input_hash": saved["input_hash"],
    }.items() <= run.data.params.items()
    for name in ("hypervolume", "best_makespan", "best_tardiness", "evaluations"):
        assert curve(uri, run, name) == [(row["epoch"], row[name]) for row in result.history.to_pylist()]
    assert run.data.metrics["optimality_gap_makespan"] == pytest.approx(
        1 - result.bounds[0] / result.solutions[0].makespan
    )
    names = {artifact.path for artifact in client(uri).list_artifacts(run.info.run_id)}
    assert {"front.csv", "schedules.csv", "front.png", "report.html"} <= names
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mlflow.db", "mlruns", "out"]
    assert list(tmp_path.parent.iterdir()) == [tmp_path]
    assert {"stopped_by", "linefront.recorded", *(f"version.{name}" for name in saved["versions"])} <= set(
        run.data.tags
    )
    of_this_book = f"dataset.name = '{BOOK.name}' and dataset.digest = '{saved['input_hash'][:32]}'"
    (found,) = client(uri).search_runs([run.info.experiment_id], of_this_book)
    assert len(found.inputs.dataset_inputs) == 1
    assert json.loads(run.data.tags["mlflow.loggedArtifacts"]) == [{"path": "front.json", "type": "table"}]
    table = json.loads(next(tmp_path.glob("mlruns/**/front.json")).read_text())
    assert table["columns"] == result.front.column_names
    assert [row[1] for row in table["data"]] == result.front["makespan"].to_pylist()


def test_a_run_that_ends_before_it_begins_waits_for_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(Tracker, "_await_answer", None)
    with Tracker(TrackingOptions(uri=f"sqlite:///{tmp_path}/mlflow.db"), pytest.fail):
        pass
    assert not list(tmp_path.iterdir())


def test_curves_show_during_a_run_and_one_that_never_ends_is_marked(server):
    with Tracker(TrackingOptions(uri=server, experiment="live")) as live:
        live.begin("a1", BOOK, {})
        live.epoch({"epoch": 0, "seconds": 0.0, "hypervolume": 0.5})
        (run,) = wait_for(lambda: [run for run in runs(server, "live") if run.data.metrics])
        assert (run.info.status, run.data.metrics["hypervolume"]) == ("RUNNING", 0.5)
    assert runs(server, "live")[0].info.status == "KILLED"


def test_a_run_follows_the_callers_experiment_and_nests_under_their_run(server, monkeypatch):
    import mlflow

    for name in ("MLFLOW_TRACKING_URI", "MLFLOW_EXPERIMENT_ID"):
        monkeypatch.setenv(name, "")  # so that what MLflow sets is undone
    monkeypatch.setattr("mlflow.tracking.fluent._active_experiment_id", None)
    mlflow.set_tracking_uri(server)
    try:
        mlflow.set_experiment("theirs")
        alone, elsewhere = Tracker(TrackingOptions(), pytest.fail), Tracker(TrackingOptions(uri="sqlite:///x.db"))
        with mlflow.start_run() as theirs:
            nested = Tracker(TrackingOptions(), pytest.fail)
    finally:
        mlflow.set_tracking_uri(None)
    with alone, nested:
        alone.send(Record("a", "alone"))
        nested.send(Record("b", "nested"))
    parents = {run.info.run_name: run.data.tags.get("mlflow.parentRunId") for run in runs(server, "theirs")}
    assert parents == {theirs.info.run_name: None, "alone": None, "nested": theirs.info.run_id}
    assert elsewhere._target.experiment_id is None


def test_the_advice_for_a_deleted_experiment_works_from_another_folder(server, tmp_path, monkeypatch, caplog):
    client(server).delete_experiment(client(server).create_experiment("2027 plans"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "2027 plans")
    linefront.solve(BOOK, generations=1, out="my plan", tracking_uri=server, **QUICK)
    (warning,) = [record.message for record in caplog.records if "MLflow" in record.message]
    assert "the experiment 2027 plans was deleted" in warning
    (later := tmp_path / "later").mkdir()
    done = command(*shlex.split(warning.partition("with: linefront ")[2]), cwd=later)
    assert done.returncode == 0, done.stderr
    assert [run.info.status for run in runs(server, "2027 plans-2")] == ["FINISHED"]
    assert not list(later.iterdir())


def test_a_study_that_meets_an_outage_catches_up_while_it_runs(server):
    is_down, refused = threading.Event(), threading.Event()

    class Gate(BaseHTTPRequestHandler):
        def do_GET(self):
            if is_down.is_set():
                refused.set()
                return self.send_error(503)
            with closing(HTTPConnection(server.removeprefix("http://"))) as onward:
                body = self.rfile.read(int(self.headers["Content-Length"] or 0))
                onward.request(self.command, self.path, body, dict(self.headers))
                reply = onward.getresponse()
                self.send_response(reply.status)
                self.end_headers()
                return self.wfile.write(reply.read())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Gate) as gate:
        threading.Thread(target=gate.serve_forever, daemon=True).start()
        with Tracker(
            TrackingOptions(uri=f"http://127.0.0.1:{gate.server_port}", experiment="gap"), pytest.fail
        ) as study:
            study.send(Record("s", status="RUNNING"))
            wait_for(lambda: runs(server, "gap"))
            is_down.set()
            study.send(Record("s1", parent="s", status="FINISHED"))
            assert refused.wait(180)
            time.sleep(1)  # for MLflow's own retry to fail too
            study.send(Record("s2", parent="s", status="FINISHED"))
            is_down.clear()
            wait_for(lambda: len(runs(server, "gap")) == 3)
            study.send(Record("s", status="FINISHED"))
        gate.shutdown()
    assert [run.info.status for run in runs(server, "gap")] == ["FINISHED"] * 3


def test_a_new_store_is_closed_before_the_folder_it_was_built_in_is_deleted(tmp_path):
    from linefront.tracking import store

    create_store(tmp_path / "mlflow.db", store._set_up, store.__version__)
    held = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]
    assert (tmp_path / "mlflow.db").exists()
    assert [path for path in held if path.startswith(str(tmp_path))] == []


def test_a_store_copied_from_the_cache_is_one_that_mlflow_made_and_a_damaged_blank_is_replaced(tmp_path, monkeypatch):
    from linefront.tracking import store

    def read(name, query):
        with closing(sqlite3.connect(tmp_path / name)) as database:
            return database.execute(query).fetchall()

    monkeypatch.setenv("LINEFRONT_CACHE", str(tmp_path))
    (blank := tmp_path / "mlflow-1.db").write_text("damaged")
    opened = []
    for name in ("first", "second"):
        (folder := tmp_path / f"folder-{name}").mkdir()
        monkeypatch.chdir(folder)
        create_store(tmp_path / name, lambda file: (opened.append(file.name), store._set_up(file)), "1")
    assert opened == ["copy.db", "new.db", "copy.db"]
    for query in ("select sql from sqlite_master order by name", "select experiment_id, name from experiments"):
        assert read("first", query) == read("second", query) != []
    assert b"folder-first" in (tmp_path / "first").read_bytes()
    assert b"folder-first" not in blank.read_bytes() + (tmp_path / "second").read_bytes()


def test_the_helper_ends_with_a_run_that_is_refused_or_not_to_be_tracked(tmp_path, monkeypatch):
    def helpers():
        return [child for child in psutil.Process().children() if "linefront.tracking.writer" in child.cmdline()]

    monkeypatch.chdir(tmp_path)
    with pytest.raises(linefront.InputError):
        linefront.solve("absent")
    found, off = helpers(), {"tracking.enabled": False}
    linefront.solve(BOOK, generations=1, backend="inline", settings=off, callback=lambda _: found.extend(helpers()))
    assert (found, list(tmp_path.iterdir())) == ([], [])


def test_many_may_start_at_once_on_a_new_store_with_more_than_fits_a_batch(tmp_path):
    options = TrackingOptions(uri=f"sqlite:///{tmp_path}/new/store.db")
    epochs = [{"epoch": epoch, "seconds": 0.0} for epoch in range(600)]

    def record(key):
        with Tracker(options, pytest.fail) as one:
            one.send(Record(key, params={f"input.columns.料號 ({n})": "x" for n in range(120)}, epochs=epochs))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(record, "abcd"))
    assert [(len(run.data.params), run.data.metrics["epoch"]) for run in runs(options.uri)] == [(120, 599)] * 4


@pytest.mark.parametrize("fault", ["down", "500", "hang"])
def test_a_broken_server_costs_one_warning_and_shows_no_credentials(fault, broken, tmp_path, monkeypatch, caplog):
    place = f"127.0.0.1:{free_port()}" if fault == "down" else f"{broken}/{fault}"
    if fault == "hang":
        monkeypatch.setattr(tracker, "SERVER_PATIENCE", 4)
    linefront.solve(BOOK, generations=1, out=tmp_path, tracking_uri=f"http://planner7:s3cret@{place}", **QUICK)
    (warning,) = [record.message for record in caplog.records if "MLflow" in record.message]
    assert {"down": "refused", "500": "500", "hang": "within 4 s"}[fault] in warning
    assert warning.endswith(f"linefront upload {tmp_path} --tracking-uri http://{place}")
    assert linefront.load(tmp_path).solutions
    for text in (warning.encode(), *(path.read_bytes() for path in tmp_path.iterdir())):
        assert b"s3cret" not in text and b"planner7" not in text


def test_upload_records_a_result_once_and_keeps_credentials_to_itself(server, tmp_path):
    write_book(generate(20, 3), tmp_path / "book", None, False)
    quick = ["--config", "paper", "--backend", "inline", "--set", "tracking.experiment=later", "--no-track"]
    assert command("solve", "book", "--out", "out", *quick, cwd=tmp_path).returncode == 0
    failed = command("upload", "out", "--tracking-uri", f"http://127.0.0.1:{free_port()}", cwd=tmp_path)
    assert failed.returncode == 1
    for _ in range(2):
        done = command("upload", "out", "--tracking-uri", server.replace("//", "//ann:s3cret@"), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    (run,) = runs(server, "later")
    assert f"{server}/#/experiments/{run.info.experiment_id}/runs" in done.stdout
    assert "s3cret" not in done.stdout + done.stderr + str(run)
    assert len(curve(server, run, "solutions")) == 1
    assert "report.html" in {artifact.path for artifact in client(server).list_artifacts(run.info.run_id)}
    assert not (tmp_path / "mlflow.db").exists()


@pytest.mark.parametrize("store", ["sqlite", "server"])
def test_a_study_is_a_parent_with_a_child_for_each_trial(store, request, tmp_path, monkeypatch):
    monkeypatch.setattr(plots, "write_plots", lambda *_: None)
    uri = request.getfixturevalue("server") if store == "server" else f"sqlite:///{tmp_path}/mlflow.db"
    linefront.run_study(STUDY | {"seeds": [1]}, tmp_path / "out", backend="inline", tracking_uri=uri)
    result = linefront.run_study(STUDY | {"seeds": [1, 2]}, tmp_path / "out", backend="inline", track=False)
    assert command("upload", "out", "--tracking-uri", uri, cwd=tmp_path).returncode == 0
    *children, parent = sorted(runs(uri), key=lambda run: "mlflow.parentRunId" not in run.data.tags)
    assert [child.data.tags["mlflow.parentRunId"] for child in children] == [parent.info.run_id] * 4
    assert {run.info.status for run in (parent, *children)} == {"FINISHED"}
    scores = {child.data.tags["trial"]: child.data.metrics["study_hypervolume"] for child in children}
    assert scores == {row["trial"]: row["hypervolume"] for row in result.trials.to_pylist()}
    assert "best.toml" in {artifact.path for artifact in client(uri).list_artifacts(parent.info.run_id)}
