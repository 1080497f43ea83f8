"""The closing tables of a study."""

from collections.abc import Iterator

from linefront.model.words import counted
from linefront.study.analysis import DEFAULTS, Row, StudyResult

SHOWN = 20
VERDICTS = {
    "within noise": "within noise: these seeds cannot tell the setting from the best one.",
    "too few seeds": "too few seeds: it takes two or more on each instance to tell a difference from noise.",
    "incomplete": "incomplete: not ranked, for want of a finished trial on some instance.",
}
CONCLUSIONS = {
    "better": "The winner is better than the defaults",
    "within noise": "The winner is not shown to be better than the defaults, so keep them",
    "worse": "The winner is worse than the defaults, so keep them",
}


def summary(result: StudyResult) -> Iterator[str]:
    rows = result.ranking.to_pylist()
    if result.importance is None:
        yield from _ranking(rows)
    else:
        yield from _tuning(
            rows, result.importance.to_pylist(), result.confirmation.to_pylist() if result.confirmation else []
        )
    yield f"\nTables and plots: {result.folder}"
    if result.best:
        yield f"Best settings, for solve --config: {result.best}"


def verdict(ranking: list[Row], confirmation: list[Row]) -> str:
    """What an adaptive study has found, in a line."""
    if ranking[0]["setting"] == DEFAULTS:
        unfinished = any(row["verdict"] in ("incomplete", "failed") for row in ranking)
        return "No setting has beaten the defaults" + (" yet." if unfinished else ".")
    if not confirmation:
        return (
            "The winner is not confirmed, so its lead may be luck. The same command runs the trials that are missing."
        )
    overall = confirmation[0]
    figure = f"{overall['gain']:+.4f}, with a standard error of {overall['standard_error']:.4f}"
    return f"{CONCLUSIONS[overall['verdict']]}: on fresh seeds its gain is {figure}."


def _tuning(ranking: list[Row], importance: list[Row], confirmation: list[Row]) -> Iterator[str]:
    ranked = [row for row in ranking if row["rank"]]
    dropped = sum(row["verdict"] == "dropped" for row in ranking)
    yield f"\n{counted(len(ranking), 'setting')}: {dropped:,} dropped early, {len(ranked):,} run on every case."
    yield "The defaults score 1. These scores chose the winner, so they flatter it."
    yield from _ranking(ranked)
    yield f"\nImportance  {'Default':>10}  {'Winner':>10}  Key"
    for row in importance:
        share = "unknown" if row["importance"] is None else f"{row['importance']:.2f}"
        yield f"{share:>10}  {row['default']:>10}  {row['winner']:>10}  {row['key']}"
    if confirmation:
        yield f"\n{'Gain':>7}  Standard error  Pairs  {'Verdict':<12}  Winner against defaults, on fresh seeds"
    for row in confirmation:
        figures = f"{row['gain']:>+7.4f}  {row['standard_error']:>14.4f}  {row['pairs']:>5}"
        yield f"{figures}  {row['verdict']:<12}  {row['instance']}"
    yield f"\n{verdict(ranking, confirmation)}"


def _ranking(rows: list[Row]) -> Iterator[str]:
    yield f"\n{'Rank':>4}  Hypervolume  {'95% interval':<16}  {'IGD+':<6}  Trials  {'Verdict':<13}  Setting"
    for row in rows[:SHOWN]:
        volume, low, high, distance = (
            "" if row[name] is None else f"{row[name]:.4f}" for name in ("hypervolume", "low", "high", "igd_plus")
        )
        interval = low and f"{low} to {high}"
        figures = f"{row['rank'] or '':>4}  {volume:>11}  {interval:<16}  {distance:<6}  {row['trials']:>6}"
        yield f"{figures}  {row['verdict']:<13}  {row['setting']}"
    if len(rows) > SHOWN:
        yield f"... and {len(rows) - SHOWN} more in ranking.csv"
    for name, meaning in VERDICTS.items():
        if any(row["verdict"] == name for row in rows[:SHOWN]):
            yield meaning
