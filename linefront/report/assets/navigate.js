// Moving about the Gantt chart: zoom, pan, hover, keys and search.

function chooseJob(job) {
  state.job = job;
  drawJob();
  drawGantt();
  byId("gantt").dispatchEvent(new Event("choose"));
}

function goToJob(job) {
  reveal(job);
  chooseJob(job);
  byId("gantt-card").scrollIntoView({ block: "nearest" });
}

function setView(from, span) {
  const full = fullSpan();
  view.zoomed = span < full;
  view.from = Math.max(book.origin, Math.min(from, book.origin + full - span));
  view.to = view.from + span;
  drawGantt();
}

function zoom(factor, centre = zoomCentre()) {
  const span = view.to - view.from;
  const next = Math.max(span / factor, inHours ? 600 : 10);
  setView(centre - ((centre - view.from) * next) / span, next);
}

function zoomCentre() {
  const middle = (state.plan.start[state.job] + state.plan.end[state.job]) / 2;
  return middle > view.from && middle < view.to ? middle : (view.from + view.to) / 2;
}

// Scroll and pan until the job is in sight, and zoom in if it is too thin to see.
function reveal(job) {
  const { line, setup_start, end } = state.plan;
  const span = Math.min(view.to - view.from, 100 * (end[job] - setup_start[job]));
  const inSight = setup_start[job] >= view.from && end[job] <= view.to && span === view.to - view.from;
  if (!inSight) setView((setup_start[job] + end[job] - span) / 2, span);
  revealLine(line[job]);
}

function revealLine(line) {
  const top = rowTop(line);
  if (top < AXIS_HEIGHT || top + rowHeight > view.height) byId("gantt-scroll").scrollTop += top - view.height / 2;
}

function jobAt({ offsetX: x, offsetY: y }) {
  if (y < AXIS_HEIGHT || x < view.left || x > view.right) return NOBODY;
  const { rows, setup_start, end } = state.plan;
  const within = (margin) => (job) => xOf(setup_start[job]) - margin <= x && x < xOf(end[job]) + margin;
  const row = rows[lineAt(y)] ?? [];
  return row.find(within(0)) ?? row.find(within(2)) ?? NOBODY;
}

function neighbour(key) {
  const { rows, line, start } = state.plan;
  if (state.job === NOBODY) return rows.find((row) => row.length)[0];
  const own = line[state.job];
  if (key === "ArrowLeft" || key === "ArrowRight") {
    return rows[own][rows[own].indexOf(state.job) + (key === "ArrowLeft" ? -1 : 1)] ?? state.job;
  }
  const row = (key === "ArrowUp" ? rows.slice(0, own).reverse() : rows.slice(own + 1)).find((jobs) => jobs.length);
  const distance = (job) => Math.abs(start[job] - start[state.job]);
  return row?.reduce((best, job) => (distance(job) < distance(best) ? job : best)) ?? state.job;
}

function onGanttKey(event) {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
  const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
  if (event.key.startsWith("Arrow")) goToJob(neighbour(event.key));
  else if (factor) zoom(factor);
  else if (event.key === "0") setView(0, fullSpan());
  else return;
  event.preventDefault();
}

function onGanttWheel(event) {
  const span = view.to - view.from;
  if (event.ctrlKey || event.metaKey)
    zoom(Math.exp(-Math.max(-50, Math.min(50, event.deltaY)) / 120), timeAt(event.offsetX));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) setView(timeAt(view.left + event.deltaX), span);
  else return;
  event.preventDefault();
}

// A drag pans the chart, unless it begins on a job and there is a `carrier` to hand that to.
function watchPointer(canvas, carrier) {
  let press = null;
  canvas.onpointerdown = (event) => {
    if (event.button) return;
    const job = carrier ? jobAt(event) : NOBODY;
    press = { x: event.offsetX, y: event.offsetY, time: timeAt(event.offsetX), job, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (press && !press.dragged && Math.hypot(event.offsetX - press.x, event.offsetY - press.y) > 4) {
      press.dragged = true;
      if (press.job !== NOBODY) carrier.lift(press.job, press.time);
    }
    if (press?.dragged && press.job !== NOBODY) return carrier.over(event);
    if (press?.dragged) setView(view.from + press.time - timeAt(event.offsetX), view.to - view.from);
    const job = press?.dragged ? NOBODY : jobAt(event);
    canvas.style.cursor = job !== NOBODY ? "pointer" : view.zoomed ? "grab" : "";
    if (job === NOBODY) hideTooltip();
    else showTooltip(event, book.jobs[job], jobDetails(job));
  };
  canvas.onpointerup = (event) => {
    if (press && !press.dragged) chooseJob(jobAt(event));
    else if (press && press.job !== NOBODY) carrier.drop();
    press = null;
  };
  canvas.onpointercancel = () => {
    press = null;
    carrier?.cancel();
  };
  canvas.onpointerleave = hideTooltip;
  canvas.ondblclick = (event) => zoom(3, timeAt(event.offsetX));
}

function search(text) {
  const query = text.trim().toLowerCase();
  const names = (job) => [
    book.jobs[job],
    book.kinds[book.kind[job]],
    ...resourcesOf[job].map((r) => book.resources[r]),
  ];
  const exact = (job) => [book.jobs[job], orderOf(job)].some((name) => name.toLowerCase() === query);
  const found = jobNumbers.filter((job) => names(job).some((name) => name.toLowerCase().includes(query)));
  state.matches = query ? found.sort((a, b) => exact(b) - exact(a)) : null;
  const summary = found.length ? `${counted(found.length, "job")} · Enter steps through` : "No match";
  show(byId("matches"), query && summary);
  chooseJob(NOBODY);
}

function watchGantt(carrier = null) {
  watchPointer(byId("gantt"), carrier);
  byId("gantt").onkeydown = onGanttKey;
  byId("gantt").addEventListener("wheel", onGanttWheel, { passive: false });
  byId("gantt-scroll").onscroll = drawGantt;
  byId("zoom-in").onclick = () => zoom(2);
  byId("zoom-out").onclick = () => zoom(0.5);
  byId("zoom-fit").onclick = () => setView(0, fullSpan());
  byId("show-chain").onclick = () => {
    state.showChain = !state.showChain;
    byId("show-chain").setAttribute("aria-pressed", state.showChain);
    drawGantt();
  };
  byId("search").oninput = (event) => search(event.target.value);
  byId("search").onkeydown = (event) => {
    const { matches, job } = state;
    if (event.key === "Enter" && !event.isComposing && matches?.length)
      goToJob(matches[(matches.indexOf(job) + 1) % matches.length]);
  };
}
