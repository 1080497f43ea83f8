// The words for what waits.py and bottleneck.py found. No cause is worked out here.

const MOST_LINKS = 6;
const jobLink = (job) => link(book.jobs[job], () => goToJob(job));

function resourceWait(resource, holder, freed) {
  const { line, setup_start, start } = state.plan;
  const name = capitalised(resourceName(resource));
  if (holder === NOBODY) return [name, `off shift until ${moment(freed)}`];
  const span = `from ${moment((book.takenAtSetup[resource] ? setup_start : start)[holder])} to ${moment(freed)}`;
  return [name, [jobLink(holder), ` had it first, on ${book.lines[line[holder]]} ${span}`]];
}

// The shares of a job's time in the order they pass, as { name, ticks, detail }, leaving out the empty ones.
function causes(job) {
  const { plan } = state;
  const line = book.lines[plan.line[job]];
  const [before, ahead] = [plan.predecessor[job], plan.ahead[job]];
  const wording = {
    for_parts: () => ["Parts", `released at ${moment(book.release[job])}`],
    for_predecessor: () => {
      const lag = plan.cleared[job] - plan.end[before];
      const ended = ` ended at ${moment(plan.end[before])}${lag ? `, then a lag of ${duration(lag)}` : ""}`;
      return [areSides(job, before) ? "Other side" : "Predecessor", [jobLink(before), ended]];
    },
    for_line: () => {
      const free = moment(plan.line_ready[job]);
      const queued = plan.end[ahead] === plan.line_ready[job];
      return [
        `Line ${line}`,
        queued ? ["in the queue until ", jobLink(ahead), ` ended at ${free}`] : `not free until ${free}`,
      ];
    },
    for_setup_resource: () => resourceWait(plan.setup_resource[job], plan.setup_holder[job], plan.setup_freed[job]),
    in_setup: () => ["Setup"],
    for_fixed_start: () => ["Fixed start", `not before ${moment(plan.start[job])}`],
    for_resource: () => resourceWait(plan.resource[job], plan.holder[job], plan.freed[job]),
    idle: () => ["Idle", "the plan leaves the line standing"],
    for_breaks: () => ["Breaks", `${line} was not working`],
    in_production: () => ["Production"],
  };
  return Object.entries(wording)
    .filter(([column]) => plan[column][job] > 0)
    .map(([column, words]) => {
      const [name, detail] = words();
      return { name, detail, ticks: plan[column][job], isWait: !column.startsWith("in_") };
    });
}

function longestWait(job) {
  if (frozen.has(job)) return "Frozen";
  const [longest] = causes(job)
    .filter((cause) => cause.isWait)
    .sort((a, b) => b.ticks - a.ticks);
  return longest ? `${longest.name}, ${duration(longest.ticks)}` : "None";
}

function verdict(job) {
  const late = lateness(state.plan, job);
  const unavoidable = book.unavoidable[job];
  if (book.due[job] === null) return "No due time.";
  const lastLot = fellowLots(job).find((lot) => lateness(state.plan, lot));
  if (lastLot !== undefined) return ["Its job is late by its last lot, ", jobLink(lastLot), "."];
  if (!late) return [html("b", {}, "On time"), `, with ${duration(book.due[job] - state.plan.end[job])} to spare.`];
  const reason =
    unavoidable >= late
      ? "No plan could avoid any of it."
      : unavoidable
        ? `At least ${duration(unavoidable)} of that no plan could avoid.`
        : "None of it is known to be unavoidable.";
  return [html("b", {}, `${duration(late)} late. `), reason];
}

function jobFacts(job) {
  const facts = [
    `Type ${book.kinds[book.kind[job]]}`,
    book.quantity && counted(book.quantity[job], "board"),
    book.weight[job] !== 1 && `weight ${book.weight[job]}`,
    job in book.fixedStart && `fixed start ${moment(book.fixedStart[job])}`,
    job in book.latestEnd && `latest end ${moment(book.latestEnd[job])}`,
    ...resourcesOf[job].map(resourceName),
  ];
  return facts.filter(Boolean).join(" · ");
}

