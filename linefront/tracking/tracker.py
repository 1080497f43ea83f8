"""Sends a run to MLflow through a helper process."""

import contextlib
import queue
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from linefront.model.credentials import redact, scrub
from linefront.tracking import uris
from linefront.tracking.helper import Helper
from linefront.tracking.records import Record, book_facts, parameters
from linefront.tracking.target import Target

if TYPE_CHECKING:
    from decode.instance import Instance
    from linefront.model.result import ResultData
    from linefront.model.settings import TrackingOptions

SERVER_PATIENCE = 9.0
"""Seconds to wait for a server at the end of a run."""
TRIAL_PATIENCE = 3.0
"""A study may outrun a healthy server. Its backlog is awaited for as long as each trial goes in this quickly."""
LONG_PATIENCE = 600.0
"""For a store on this machine, which is slow only when the machine is, and for uploads."""


class Tracker:
    """A context manager. Only leaving it waits, and a failure to record costs one call of `warn` and nothing else."""

    def __init__(
        self,
        options: "TrackingOptions",
        warn: Callable[[str], object] = warnings.warn,
        patience: float | None = None,
        helper: Helper | None = None,
    ) -> None:
        self._enabled, self._warn = options.enabled, warn
        self._target = Target.of(options) if options.enabled else Target("")
        self._uri = self._target.uri
        self._patience = patience or (LONG_PATIENCE if uris.store_file(self._uri) else SERVER_PATIENCE)
        self._helper = helper
        self._key = ""
        self._used = False
        self.saved_in: Path | None = None
        """The folder that `linefront upload` would take, should recording fail."""
        self.dashboard: str | None = None
        """Once all is recorded: the dashboard's address, after the command that serves it if it takes one."""

    def __enter__(self) -> Self:
        if self._enabled:
            try:
                self._helper = self._helper or Helper()
            except OSError as error:
                self._fail(str(error))
            else:
                self._helper.outbox.put(vars(self._target))  # not as arguments, which `ps` shows
        elif self._helper:
            self._helper.close()
            self._helper = None
        return self

    def __exit__(self, *_: object) -> None:
        if not (helper := self._helper):
            return
        helper.outbox.put({})
        try:
            answer = self._await_answer(helper) if self._used else {"page": ""}
        finally:
            helper.close()
            self._helper = None
        if "experiment" in answer:
            self._target = replace(self._target, experiment=answer["experiment"], experiment_id=None)
        if "error" in answer:
            self._fail(answer["error"])
        elif answer["page"]:
            self.dashboard = uris.dashboard(self._uri, answer["page"])

    def begin(self, run_id: str, instance: "Instance", settings: Mapping[str, Any]) -> None:
        """Show the run as running. An id that the store knows continues that run."""
        if self._helper:
            from linefront.storage import input_hash

            self._key = run_id
            book = book_facts(instance, input_hash(instance))
            params = parameters(settings) | {"instance": instance.name, "input_hash": book["hash"]}
            self.send(Record(run_id, instance.name, params=params, book=book, status="RUNNING"), live=True)

    def epoch(self, row: Mapping[str, Any]) -> None:
        if self._key:
            self.send(Record(self._key, epochs=[dict(row)]), live=True)

    def log(self, result: "ResultData", folder: Path | None) -> None:
        """Record a result that was saved in `folder`, or nowhere."""
        self.saved_in = folder
        if self._helper and folder is None:
            from linefront.storage import save

            folder = self._helper.scratch / "result"
            with contextlib.suppress(OSError):  # the helper will miss the folder, and say so
                save(result, folder)
        self.send(Record(""), folder)

    def send(self, record: Record, folder: Path | None = None, live: bool = False) -> None:
        """With a result folder, `record` only adds to what that holds, and an empty key is taken from there."""
        self._used = True
        if self._helper and self._helper.is_alive():
            self._helper.outbox.put({"record": vars(record), "folder": folder and str(folder.absolute()), "live": live})

    def _await_answer(self, helper: Helper) -> dict[str, str]:
        deadline = time.monotonic() + self._patience
        try:
            while not (answer := helper.answers.get(timeout=max(0, deadline - time.monotonic()))):
                deadline = max(deadline, time.monotonic() + TRIAL_PATIENCE)  # an empty answer: one more trial is in
        except queue.Empty:
            return {"error": f"it did not finish within {self._patience:g} s"}
        return answer

    def _fail(self, cause: str) -> None:
        cause = " ".join(scrub(cause, self._uri).split())
        text = f"MLflow at {redact(self._uri)} did not record everything: {cause[:300].rstrip('.')}."
        if self.saved_in:
            login = ", once you have put your credentials back in the URI," if redact(self._uri) != self._uri else ""
            text += f" The results are saved; send them later{login} with: {self._target.upload_command(self.saved_in)}"
        self._warn(text)
