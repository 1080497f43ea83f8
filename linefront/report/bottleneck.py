"""What limits the makespan: the chain of jobs that leads to the last end, and what that chain spends its time on."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from decode.instance import NONE, SETUP, Ints
from decode.terms import not_before
from linefront.report.timeline import Timeline
from linefront.report.waits import Waits

LINE, PREDECESSOR, PARTS, NOW, FIXED_START, RESOURCE, SETUP_RESOURCE = range(7)


class Share(NamedTuple):
    cause: Literal["line", "resource", "shifts", "parts", "fixed", "lag", "closed", "frozen", "past", "idle"]
    subject: int
    """A line for "line" and "closed" (not yet free), a resource for "resource" and "shifts", a job for "parts",
    "fixed" (its start) and "frozen", else `NONE`."""
    ticks: int


@dataclass(frozen=True)
class Bottleneck:
    chain: list[int]
    """Jobs in time order, each held up by the one before it. The last ends at the makespan."""
    shares: list[Share]
    """Largest first. They add up to the makespan."""


def find_bottleneck(timeline: Timeline, waits: Waits) -> Bottleneck:
    """Walk back from the last end. A job's time counts for the resource that tied it into the chain, or its line."""
    instance, schedule = timeline.instance, timeline.schedule
    # A crew ties in only the setup of the job before, so each table has a form for whole jobs and one for setups.
    gates = [_last_gates(timeline, waits, setup_only) for setup_only in (False, True)]
    ends = np.maximum([schedule.end, timeline.setup_ends()], 0)  # frozen work may date from before the plan's start
    crews = np.flatnonzero(instance.during == SETUP).tolist()
    chain: list[int] = []
    spent: Counter = Counter()
    job, wanted = int(np.argmax(schedule.end)), NONE
    while job != NONE:
        chain.append(job)
        end = ends[int(wanted in crews), job]
        if timeline.frozen[job]:
            spent["frozen", job] += end
            break
        gate, opened, blocker, slack = (int(column[job]) for column in gates[wanted in crews])
        awaited = int({RESOURCE: waits.resource[job], SETUP_RESOURCE: waits.setup_resource[job]}.get(gate, NONE))
        resource = awaited if wanted == NONE and blocker != NONE and awaited not in crews else wanted
        owner = ("line", schedule.line[job]) if resource == NONE else ("resource", resource)
        spent[owner] += end - opened - slack
        spent["idle", NONE] += slack
        if blocker == NONE:
            origins = {LINE: ("closed", schedule.line[job]), PARTS: ("parts", job), NOW: ("past", NONE)}
            spent[(origins | {FIXED_START: ("fixed", job)}).get(gate, ("shifts", awaited))] += opened
        else:
            spent["lag", NONE] += opened - ends[int(awaited in crews), blocker]
        job, wanted = blocker, awaited
    shares = [Share(cause, int(subject), int(ticks)) for (cause, subject), ticks in spent.most_common() if ticks]
    return Bottleneck(chain[::-1], shares)


def _last_gates(timeline: Timeline, waits: Waits, setup_only: bool) -> tuple[Ints, Ints, Ints, Ints]:
    """For each job: which rule held it longest, when that let go, the job behind it, and any idle time after."""
    instance, schedule, fixed = timeline.instance, timeline.schedule, not_before(timeline.instance)
    nobody, gates_setup = np.full_like(fixed, NONE), not instance.setup_ahead
    behind_job = schedule.end[timeline.ahead] == waits.line_ready
    # When each gate opens, whether the setup waits for it too, the job that opens it, and which jobs have it.
    # Ties go to the first.
    gates = {
        LINE: (waits.line_ready, True, np.where(behind_job, timeline.ahead, NONE), True),
        PREDECESSOR: (waits.cleared, gates_setup, waits.predecessor, waits.predecessor != NONE),
        PARTS: (instance.release, gates_setup, nobody, True),
        NOW: (np.full_like(fixed, instance.now), True, nobody, True),
        FIXED_START: (fixed, False, nobody, fixed > 0),
        RESOURCE: (waits.freed, False, waits.holder, waits.resource != NONE),
        SETUP_RESOURCE: (waits.setup_freed, True, waits.setup_holder, waits.setup_resource != NONE),
    }
    earliest = np.array(
        [
            np.where(applies & (early or not setup_only), timeline.worked(opens) + timeline.setup * early, -1)
            for opens, early, _, applies in gates.values()
        ]
    )
    gate = earliest.argmax(axis=0)
    opened, _, blocker, _ = zip(*gates.values(), strict=True)
    slack = timeline.worked(timeline.setup_ends() if setup_only else schedule.start) - earliest.max(axis=0)
    return gate, np.choose(gate, opened), np.choose(gate, blocker), slack
