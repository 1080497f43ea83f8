"""Small random instances with any mix of the model's features."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from decode.decoder import to_schedule
from decode.instance import NO_DUE, WEEK, Calendar, Instance
from decode.problem import pack
from operators.construction import random_genomes

HOUR = 3600
FEATURES = (
    "line_setups", "job_setups", "releases", "weights", "precedence", "lags", "resources", "line_state",
    "shifts", "downtime", "frozen", "setup_ahead", "hold_during_setup",
)  # fmt: skip

BOOKS = Path(__file__).parent / "data" / "books"
TINY_BOOKS = ("tiny-stencils", "tiny-setups-a", "tiny-setups-b", "tiny-shifts")


def reference_front(book):
    """The (makespan, total tardiness) points stored in a book's folder, in seconds."""
    hours = np.loadtxt(book / "reference_front.csv", delimiter=",", skiprows=1, ndmin=2)[:, 1:3]
    return [tuple(point) for point in np.rint(hours * HOUR).astype(int).tolist()]


def random_instance(seed, jobs=8, lines=3, features=None):
    """`features` names those to use; by default each is drawn with even odds."""
    rng = np.random.default_rng(seed)
    features = {name for name in FEATURES if rng.random() < 0.5} if features is None else set(features)
    assert features <= set(FEATURES)
    kinds = int(rng.integers(1, 5))
    run_time = _times(rng, 12, (jobs, lines)) + HOUR // 2
    eligible = rng.random((jobs, lines)) < 0.7
    eligible[np.arange(jobs), rng.integers(lines, size=jobs)] = True
    due = _times(rng, 8 * jobs // lines + 4, jobs) - 2 * HOUR
    instance = Instance(
        jobs=tuple(f"W{job}/T" for job in range(jobs)),
        lines=tuple(f"NL{line + 1}" for line in range(lines)),
        kinds=tuple(f"P{kind}" for kind in range(kinds)),
        kind=rng.integers(kinds, size=jobs),
        run_time=run_time * eligible,
        setup=_times(rng, 4, (lines if "line_setups" in features else 1, kinds + 1, kinds)),
        due=np.where(rng.random(jobs) < 0.15, NO_DUE, due),
        setup_ahead="setup_ahead" in features,
        hold_during_setup="hold_during_setup" in features,
        name=f"random-{seed}",
        **_job_features(rng, jobs, features),
        **_line_features(rng, lines, kinds, features),
    )
    return _part_frozen(rng, instance) if "frozen" in features else instance


def _times(rng, hours, shape=None):
    """Mostly whole hours, so that ends meet breaks and each other exactly."""
    return rng.integers(hours, size=shape) * HOUR + rng.integers(HOUR, size=shape) * (rng.random(shape) < 0.3)


def _job_features(rng, jobs, features):
    given = {}
    if "job_setups" in features:
        given["job_setup"] = _times(rng, 2, jobs)
    if "releases" in features:
        given["release"] = _times(rng, 24, jobs)
    if "weights" in features:
        given["weight"] = rng.integers(5, size=jobs)
    if features & {"precedence", "lags"}:
        label = rng.permutation(jobs)
        pairs = sorted({tuple(sorted(pair)) for pair in rng.integers(jobs, size=(jobs * 2 // 3, 2)).tolist()})
        lag = 4 if "lags" in features else 0
        given["precedence"] = [(label[a], label[b], _times(rng, lag) if lag else 0) for a, b in pairs if a != b]
    if "resources" in features:
        supply = np.array([1, 2, rng.integers(1, 8), 10**6])
        uses = np.argwhere(rng.random((jobs, len(supply))) < 0.35)
        needs = [(job, resource, rng.integers(1, supply[resource] + 1)) for job, resource in uses]
        given |= {"resources": ("ST1", "ST2", "crew", "power"), "stencil_count": 2, "supply": supply, "needs": needs}
    return given


def _line_features(rng, lines, kinds, features):
    given = {"calendars": tuple(_calendar(rng, features) for _ in range(lines))}
    if "line_state" in features:
        given |= {"line_free": _times(rng, 10, lines), "mounted": rng.integers(kinds + 1, size=lines)}
    return given


def _calendar(rng, features):
    def spans(count, within, longest):
        opens = _times(rng, within, count)
        return zip(opens.tolist(), (opens + HOUR + _times(rng, longest, count)).tolist(), strict=True)

    shifts = spans(rng.integers(9), 167, 30) if "shifts" in features else ()
    downtime = spans(rng.integers(4), rng.choice([40, 400]), 20) if "downtime" in features else ()
    return Calendar(tuple((opens, min(closes, WEEK)) for opens, closes in shifts), tuple(downtime))


def _part_frozen(rng, instance):
    problem = pack(instance)
    genome = random_genomes(problem, 1, rng)
    plan = to_schedule(instance, problem, genome.orders[0], genome.lines[0])
    now = int(np.sort(plan.start)[len(plan.start) // 3])
    rows = np.column_stack([np.arange(len(plan.start)), plan.line, plan.setup_start, plan.start, plan.end])
    return replace(instance, frozen=rows[plan.start < now], now=now)
