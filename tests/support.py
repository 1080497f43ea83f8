"""Small random instances with any mix of the model's features."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from decode.decoder import to_schedule
from decode.instance import BOTH, NO_DUE, RUN, SETUP, WEEK, Calendar, Instance
from decode.lots import cut_into_lots
from decode.problem import pack
from linefront.checking import Checker
from operators.construction import random_genomes

HOUR = 3600
FEATURES = (
    "line_setups", "job_setups", "releases", "weights", "precedence", "lags", "resources", "line_state",
    "shifts", "downtime", "frozen", "setup_ahead", "hold_during_setup",
    "overtime", "crews", "resource_shifts", "line_needs", "lots", "fixed_starts", "latest_ends",
)  # fmt: skip
FIRST_FEATURES, LIMITS = FEATURES[:13], FEATURES[-2:]

BOOKS = Path(__file__).parent / "data" / "books"
TINY_BOOKS = ("tiny-stencils", "tiny-setups-a", "tiny-setups-b", "tiny-shifts")


def reference_front(book):
    """The (makespan, total tardiness) points stored in a book's folder, in seconds."""
    hours = np.loadtxt(book / "reference_front.csv", delimiter=",", skiprows=1, ndmin=2)[:, 1:3]
    return [tuple(point) for point in np.rint(hours * HOUR).astype(int).tolist()]


def random_instance(seed, jobs=8, lines=3, features=None):
    """`features` names those to use. By default, `FIRST_FEATURES` are drawn with even odds. Lots count as `jobs`."""
    rng = np.random.default_rng(seed)
    features = set(random_features(rng, FIRST_FEATURES) if features is None else features)
    assert features <= set(FEATURES)
    cuts = rng.integers(max(1, jobs // 3), size=jobs // 3) if "lots" in features else np.empty(0, int)
    jobs -= len(cuts)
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
    instance = cut_into_lots(_with_floor_features(rng, instance, features), 1 + np.bincount(cuts, minlength=jobs))
    return _part_frozen(rng, instance) if "frozen" in features else instance


def random_features(rng, names=FEATURES):
    return [name for name in names if rng.random() < 0.5]


def floor_instance(seed, jobs=8, lines=3, without=()):
    """A random instance that draws on all features."""
    return random_instance(seed, jobs, lines, set(random_features(np.random.default_rng([seed, 1]))) - set(without))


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
    if features & {"resources", "crews", "resource_shifts", "line_needs"}:
        supply = np.array([1, 2, rng.integers(1, 8), 10**6])
        uses = np.argwhere(rng.random((jobs, len(supply))) < 0.35)
        needs = [(job, resource, rng.integers(1, supply[resource] + 1)) for job, resource in uses]
        given |= {"resources": ("ST1", "ST2", "crew", "power"), "stencil_count": 2, "supply": supply, "needs": needs}
    return given


def _with_floor_features(rng, instance, features):
    jobs, lines = instance.run_time.shape
    given = {}
    if "crews" in features:
        given["during"] = [RUN, rng.choice([RUN, BOTH]), SETUP, rng.integers(3)]
        given["supply"] = np.minimum(instance.supply, [1, 2, 2, 10**6])
        job, resource, quantity = instance.needs.T
        given["needs"] = np.column_stack([job, resource, np.where(resource == 2, quantity % 3, quantity)])
        given["needs"][:, 2] = np.minimum(given["needs"][:, 2], given["supply"][resource])
    if "resource_shifts" in features:
        # Every calendar is open in the last hour of the week, so no job is left without a line.
        def with_last_hour(calendar):
            return replace(calendar, shifts=calendar.shifts and (*calendar.shifts, (WEEK - HOUR, WEEK)))

        calendars = (_calendar(rng, {"shifts", "overtime"} if rng.random() < 0.6 else ()) for _ in range(4))
        given["resource_calendars"] = tuple(map(with_last_hour, calendars))
        given["calendars"] = tuple(map(with_last_hour, instance.calendars))
    if "line_needs" in features:
        supply, fastest = given.get("supply", instance.supply), instance.run_time.argmax(axis=1)
        given["line_needs"] = [
            (job, resource, line, rng.integers(supply[resource] + 1 + (line != fastest[job])))
            for job, resource, line in np.argwhere(rng.random((jobs, 4, lines)) < 0.25)
        ]
    horizon = 12 * jobs // lines + 12
    for name, share, least in (("fixed_starts", 0.15, 4), ("latest_ends", 0.25, horizon // 2)):
        if name in features:
            chosen = np.flatnonzero(rng.random(jobs) < share)
            given[name] = np.column_stack([chosen, least * HOUR + _times(rng, horizon, len(chosen))])
    return replace(instance, **given) if given else instance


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
    overtime = spans(rng.integers(4), rng.choice([40, 400]), 10) if "overtime" in features else ()
    return Calendar(tuple((opens, min(closes, WEEK)) for opens, closes in shifts), tuple(downtime), tuple(overtime))


def decoder_faults(instance, schedule):
    """What the checker finds, but for missed hard limits: any genome decodes, and most miss some."""
    checker = Checker(instance)
    return sorted(set(checker.check(schedule)) - set(checker.missed_limits(schedule)))


def _part_frozen(rng, instance):
    problem = pack(instance)
    genome = random_genomes(problem, 1, rng)
    plan = to_schedule(instance, problem, genome.orders[0], genome.lines[0])
    now = int(np.sort(plan.start)[len(plan.start) // 3])
    rows = np.column_stack([np.arange(len(plan.start)), plan.line, plan.setup_start, plan.start, plan.end])
    return replace(instance, frozen=rows[plan.start < now], now=now)


def annealed(annealer, start, temperature, work, cap=np.inf):
    annealer.load(start, 1.0, temperature, cap=cap)
    annealer.run_round(work)
    return annealer.genome()
