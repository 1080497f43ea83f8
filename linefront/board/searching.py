"""A search in the background, which the page can watch and stop."""

import logging
import threading
from collections.abc import Callable
from typing import Literal

from pydantic import BaseModel, Field

from linefront import Draft, InputError, Progress, Result, RunError

Run = Callable[[Callable[[Progress], bool]], Result]


class Budget(BaseModel):
    """How long to search, and for what. None leaves it to the board's settings."""

    seconds: float | None = Field(default=None, gt=0, le=86_400)
    focus: Literal["front", "makespan", "tardiness"] | None = None


class Search:
    def __init__(self, label: str, run: Run, finish: Callable[[Result], None], start: Draft | None) -> None:
        """`run` is given the callback, and `finish` its result. Both are called in the search's own thread."""
        self.label, self.stopping = label, False
        self.start = start
        """The plan that it is to improve, if any."""
        self.progress: Progress | None = None
        self.failure: list[str] = []
        self._thread = threading.Thread(target=self._work, args=(run, finish), name="board-search")
        self.running = True
        self._thread.start()

    def stop(self, wait: bool = False) -> None:
        self.stopping = True
        if wait:
            self._thread.join()

    def _watch(self, progress: Progress) -> bool:
        self.progress = progress
        return self.stopping

    def _work(self, run: Run, finish: Callable[[Result], None]) -> None:
        try:
            try:
                result = run(self._watch)
            except RunError as error:
                if not hasattr(error, "result"):
                    raise
                result = error.result  # the nearest to the hard limits, which the planner may yet mend
            finish(result)
        except (InputError, RunError, OSError) as error:
            self.failure = str(error).replace("with --unfreeze", 'under "Not begun"').splitlines()
        except Exception as error:
            logging.getLogger(__name__).exception("the search failed")
            self.failure = [f"The search failed: {error!r}. The terminal has the details."]
        finally:
            self.running = False
