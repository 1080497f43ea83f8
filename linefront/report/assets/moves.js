// After a replan: the jobs on another line, or in another place in their line's order, than in the earlier plan.

const FIRST_MOVES = 50;
const MOVED = { name: "Moved", paint: paintOutline, colour: "#c25e00", dashes: [] };
const WAS_HERE = { name: "Its earlier place", paint: paintBar };

// Rows of [job, earlier line's name, earlier start, earlier end].
const movesOf = (plan) => plan.moves ?? [];

function paintBar(pen, _, left, right, top, height) {
  pen.fillStyle = MOVED.colour;
  pen.fillRect(left, top + height - 3, Math.max(right - left - 1, 1), 3);
}

function markMoves(pen) {
  const { plan } = state;
  const box = (line, start, end, drop = 0) => [
    clampedX(start),
    clampedX(end),
    rowTop(line) + barInset + drop,
    barHeight,
  ];
  for (const [job, lineName, start, end] of movesOf(plan)) {
    if (job !== state.job) paintOutline(pen, MOVED, ...box(plan.line[job], plan.start[job], plan.end[job]));
    const line = book.lines.indexOf(lineName);
    if (line >= 0) paintBar(pen, WAS_HERE, ...box(line, start, end, 4));
  }
}

function drawMoves(most = FIRST_MOVES) {
  const { plan } = state;
  byId("moves-card").hidden = !("moves" in plan);
  const moves = movesOf(plan).toSorted((a, b) => a[2] - b[2]);
  const row = ([job, lineName, start]) => [
    jobLink(job),
    lineName === book.lines[plan.line[job]] ? "Place in the order" : "Line",
    lineName,
    moment(start),
    book.lines[plan.line[job]],
    moment(plan.start[job]),
  ];
  const headers = ["Job", "Changes its", "Was on", "Was to start", "Now on", "Now starts"];
  const count = moves.length ? counted(moves.length, "job") : "No job";
  show(byId("moves-summary"), `${count}, against the earlier plan. A shift in time alone is no move.`);
  show(
    byId("moves"),
    moves.length > 0 && table(headers, moves.slice(0, most).map(row)),
    moves.length > most && html("button", { onclick: () => drawMoves(Infinity) }, `Show all ${number(moves.length)}`),
  );
}
