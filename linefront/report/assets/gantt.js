// Drawing the Gantt chart. It is one canvas the size of the visible part, so 10,000 jobs cost no more than they show.

const AXIS_HEIGHT = 26;
const USAGE_WIDTH = 46;
let rowHeight, barInset, barHeight;

// What a page may set: the height to fill, the share of each row to leave free under its bars, a time that must fit,
// and functions that draw over the bars.
const frame = { height: null, strip: 0, until: 0, overlays: [] };

// The visible times, and the pixels they are drawn between.
const view = { from: 0, to: 1, zoomed: false, left: 0, right: 1, height: 0 };
const xOf = (time) => view.left + ((time - view.from) / (view.to - view.from)) * (view.right - view.left);
const timeAt = (x) => view.from + ((x - view.left) / (view.right - view.left)) * (view.to - view.from);
const rowTop = (line) => AXIS_HEIGHT + line * rowHeight - byId("gantt-scroll").scrollTop;
const lineAt = (y) => Math.floor((y - rowTop(0)) / rowHeight);
// Canvases lose precision far off screen.
const clampedX = (time) => Math.max(view.left - 9, Math.min(view.right + 9, xOf(time)));

function drawGantt() {
  const pen = layOutGantt();
  const lines = book.lines.map((_, line) => line).slice(Math.max(lineAt(AXIS_HEIGHT), 0), lineAt(view.height) + 1);
  const { outlines, bright } = emphasis();
  drawTimeAxis(pen);
  clip(pen, 0, view.right + USAGE_WIDTH);
  for (const line of lines) drawRowLabels(pen, line);
  clip(pen, view.left, view.right);
  pen.font = `${rowHeight < 24 ? 10 : 11}px ${FONT}`;
  pen.textAlign = "left";
  for (const line of lines) drawRow(pen, line, bright);
  const { plan } = state;
  for (const [job, outline] of outlines) {
    paintOutline(
      pen,
      outline,
      clampedX(plan.start[job]),
      clampedX(plan.end[job]),
      rowTop(plan.line[job]) + barInset,
      barHeight,
    );
  }
  for (const draw of frame.overlays) draw(pen, lines);
  if (book.now > 0) drawMarker(pen, book.now, "Now", INK, 0);
  if (state.job === NOBODY) return;
  if (book.release[state.job] > 0) drawMarker(pen, book.release[state.job], "Parts", MUTED, 1);
  if (book.due[state.job] !== null) drawMarker(pen, book.due[state.job], "Due", PARTS.late.fill, 2);
}

function layOutGantt() {
  const canvas = byId("gantt");
  const count = book.lines.length;
  rowHeight = frame.height
    ? Math.max(view.zoomed || frame.strip ? 24 : 16, Math.min(84, Math.floor((frame.height - AXIS_HEIGHT) / count)))
    : Math.max(18, Math.min(56, 12 + Math.floor(290 / count)));
  barInset = Math.round(rowHeight / 7);
  barHeight = rowHeight - 2 * barInset - Math.round(frame.strip * rowHeight);
  const extent = AXIS_HEIGHT + count * rowHeight;
  view.height = Math.min(extent, frame.height ?? Math.max(600, Math.round(0.8 * innerHeight)));
  byId("gantt-extent").style.height = `${extent}px`;
  byId("gantt-scroll").style.height = canvas.style.height = `${view.height}px`;
  const pen = penFor(canvas, canvas.clientWidth, view.height);
  pen.font = `600 12px ${FONT}`;
  view.left = 12 + Math.min(140, Math.max(...book.lines.map((name) => pen.measureText(name).width)));
  view.right = canvas.clientWidth - USAGE_WIDTH;
  if (!view.zoomed) [view.from, view.to] = [book.origin, book.origin + fullSpan()];
  return pen;
}

// Solutions share one time axis where they can, so that stepping along the front shows the makespan move.
function fullSpan() {
  const { makespan } = state.plan;
  return 1.01 * (Math.max(makespan, frame.until, Math.min(plans.at(-1).makespan, 1.25 * makespan)) - book.origin);
}

