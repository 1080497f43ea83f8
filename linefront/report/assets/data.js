// What payload.py wrote, and what the reader has chosen. Plan 0 is the dispatch rule; plan n is solution n.
// The report has one book and one front. The board changes both as it goes.

const NOBODY = -1;
const HOUR = 3600;
// `number` is null for a plan that is no point of the front. With `focus`, choosing a job fades those unrelated to it.
const state = { number: 0, plan: null, job: NOBODY, matches: null, showChain: false, focus: true, byType: false };

let book, inHours, dated, jobNumbers, frozen, resourcesOf, usersOf, lotsOf, linksOf;
let plans, bounds, boundCurve, suggested, isHeld, heldSolutions;

function useBook(data) {
  book = data;
  [inHours, dated] = [book.ticksPerUnit === HOUR, book.planStart !== null];
  jobNumbers = book.jobs.map((_, job) => job);
  frozen = new Set(book.frozen);
  const turned = (pairs) => pairs.map(([a, b]) => [b, a]);
  resourcesOf = grouped(book.jobs.length, book.needs);
  usersOf = grouped(book.resources.length, turned(book.needs));
  lotsOf = grouped(book.jobs.length, turned(jobNumbers.map((job) => [job, firstLot(job)])));
  linksOf = grouped(book.jobs.length, [...book.precedence, ...turned(book.precedence)]);
}

// `canShow` says of a plan's number whether its schedule is to be had.
function useFront(data, canShow) {
  ({ plans, bounds, boundCurve = [], suggested } = data);
  isHeld = canShow;
  heldSolutions = plans.map((_, number) => number).filter((number) => number > 0 && isHeld(number));
}

function grouped(count, pairs) {
  const groups = Array.from({ length: count }, () => []);
  for (const [key, value] of pairs) groups[key].push(value);
  return groups;
}

const stencilsOf = (job) => resourcesOf[job].filter((resource) => resource < book.stencilCount);
const stencilMates = (job) => [...new Set(stencilsOf(job).flatMap((s) => usersOf[s]))].filter((mate) => mate !== job);

// The sides of a work order are named ORDER/B and ORDER/T, and lots end in #1 and on.
// Any other link is a further predecessor or successor.
const isLot = (job) => book.lotOf !== null && (book.lotOf[job] !== job || book.lotOf[job + 1] === job);
const orderOf = (job) => book.jobs[job].replace(isLot(job) ? /(\/[BT])?#\d+$/ : /\/[BT]$/, "");
const areSides = (a, b) => orderOf(a) === orderOf(b);

const lateness = (plan, job) => plan.lateness[job];
const firstLot = (job) => book.lotOf?.[job] ?? job;
const fellowLots = (job) => lotsOf[firstLot(job)].filter((lot) => lot !== job);
// Precedence names a job in lots by its first, and binds them all.
const linkedTo = (job) => linksOf[firstLot(job)].flatMap((first) => lotsOf[first]);

// The inverse of payload.py's `_packed`.
async function unpackColumns(packed, columnNames) {
  const compressed = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const stream = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = bytes.length / 8;
  const values = Float64Array.from(new Int8Array(bytes.buffer, 0, count));
  for (let plane = 1; plane < 8; plane++) {
    for (let i = 0; i < count; i++) values[i] = values[i] * 256 + bytes[plane * count + i];
  }
  const size = count / columnNames.length;
  return Object.fromEntries(columnNames.map((name, i) => [name, values.subarray(i * size, (i + 1) * size)]));
}

function planOf(data, columns) {
  const plan = { ...data, ...columns };
  plan.rows = grouped(
    book.lines.length,
    jobNumbers.map((job) => [plan.line[job], job]),
  );
  for (const row of plan.rows) row.sort((a, b) => plan.start[a] - plan.start[b]);
  plan.late = jobNumbers.filter((job) => lateness(plan, job)).sort((a, b) => lateness(plan, b) - lateness(plan, a));
  return plan;
}
