"""From a genome to a plan."""

from decode.jit import inlined, kernel, unsigned
from decode.problem import Genes, Problem
from operators.annealing.plan import Plan, head_of, link_claims, link_nodes, settle
from operators.annealing.retiming import retime_job
from operators.annealing.shifts import sum_lateness

KEY_STEP = 2.0**-6


@kernel
def load(problem: Problem, plan: Plan, order: Genes, lines: Genes) -> tuple[int, int, int]:
    """Returns the total busy time, the weight of the late jobs, and how long lines wait for resources.

    Keys come closest to start times if `order` is sorted by start.
    """
    _empty(problem, plan)
    for job in order:
        _append(problem, plan, unsigned(job), unsigned(lines[job]))
    key = -KEY_STEP
    for job in order:
        retime_job(problem, plan, unsigned(job))
        node = plan.nodes[job]
        key = max(key + KEY_STEP, node.end - node.busy + node.setup)
        node.key, node.queued = key, False
        head = plan.nodes[head_of(problem, node.line)]
        head.ready, head.busy, head.tardiness = node.end, head.busy + node.busy, head.tardiness + node.tardiness
    settle(plan, True)
    for line in range(len(problem.lines)):
        sum_lateness(problem, plan, unsigned(line))
    return _totals(problem, plan)


@inlined
def _totals(problem: Problem, plan: Plan) -> tuple[int, int, int]:
    busy, late_weight, waits = 0, 0, 0
    for job in range(problem.size):
        node = plan.nodes[job]
        busy += node.busy
        late_weight += problem.jobs[job].weight * (node.tardiness > 0)
        waits += max(0, node.resources_free - plan.nodes[node.previous].end - node.setup)
    return busy, late_weight, waits


@inlined
def _empty(problem: Problem, plan: Plan) -> None:
    for line in range(len(problem.lines)):
        head = head_of(problem, unsigned(line))
        link_nodes(plan, head, head)
        plan.nodes[head].ready = plan.nodes[head].busy = plan.nodes[head].tardiness = 0
    for claim in range(len(problem.needs), len(plan.claims)):
        link_claims(plan, unsigned(claim), unsigned(claim))


@inlined
def _append(problem: Problem, plan: Plan, job: int, line: int) -> None:
    head = head_of(problem, line)
    link_nodes(plan, plan.nodes[head].previous, job)
    link_nodes(plan, job, head)
    # Every job is about to be timed in order. Marked as queued, none is put in the queue.
    plan.nodes[job].line, plan.nodes[job].queued = line, True
    for claim in range(problem.jobs[job].first_need, problem.jobs[job].last_need):
        resource_head = unsigned(len(problem.needs) + problem.needs[claim].resource)
        link_claims(plan, plan.claims[resource_head].previous, unsigned(claim))
        link_claims(plan, unsigned(claim), resource_head)
