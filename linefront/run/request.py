"""The arguments that `solve` and `replan` share, turned into the parts of a run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from decode.instance import Instance
from linefront.console.progress import Listener, Terminal
from linefront.model.settings import Settings, with_flags
from linefront.run import solving
from linefront.run.destination import Destination
from linefront.run.finishing import Finishing
from linefront.run.result import Result
from linefront.run.warm_start import WarmStart
from linefront.tracking.helper import Helper

FLAGS = ("time_limit", "generations", "seed", "focus", "islands", "backend", "address", "track", "tracking_uri")
"""The arguments that stand for a setting."""


class Request:
    def __init__(self, arguments: Mapping[str, Any], helper: Helper | None = None) -> None:
        """`arguments` are those of the call, by name."""
        self._config: str | Path | None = arguments["config"]
        self._overrides = with_flags(arguments["settings"], **{name: arguments[name] for name in FLAGS})
        self._helper = helper
        self._callback = arguments["callback"]
        if self._callback is not None and not callable(self._callback):
            raise TypeError(f"callback must be a function, not {type(self._callback).__name__}")
        self.destination = Destination.at(
            arguments["out"], overwrite=arguments["overwrite"], resume=arguments["resume"]
        )
        self.listener = Terminal() if arguments["progress"] else Listener()

    def settings(self, base: Mapping[str, Any] | None = None) -> Settings:
        return self.destination.settings(self._config, self._overrides, base)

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
            callback=self._callback,
            catch_signals=True,
            helper=self._helper,
        )
