// The Orders page: how the files were read, and correcting that.

const MEANINGS = {
  WorkOrder: "Work order",
  MachineSet: "Stencil",
  Board: "Side",
  WO_Qty: "Quantity",
  SH_Qty: "Quantity to ship",
  SMT_StartTime: "Parts ready",
  SMT_StartTimeClock: "Parts ready: time of day",
  RunHours: "Run time",
  SetupHours: "Setup time",
  LagHours: "Lag",
  Hours: "Setup time",
  After: "After (predecessors)",
  line: "A line's rates or times",
};
const spelt = (name) =>
  capitalised(
    name
      .replace(/Clock$/, ": time of day")
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase(),
  );
const meaningName = (meaning) => MEANINGS[meaning] ?? spelt(meaning);

const choose = (choice) => change("choose", choice).catch((error) => (drawOrders(), complain(error)));
const letters = (number) =>
  (number > 26 ? letters(Math.floor((number - 1) / 26)) : "") + String.fromCharCode(65 + ((number - 1) % 26));
const sourceOf = ({ file, sheet }) => (sheet ? `sheet ${sheet}` : file);
const isIn = (finding, table) => finding.file === table.file && finding.sheet === table.sheet;
const isAt = (finding, column) => [column.heading, `number ${column.number}`].includes(finding.column);

function drawOrders() {
  const { orders } = board;
  byId("drop-zone").classList.toggle("alone", !orders);
  if (!orders) return;
  const scrolls = [...byId("reading").children].map((side) => side.scrollTop);
  const focused = document.activeElement.ariaLabel;
  show(
    byId("reading"),
    html("div", {}, summaryCard(orders), settingsCard(orders)),
    html("div", {}, orders.tables.map(tableCard), ignoredCard(orders)),
  );
  scrolls.forEach((top, side) => (byId("reading").children[side].scrollTop = top));
  if (focused)
    [...byId("reading").querySelectorAll("[aria-label]")].find((node) => node.ariaLabel === focused)?.focus();
}

function summaryCard(orders) {
  const { faultCount, leftBehind, remembered } = orders;
  const verdict = faultCount ? `${counted(faultCount, "fault")} to correct` : "Ready to plan";
  const notice = (...content) => html("p", { class: "notice" }, content);
  const isNext = board.accepted && !board.accepted.sameOrders;
  const next = [
    isNext && button("Replan from the accepted plan…", askToReplan, { class: "primary" }),
    button(board.plan ? "Plan from scratch" : "Plan", () => startSearch("solve"), {
      class: isNext ? "" : "primary",
      id: "solve",
    }),
  ];
  return html(
    "section",
    { class: "card", id: "verdict" },
    html(
      "div",
      { class: "heading" },
      html("h2", { class: faultCount ? "worse" : "better" }, verdict),
      html("p", { class: "hint" }, orders.files.join(", ")),
    ),
    remembered &&
      notice(
        "Read with the choices that you made for an export like this. ",
        link("Forget them", () => choose({ about: "reset" })),
      ),
    leftBehind.length > 0 &&
      notice(
        `Last time there was also ${leftBehind.join(", ")}. `,
        link("Use them again", () => act("complete")),
      ),
    faultCount > 0 &&
      html(
        "p",
        { class: "hint" },
        "Correct a meaning or a unit here, or mend the cells in your file and drop it again.",
      ),
    settingFields(orders, true),
    orders.totals && [totalsList(orders), html("div", { class: "next" }, next)],
    ["faults", "warnings", "notes"].map((kind) =>
      html("ul", { class: `findings ${kind}` }, orders[kind].map(findingItem)),
    ),
  );
}

function totalsList({ totals, inHours }) {
  const hours = (value, digits) => number(value, digits) + (inHours ? " h" : "");
  const facts = {
    Jobs: number(totals.jobs),
    Lines: number(Object.keys(totals.line_jobs).length),
    "Product types": number(totals.product_types),
    Boards: totals.boards && number(totals.boards),
    "Run time, at best": hours(totals.work, 1),
    "Mean setup": hours(totals.mean_setup, 2),
    "Plan starts": totals.plan_start,
    "First due": totals.first_due,
    "Last due": totals.last_due,
  };
  const fact = ([name, value]) => value && html("div", {}, html("dt", {}, name), html("dd", {}, value));
  return html("dl", { class: "totals" }, Object.entries(facts).map(fact));
}

