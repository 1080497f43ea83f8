// The dialogs: what if, replan, and accept.

const orderNames = () => [...new Set(jobNumbers.map(orderOf))];
const chosenOrder = () => (state.job === NOBODY ? "" : orderOf(state.job));
const later = (hours) => book.now + hours * book.ticksPerUnit;

// The first long break in which no line works, as the likeliest time for overtime.
function firstBreak() {
  const spans = book.breaks[book.calendarOf[book.hasShifts.indexOf(true)]];
  const [from, to] = spans.find(([from, to]) => from > book.now && to - from >= 4 * HOUR) ?? [later(0), later(8)];
  return [from, Math.min(to, from + 8 * HOUR)];
}

function scarceFirst() {
  const { plan } = state;
  const waited = book.resources.map(() => 0);
  for (const job of jobNumbers) {
    if (plan.for_resource[job]) waited[plan.resource[job]] += plan.for_resource[job];
    if (plan.for_setup_resource[job]) waited[plan.setup_resource[job]] += plan.for_setup_resource[job];
  }
  const text = (r) =>
    `${capitalised(resourceName(r))}: ${book.supply[r]} now${waited[r] ? `, waited for ${duration(waited[r])}` : ""}`;
  const resources = book.resources.map((_, resource) => resource).sort((a, b) => waited[b] - waited[a]);
  return resources.map((resource) => [book.resources[resource], text(resource)]);
}

// Each has a name, and gives its fields, or a sentence if this book has no use for it.
const QUESTIONS = {
  down: [
    "A line is down",
    () => ({
      line: field("Line", menu(book.lines, book.lines[state.plan.line[state.job]])),
      start: timeField("From", later(0)),
      end: timeField("Until", later(8)),
    }),
  ],
  parts: [
    "Parts are late",
    () => ({ order: nameField("Order", orderNames(), chosenOrder()), until: timeField("They arrive", later(24)) }),
  ],
  rush: [
    "A rush order",
    () => ({
      name: field("New order", html("input", { value: `RUSH-${board.plan.assumptions.length + 1}`, required: "" })),
      like: nameField("Same product as order", orderNames(), chosenOrder()),
      quantity: numberField(book.quantity ? "Boards" : "Times its size", "", {
        step: 1,
        min: 1,
        optional: true,
        note: "blank: as that order",
      }),
      release: timeField("Parts ready", null, { optional: true, note: "blank: now" }),
      due: timeField("Wanted by", null, { optional: true, note: "blank: as soon as can be" }),
    }),
  ],
  overtime: [
    "Overtime",
    () => {
      if (!book.hasShifts.includes(true))
        return "The book gives its lines no shifts, so they work round the clock already.";
      const lines = menu(
        book.lines.filter((_, line) => book.hasShifts[line]),
        null,
        { multiple: "" },
      );
      const read = () => [...lines.selectedOptions].map((option) => option.value);
      const [from, to] = firstBreak();
      return {
        start: timeField("From", from),
        end: timeField("Until", to),
        lines: { row: labelled("Lines", lines, "none chosen: all"), read },
      };
    },
  ],
  more: [
    "A stencil or technician",
    () =>
      book.resources.length
        ? {
            resource: field("More of", menu(scarceFirst())),
            count: numberField("How many more", 1, { step: 1, min: 1 }),
          }
        : "The book names no stencils or technicians, so nothing waits for one.",
  ],
};

function askWhatIf(kind = "down") {
  const fields = QUESTIONS[kind][1]();
  const tabs = Object.entries(QUESTIONS).map(([key, [name]]) =>
    button(name, () => askWhatIf(key), { "aria-current": key === kind }),
  );
  const isMoot = typeof fields === "string";
  const hint = isMoot
    ? fields
    : `You will see the answer beside the current plan. All work from ${moment(book.now)} on may move: if it is later than that, replan first.`;
  openDialog({
    title: "What if…",
    above: [html("nav", { class: "tabs" }, tabs), html("p", { class: "hint" }, hint)],
    fields: isMoot ? {} : fields,
    verb: "Ask",
    submit: (values) => change("ask", { question: { kind, ...values } }).then(showAnswer),
  });
}

function showAnswer() {
  const added = board.plan.before.line.lastIndexOf(NOBODY);
  if (added >= 0) goToJob(added);
  openPanel("changes");
}

const searchBudget = () => ({ seconds: Number(byId("seconds").value) || null, focus: byId("focus").value || null });
const startSearch = (path) => act(path, searchBudget());

// The computer's clock, if the plan covers it.
function ticksNow() {
  const ticks = Math.floor(Date.now() / 60000 - new Date().getTimezoneOffset()) * 60 - book.planStart;
  return dated && ticks > book.now && ticks < state.plan.makespan ? ticks : later(inHours ? 24 : 0);
}

function askToReplan() {
  const { accepted, orders } = board;
  const notice = (text) => html("p", { class: "notice" }, text);
  const source = accepted.sameOrders
    ? "the same orders. For a new export, drop it on the page first"
    : `the orders in ${orders.title}`;
  openDialog({
    title: "Replan",
    above: [
      html(
        "p",
        { class: "hint" },
        `From the plan accepted on ${accepted.at}, with ${source}. Finished and running jobs stay where they are.`,
      ),
      !accepted.current &&
        notice("Your changes since then are not part of it. Accept them first if the floor follows them."),
      !accepted.sameOrders &&
        accepted.assumptions.length > 0 &&
        notice(`The new export must say what was only assumed: ${accepted.assumptions.join("; ")}.`),
      locked.size > 0 && notice("Locks end with a replan."),
    ],
    fields: {
      now: timeField("The time now", ticksNow()),
      freeze: numberField("Leave alone the next hours", inHours ? 2 : 0),
      move_cost: numberField("Cost of moving a job, in hours late", board.moveCost, { note: "0 moves jobs freely" }),
      unfreeze: field(
        "Not begun",
        html("input", { placeholder: "Jobs, with commas between" }),
        listed,
        "whatever the plan says",
      ),
    },
    verb: "Replan",
    submit: (values) => change("replan", { ...values, unfreeze: values.unfreeze ?? [], ...searchBudget() }),
  });
}

function askToAccept() {
  const hint =
    "The checker goes over the plan, and it is saved with its plan.xlsx and report. The next replan starts from it.";
  openDialog({
    title: "Accept this plan",
    above: html("p", { class: "hint" }, hint),
    fields: {
      by: field("Your name", html("input", { value: board.accepted?.by ?? "", maxlength: 100 }), String, "optional"),
    },
    verb: "Accept",
    submit: ({ by }) => change("accept", { by: by ?? "" }),
  });
}