function clip(pen, left, right) {
  pen.beginPath();
  pen.rect(left, AXIS_HEIGHT, right - left, view.height);
  pen.clip();
}

// Which jobs get an outline, and which stay bright while the rest fade (null: all of them).
function emphasis() {
  const { job, matches, showChain, focus, plan } = state;
  const outlines = new Map();
  if (job !== NOBODY) {
    for (const mate of stencilMates(job)) outlines.set(mate, OUTLINES.mate);
    for (const other of linkedTo(job)) outlines.set(other, OUTLINES.linked);
    outlines.set(job, OUTLINES.chosen);
  }
  const picked = [...outlines.keys(), ...(matches ?? []), ...(showChain ? plan.chain : [])];
  return { outlines, bright: matches || showChain || (focus && outlines.size) ? new Set(picked) : null };
}

function drawTimeAxis(pen) {
  Object.assign(pen, { font: `11px ${FONT}`, textAlign: "center" });
  for (const [time, label] of timeTicks(view.from, view.to, (view.right - view.left) / (dated ? 80 : 64))) {
    pen.fillStyle = "#e6eaef";
    pen.fillRect(Math.round(xOf(time)), AXIS_HEIGHT - 5, 1, view.height);
    pen.fillStyle = MUTED;
    if (xOf(time) < view.right - 12) pen.fillText(label, Math.max(xOf(time), pen.measureText(label).width / 2), 11);
  }
  pen.textAlign = "right";
  pen.fillText("Use", view.right + USAGE_WIDTH - 4, 11);
}

function shortened(pen, text, width) {
  let letters = [...text].slice(0, 40);
  while (letters.length > 1 && pen.measureText(letters.join("")).width > width)
    letters = [...letters.slice(0, -2), "…"];
  return letters.join("");
}

function drawRowLabels(pen, line) {
  const middle = rowTop(line) + rowHeight / 2;
  pen.fillStyle = "#edf0f4";
  pen.fillRect(0, rowTop(line), view.right + USAGE_WIDTH, 1);
  Object.assign(pen, { font: `600 12px ${FONT}`, textAlign: "left", fillStyle: INK });
  pen.fillText(shortened(pen, book.lines[line], view.left - 11), 0, middle);
  Object.assign(pen, { font: `11px ${FONT}`, textAlign: "right", fillStyle: MUTED });
  pen.fillText(percent(state.plan.line_utilisation[line]), view.right + USAGE_WIDTH - 4, middle);
}

function drawRow(pen, line, bright) {
  const { plan } = state;
  const top = rowTop(line) + barInset;
  const paint = (part, from, to) => paintPart(pen, part, clampedX(from), clampedX(to), top, barHeight);
  const breaks = visibleBreaks(line);
  const jobs = plan.rows[line].filter((job) => plan.end[job] > view.from && plan.setup_start[job] < view.to);
  const fade = (job) => (pen.globalAlpha = !bright || bright.has(job) ? 1 : 0.3);
  for (const job of jobs) {
    fade(job);
    paint(PARTS.setup, plan.setup_start[job], plan.setup_end[job]);
    paint(frozen.has(job) ? PARTS.frozen : productionOf(job), plan.start[job], plan.end[job]);
    if (lateness(plan, job)) paint(PARTS.late, lateFrom(job), plan.end[job]);
    if (lateness(plan, job) && state.byType && barHeight > 15) {
      const [left, right] = [clampedX(lateFrom(job)) + 1, clampedX(plan.end[job]) - 1];
      paintPart(pen, { fill: productionOf(job).fill }, left, right, top + 0.85 * barHeight - 1, 0.15 * barHeight);
    }
  }
  pen.globalAlpha = 1;
  for (const [from, to] of breaks)
    paintPart(pen, PARTS.break, clampedX(from), clampedX(to), rowTop(line) + 1, rowHeight - 1);
  for (const job of jobs) {
    fade(job);
    const [start, end] = [plan.start[job], plan.end[job]];
    const pauses = breaks.filter(([from, to]) => to > start && from < end);
    pen.fillStyle = PARTS.production.edge; // a thread through each break shows that the job carries on
    for (const [from, to] of pauses)
      pen.fillRect(clampedX(from), top + Math.floor(barHeight / 2), clampedX(to) - clampedX(from), 1);
    drawJobLabel(pen, job, pauses, top + barHeight / 2);
    // A job that is a moment late has too little red to see, so every late job also gets a flag.
    if (lateness(plan, job)) drawFlag(pen, clampedX(plan.end[job]), top, Math.max(3, Math.min(barInset, 5)));
  }
  pen.globalAlpha = 1;
}

