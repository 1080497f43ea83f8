"""`linefront solve` as a process of its own, which the tests signal, kill, starve of disk and trace."""

import ipaddress
import json
import os
import pty
import re
import resource
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import pytest
from ray.thirdparty_files import psutil

from island.archipelago import checkpoint
from island.archipelago.worker import load_kernels

COMMAND = [sys.executable, "-m", "linefront"]
INLINE = ["--backend", "inline", "--islands", "2", "--no-track"]
EAGER_CHECKPOINTS = [
    sys.executable,
    "-c",
    "from linefront import cli; from linefront.run import monitor;"
    "monitor.CHECKPOINT_SECONDS, monitor.CHECKPOINT_SHARE = 0.05, 1; cli.main()",
]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    load_kernels()
    folder = tmp_path_factory.mktemp("books") / "week"
    subprocess.run([*COMMAND, "generate", folder, "--jobs", "60", "--seed", "1"], check=True)
    return folder


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RAY_worker_niceness", "0")
    for name in ("RAY_ADDRESS", "RAY_AUTH_MODE", "MLFLOW_TRACKING_URI"):
        monkeypatch.delenv(name, raising=False)


def solve(*arguments, **options):
    return subprocess.run([*COMMAND, "solve", *arguments], capture_output=True, text=True, timeout=300, **options)


@pytest.fixture
def start(tmp_path):
    """Starts a run in plan/, and returns once its checkpoint has more than `epochs`."""
    processes = []

    def start(*arguments, epochs=0):
        command = [*EAGER_CHECKPOINTS, "solve", *arguments, "--out", "plan"]
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, process_group=0
        )
        processes.append(process)
        while not (path := tmp_path / "plan/checkpoint.npz").exists() or checkpoint.read(path)[0].epochs <= epochs:
            assert process.poll() is None, process.stdout.read()
            time.sleep(0.1)
        return process

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def contents(folder, pattern="*.csv"):
    files = {path.name: path.read_bytes() for path in folder.glob(pattern)}
    assert {"front.csv", "schedules.csv"} <= set(files)
    return files


def survivors(processes):
    def lives(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 20
    while (alive := list(filter(lives, processes))) and time.monotonic() < deadline:
        time.sleep(0.2)
    return alive


def test_the_default_folder_never_overwrites(book, tmp_path):
    first, second = (solve(book, *INLINE, *stop) for stop in (["--time-limit", "1.5"], ["--config", "paper"]))
    assert (first.returncode, second.returncode) == (0, 0)
    assert re.search(r"^ *\d+%  best makespan [\d.,]+ h, best tardiness", first.stderr, re.MULTILINE)
    assert "\x1b" not in first.stderr + first.stdout
    assert all(text in first.stdout for text in ("dispatch rule", "Lower bounds", "Saved in results/week;"))
    stopped = [json.loads((tmp_path / f"results/{n}/run.json").read_text())["stopped_by"] for n in ("week", "week-2")]
    assert stopped == ["time_limit", "generations"]


def test_a_terminal_gets_a_bar(book):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "solve", book, *INLINE, "--time-limit", "0.7"]
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while chunk := os.read(screen, 65536):
                shown += chunk
    os.close(screen)
    assert process.returncode == 0
    assert re.search(r"\x1b\[2K.*%.*best makespan", shown.decode())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "absent.csv"),
        (["BOOK", "--set", "sede=1"], "did you mean seed?"),
        (["BOOK", "--time-limit", "1", "--generations", "1"], "not both"),
        (["BOOK", "--out", "file/plan"], "cannot write to the folder file/plan"),
    ],
)
def test_bad_usage_exits_2_before_ray_starts(book, tmp_path, arguments, message):
    (tmp_path / "file").touch()
    run = solve(*(book if word == "BOOK" else word for word in arguments), env=os.environ | {"RAY_TMPDIR": "."})
    assert (run.returncode, run.stdout) == (2, "")
    assert message in run.stderr
    assert "Traceback" not in run.stderr
    assert list(tmp_path.iterdir()) == [tmp_path / "file"]


