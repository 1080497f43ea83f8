"""The arguments that `solve` and `replan` share, as one value that makes the parts of a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from decode.instance import Instance
from linefront.console.progress import Listener, Terminal
from linefront.model.settings import Settings
from linefront.run import solving
from linefront.run.destination import Destination
from linefront.run.finishing import Finishing
from linefront.run.progress import Callback
from linefront.run.result import Result
from linefront.run.warm_start import WarmStart
from linefront.storage.places import Out
from linefront.tracking.helper import Helper


@dataclass(frozen=True)
class Request:
    config: str | Path | None
    overrides: Mapping[str, Any]
    """The settings given, with the arguments that stand for a setting on top."""
    destination: Destination
    listener: Listener
    callback: Callback | None
    helper: Helper | None

    @staticmethod
    def of(
        config: str | Path | None, overrides: Mapping[str, Any], helper: Helper | None,
        *, out: Out, overwrite: bool, resume: bool, progress: bool, callback: Callback | None,
    ) -> "Request":  # fmt: skip
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be a function, not {type(callback).__name__}")
        destination = Destination.at(out, overwrite=overwrite, resume=resume)
        return Request(config, overrides, destination, Terminal() if progress else Listener(), callback, helper)

    def settings(self, base: Mapping[str, Any] | None = None) -> Settings:
        return self.destination.settings(self.config, self.overrides, base)

    def run(
        self,
        instance: Instance,
        settings: Settings,
        warm_start: WarmStart | None,
        finishing: Finishing | None = None,
    ) -> Result:
        return solving.run(
            instance,
            settings,
            self.destination,
            warm_start=warm_start,
            finishing=finishing,
            listener=self.listener,
            callback=self.callback,
            catch_signals=True,
            helper=self.helper,
        )
