"""The sender's end of the process that writes to MLflow.

A process rather than a thread: MLflow then holds no GIL during the search, can be ended when a server hangs, and has no
way to print a credential or to change the logging and environment of a program that calls us.
"""

import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO, Any

from decode.platforms import helper_options

DEFAULTS = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1", "MLFLOW_HTTP_REQUEST_TIMEOUT": "30"}
FIXED = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "OMP_NUM_THREADS": "1",
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",  # the helper is in the background already, and must know what has arrived
}


class Helper:
    """It imports MLflow at once, and touches no store until its first message names one."""

    def __init__(self) -> None:
        self.outbox: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self.answers: queue.SimpleQueue[dict[str, str]] = queue.SimpleQueue()
        self._scratch = tempfile.TemporaryDirectory(prefix="linefront-", ignore_cleanup_errors=True)
        self.scratch = Path(self._scratch.name)
        paths = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "LINEFRONT_SCRATCH": self._scratch.name}
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "linefront.tracking.writer"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=DEFAULTS | dict(os.environ) | FIXED | paths,
            **helper_options(),  # out of Ctrl-C's reach, to record the interrupted run
        )
        threading.Thread(target=self._deliver, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True).start()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def close(self) -> None:
        """At once. It may be called again."""
        self._process.kill()
        self._process.wait()
        self.outbox.put(None)
        self._scratch.cleanup()

    def _deliver(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (message := self.outbox.get()) is not None:
                pipe.write(json.dumps(message, default=float).encode() + b"\n")
                pipe.flush()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                with suppress(ValueError):  # some library's own output
                    self.answers.put(json.loads(line))
        self.answers.put({"error": "the process that writes to it ended unexpectedly"})


@contextmanager
def started_early(is_wanted: bool) -> Iterator[Helper | None]:
    """A helper for a `Tracker` that is yet to be made. MLflow is the slowest import of a run, so it goes first."""
    helper = None
    with suppress(OSError):  # the tracker will try again, and warn
        helper = Helper() if is_wanted else None
    with closing(helper) if helper else nullcontext():
        yield helper
