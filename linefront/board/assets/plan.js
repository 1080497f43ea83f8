// The Plan page, around the report's Gantt chart, front and explanations.

const PANELS = ["late", "changes", "job", "line", "makespan"];
const MOST_LATE_JOBS = 200;
const HINT = "Drag a job, or Space lifts it · L locks";
let locked = new Set();
let showBefore = false;

const isEditable = () => Boolean(board.plan) && !board.search?.running;

// `columns` are the plan's, unpacked.
function usePlan(plan, columns, earlier) {
  if (plan.book) {
    const chosen = book?.jobs[state.job];
    const isSameSpan = book?.name === plan.book.name && book.planStart === plan.book.planStart;
    useBook(plan.book);
    state.job = book.jobs.indexOf(chosen);
    view.zoomed &&= isSameSpan;
    state.matches = null;
    byId("search").value = "";
    show(byId("matches"));
  }
  useFront(plan.front, () => true);
  Object.assign(state, { number: plan.solution, plan: planOf(plan.timed, columns) });
  const names = new Set(plan.locks);
  locked = new Set(jobNumbers.filter((job) => names.has(book.jobs[job])));
  if (plan.asking !== Boolean(earlier?.asking)) showBefore = plan.asking;
  if (plan.asking && !earlier?.asking) openPanel("changes");
}

function drawPlan() {
  const { plan } = board;
  byId("front-card").hidden = plan.asking && plans.length === 2;
  show(byId("front-hint"), isEditable() ? "Click a point to take that plan" : "Improving…");
  show(byId("unlock-all"), `Unlock all ${number(locked.size)}`).hidden = !locked.size;
  byId("unlock-all").disabled = !isEditable();
  byId("show-before").disabled = !plan.before;
  byId("show-before").ariaPressed = isComparing();
  drawFigures();
  drawStatus();
  drawChanges();
  drawLateJobs();
  drawBottleneck();
  drawJob();
  drawJobActions();
  drawLine();
  drawLegend(
    isComparing() ? "" : HINT,
    [locked.size > 0 && LOCK_MARK, ...(isComparing() ? [BEFORE_MARK, MOVED_MARK] : [])].filter(Boolean),
  );
  drawCharts();
}

const isComparing = () => showBefore && Boolean(board.plan.before);

function drawCharts() {
  frame.height = byId("gantt-room").clientHeight;
  frame.strip = isComparing() ? 0.2 : 0;
  frame.until = isComparing() ? board.plan.before.makespan : 0;
  drawGantt();
  if (byId("front-card").hidden) return;
  const hadFocus = byId("front").contains(document.activeElement);
  drawFront();
  markFront();
  if (hadFocus) byId("front").querySelector("[tabindex='0']").focus({ preventScroll: true });
}

function drawFigures() {
  const { comparison } = board.plan;
  const { makespan, tardiness, late_jobs, setup } = state.plan;
  const figure = (key, value, note) =>
    html(
      "div",
      { id: `figure-${key}` },
      html("dt", {}, FIGURES[key][0], note && ` · ${note}`),
      html("dd", { class: "value" }, value, comparison && difference(key, comparison[key], "")),
    );
  show(
    byId("figures"),
    figure("makespan", amount(makespan), dated && `ends ${moment(makespan)}`),
    figure("total_tardiness", amount(tardiness)),
    figure("late_jobs", `${number(late_jobs)} of ${number(book.jobs.length)}`),
    figure("setup_time", amount(setup)),
  );
}

function drawStatus() {
  const { label, remark, asking, comparison, faults, assumptions } = board.plan;
  const { accepted } = board;
  const chip = (kind, text) => html("span", { class: `chip ${kind}` }, text);
  const signed = accepted && `Accepted ${accepted.by && `by ${accepted.by}, `}${accepted.at}`;
  const standing = accepted?.current
    ? chip("good", signed)
    : chip("", accepted ? "Changed since accepted" : "Not yet accepted");
  const settle = [button("Keep", () => act("keep"), { class: "primary" }), button("Discard", () => act("discard"))];
  const broken =
    faults.length > 0 &&
    html(
      "b",
      { class: "worse" },
      ` ${capitalised(faults[0])}${faults.length > 1 ? `, and ${faults.length - 1} more` : ""}.`,
    );
  const words = label
    ? [html("b", {}, `${label}. `), comparison && whoPays(comparison), remark && ` ${remark}`, broken]
    : "The best plan so far.";
  const assumed =
    !asking &&
    assumptions.length > 0 &&
    chip(
      "warn",
      link(counted(assumptions.length, "assumption"), () => openPanel("changes")),
    );
  fill(byId("status"), { class: faults.length ? "faulty" : asking ? "asking" : "" }, [
    html("p", {}, words),
    isEditable() && [assumed, asking ? settle : standing],
  ]);
}

