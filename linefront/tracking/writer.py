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
from dataclasses import replace
from pathlib import Path
from typing import Any

from linefront.tracking.records import Record

LIVE_SECONDS = 3.0
"""How long epochs gather before they are written as one batch."""
UNWANTED: dict[str, Any] = dict.fromkeys(("pandas", "scipy"))
"""MLflow imports these if it can, which takes a second, and records runs as well without them."""

Message = dict[str, Any]


class Writer:
    def __init__(self, uri: str, experiment: str) -> None:
        self._place = uri, experiment
        self._store: Any = None
        self._live = True
        self.page = ""
        """The dashboard's list of runs, once one is written. By itself it opens on its pages for language models."""

    @property
    def store(self) -> Any:
        from linefront.tracking.store import Store

        self._store = self._store or Store(*self._place)
        return self._store

    def write_live(self, record: Record) -> None:
        """A failure here loses nothing: the result repeats it all, and by then the server may be back."""
        try:
            if self._live:
                self.store.write(record)
        except Exception:
            self._live, self._store = False, None

    def write(self, record: Record, folder: str | None) -> None:
        from linefront.tracking import results

        with tempfile.TemporaryDirectory(dir=os.environ["LINEFRONT_SCRATCH"]) as scratch:
            if folder:
                key, digest = results.identify(Path(folder))
                record = replace(record, key=record.key or key, tags=record.tags | {results.DIGEST_TAG: digest})
                known = self.store.find(record.key)
                if not known or known.running or known.tags.get(results.DIGEST_TAG) != digest:
                    record = results.with_result(record, Path(folder), Path(scratch))
            self.store.write(record)
        self.page = f"#/experiments/{self.store.experiment_id}/runs?workflowType=machine_learning"

    def abandon(self) -> None:
        if self._store:
            self._store.abandon()


def answer(message: Message) -> None:
    with contextlib.suppress(OSError):  # the sender was killed
        print(json.dumps(message), file=sys.__stdout__, flush=True)


def leave() -> None:
    """At once, from any thread. The scratch folder is the sender's, who may no longer be there to remove it."""
    shutil.rmtree(os.environ["LINEFRONT_SCRATCH"], ignore_errors=True)
    os._exit(0)


def serve(writer: Writer, inbox: "queue.SimpleQueue[Message]") -> None:
    # While the search runs, and not once it waits for us. Importing `results` loads matplotlib.
    from linefront.tracking import results, store  # noqa: F401

    gathered: Record | None = None
    due = 0.0
    while True:
        try:
            message = inbox.get(timeout=max(0, due - time.monotonic()) if gathered else None)
        except queue.Empty:
            assert gathered is not None
            writer.write_live(gathered)
            gathered = None
            continue
        if "record" not in message:
            break
        record = Record(**message["record"])
        if not message["live"]:
            writer.write(record, message["folder"])
            if record.parent:
                answer({})
            gathered = None
        elif not record.epochs:
            writer.write_live(record)
        elif gathered:
            gathered.epochs.extend(record.epochs)
        else:
            gathered, due = record, time.monotonic() + LIVE_SECONDS
    writer.abandon()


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
    if hasattr(os, "nice"):
        os.nice(5)
    sys.stdout = sys.stderr  # MLflow prints links that hold the URI's credentials
    writer = Writer(**json.loads(sys.stdin.readline()))
    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
    threading.Thread(target=listen, args=(inbox, 3.0), daemon=True).start()
    try:
        serve(writer, inbox)
        answer({"page": writer.page})
    except Exception as error:
        answer({"error": _root_cause(error)})
    finally:
        leave()


if __name__ == "__main__":
    main()
