// Fields and dialogs.

const button = (text, onclick, attributes = {}) => html("button", { type: "button", onclick, ...attributes }, text);

// Options are values, or pairs of a value and its text.
function menu(options, chosen, attributes = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  const entry = ([value, text]) => html("option", { value, ...(value === chosen && { selected: "" }) }, text);
  return html("select", attributes, pairs.map(entry));
}

const labelled = (text, control, note) =>
  html("label", {}, html("span", {}, text, note && html("small", {}, note)), control);

// A field is a row of a form, and a way to read it. One left blank reads as null.
function field(text, control, read = (value) => value, note = "") {
  return { row: labelled(text, control, note), read: () => (control.value === "" ? null : read(control.value)) };
}

const listed = (text) =>
  text
    .split(",")
    .map((name) => name.trim())
    .filter(Boolean);
const needed = (optional) => (optional ? {} : { required: "" });

function numberField(text, value, { step = "any", min = 0, optional = false, note } = {}) {
  return field(text, html("input", { type: "number", step, min, value, ...needed(optional) }), Number, note);
}

// A date and time where the book has them, and else hours.
function timeField(text, ticks, { optional = false, note, withDates = dated } = {}) {
  if (!withDates)
    return numberField(withUnit(text), ticks === null ? "" : +shown(ticks).toFixed(2), { optional, note });
  const value = ticks === null ? "" : new Date((book.planStart + ticks) * 1000).toISOString().slice(0, 16);
  return field(text, html("input", { type: "datetime-local", value, ...needed(optional) }), String, note);
}

// Free text, with the names to complete it from.
function nameField(text, names, value = "") {
  const options = names.map((name) => html("option", { value: name }));
  const made = field(text, html("input", { list: "names", value, required: "", autocomplete: "off" }));
  made.row.append(html("datalist", { id: "names" }, options));
  return made;
}

// `submit` is given the fields' values by name. If it is refused, the dialog stays open and says why.
function openDialog({ title, above, fields, verb, submit }) {
  const dialog = byId("dialog");
  const refusal = html("div", { class: "refusal", role: "alert" });
  const confirm = html("button", { class: "primary" }, verb);
  const onsubmit = async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit(Object.fromEntries(Object.entries(fields).map(([name, { read }]) => [name, read()])));
      dialog.close();
    } catch (error) {
      if (!error.lines) throw error;
      show(
        refusal,
        error.lines.map((line) => html("div", {}, capitalised(line))),
      );
    } finally {
      confirm.disabled = false;
    }
  };
  const rows = Object.values(fields).map(({ row }) => row);
  const buttons = [button("Cancel", () => dialog.close()), rows.length > 0 && confirm];
  const form = html(
    "form",
    { onsubmit },
    html("div", { class: "fields" }, rows),
    refusal,
    html("div", { class: "buttons" }, buttons),
  );
  show(dialog, html("h2", { id: "dialog-title" }, title), above, form);
  if (!dialog.open) dialog.showModal();
  form.elements[0].focus();
}
