// Building the page. Strings only ever become text nodes, so no name in an order book can turn into markup.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const show = (node, ...children) => fill(node, {}, children);
const link = (text, onclick) => html("button", { class: "link", onclick }, text);

function table(headers, rows) {
  const head = html(
    "tr",
    {},
    headers.map((header) => html("th", { scope: "col" }, header)),
  );
  const body = rows.map((cells) =>
    html(
      "tr",
      {},
      cells.map((cell) => html("td", {}, cell)),
    ),
  );
  return html("table", {}, html("thead", {}, head), html("tbody", {}, body));
}

function showTooltip(event, title, lines) {
  const tip = show(
    byId("tooltip"),
    html("b", {}, title),
    lines.filter(Boolean).map((line) => html("div", {}, line)),
  );
  tip.hidden = false;
  const beside = (at, size, room) => Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size);
  tip.style.left = tip.style.top = 0; // measured in the corner, where nothing makes it wrap
  const { offsetWidth, offsetHeight } = tip;
  tip.style.left = `${beside(event.clientX, offsetWidth, innerWidth - 16)}px`;
  tip.style.top = `${beside(event.clientY, offsetHeight, innerHeight)}px`;
}

function hideTooltip() {
  byId("tooltip").hidden = true;
}
