"""The closing table of a study."""

from collections.abc import Iterator

from linefront.study.analysis import StudyResult

SHOWN = 20
VERDICTS = {
    "within noise": "within noise: these seeds cannot tell the setting from the best one.",
    "too few seeds": "too few seeds: it takes two or more on each instance to tell a difference from noise.",
    "incomplete": "incomplete: not ranked, for want of a finished trial on some instance.",
}


def summary(result: StudyResult) -> Iterator[str]:
    rows = result.ranking.to_pylist()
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
    for verdict, meaning in VERDICTS.items():
        if any(row["verdict"] == verdict for row in rows[:SHOWN]):
            yield meaning
    yield f"\nTables and plots: {result.folder}"
    if result.best:
        yield f"Best settings, for solve --config: {result.best}"
