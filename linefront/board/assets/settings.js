// What the planner says that the file does not.

// Setting -> its label, and the input's type or the choices.
const SETTINGS = {
  plan_start: ["Plan starts", "datetime-local"],
  lines: ["Lines: how many, or names", "text"],
  setup_hours: ["Setup hours, if none given", "number"],
  lag_hours: ["Hours between sides", "number"],
  seconds_per_board: ["Seconds a board, if no rate", "number"],
  date_order: [
    "Dates",
    [
      ["dmy", "day, month, year"],
      ["mdy", "month, day, year"],
      ["ymd", "year, month, day"],
    ],
  ],
  decimal: [
    "Decimal mark",
    [
      [".", "point: 1.5"],
      [",", "comma: 1,5"],
    ],
  ],
  setup_rows: [
    "Rows of the setup matrix",
    [
      ["from", "the previous type"],
      ["to", "the next type"],
    ],
  ],
  hidden_rows: ["Hidden rows", ["read", "skip"]],
  encoding: ["Text encoding", ["cp1252", "cp1250", "cp1251", "big5", "gbk", "shift_jis", "euc_kr"]],
};
let settingsAreOpen = false;

// Findings name the setting that would cure them. One that a fault asks for is shown above the faults.
const isNamed = (name, findings) => findings.some(({ message }) => message.includes(`input.${name}`));

function settingFields({ choices, faults, warnings, notes }, forFaults) {
  const row = ([name, [text, kind]]) => {
    const value = String(choices[name] ?? "");
    const send = ({ target }) => target.value !== value && choose({ about: "setting", name, value: target.value });
    const common = {
      "aria-label": text,
      class: forFaults ? "needed" : isNamed(name, [...warnings, ...notes]) ? "wanted" : "",
    };
    // A date fires `change` at each digit, so text is sent once it is left, or on Enter.
    const onkeydown = (event) => event.key === "Enter" && event.target.blur();
    const control = Array.isArray(kind)
      ? menu([["", forFaults ? "choose…" : "as the file suggests"], ...kind], value, { ...common, onchange: send })
      : html("input", {
          ...common,
          type: kind,
          value,
          ...(kind === "number" && { step: "any" }),
          onblur: send,
          onkeydown,
        });
    return labelled(text, control, `input.${name}`);
  };
  const rows = Object.entries(SETTINGS).filter(([name]) => isNamed(name, faults) === forFaults);
  return rows.length > 0 && html("div", { class: "fields" }, rows.map(row));
}

function settingsCard(orders) {
  const { choices, warnings, notes } = orders;
  const isOpen =
    settingsAreOpen || Object.keys(SETTINGS).some((name) => name in choices || isNamed(name, [...warnings, ...notes]));
  return html(
    "details",
    { class: "card", ...(isOpen && { open: "" }), ontoggle: ({ target }) => (settingsAreOpen = target.open) },
    html("summary", {}, "What the file does not say"),
    settingFields(orders, false),
    Object.keys(choices).length > 0 && link("Forget all my choices for this export", () => choose({ about: "reset" })),
  );
}

function askForFilter({ name, columns }) {
  const headings = columns.map((column) => [String(column.number), column.heading || letters(column.number)]);
  openDialog({
    title: "Filter the rows",
    above: html("p", { class: "hint" }, "A * stands for any text. With no values, that column's filter is taken off."),
    fields: {
      about: field(
        "Which",
        menu([
          ["skip", "Leave out the rows where"],
          ["keep", "Read only the rows where"],
        ]),
      ),
      column: field("Column", menu(headings), Number),
      value: field("Is one of", html("input", { placeholder: "Values, with commas between" }), listed),
    },
    verb: "Filter",
    submit: ({ about, column, value }) => change("choose", { about, name, columns: [column], value }),
  });
}
