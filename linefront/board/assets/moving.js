// A job in hand, by pointer or by keyboard. The page only says where it is to go: the server times it, or says why not.

// `place` is a line, and the job to go ahead of or NOBODY. `answer` is the preview for it, and `hours` are by line.
let carried = null;
let isPreviewing = false;

const queueOf = (line) => state.plan.rows[line].filter((job) => job !== carried.job);
const isSamePlace = (a, b) => a?.line === b?.line && a?.before === b?.before;
const moveOf = (job, { line, before }) => ({
  job: book.jobs[job],
  line: book.lines[line],
  before: book.jobs[before] ?? null,
});

function placeAt(line, time) {
  const { setup_start, end } = state.plan;
  return { line, before: queueOf(line).find((job) => (setup_start[job] + end[job]) / 2 > time) ?? NOBODY };
}

function gapTime({ line, before }) {
  if (isSamePlace({ line, before }, carried.home)) return state.plan.setup_start[carried.job];
  return before === NOBODY ? (state.plan.end[queueOf(line).at(-1)] ?? book.now) : state.plan.setup_start[before];
}

const carrier = {
  lift(job, time) {
    if (!isEditable()) return;
    const { line, rows, start } = state.plan;
    const home = { line: line[job], before: rows[line[job]][rows[line[job]].indexOf(job) + 1] ?? NOBODY };
    const lifted = (carried = { job, home, place: home, grip: Math.max(time - start[job], 0) });
    dismiss();
    chooseJob(job);
    call("GET", "lines", { job: book.jobs[job] }).then((pairs) => {
      lifted.hours = new Map(pairs);
      drawGantt();
    }, complain);
  },

  over(event) {
    if (!carried) return;
    const { offsetX: x, offsetY: y } = event;
    byId("gantt").style.cursor = "grabbing";
    byId("gantt-scroll").scrollTop += 8 * ((y > view.height - 10) - (y < AXIS_HEIGHT));
    const span = view.to - view.from;
    const past = (x > view.right) - (x < view.left);
    if (past && view.zoomed) setView(view.from + past * 0.02 * span, span);
    const isInside = y >= AXIS_HEIGHT && y < view.height && x >= 0 && x < view.right + USAGE_WIDTH;
    Object.assign(carried, { x: xOf(timeAt(x) - carried.grip), pointer: event });
    aimAt(isInside ? placeAt(lineAt(y), timeAt(x)) : null);
  },

  async drop() {
    if (!carried) return;
    const { job, place, home } = carried;
    if (!place || isSamePlace(place, home)) return carrier.cancel();
    carried = null;
    hideTooltip();
    await change("move", moveOf(job, place)).then(
      () => openPanel("changes"),
      (error) => {
        drawGantt();
        if (error.status === 422) tell([`${book.jobs[job]} stays where it was: ${error.message}.`]);
        else complain(error);
      },
    );
  },

  cancel() {
    if (!carried) return;
    carried = null;
    hideTooltip();
    drawGantt();
  },
};

function aimAt(place) {
  if (!isSamePlace(place, carried.place)) Object.assign(carried, { place, answer: null });
  preview().catch(complain);
  drawGantt();
  showAim();
}

// One request at a time, for wherever the job is by then.
async function preview() {
  while (carried?.place && !carried.answer && !isPreviewing && !isSamePlace(carried.place, carried.home)) {
    const { job, place } = carried;
    isPreviewing = true;
    const answer = await call("POST", "preview", {}, moveOf(job, place)).finally(() => (isPreviewing = false));
    if (carried?.place !== place) continue;
    carried.answer = answer;
    drawGantt();
    showAim();
    show(byId("spoken"), byId("tooltip").innerText);
  }
}

function showAim() {
  const { job, place, home, answer, pointer } = carried;
  if (!place) return hideTooltip();
  const { left, top } = byId("gantt").getBoundingClientRect();
  const at = pointer ?? { clientX: left + clampedX(gapTime(place)), clientY: top + rowTop(place.line) + rowHeight - 8 };
  const line = book.lines[place.line];
  if (isSamePlace(place, home))
    return showTooltip(at, book.jobs[job], [!pointer && "Arrows move it, Space drops it, Escape puts it back."]);
  const title = place.before === NOBODY ? `Last on ${line}` : `On ${line}, ahead of ${book.jobs[place.before]}`;
  if (!answer) return showTooltip(at, title, []);
  if (answer.refusal)
    return showTooltip(at, title, [html("span", { class: "worse" }, `${capitalised(answer.refusal)}.`)]);
  const figures = Object.entries(FIGURES).map(([key, [name]]) => [
    `${name} `,
    difference(key, answer[key], "") || "the same",
  ]);
  showTooltip(at, title, [`Would end at ${moment(answer.end)}`, ...figures]);
}

function stepCarried(key) {
  const { line, before } = carried.place;
  let place;
  if (key === "ArrowLeft" || key === "ArrowRight") {
    const gaps = [...queueOf(line), NOBODY];
    place = { line, before: gaps[gaps.indexOf(before) + (key === "ArrowLeft" ? -1 : 1)] ?? before };
  } else {
    const able = book.lines.map((_, other) => other).filter((other) => carried.hours?.has(book.lines[other]) ?? true);
    const next = key === "ArrowUp" ? able.findLast((other) => other < line) : able.find((other) => other > line);
    place = next === undefined ? carried.place : placeAt(next, gapTime(carried.place));
  }
  const [time, span] = [gapTime(place), view.to - view.from];
  revealLine(place.line);
  if (time < view.from || time > view.to) setView(time - span / 2, span);
  aimAt(place);
}

function onMoveKey(event) {
  const { key } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || !isEditable()) return;
  if (carried && key === "Escape") carrier.cancel();
  else if (carried && (key === " " || key === "Enter")) carrier.drop();
  else if (carried && key.startsWith("Arrow")) carried.pointer || stepCarried(key);
  else if (carried || state.job === NOBODY) return;
  else if (key === " " || key === "Enter") {
    carrier.lift(state.job, 0);
    aimAt(carried.home);
  } else if (key.toLowerCase() === "l") toggleLock(state.job);
  else return;
  event.preventDefault();
}
