"""Start from a planner's own list, which has no times and forgets a job."""

import tempfile
from pathlib import Path

import linefront
from linefront import Job

jobs = [
    Job("sensor-1", 3, product_type="sensor", due=4),
    Job("sensor-2", 2, product_type="sensor", due=9),
    Job("power-1", {"NL2": 4}, product_type="power", due=5),
    Job("power-2", 2, product_type="power", due=6),
]
book = linefront.build(jobs, ["NL1", "NL2"], setups=1)

with tempfile.TemporaryDirectory() as folder:
    plan = Path(folder, "plan.csv")
    plan.write_text("job,line\nsensor-1,NL1\nsensor-2,NL1\npower-1,NL2\n")
    result = linefront.solve(book, start_from=plan, generations=2, backend="inline", track=False)
print(result.run["start_from"]["repairs"])

# A result serves as well, also for a book that has changed since.
rush = linefront.build([*jobs, Job("rush", 1, product_type="sensor", due=3)], ["NL1", "NL2"], setups=1)
print(linefront.solve(rush, start_from=result, generations=2, backend="inline", track=False))