function jobDetails(job) {
  const { line, setup_start, setup_end, start, end } = state.plan;
  const late = Math.max(0, end[job] - book.due[job]);
  return [
    jobFacts(job),
    setup_end[job] > setup_start[job] && `Setup ${moment(setup_start[job])} to ${moment(setup_end[job])}`,
    `Runs on ${book.lines[line[job]]}, ${moment(start[job])} to ${moment(end[job])}`,
    book.due[job] !== null && `Due ${moment(book.due[job])}, ${late ? `${duration(late)} late` : "on time"}`,
    frozen.has(job) && "Frozen",
  ];
}

function related(title, jobs) {
  const links = jobs.slice(0, MOST_LINKS).map((job, i) => [i > 0 && " ", jobLink(job)]);
  const more = jobs.length > MOST_LINKS && ` and ${number(jobs.length - MOST_LINKS)} more`;
  return jobs.length > 0 && html("p", { class: "related" }, `${title}: `, links, more);
}

function drawJob() {
  const { plan } = state;
  const job = state.job === NOBODY ? plan.late[0] : state.job;
  const heading = (title, hint) =>
    html("div", { class: "heading" }, html("h2", {}, title), hint && html("p", { class: "hint" }, hint));
  if (job === undefined) {
    show(
      byId("job-card"),
      heading("No job is late"),
      html("p", { class: "hint" }, "Click a job to see what it waited for."),
    );
    return;
  }
  const due = book.due[job] === null ? "" : `, due ${moment(book.due[job])}`;
  const share = ({ name, detail, ticks }) => [
    html("dt", {}, duration(ticks)),
    html("dd", {}, html("b", {}, name), detail && [": ", detail]),
  ];
  show(
    byId("job-card"),
    heading(book.jobs[job], state.job === NOBODY && "the most overdue job"),
    html("p", { class: "hint" }, jobFacts(job)),
    html("p", { class: "hint" }, `Ends on ${book.lines[plan.line[job]]} at ${moment(plan.end[job])}${due}`),
    html("p", { class: `verdict ${lateness(plan, job) ? "late" : ""}` }, verdict(job)),
    frozen.has(job) && html("p", {}, "Frozen: it keeps its line and times from the earlier plan."),
    html("dl", { class: "causes" }, causes(job).map(share)),
    related(
      "Other side",
      linkedTo(job).filter((other) => areSides(job, other)),
    ),
    related(
      "Linked by precedence",
      linkedTo(job).filter((other) => !areSides(job, other)),
    ),
    related("Other lots", fellowLots(job)),
    related("Same stencil", stencilMates(job)),
  );
}

function shareName([cause, subject]) {
  return {
    line: () => `line ${book.lines[subject]}`,
    resource: () => resourceName(subject),
    parts: () => `the wait for the parts of ${book.jobs[subject]}`,
    shifts: () => `the wait for a shift of ${resourceName(subject)}`,
    fixed: () => `the wait for the fixed start of ${book.jobs[subject]}`,
    lag: () => "the lag between jobs",
    closed: () => `the wait for line ${book.lines[subject]} to be free`,
    frozen: () => `frozen work up to ${book.jobs[subject]}`,
    past: () => "the time already gone",
    idle: () => "idle time in the plan",
  }[cause]();
}

function drawBottleneck() {
  const { chain, shares, makespan, line } = state.plan;
  const last = chain.at(-1);
  if (!shares.length) return; // everything was over before the plan's start
  const segment = (share) => {
    const title = `${capitalised(shareName(share))}: ${duration(share[2])}`;
    return html("span", { title, style: `flex: ${share[2] / makespan} 0 0` }, share[2] > 0.07 * makespan && title);
  };
  const limit = html("b", {}, shareName(shares[0]));
  const part = `: ${duration(shares[0][2])} of ${duration(makespan)}`;
  const ending = [jobLink(last), ` ends last, on ${book.lines[line[last]]}`];
  show(
    byId("bottleneck"),
    html(
      "p",
      {},
      shares.length > 1 ? ["The makespan is limited most by ", limit, part] : ["The makespan is limited by ", limit],
      ".",
    ),
    html(
      "p",
      {},
      ending,
      chain.length > 1 ? `, closing a chain of ${counted(chain.length, "job")}, each held up by the one before.` : ".",
    ),
    html("div", { class: "shares" }, shares.map(segment)),
  );
}
