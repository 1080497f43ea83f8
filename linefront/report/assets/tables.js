// The figures and tables around the charts.

const FIRST_LATE_JOBS = 50;
const countsMoves = () => "moved_jobs" in plans[1];

function drawFacts() {
  const { day, year, time } = dateParts(0);
  const facts = [
    `${counted(book.jobs.length, "job")} on ${counted(book.lines.length, "line")}`,
    dated && `plan starts ${day} ${year} ${time}`,
    !run.edited && counted(plans.length - 1, "solution"),
    run.accepted && `accepted ${run.accepted.by && `by ${run.accepted.by} `}on ${run.accepted.at}`,
    progress.length > 0 && `${number(progress.at(-1).seconds, 1)} s of search`,
    run.seed !== null && `seed ${run.seed}`,
  ];
  show(byId("facts"), facts.filter(Boolean).join(" · "));
  show(
    byId("notes"),
    book.notes.map((note) => html("li", {}, note)),
  );
  show(
    byId("warnings"),
    missedLimits.length > 0 &&
      html(
        "div",
        { class: "notice" },
        html("b", {}, "No plan was found that keeps every hard limit. This is the nearest, and it misses:"),
        missedLimits.map((fault) => html("div", {}, fault)),
      ),
    book.warnings.map((warning) => html("p", { class: "notice" }, `Warning: ${warning}`)),
  );
  byId("notes-card").hidden = !book.notes.length;

  const thinned =
    heldSolutions.length < plans.length - 1 &&
    `To stay small, this page holds the schedules of ${heldSolutions.length} of the ${plans.length - 1} solutions. ` +
      "For one of the hollow points, run linefront report with --solution and its number. ";
  const single =
    plans.length === 2 &&
    !missedLimits.length &&
    !run.edited &&
    (run.calm
      ? "No other plan was found that is worth its moves."
      : "No trade-off was found: this solution is the best found on both objectives.");
  show(byId("notice"), thinned, single).hidden = !(thinned || single);
}

function drawFigures() {
  const { plan, number: chosen } = state;
  const figure = (title, value, ...notes) =>
    html(
      "div",
      {},
      html("dt", {}, title),
      html("dd", { class: "value" }, value),
      notes.map((note) => note && html("dd", {}, note)),
    );
  const objective = (title, key, bound) => {
    const gain = plan[`${key}_gain`];
    const against = gain
      ? [gainText(gain, (value) => `${value} ${gain > 0 ? "less" : "more"}`), " than dispatch"]
      : `dispatch: ${amount(plans[0][key])}`;
    const gap = plan.weak[key] ? ": too weak to judge by" : `, gap\u00a0${percent((plan[key] - bound) / plan[key], 1)}`;
    const nearness = plan[key] === bound ? "at its lower bound" : `lower bound ${amount(bound)}${gap}`;
    return figure(title, amount(plan[key]), chosen > 0 && against, nearness);
  };
  const compared = (title, key, format) =>
    figure(title, format(plan[key]), chosen > 0 && `dispatch: ${format(plans[0][key])}`);
  show(byId("savings"), `Against this plan: ${plan.savings}`).hidden = !plan.savings;
  const isOwn = chosen > 0 && run.edited;
  show(byId("plan-name"), isOwn ? "The planner's plan" : [planName(chosen), chosen > 0 && ` of ${plans.length - 1}`]);
  show(
    byId("figures"),
    objective("Makespan", "makespan", bounds[0]),
    objective("Total tardiness", "tardiness", bounds[1]),
    compared("Late jobs", "late_jobs", number),
    compared("Setup time", "setup", amount),
    compared("Utilisation", "utilisation", percent),
  );
  byId("to-suggested").setAttribute("aria-pressed", chosen === suggested);
  byId("to-baseline").setAttribute("aria-pressed", chosen === 0);
  byId("solutions")
    .querySelectorAll("tbody tr")
    .forEach((row, i) => row.setAttribute("aria-current", i === chosen));
}

function drawLateJobs(most = FIRST_LATE_JOBS) {
  const { plan } = state;
  const row = (job) => [
    jobLink(job),
    book.lines[plan.line[job]],
    moment(book.due[job]),
    moment(plan.end[job]),
    duration(lateness(plan, job)),
    duration(book.unavoidable[job]),
    longestWait(job),
  ];
  const headers = ["Job", "Line", "Due", "Ends", "Late by", "Unavoidable, at least", "Longest wait"];
  show(
    byId("late-summary"),
    plan.late.length ? `${number(plan.late.length)} of ${counted(book.jobs.length, "job")}` : "None",
  );
  show(
    byId("late"),
    plan.late.length > 0 && table(headers, plan.late.slice(0, most).map(row)),
    plan.late.length > most &&
      html("button", { onclick: () => drawLateJobs(Infinity) }, `Show all ${number(plan.late.length)}`),
  );
}

function drawSolutions() {
  const row = (plan, i) => [
    [isHeld(i) ? link(planName(i), () => choosePlan(i)) : planName(i), i === suggested && " ★ suggested"],
    amount(plan.makespan),
    i > 0 && gainText(plan.makespan_gain),
    amount(plan.tardiness),
    i > 0 && gainText(plan.tardiness_gain),
    number(plan.late_jobs),
    amount(plan.setup),
    percent(plan.utilisation, 1),
    ...(countsMoves() ? [i > 0 && number(plan.moved_jobs)] : []),
  ];
  const headers = [
    "Plan",
    "Makespan",
    "Gain",
    "Total tardiness",
    "Gain",
    "Late jobs",
    "Setup time",
    "Line utilisation",
    ...(countsMoves() ? ["Jobs moved"] : []),
  ];
  show(byId("solutions"), table(headers, plans.map(row)));
}
