"""What it takes to verify a plan, beside its book: how that book was read, and the state of the floor in a replan."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel, NaiveDatetime

from decode.instance import Instance
from linefront.model.settings import Settings, book_settings

FORMAT_VERSION = 1


class ReplanContext(BaseModel):
    """Times are ticks from `plan_start`. Jobs, lines and product types go by name."""

    plan_start: NaiveDatetime | None
    now: int
    frozen: dict[str, tuple[str, int, int, int]]
    """Job -> its line, setup start, start and end."""
    setup_ends: dict[str, int]
    mounted: dict[str, str | None]
    ready: dict[str, int]
    setups: dict[str, dict[str, int]]
    """Line -> the setup from its mounted type to each other type, as the book may no longer know the mounted one."""

    @staticmethod
    def of(instance: Instance, record: Mapping[str, Any]) -> "ReplanContext":
        """`record` is the `replan` entry of the result's run.json."""
        jobs, lines, mounted = instance.jobs, instance.lines, record["mounted"]
        frozen = instance.frozen[np.argsort(instance.frozen[:, 3], kind="stable")].tolist()
        rows = {
            line: instance.setup[number % len(instance.setup), instance.kinds.index(mounted[line])].tolist()
            for number, line in enumerate(lines)
            if mounted.get(line) in instance.kinds
        }
        return ReplanContext(
            plan_start=instance.plan_start,
            now=instance.now,
            frozen={jobs[job]: (lines[line], *times) for job, line, *times in frozen},
            setup_ends={jobs[job]: end for job, end in instance.frozen_setups.tolist()},
            mounted=mounted,
            ready=record["ready"],
            setups={line: dict(zip(instance.kinds, row, strict=True)) for line, row in rows.items()},
        )


class PlanContext(BaseModel):
    format_version: int = FORMAT_VERSION
    settings: dict[str, dict[str, Any]] = {}
    """The run's `[input]` and `[rules]`."""
    replan: ReplanContext | None = None

    @staticmethod
    def of(instance: Instance, run: Mapping[str, Any]) -> "PlanContext":
        defaults = Settings().stored()
        settings = {
            table: changed
            for table, values in book_settings(run).items()
            if (changed := {key: value for key, value in values.items() if value != defaults[table].get(key)})
        }
        return PlanContext(
            settings=settings, replan=ReplanContext.of(instance, run["replan"]) if "replan" in run else None
        )
