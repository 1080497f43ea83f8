// Choosing a plan or a job, and starting the page.

const payload = JSON.parse(byId("data").text);
const { columnNames, opening, missedLimits, history: progress, islands, run } = payload;
let wanted = opening;

async function choosePlan(number) {
  wanted = number;
  const plan = planOf(plans[number], await unpackColumns(plans[number].columns, columnNames));
  if (wanted !== number) return; // a later choice overtook this one
  Object.assign(state, { number, plan });
  markFront();
  drawFigures();
  drawBottleneck();
  drawLateJobs();
  drawMoves();
  chooseJob(state.job);
  document.body.dataset.plan = number;
}

function stepPlan(step) {
  const place = wanted ? heldSolutions.indexOf(wanted) + step : heldSolutions.indexOf(suggested);
  choosePlan(heldSolutions[Math.max(0, Math.min(heldSolutions.length - 1, place))]);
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

function watchButtons() {
  byId("previous").onclick = () => stepPlan(-1);
  byId("next").onclick = () => stepPlan(1);
  byId("to-suggested").onclick = () => choosePlan(suggested);
  byId("to-baseline").onclick = () => choosePlan(0);
  byId("islands-card").ontoggle = drawIslands;
}

let drawnWidth = 0;

function redrawIfResized() {
  if (document.body.clientWidth === drawnWidth) return;
  drawnWidth = document.body.clientWidth;
  drawFront();
  markFront();
  drawConvergence();
  drawIslands();
  drawGantt();
}

async function start() {
  useBook(payload.book);
  useFront(payload, (number) => "columns" in plans[number]);
  drawFacts();
  drawLegend(undefined, countsMoves() ? [MOVED, WAS_HERE] : []);
  frame.overlays.push(markMoves);
  drawSolutions();
  drawFront();
  await choosePlan(opening);
  redrawIfResized();
  watchFront();
  watchButtons();
  watchGantt();
  document.onkeydown = onPageKey;
  new ResizeObserver(redrawIfResized).observe(document.body);
}

start().catch((error) => {
  show(byId("notice"), `This browser could not draw the report: ${error.message}`).hidden = false;
  throw error;
});
