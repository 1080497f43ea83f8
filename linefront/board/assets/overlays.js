// What the board draws over the Gantt chart: locks, the plan before, and the job in hand.

const ACCENT = "#1d5fbf";
const CLOSED_OFF = pattern("#eef0f3", "#c3c9d2", "M-1 -1L7 7M-1 5L1 7M5 -1L7 1");

function paintPadlock(pen, x, y) {
  Object.assign(pen, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 1.3 });
  pen.fillRect(x, y, 11, 12);
  pen.stroke(new Path2D(`M${x + 3.7} ${y + 6}v-2a1.8 1.8 0 0 1 3.6 0v2`));
  pen.fillStyle = "#fff";
  pen.fillRect(x + 2, y + 5.5, 7, 5);
}

const LOCK_MARK = { name: "Locked", paint: (pen) => paintPadlock(pen, 7, 2) };
const BEFORE_MARK = {
  name: "Plan before",
  paint: (pen) => paintPart(pen, { fill: "#98a3b2" }, 2, 22, 6, 5),
};

const MOVED_MARK = { name: "New on its line", paint: paintOutline, colour: "#c25e00", dashes: [] };

// Among many thin rows, an outline alone is easy to miss.
function drawChosenLine(pen) {
  if (state.job === NOBODY) return;
  pen.save();
  Object.assign(pen, { fillStyle: "#cfe0fa", globalCompositeOperation: "destination-over" });
  if (rowHeight < 30) pen.fillRect(view.left, rowTop(state.plan.line[state.job]) - 1, view.right, rowHeight + 2);
  pen.restore();
}

function drawLocks(pen) {
  const { line, start, end } = state.plan;
  for (const job of locked) {
    const [left, right, top] = [clampedX(start[job]), clampedX(end[job]), rowTop(line[job]) + barInset];
    Object.assign(pen, { strokeStyle: INK, lineWidth: 1.5 });
    pen.strokeRect(left + 0.5, top + 0.5, right - left - 1, barHeight - 1);
    if (right - left >= 11) paintPadlock(pen, right - 11, top + barHeight - 12);
  }
}

// A thin strip under each line's bars. The chosen job's old place is marked.
function drawPlanBefore(pen) {
  if (!isComparing()) return;
  const { line, start, end, due } = board.plan.before;
  const height = Math.round(frame.strip * rowHeight) - 1;
  for (const job of jobNumbers) {
    if (line[job] === NOBODY) continue;
    const [left, right] = [clampedX(start[job]), clampedX(end[job])];
    const paint = (fill, from) =>
      paintPart(pen, { fill }, from, right - (right - left > 3), rowTop(line[job]) + barInset + barHeight + 2, height);
    paint(job === state.job ? ACCENT : "#98a3b2", left);
    if (job !== state.job && end[job] > due[job]) paint("#d0686b", Math.max(left, clampedX(due[job])));
  }
  const isNew = jobNumbers.filter((job) => line[job] !== state.plan.line[job]);
  for (const job of isNew) {
    const { line, start, end } = state.plan;
    paintOutline(pen, MOVED_MARK, clampedX(start[job]), clampedX(end[job]), rowTop(line[job]) + barInset, barHeight);
  }
}

function drawCarried(pen, lines) {
  if (!carried) return;
  const { job, place, hours, answer, x } = carried;
  const { plan } = state;
  const veil = (fill, alpha, left, top, width, height) => {
    Object.assign(pen, { fillStyle: fill, globalAlpha: alpha });
    pen.fillRect(left, top, width, height);
    pen.globalAlpha = 1;
  };
  const [left, right] = [clampedX(plan.setup_start[job]), clampedX(plan.end[job])];
  veil("#fff", 0.75, left, rowTop(plan.line[job]) + barInset, right - left, barHeight);
  for (const line of hours ? lines : []) {
    const taken = hours.get(book.lines[line]);
    if (!taken) veil(CLOSED_OFF, 0.85, view.left, rowTop(line) + 1, view.right - view.left, rowHeight - 1);
    const text = taken ? `takes ${duration(inTicks(taken))}` : "cannot build it";
    const width = pen.measureText(text).width + 10;
    veil("#fff", 0.95, view.right - width, rowTop(line) + rowHeight / 2 - 7, width, 14);
    pen.fillStyle = taken ? ACCENT : MUTED;
    pen.fillText(text, view.right - width + 5, rowTop(line) + rowHeight / 2 + 0.5);
  }
  if (!place) return;
  const colour = answer?.refusal ? PARTS.late.fill : ACCENT;
  const [top, gap] = [rowTop(place.line), clampedX(gapTime(place))];
  const width = Math.max(xOf(plan.end[job]) - xOf(plan.start[job]), 6);
  veil(colour, 0.3, x ?? gap, top + barInset, width, barHeight);
  paintOutline(pen, { colour, dashes: [] }, (x ?? gap) + 1, (x ?? gap) + width - 1, top + barInset + 1, barHeight - 2);
  pen.fillStyle = colour;
  pen.fill(new Path2D(`M${gap - 6} ${top}h12l-4.5 6V${top + rowHeight - 6}l4.5 6h-12l4.5 -6V${top + 6}Z`));
}
