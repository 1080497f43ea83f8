"""Run by the Python of an earlier release: answers each line of JSON with a solve. It uses the public API alone."""

import json
import sys
from functools import cache
from pathlib import Path

import linefront


def main() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr
    read = cache(linefront.read)
    print(json.dumps(str(Path(linefront.__file__).parents[1])), file=answers, flush=True)
    for line in sys.stdin:
        arguments = json.loads(line)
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
