"""All that differs between Linux, macOS and Windows. It lies in the lowest package so that every other may use it."""

import os
import re
import secrets
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


def prefers_threads() -> bool:
    """Whether islands run inline unless Ray is asked for. On Windows, Ray is in beta."""
    return sys.platform == "win32"


def shell_command(*words: object, **variables: str) -> str:
    """A command to print, with environment variables in front: for a POSIX shell, or for Windows' Command Prompt."""
    if sys.platform == "win32":
        settings = [f'set "{name}={value}" &&' for name, value in variables.items()]
        return " ".join([*settings, *(_quote_for_windows(str(word)) for word in words)])
    settings = [f"{name}={shlex.quote(value)}" for name, value in variables.items()]
    return " ".join([*settings, shlex.join(map(str, words))])


def _quote_for_windows(word: str) -> str:
    """Unlike `subprocess.list2cmdline`, this also quotes what the shell itself would act on, such as & and (."""
    if re.fullmatch(r"[\w./\\:=-]+", word):
        return word
    # Backslashes escape only where a quote follows them, the closing one included.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'


def check_writable(folder: Path) -> None:
    """Raise OSError unless a file can be written in `folder`.

    Call it before `tempfile` is pointed at a folder: on Windows that takes a refusal for a name in use, and goes on
    to try two billion others.
    """
    probe = folder / f".probe-{secrets.token_hex(8)}"
    try:
        probe.write_bytes(b"\n")
    finally:
        with suppress(OSError):
            probe.unlink()


def cache_homes() -> list[Path]:
    """For what is slow to make and can be made again, best first. They may not exist, or not be writable."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111 (never raises)
    return [Path(folder).absolute() for folder in (os.environ.get("LINEFRONT_CACHE"), home / "linefront") if folder]


def allowed_cpus() -> int:
    """The CPUs that this process may run on. Only Linux tells of an affinity mask."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def helper_options() -> dict[str, Any]:
    """For `Popen`: a process that Ctrl-C does not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS}
    return {"process_group": 0}


def lower_priority() -> None:
    """Of a helper, by itself. On Windows `helper_options` has seen to it."""
    if sys.platform != "win32":
        os.nice(5)


@contextmanager
def process_group() -> Iterator[dict[str, Any]]:
    """For `Popen`: a group that is killed when the block ends, or when this process does, however it dies.

    Windows has no such groups, and gets no options.
    """
    if sys.platform == "win32":
        yield {}
    else:
        watch = ["/bin/sh", "-c", "read _; kill -s KILL 0"]
        with subprocess.Popen(watch, stdin=subprocess.PIPE, process_group=0) as guard:
            try:
                yield {"process_group": guard.pid}
            finally:
                with suppress(ProcessLookupError, PermissionError):  # macOS gives the second for a group of zombies
                    os.killpg(guard.pid, signal.SIGKILL)
