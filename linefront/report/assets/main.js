// Choosing a plan or a job, and starting the page.

let wanted = opening;

async function choosePlan(number) {
  wanted = number;
  const plan = await loadPlan(number);
  if (wanted !== number) return; // a later choice overtook this one
  Object.assign(state, { number, plan });
  markFront();
  drawFigures();
  drawBottleneck();
  drawLateJobs();
  chooseJob(state.job);
  document.body.dataset.plan = number;
}

function stepPlan(step) {
  const place = wanted ? heldSolutions.indexOf(wanted) + step : heldSolutions.indexOf(suggested);
  choosePlan(heldSolutions[Math.max(0, Math.min(heldSolutions.length - 1, place))]);
}

function chooseJob(job) {
  state.job = job;
  drawJob();
  drawGantt();
}

function goToJob(job) {
  reveal(job);
  chooseJob(job);
  byId("gantt-card").scrollIntoView({ block: "nearest" });
}

function onPageKey(event) {
  if (event.key === "Escape") search((byId("search").value = ""));
  if (event.defaultPrevented || event.target === byId("search") || event.altKey || event.ctrlKey || event.metaKey)
    return;
  // Left and right work anywhere. The other keys scroll the page, unless the front has the focus.
  const onFront = byId("front").contains(event.target) && { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity };
  const step = { ArrowLeft: -1, ArrowRight: 1, ...onFront }[event.key];
  if (!step) return;
  event.preventDefault();
  stepPlan(step);
}

function watchFront() {
  const front = byId("front");
  front.onclick = (event) => {
    const near = planNear(event);
    byId(`point-${near}`).focus({ preventScroll: true });
    choosePlan(near);
  };
  front.onpointerleave = hideTooltip;
  front.onpointermove = (event) => {
    const near = planNear(event);
    const { makespan, tardiness, late_jobs } = plans[near];
    showTooltip(event, planName(near), [
      `Makespan ${amount(makespan)}`,
      `Total tardiness ${amount(tardiness)}`,
      counted(late_jobs, "late job"),
    ]);
  };
  byId("previous").onclick = () => stepPlan(-1);
  byId("next").onclick = () => stepPlan(1);
  byId("to-suggested").onclick = () => choosePlan(suggested);
  byId("to-baseline").onclick = () => choosePlan(0);
}

let drawnWidth = 0;

function redrawIfResized() {
  if (document.body.clientWidth === drawnWidth) return;
  drawnWidth = document.body.clientWidth;
  drawFront();
  markFront();
  drawConvergence();
  drawGantt();
}

async function start() {
  drawFacts();
  drawLegend();
  drawSolutions();
  drawFront();
  await choosePlan(opening);
  redrawIfResized();
  watchFront();
  watchGantt();
  document.onkeydown = onPageKey;
  new ResizeObserver(redrawIfResized).observe(document.body);
}

start().catch((error) => {
  show(byId("notice"), `This browser could not draw the report: ${error.message}`).hidden = false;
  throw error;
});