const lateFrom = (job) => Math.max(state.plan.start[job], Math.min(state.plan.end[job], book.due[job] ?? Infinity));

function visibleBreaks(line) {
  const closed = [0, Math.min(book.lineFree[line], state.plan.setup_start[state.plan.rows[line][0]] ?? Infinity)];
  return [closed, ...book.breaks[book.calendarOf[line]]].filter(([from, to]) => to > view.from && from < view.to);
}

function drawFlag(pen, x, top, size) {
  pen.fillStyle = PARTS.late.edge;
  pen.fill(new Path2D(`M${x} ${top}v${-size}h${-1.6 * size}Z`));
}

// The name goes on the longest stretch of the bar that is one colour and that no break covers.
function drawJobLabel(pen, job, pauses, middle) {
  const [start, due, end] = [state.plan.start[job], lateFrom(job), state.plan.end[job]];
  if (clampedX(end) - clampedX(start) < 24) return;
  const cuts = [start, due, end, ...pauses.flat().filter((time) => time > start && time < end)].sort((a, b) => a - b);
  const [left, right, from] = cuts
    .slice(1)
    .map((to, i) => [Math.max(xOf(cuts[i]), view.left), Math.min(xOf(to), view.right), cuts[i]])
    .filter(([, , time]) => !pauses.some(([from, to]) => from <= time && time < to))
    .reduce((best, stretch) => (stretch[1] - stretch[0] > best[1] - best[0] ? stretch : best), [0, 0]);
  // Orders mostly differ at the end of their names, so that is the part to keep.
  const letters = [...book.jobs[job]];
  const labels = [book.jobs[job], ...[12, 7, 4].map((count) => "…" + letters.slice(-count).join(""))];
  const label = labels.find((text) => pen.measureText(text).width <= right - left - 5);
  if (!label) return;
  pen.save();
  const faded = pen.globalAlpha < 1;
  Object.assign(pen, { globalAlpha: 1, fillStyle: faded ? "#737e8d" : from >= due ? "#fff" : INK });
  const boards = book.quantity ? ` · ${number(book.quantity[job])}` : "";
  const kind = book.kinds[book.kind[job]];
  const details = state.byType && barHeight >= 36 ? [kind + boards, kind] : [];
  const detail = details.find((text) => pen.measureText(text).width <= right - left - 5);
  pen.fillText(label, left + 3, middle + 0.5 - (detail ? 8 : 0));
  pen.globalAlpha = 0.75;
  if (detail) pen.fillText(detail, left + 3, middle + 5.5);
  pen.restore();
}

function drawMarker(pen, time, label, colour, level) {
  if (time < view.from || time > view.to) return;
  const x = Math.round(xOf(time));
  const width = pen.measureText(label).width + 8;
  const left = x + width > view.right ? x - width : x;
  const top = [AXIS_HEIGHT, view.height - 30, view.height - 15][level];
  pen.fillStyle = colour;
  pen.fillRect(x, AXIS_HEIGHT, 1, view.height);
  pen.fillRect(left, top, width, 14);
  pen.fillStyle = "#fff";
  pen.fillText(label, left + 4, top + 7.5);
}
