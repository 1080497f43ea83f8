// Ticks as text. Dates are the plant's wall-clock times: they are handled as UTC so that no time zone shifts them.

const DAY = 24 * HOUR;
const withUnit = (title) => (inHours ? `${title} (h)` : title);

const numberFormat = (least, most) =>
  new Intl.NumberFormat("en", { minimumFractionDigits: least, maximumFractionDigits: most });
const fixedFormats = [0, 1, 2].map((digits) => numberFormat(digits, digits));
const number = (value, digits = 0) => fixedFormats[digits].format(value);
const trimmed = numberFormat(0, 6).format;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share, digits = 0) => `${number(100 * share, digits)}%`;
const shown = (ticks) => ticks / book.ticksPerUnit;
const amount = (ticks) => (inHours ? `${number(shown(ticks), 2)}\u00a0h` : trimmed(shown(ticks)));

// Short spans get a smaller unit, so that a job 10 seconds late is never "0.00 h late".
function duration(ticks) {
  if (!inHours || ticks === 0 || ticks >= 360) return amount(ticks);
  return ticks < 60 ? `${ticks} s` : `${number(ticks / 60, 1)} min`;
}

function dateParts(ticks) {
  const [weekday, day, month, year, time] = new Date((book.planStart + ticks) * 1000).toUTCString().split(/,? /);
  return { day: [weekday, Number(day), month].join("\u00a0"), year, time: time.slice(0, 5) };
}

function moment(ticks) {
  if (!dated) return amount(ticks);
  const { day, year, time } = dateParts(ticks);
  return year === dateParts(0).year ? `${day} ${time}` : `${day} ${year} ${time}`;
}

const resourceName = (resource) =>
  `${resource < book.stencilCount ? "stencil" : "resource"} ${book.resources[resource]}`;
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const planName = (number) => (number ? `Solution ${number}` : "Dispatch rule");

function gainText(gain, words = (value) => (gain < 0 ? `−${value}` : value)) {
  if (gain === null) return "–";
  // Only a value of zero may read as a gain of 100%.
  const size = Math.abs(gain < 1 ? Math.min(gain, 0.999) : gain);
  return html("span", { class: gain > 0 ? "better" : gain < 0 ? "worse" : "" }, words(percent(size, 1)));
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => power * factor >= least);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, i) => (first + i) * step + 0);
}

// Round values from `from` to `to`, at most about `count` of them, as [value, label].
function numberTicks(from, to, count) {
  const step = roundStep((to - from) / Math.max(count, 1));
  return multiples(step, from, to).map((value) => [value, trimmed(value)]);
}

const CLOCK_STEPS = [60, 300, 900, 1800, ...[1, 2, 3, 6, 12].map((n) => n * HOUR), DAY, 2 * DAY, 7 * DAY, 14 * DAY];

// The same for a time axis, in ticks: steps of hours and days where the book has them.
function timeTicks(from, to, count) {
  const least = (to - from) / Math.max(count, 1);
  if (!dated && (!inHours || least < HOUR || least > 2 * DAY)) {
    const ticks = numberTicks(shown(from), shown(to), count);
    return ticks.map(([value, label]) => [value * book.ticksPerUnit, label + (inHours ? " h" : "")]);
  }
  const step = CLOCK_STEPS.find((size) => size >= least) ?? 7 * DAY * roundStep(least / (7 * DAY));
  if (!dated) return multiples(step, from, to).map((ticks) => [ticks, `${trimmed(shown(ticks))} h`]);
  const sinceMonday = book.planStart - 4 * DAY; // 1970 began on a Thursday
  const times = multiples(step, from + sinceMonday, to + sinceMonday).map((time) => time - sinceMonday);
  const isMidnight = (ticks) => (ticks + sinceMonday) % DAY === 0;
  return times.map((ticks, i) => {
    if (isMidnight(ticks)) return [ticks, moment(ticks).slice(0, -" 00:00".length)];
    return [ticks, i === 0 && !times.some(isMidnight) ? moment(ticks) : dateParts(ticks).time];
  });
}
