"""Run by the Python of an earlier release: answers each line of JSON with a solve. It uses the public API alone."""

import inspect
import json
import sys
from functools import cache, partial
from pathlib import Path
from typing import Any

import linefront


def at_optimum(objective: str, ticks: int, progress: Any) -> bool:
    """The callback that stops a run of either side. It is here because a release can import no other script."""
    return round(min(progress.front[objective].to_pylist()) * progress.instance.ticks_per_unit) <= ticks


def main() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr
    read = cache(linefront.read)
    print(json.dumps(str(Path(linefront.__file__).parents[1])), file=answers, flush=True)
    for line in sys.stdin:
        arguments = json.loads(line)
        # The first release takes no callback. It uses all of its time, which cannot change its gap.
        if (optimum := arguments.pop("optimum")) and "callback" in inspect.signature(linefront.solve).parameters:
            arguments["callback"] = partial(at_optimum, *optimum)
        try:
            result = linefront.solve(read(arguments.pop("book")), **arguments)
        except linefront.InputError as error:
            answer: dict[str, object] = {"refusal": str(error)}
        else:
            plans = [
                [[column.tolist() for column in (s.line, s.setup_start, s.start, s.end)], s.makespan, s.tardiness]
                for s in result.solutions
            ]
            answer = {"plans": plans}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
