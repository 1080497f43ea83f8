// Small charts in SVG, and the front as one of them.

const MARGIN = { right: 12, top: 10, bottom: 36 };
const FAR_PIXELS = 34;

// A linear scale over `values` from pixel `from` to `to`. A landmark so far off that it would squash them is drawn at the
// edge instead, beyond a marked cut in the axis, with its value as a tick.
function scale(values, landmarks, from, to, tickPixels) {
  let [low, high] = [Math.min(...values), Math.max(...values)];
  const reach = 0.75 * (high - low) || Infinity;
  const far = landmarks.filter((value) => value < low - reach || value > high + reach);
  const near = landmarks.filter((value) => !far.includes(value));
  [low, high] = [Math.min(low, ...near), Math.max(high, ...near)];
  const padding = 0.08 * (high - low || high || 1);
  [low, high] = [low - padding, high + padding];
  const gap = Math.sign(to - from) * FAR_PIXELS;
  const first = far.some((value) => value < low) ? from + gap : from;
  const last = far.some((value) => value > high) ? to - gap : to;
  const at = (value) => {
    if (far.includes(value)) return value < low ? first - 0.7 * gap : last + 0.7 * gap;
    return first + ((value - low) / (high - low)) * (last - first);
  };
  const isClear = ([value]) => far.every((other) => Math.abs(at(other) - at(value)) > 0.6 * tickPixels);
  const ticks = numberTicks(Math.max(low, 0), high, Math.abs(last - first) / tickPixels).filter(isClear);
  const cuts = far.map((value) => (value < low ? first - 0.1 * gap : last + 0.1 * gap));
  return {
    at,
    from,
    to,
    cuts,
    ticks: [...ticks, ...far.map((value) => [value, number(value, value < 1000 && value % 1 ? 1 : 0)])],
  };
}

function scales(node, xs, ys, xLandmarks = [], yLandmarks = []) {
  const { width, height } = node.getBoundingClientRect();
  const y = scale(ys, yLandmarks, height - MARGIN.bottom, MARGIN.top, 26);
  const left = 30 + 6 * Math.max(3, ...y.ticks.map(([, text]) => text.length));
  return [scale(xs, xLandmarks, left, width - MARGIN.right, 56), y];
}

const path = (kind, d) => svg("path", { class: kind, d });
const caption = (x, y, anchor, text, kind = "") => svg("text", { x, y, "text-anchor": anchor, class: kind }, text);
const steps = (points) => points.map(([x, y], i) => (i ? `H${x}V${y}` : `M${x} ${y}`)).join("");

function axes(x, y, xTitle, yTitle) {
  const turned = { transform: `translate(10 ${(y.from + y.to) / 2}) rotate(-90)`, "text-anchor": "middle" };
  return [
    x.ticks.map(([value, text]) => [
      path("grid", `M${x.at(value)} ${y.from}V${y.to}`),
      caption(x.at(value), y.from + 15, "middle", text),
    ]),
    y.ticks.map(([value, text]) => [
      path("grid", `M${x.from} ${y.at(value)}H${x.to}`),
      caption(x.from - 7, y.at(value) + 4, "end", text),
    ]),
    path("axis", `M${x.from} ${y.to}V${y.from}H${x.to}`),
    x.cuts.map((at) => path("axis", `M${at - 4} ${y.from + 5}l4 -10m4 0l-4 10`)),
    y.cuts.map((at) => path("axis", `M${x.from - 5} ${at + 4}l10 -4m0 -4l-10 4`)),
    caption((x.from + x.to) / 2, y.from + 32, "middle", xTitle),
    svg("text", turned, yTitle),
  ];
}

