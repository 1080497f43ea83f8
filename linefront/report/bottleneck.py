"""What limits the makespan: the chain of jobs that leads to the last end, and what that chain spends its time on."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from decode.instance import NONE, Ints
from linefront.report.timeline import Timeline
from linefront.report.waits import Waits

LINE, PREDECESSOR, PARTS, NOW, RESOURCE = range(5)


class Share(NamedTuple):
    cause: Literal["line", "resource", "parts", "lag", "closed", "frozen", "past", "idle"]
    subject: int
    """A line for "line" and "closed" (not yet free), a resource, a job for "parts" and "frozen", else `NONE`."""
    ticks: int


@dataclass(frozen=True)
class Bottleneck:
    chain: list[int]
    """Jobs in time order, each held up by the one before it. The last ends at the makespan."""
    shares: list[Share]
    """Largest first. They add up to the makespan."""


def find_bottleneck(timeline: Timeline, waits: Waits) -> Bottleneck:
    """Walk back from the last end. A job's time counts for the resource that tied it into the chain, or its line."""
    schedule = timeline.schedule
    gate, opened, blocker, slack = _last_gates(timeline, waits)
    end = np.maximum(schedule.end, 0)  # frozen work may date from before the plan's start
    chain: list[int] = []
    spent: Counter = Counter()
    job, wanted = int(np.argmax(schedule.end)), NONE
    while job != NONE:
        chain.append(job)
        if timeline.frozen[job]:
            spent["frozen", job] += end[job]
            break
        awaited = waits.resource[job] if gate[job] == RESOURCE else NONE
        resource = wanted if wanted != NONE else awaited
        owner = ("line", schedule.line[job]) if resource == NONE else ("resource", resource)
        spent[owner] += end[job] - opened[job] - slack[job]
        spent["idle", NONE] += slack[job]
        if blocker[job] == NONE:
            origins = {LINE: ("closed", schedule.line[job]), PARTS: ("parts", job), NOW: ("past", NONE)}
            spent[origins[gate[job]]] += opened[job]
        else:
            spent["lag", NONE] += opened[job] - end[blocker[job]]
        job, wanted = int(blocker[job]), awaited
    shares = [Share(cause, int(subject), int(ticks)) for (cause, subject), ticks in spent.most_common() if ticks]
    return Bottleneck(chain[::-1], shares)


def _last_gates(timeline: Timeline, waits: Waits) -> tuple[Ints, Ints, Ints, Ints]:
    """For each job: which rule held it longest, when that let go, the job behind it, and any idle time after."""
    instance, schedule, setup = timeline.instance, timeline.schedule, timeline.setup
    nobody = np.full_like(setup, NONE)
    after_ready = 0 if instance.setup_ahead else setup
    behind_job = schedule.end[timeline.ahead] == waits.line_ready
    # When each gate opens, the setup still to do after that, and the job that opens it. Ties go to the first.
    gates = {
        LINE: (waits.line_ready, setup, np.where(behind_job, timeline.ahead, NONE)),
        PREDECESSOR: (waits.cleared, after_ready, waits.predecessor),
        PARTS: (instance.release, after_ready, nobody),
        NOW: (np.full_like(setup, instance.now), setup, nobody),
        RESOURCE: (schedule.end[waits.holder], setup if instance.hold_during_setup else 0, waits.holder),
    }
    earliest = np.array([timeline.worked(opens) + to_do for opens, to_do, _ in gates.values()])
    earliest[PREDECESSOR, waits.predecessor == NONE] = -1
    earliest[RESOURCE, waits.holder == NONE] = -1
    gate = earliest.argmax(axis=0)
    opened, _, blocker = zip(*gates.values(), strict=True)
    slack = timeline.worked(schedule.start) - earliest.max(axis=0)
    return gate, np.choose(gate, opened), np.choose(gate, blocker), slack
