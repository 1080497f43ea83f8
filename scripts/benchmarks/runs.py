"""Finished runs, kept in a file, so that an interrupted benchmark goes on where it was."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, NoReturn

from scripts.benchmarks import records
from scripts.benchmarks.common import ISLANDS, Bench, Point, verified
from scripts.benchmarks.sides import RELEASE, Side, our_sides

Turn = tuple[Side, str, float, int]
"""A side, a book, seconds and a seed."""


class Key(NamedTuple):
    side: str
    code: str
    book: str
    seconds: float
    seed: int
    islands: int = ISLANDS


class Runs:
    def __init__(self, bench: Bench) -> None:
        self._bench, self._path = bench, bench.out / "runs.jsonl"
        self.fronts: dict[Key, list[Point]] = {}
        """In ticks, oldest first. A front is empty if its side refused the book."""
        for line in self._path.read_text().splitlines() if self._path.exists() else ():
            with suppress(json.JSONDecodeError):  # cut off as it was written, and so run again
                run = json.loads(line)
                front = [(makespan, tardiness) for makespan, tardiness in run.pop("front")]
                self.fronts[Key(**run)] = front

    def stored(self, side: Side, book: str, seconds: float, seed: int) -> list[Point] | None:
        return self.fronts.get(self._key(side, book, seconds, seed))

    def front(self, side: Side, book: str, seconds: float, seed: int) -> list[Point]:
        """As stored, or else searched for, checked and stored."""
        if (key := self._key(side, book, seconds, seed)) not in self.fronts:
            schedules = side.search(book, key.seconds, seed)
            front = verified(self._bench.book(book), schedules)
            records.keep(self._bench, book, schedules)
            with self._path.open("a") as file:
                file.write("\n" + json.dumps(key._asdict() | {"front": front}))
            self.fronts[key] = front
        return self.fronts[key]

    def last_code(self, *names: str) -> str | None:
        """The code of the latest run by a side with one of these names."""
        return next((key.code for key in reversed(self.fronts) if key.side in names), None)

    def last_release(self) -> dict[str, Side]:
        """The sides of the release that ran last, if any did. They serve to look up its runs, and cannot search."""
        sides = our_sides(self._bench)
        if not (code := self.last_code(*(RELEASE + name for name in sides))):
            return {}
        return {name: Side(RELEASE + name, code, _no_search) for name in sides}

    def complete(self, turns: Iterable[Turn]) -> None:
        """Run those of the turns that are not stored yet."""
        missing = [turn for turn in dict.fromkeys(turns) if self.stored(*turn) is None]
        left = sum(seconds for _, _, seconds, _ in missing) * self._bench.time_scale
        for side, book, seconds, seed in missing:
            print(f"At most {left / 60:.1f} min of search left: {book}, seed {seed}, {side.name}", flush=True)
            self.front(side, book, seconds, seed)
            left -= seconds * self._bench.time_scale

    def _key(self, side: Side, book: str, seconds: float, seed: int) -> Key:
        # The whole path, as generated books have the names of the real ones.
        bench = self._bench
        return Key(side.name, side.code, str(bench.data / book), seconds * bench.time_scale, seed, bench.islands)


def _no_search(book: str, seconds: float, seed: int) -> NoReturn:
    raise SystemExit(f"a run of the release on {book} needs --release")