function drawLateJobs() {
  const { plan } = state;
  const row = (job) => [jobLink(job), book.lines[plan.line[job]], duration(lateness(plan, job))];
  const hidden = plan.late.length - MOST_LATE_JOBS;
  show(
    byId("panel-late"),
    plan.late.length
      ? table(["Job", "Line", "Late by"], plan.late.slice(0, MOST_LATE_JOBS).map(row))
      : html("p", {}, "No job is late."),
    hidden > 0 && html("p", { class: "hint" }, `And ${number(hidden)} more, each less late.`),
  );
}

// The chosen job's line, as a dispatch list.
function drawLine() {
  const { plan, job: chosen } = state;
  if (chosen === NOBODY) return show(byId("panel-line"), html("p", { class: "hint" }, "Click a job to list its line."));
  const jobs = plan.rows[plan.line[chosen]];
  const row = (job) => [
    jobLink(job),
    book.kinds[book.kind[job]],
    html("span", { class: lateness(plan, job) ? "worse" : "" }, moment(plan.end[job])),
  ];
  const list = table([`On ${book.lines[plan.line[chosen]]}`, "Type", "Ends"], jobs.map(row));
  list.tBodies[0].rows[jobs.indexOf(chosen)].ariaCurrent = true;
  show(byId("panel-line"), list);
}

const setLocks = (jobs, wanted) => act("lock", { jobs: jobs.map((job) => book.jobs[job]), locked: wanted });
const toggleLock = (job) => setLocks([job], !locked.has(job));

function drawJobActions() {
  const { job, plan } = state;
  if (job === NOBODY || !isEditable() || frozen.has(job)) return show(byId("job-actions"));
  const row = plan.rows[plan.line[job]];
  show(
    byId("job-actions"),
    button(locked.has(job) ? "Unlock" : "Lock", () => toggleLock(job), { title: "Keep its line and start (L)" }),
    button("Lock line up to here", () => setLocks(row.slice(0, row.indexOf(job) + 1), true)),
    button("Parts late…", () => askWhatIf("parts")),
  );
}

function openPanel(chosen) {
  for (const name of PANELS) {
    byId(`panel-${name}`).hidden = name !== chosen;
    byId(`tab-${name}`).ariaCurrent = name === chosen;
  }
}

function choosePlan(solution) {
  hideTooltip();
  if (isEditable() && solution !== state.number) act("pick", { solution });
}

function onFrontKey(event) {
  const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
  if (!step) return;
  event.preventDefault();
  choosePlan(state.number ? Math.max(1, Math.min(plans.length - 1, state.number + step)) : suggested);
}

function watchPlan() {
  Object.assign(state, { focus: false, byType: true });
  frame.overlays.push(drawChosenLine, drawPlanBefore, drawLocks, drawCarried);
  byId("gantt").addEventListener("keydown", onMoveKey); // ahead of the chart's own keys
  watchGantt(carrier);
  watchFront();
  byId("front").onkeydown = onFrontKey;
  byId("gantt").onblur = carrier.cancel;
  byId("gantt").addEventListener("choose", () => {
    drawJobActions();
    drawLine();
    if (state.job !== NOBODY && byId("panel-line").hidden) openPanel("job");
  });
  for (const name of PANELS) byId(`tab-${name}`).onclick = () => openPanel(name);
  openPanel("late");
  byId("unlock-all").onclick = () => setLocks([...locked], false);
  byId("show-before").onclick = () => {
    showBefore = !showBefore;
    drawPlan();
  };
  byId("by-type").onclick = () => {
    byId("by-type").ariaPressed = state.byType = !state.byType;
    drawPlan();
  };
  new ResizeObserver(() => page === "plan" && board.plan && drawCharts()).observe(byId("gantt-room"));
}
