// How each part of a Gantt chart looks. Parts differ in pattern and lightness as well as in colour.

const INK = "#18222f";
const MUTED = "#5b6777";
const FONT = getComputedStyle(document.body).fontFamily;

function pattern(background, stroke, outline) {
  const ratio = Math.ceil(devicePixelRatio);
  const pen = html("canvas", { width: 6 * ratio, height: 6 * ratio }).getContext("2d");
  pen.scale(ratio, ratio);
  Object.assign(pen, { fillStyle: background, strokeStyle: stroke, lineWidth: 1.3 });
  pen.fillRect(0, 0, 6, 6);
  pen.stroke(new Path2D(outline));
  const tiles = pen.createPattern(pen.canvas, "repeat");
  tiles.setTransform(new DOMMatrix().scale(1 / ratio));
  return tiles;
}

const PARTS = {
  setup: { name: "Setup", fill: pattern("#d5e5fb", "#2f74d0", "M-1 7L7 -1M-1 1L1 -1M5 7L7 5"), inset: 0.18 },
  production: { name: "Production", fill: "#d3d9e1", edge: "#8794a5" },
  late: { name: "Past due", fill: "#a61e22", edge: "#560b0d" },
  idle: { name: "Idle", fill: "#fff", edge: "#e1e5eb" },
  break: { name: "Break", fill: pattern("#f8f5ec", "#b3a67e", "M2.4 3h1.3") },
  frozen: { name: "Frozen", fill: pattern("#d3d9e1", "#a9b3c0", "M0 3h6"), edge: INK },
};

// Hues step by the golden angle, so that neighbouring types differ, and keep clear of the red of lateness.
function productionOf(job) {
  if (!state.byType) return PARTS.production;
  const kind = book.kind[job];
  const hue = 35 + 275 * ((0.62 + kind * 0.618) % 1);
  return { fill: `oklch(${[0.9, 0.85][kind % 2]} 0.065 ${hue + 25})`, edge: `oklch(0.62 0.07 ${hue + 25})` };
}

const OUTLINES = {
  chosen: { name: "Chosen", colour: INK, dashes: [] },
  linked: { name: "Other side", colour: "#7a2fc2", dashes: [7, 3] },
  mate: { name: "Same stencil", colour: "#00796b", dashes: [2, 2] },
};

function paintPart(pen, { fill, edge, inset = 0 }, left, right, top, height) {
  if (right <= left) return;
  const box = [left, top + inset * height, Math.max(right - left, 0.5), height * (1 - 2 * inset)];
  pen.fillStyle = fill;
  pen.fillRect(...box);
  if (!edge || right - left < 3) return;
  Object.assign(pen, { strokeStyle: edge, lineWidth: 1 });
  pen.strokeRect(Math.round(left) + 0.5, top + 0.5, Math.round(right) - Math.round(left) - 1, height - 1);
}

function paintOutline(pen, { colour, dashes }, left, right, top, height) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2 });
  pen.setLineDash(dashes);
  pen.strokeRect(left - 1, top - 1, right - left + 2, height + 2);
  pen.setLineDash([]);
}

// Size a canvas for the screen's pixel density, and return a pen that draws in CSS pixels.
function penFor(canvas, width, height) {
  Object.assign(canvas, { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  return pen;
}

function drawLegend(hint = "Drag to pan · Ctrl + wheel to zoom", more = []) {
  const entry = (paint, style) => {
    const canvas = html("canvas");
    paint(penFor(canvas, 24, 16), style, 2, 22, 2, 12);
    return html("span", {}, canvas, style.name);
  };
  const unused = [
    !book.breaks.some((spans) => spans.length) && PARTS.break,
    !frozen.size && PARTS.frozen,
    !book.precedence.length && OUTLINES.linked,
    !book.stencilCount && OUTLINES.mate,
  ];
  const used = (styles) => Object.values(styles).filter((style) => !unused.includes(style));
  show(
    byId("legend"),
    used({ ...PARTS, production: { ...PARTS.production, ...productionOf(0) } }).map((part) => entry(paintPart, part)),
    used(OUTLINES).map((outline) => entry(paintOutline, outline)),
    more.map((style) => entry(style.paint, style)),
    html("span", { style: "margin-left: auto" }, hint),
  );
}