def test_a_cluster_that_does_not_answer_fails_at_once(book, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        loopback = os.environ | {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
        run = solve(book, "--address", address, "--no-track", "--out", "plan", env=loopback)
    assert run.returncode == 1
    assert run.stderr.endswith(f"error: no Ray cluster answers at {address}\n")
    assert not list(tmp_path.iterdir())


def test_killed_twice_it_resumes_to_the_same_files_and_mlflow_run(book, start, tmp_path):
    settings = ["--backend", "inline", "--islands", "2", "--generations", "100", "--set", "migration.interval=5"]
    start(book, *settings, epochs=4).kill()
    reached = checkpoint.read(tmp_path / "plan/checkpoint.npz")[0].epochs
    start(book, "--resume", epochs=reached + 4).kill()
    assert not (tmp_path / "plan/front.csv").exists()
    assert "Resuming after" in solve(book, "--resume", "--out", "plan").stderr
    solve(book, *settings, "--no-track", "--out", "unbroken")
    assert contents(tmp_path / "plan") == contents(tmp_path / "unbroken")
    with closing(sqlite3.connect(tmp_path / "mlflow.db")) as store:
        assert store.execute("select status from runs").fetchall() == [("FINISHED",)]


@pytest.mark.parametrize(("number", "where"), [(signal.SIGINT, INLINE), (signal.SIGTERM, ["--address", "local"])])
def test_a_signal_to_the_whole_group_saves_the_front_so_far(book, start, tmp_path, number, where):
    process = start(book, *where, "--no-track", "--time-limit", "600")
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, number)
    output, _ = process.communicate(timeout=120)
    assert process.returncode == 130, output
    assert "Interrupted: this is the front so far" in output
    assert "Traceback" not in output
    assert json.loads((tmp_path / "plan/run.json").read_text())["evaluations"] > 0
    assert (tmp_path / "plan/report.html").exists()
    assert not survivors(children)


def test_a_local_ray_is_private_and_dies_with_a_killed_driver(book, start):
    process = start(book, "--address", "local", "--no-track", "--islands", "1", "--time-limit", "600")
    children = psutil.Process(process.pid).children(recursive=True)
    assert not [child for child in children if "Agent" in "".join(child.cmdline()[:1])]
    (gcs,) = (child for child in children if child.name() == "gcs_server")
    port = next(c.laddr.port for c in gcs.net_connections() if c.status == "LISTEN")
    stranger = f"import ray; print(ray._raylet.GcsClient(address='127.0.0.1:{port}').internal_kv_keys(b'', None))"
    environment = os.environ | {"RAY_AUTH_TOKEN": "not the token"}
    attempt = subprocess.run([sys.executable, "-c", stranger], env=environment, capture_output=True, timeout=90)
    assert b"authenticat" in attempt.stderr.lower()
    assert attempt.returncode != 0
    process.kill()
    assert not survivors(children)


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_a_script_without_a_main_guard_runs_on_ray_and_keeps_to_loopback(book, tmp_path):
    (tmp_path / "script.py").write_text(
        "import linefront, ray\n"
        f"result = linefront.solve(linefront.read({str(book)!r}), generations=3, islands=1, address='local')\n"
        "print(result.run['generations'], ray.is_initialized())\n"
    )
    trace = ["strace", "-f", "--seccomp-bpf", "-o", "trace", "-e", "trace=bind,connect,sendto,sendmmsg"]
    assert subprocess.check_output([*trace, sys.executable, "script.py"], text=True, timeout=300) == "3 False\n"
    hosts = set(re.findall(r'inet_(?:addr\(|pton\(AF_INET6, )"([^"]+)"', (tmp_path / "trace").read_text()))
    assert hosts
    assert [host for host in hosts if not ipaddress.ip_address(host.removeprefix("::ffff:")).is_loopback] == []


def test_a_full_disk_damages_no_earlier_result(book, tmp_path):
    arguments = [book, *INLINE, "--generations", "2", "--out", "plan"]
    solve(*arguments)
    before = contents(tmp_path / "plan", "*")
    run = solve(
        *arguments,
        "--overwrite",
        "--seed=9",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )
    assert run.returncode == 1
    assert run.stderr.count("cannot write a checkpoint") == 1
    assert "error: cannot save the result in plan" in run.stderr
    assert contents(tmp_path / "plan", "*") == before
