"""The path that Windows takes, run here with the calls that it lacks taken away."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from decode import platforms

AS_ON_WINDOWS = """
import os, subprocess, sys, types
from decode import platforms

platforms.sys = types.SimpleNamespace(platform="win32")
del os.killpg, os.nice, os.sched_getaffinity, os.setsid, os.setpgid
subprocess.CREATE_NEW_PROCESS_GROUP, subprocess.BELOW_NORMAL_PRIORITY_CLASS = 0x200, 0x4000

class Popen(subprocess.Popen):
    def __init__(self, command, *more, creationflags=0, **options):
        assert not {"process_group", "start_new_session", "preexec_fn"} & set(options) and "/bin/sh" not in command
        if command[-1] == "linefront.tracking.writer":
            command = [sys.executable, __file__, "writer"]
        super().__init__(command, *more, **options)

subprocess.Popen = Popen
if sys.argv[1] == "writer":
    from linefront.tracking.writer import main
else:
    from linefront.cli import main
try:
    main()
finally:
    assert "ray" not in sys.modules
"""


def test_the_default_solve_needs_nothing_that_windows_lacks(tmp_path, monkeypatch):
    for name in ("RAY_ADDRESS", "MLFLOW_TRACKING_URI"):
        monkeypatch.delenv(name, raising=False)
    (script := tmp_path / "windows.py").write_text(AS_ON_WINDOWS)

    def command(*words):
        done = subprocess.run([sys.executable, script, *words], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    assert 'linefront solve "R&D week"' in command("generate", "R&D week", "--jobs", "20")
    output = command("solve", "R&D week", "--generations", "2")
    assert " on inline " in output and "warning" not in output
    assert 'set "MLFLOW_DISABLE_TELEMETRY=true" && ' in output
    with closing(sqlite3.connect(tmp_path / "mlflow.db")) as store:
        assert store.execute("select status from runs").fetchall() == [("FINISHED",)]


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\plans\week", r"C:\plans\week"),
        ("Ann's (2)", '"Ann\'s (2)"'),
        ("a b\\", '"a b\\\\"'),
        ('x="1"', '"x=""1"""'),
    ],
)
def test_words_are_quoted_for_windows(word, quoted, monkeypatch):
    monkeypatch.setattr(platforms, "sys", SimpleNamespace(platform="win32"))
    assert platforms.shell_command(word) == quoted


def test_a_shell_reads_a_printed_command_back():
    command = platforms.shell_command("sh", "-c", 'printf "%s|%s" "$WHO" "$0"', "a $b; 'c'", WHO="Ann & Bo")
    assert subprocess.check_output(command, shell=True, text=True) == "Ann & Bo|a $b; 'c'"


def test_the_probe_for_writing_leaves_nothing_and_fails_at_once(tmp_path):
    platforms.check_writable(tmp_path)
    assert not list(tmp_path.iterdir())
    with pytest.raises(FileNotFoundError):
        platforms.check_writable(tmp_path / "absent")