const STAR = "M0 -9L2.5 -3.4L8.6 -2.8L4 1.3L5.3 7.3L0 4.2L-5.3 7.3L-4 1.3L-8.6 -2.8L-2.5 -3.4Z";
const DIAMOND = "M0 -7L7 0L0 7L-7 0Z";
const disc = (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
let frontSpots = [];

function frontPoint(number) {
  const place = { transform: `translate(${frontSpots[number]})` };
  if (!isHeld(number)) return svg("path", { ...place, class: "point absent", d: disc(2) });
  const [kind, d] = number === 0 ? ["baseline", DIAMOND] : number === suggested ? ["suggested", STAR] : ["", disc(4.5)];
  const { makespan, tardiness } = plans[number];
  const label = `${planName(number)}: makespan ${amount(makespan)}, total tardiness ${amount(tardiness)}`;
  return svg("path", {
    ...place,
    class: `point ${kind}`,
    d,
    id: `point-${number}`,
    role: "radio",
    "aria-label": label,
  });
}

function drawFront() {
  const node = byId("front");
  const points = state.number === null ? [...plans, state.plan] : plans;
  const [xs, ys] = ["makespan", "tardiness"].map((objective) => points.map((plan) => shown(plan[objective])));
  const [leastX, leastY] = bounds.map(shown);
  const curve = boundCurve.map((corner) => corner.map(shown)); // no plan that ends by the cap has less tardiness
  const nearYs = [...ys.slice(1), ...curve.map(([, least]) => least)];
  const [x, y] = scales(node, xs.slice(1), nearYs, [leastX, xs[0]], [leastY, ys[0]]);
  frontSpots = xs.map((_, number) => [x.at(xs[number]), y.at(ys[number])]);
  const beside = (number, text, drop) => {
    const [left, top] = frontSpots[number];
    const toLeft = left > x.to - 100;
    return caption(left + (toLeft ? -15 : 15), Math.max(top + drop, 12), toLeft ? "end" : "start", text, "label");
  };
  const [boundX, boundY] = [x.at(leastX), y.at(leastY)];
  const corners = curve.map(([cap, least]) => [Math.max(boundX, Math.min(x.to, x.at(cap))), y.at(least)]);
  const stairs = corners.map(([left, top]) => `V${top}H${left}`).join("") + `V${boundY}`;
  show(
    node,
    path("impossible", `M${x.from} ${y.to}H${boundX}${stairs}H${x.to}V${y.from}H${x.from}Z`),
    axes(x, y, withUnit("Makespan"), withUnit("Total tardiness")),
    path("bound", `M${boundX} ${y.to}${stairs}`),
    path("bound", `M${corners.at(-1)?.[0] ?? boundX} ${boundY}H${x.to}`),
    caption(boundX + 6, y.to + 9, "start", "Lower bounds"),
    path("curve", steps(frontSpots.slice(1, plans.length))),
    plans.map((_, number) => number !== suggested && frontPoint(number)),
    frontPoint(suggested),
    beside(0, "Dispatch rule", 9),
    state.number === null ? beside(plans.length, "This plan", -8) : beside(suggested, "Suggested", -8),
    state.number === null &&
      svg("path", { class: "point own", d: disc(4), transform: `translate(${frontSpots.at(-1)})` }),
    svg("circle", { id: "ring", r: 12 }),
  );
}

function markFront() {
  const hadFocus = byId("front").contains(document.activeElement);
  for (const point of byId("front").querySelectorAll("[role=radio]")) {
    const chosen = point.id === `point-${state.number}`;
    point.setAttribute("aria-checked", chosen);
    point.setAttribute("tabindex", point.id === `point-${state.number ?? suggested}` ? 0 : -1);
    if (chosen && hadFocus) point.focus({ preventScroll: true });
  }
  byId("ring").setAttribute("transform", `translate(${frontSpots[state.number ?? plans.length]})`);
}

// Points of a dense front overlap, so the pointer picks the nearest one, not the topmost.
function planNear(event) {
  const { left, top } = byId("front").getBoundingClientRect();
  const distance = (number) =>
    Math.hypot(frontSpots[number][0] + left - event.clientX, frontSpots[number][1] + top - event.clientY);
  return [...heldSolutions, 0].reduce((best, number) => (distance(number) < distance(best) ? number : best));
}

// Each page has a `choosePlan` of its own.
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
}
