"""The helper process: reads messages as lines of JSON, writes them to MLflow, and answers in kind."""

import contextlib
import gc
import json
import os
import queue
import shutil
import sys
import tempfile
import threading
import time
from collections import deque
from dataclasses import replace
from pathlib import Path
from typing import Any

from decode.platforms import lower_priority
from linefront.tracking.records import Record
from linefront.tracking.target import Target, UnusableExperimentError

LIVE_SECONDS = 3.0
"""How long epochs gather before they are written as one batch."""
RETRY_SECONDS = 5.0
"""How long after a failure the store is tried again."""
UNWANTED: dict[str, Any] = dict.fromkeys(("pandas", "scipy"))
"""MLflow imports these if it can, which takes a second, and records runs as well without them."""

Message = dict[str, Any]


class Writer:
    """Keeps each message until it is written, so that a store that comes back gets them all."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._store: Any = None
        self._running: set[str] = set()
        self.backlog: deque[Message] = deque()
        self.page = ""
        """The dashboard's list of runs, once one is written. By itself it opens on its pages for language models."""

    def take(self, message: Message) -> None:
        last = self.backlog[-1] if self.backlog else None
        if not message["live"]:
            while self.backlog and self.backlog[-1]["live"]:  # a result repeats all that was said on the way
                self.backlog.pop()
        elif last and last["live"] and message["record"]["epochs"]:
            last["record"]["epochs"] += message["record"]["epochs"]
            return
        self.backlog.append(message)

    def flush(self) -> None:
        from linefront.tracking.store import Store

        try:
            while self.backlog:
                self._store = self._store or Store(self._target)
                message = self.backlog[0]
                self._write(record := Record(**message["record"]), message["folder"])
                self.backlog.popleft()
                if not message["live"]:
                    self.page = f"#/experiments/{self._store.experiment_id}/runs?workflowType=machine_learning"
                if record.parent:
                    answer({})
        except Exception:
            self._store = None  # what it remembers of a half-written run may be wrong
            raise

    def finish(self) -> None:
        """Also marks the runs that were begun and never ended, which the dashboard would show as running for ever."""
        self.flush()
        for key in list(self._running):
            self._write(Record(key, status="KILLED"), None)

    def _write(self, record: Record, folder: str | None) -> None:
        from linefront.tracking import results

        with tempfile.TemporaryDirectory(dir=os.environ["LINEFRONT_SCRATCH"]) as scratch:
            if folder:
                key, digest = results.identify(Path(folder))
                record = replace(record, key=record.key or key, tags=record.tags | {results.DIGEST_TAG: digest})
                known = self._store.find(record.key)
                if not known or record.key in self._running or known.tags.get(results.DIGEST_TAG) != digest:
                    record = results.with_result(record, Path(folder), Path(scratch))
            if record.status == "RUNNING":
                self._running.add(record.key)
            self._store.write(record)
        if record.status not in (None, "RUNNING"):
            self._running.discard(record.key)


def answer(message: Message) -> None:
    with contextlib.suppress(OSError):  # the sender was killed
        print(json.dumps(message), file=sys.__stdout__, flush=True)


def leave() -> None:
    """At once, from any thread. The scratch folder is the sender's, who may no longer be there to remove it."""
    shutil.rmtree(os.environ["LINEFRONT_SCRATCH"], ignore_errors=True)
    os._exit(0)


def serve(writer: Writer, inbox: "queue.SimpleQueue[Message]") -> None:
    due = retry_at = 0.0
    while True:
        try:
            message = inbox.get(timeout=max(0, due - time.monotonic()) if writer.backlog else None)
        except queue.Empty:
            try:
                writer.flush()
            except Exception:  # only a failure at the very end is worth a warning
                due = retry_at = time.monotonic() + RETRY_SECONDS
            continue
        if "record" not in message:
            break
        if not writer.backlog or not message["record"]["epochs"]:
            due = max(retry_at, time.monotonic() + (LIVE_SECONDS if message["record"]["epochs"] else 0))
        writer.take(message)
    writer.finish()


def listen(inbox: "queue.SimpleQueue[Message]", grace: float) -> None:
    """Take messages as they come, so that the sender never waits. Do not outlive a sender that was killed."""
    for line in sys.stdin:
        if line.endswith("\n"):
            inbox.put(json.loads(line))
    inbox.put({})
    time.sleep(grace)
    leave()


def _root_cause(error: BaseException) -> str:
    """Such as a refused connection, without the words of the four libraries that passed it on."""
    while cause := error.__cause__ or (None if error.__suppress_context__ else error.__context__):
        error = cause
    return str(error) or type(error).__name__


def main() -> None:
    gc.set_threshold(100_000)  # importing MLflow makes many objects and little garbage
    sys.modules.update(UNWANTED)
    lower_priority()
    sys.stdout = sys.stderr  # MLflow prints links that hold the URI's credentials
    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
    threading.Thread(target=listen, args=(inbox, 3.0), daemon=True).start()
    try:
        # Now, and not once the run waits for us. Importing `results` loads matplotlib.
        from linefront.tracking import results, store  # noqa: F401

        if target := inbox.get():
            serve(writer := Writer(Target(**target)), inbox)
            answer({"page": writer.page})
    except UnusableExperimentError as error:
        answer({"error": str(error), "experiment": error.other})
    except Exception as error:
        answer({"error": _root_cause(error)})
    finally:
        leave()


if __name__ == "__main__":
    main()
