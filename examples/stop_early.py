"""Watch the front as it grows, and stop once a plan is good enough."""

import linefront

book = linefront.generate(jobs=60, lines=5, seed=1)
seen = []


def good_enough(progress: linefront.Progress) -> bool:
    tardiness = progress.front["total_tardiness"][-1].as_py()
    seen.append(tardiness)
    print(f"{progress.seconds:5.2f} s: {len(progress.front)} plans, the best {tardiness:.1f} h late")
    return tardiness <= 0.9 * seen[0]


result = linefront.solve(book, time_limit=60, callback=good_enough, backend="inline", track=False)
print("Stopped by:", result.run["stopped_by"])