// Its place is given as a spreadsheet would, such as "cell E7", and leads to the column's row on this page.
function findingItem(finding) {
  const table = board.orders.tables.find((table) => isIn(finding, table));
  const column = table?.columns.find((column) => isAt(finding, column));
  const cell =
    column && finding.row ? `cell ${letters(column.number)}${finding.row}` : finding.row && `row ${finding.row}`;
  const place = [sourceOf(finding), cell, finding.column && `column ${finding.column}`].filter(Boolean).join(", ");
  const row = () => byId(`column-${table.name}-${column.number}`);
  const point = () => {
    document.querySelector(".pointed")?.classList.remove("pointed");
    row()?.classList.add("pointed");
    row()?.scrollIntoView({ block: "center" });
  };
  return html("li", {}, column ? link(place, point) : html("b", {}, place), capitalised(finding.message));
}

function tableCard(reading) {
  const { name, columns, meanings } = reading;
  const faults = board.orders.faults.filter((fault) => isIn(fault, reading));
  const unitMenu = (label, these) => {
    const units = new Set(these.map((column) => column.unit));
    const unit = units.size === 1 ? these[0].unit : null;
    const onchange = ({ target }) =>
      choose({ about: "unit", name, columns: these.map((c) => c.number), value: target.value });
    const options = [...(unit ? [] : [["", "–"]]), ...new Set([unit, ...these[0].units].filter(Boolean))];
    const isWanted = these.some((column) => column.unit || faults.some((fault) => isAt(fault, column)));
    return these[0].units.length > 0 && isWanted && menu(options, unit, { "aria-label": `Unit of ${label}`, onchange });
  };
  const row = (column) => {
    const label = `${column.heading || letters(column.number)} in ${name}`;
    const onchange = ({ target }) =>
      choose({ about: "meaning", name, columns: [column.number], value: target.value || null });
    const options = [
      ["", "not used"],
      ...(column.meaning === "unit" ? [["unit", "Each row's unit"]] : []),
      ...Object.keys(meanings).map((meaning) => [meaning, meaningName(meaning)]),
    ];
    return [
      [html("span", { class: "hint" }, `${letters(column.number)}\u2002`), column.heading],
      [
        menu(options, column.meaning, { "aria-label": `Meaning of ${label}`, onchange }),
        column.meaning_from === "guess" && [" ", html("span", { class: "chip warn" }, "guess")],
      ],
      unitMenu(label, [column]),
      column.sample,
      column.meaning && column.sample_read !== column.sample && column.sample_read,
    ];
  };
  const [types, lines] = ["type", "line"].map((meaning) => columns.filter((column) => column.meaning === meaning));
  const shownColumns = types.length ? [] : columns;
  const grid =
    shownColumns.length > 0 && table(["Column", "Means", "Unit", "First cell", "Read as"], shownColumns.map(row));
  shownColumns.forEach((column, i) => {
    const kind = faults.some((fault) => isAt(fault, column)) ? "faulty" : column.meaning ? "" : "ignored";
    Object.assign(grid.tBodies[0].rows[i], { id: `column-${name}-${column.number}`, className: kind });
  });
  const skipped = reading.skipped.map(({ reason, rows }) => ` · ${counted(rows.length, "row")} left out: ${reason}`);
  const together = (text, label, these) =>
    html(
      "label",
      { class: "buttons hint" },
      html("span", { style: "align-self: center" }, text),
      unitMenu(label, these),
    );
  return html(
    "section",
    { class: "card" },
    html(
      "div",
      { class: "heading" },
      html("h2", {}, capitalised(name)),
      html("p", { class: "hint" }, `${sourceOf(reading)} · ${counted(reading.rows, "row")}`, skipped),
      name === "orders" && link("Filter rows…", () => askForFilter(reading)),
      types.length > 0 && together(`A matrix of ${counted(types.length, "product type")}, in`, `the ${name}`, types),
      lines.length > 1 && together("All lines' columns in", `all lines in ${name}`, lines),
    ),
    grid,
  );
}

function ignoredCard({ ignoredTables, tableNames }) {
  const row = (sheet) => {
    const onchange = ({ target }) => choose({ about: "table", name: target.value, value: sheet });
    return labelled(
      sheet,
      menu([["", "not used"], ...tableNames], "", { "aria-label": `Table in ${sheet}`, onchange }),
    );
  };
  const rows = html("div", { class: "fields" }, ignoredTables.map(row));
  return (
    ignoredTables.length > 0 &&
    html("section", { class: "card" }, html("h2", {}, "Sheets and files that were not read"), rows)
  );
}
