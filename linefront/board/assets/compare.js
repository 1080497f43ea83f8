// The words for a comparison. The server's has hours, where the plan has ticks.

const inTicks = (value) => Math.round(value * book.ticksPerUnit);
const FIGURES = {
  makespan: ["Makespan", inTicks, duration],
  total_tardiness: ["Total tardiness", inTicks, duration],
  late_jobs: ["Late jobs", Number, number],
  setup_time: ["Setup time", inTicks, duration],
};

function difference(figure, [before, after], same = "no change") {
  const [, exact, text] = FIGURES[figure];
  const more = exact(after) - exact(before);
  if (!more) return same && html("span", { class: "hint" }, same);
  return html("span", { class: more > 0 ? "worse" : "better" }, `${more > 0 ? "+" : "−"}${text(Math.abs(more))}`);
}

const namedLink = (name) => jobLink(book.jobs.indexOf(name));

function whoPays({ lose, losing, gaining }) {
  const names = lose.slice(0, 2).map(([name], i) => [i > 0 && ", ", namedLink(name)]);
  if (!losing) return gaining ? `Nobody pays, and ${counted(gaining, "job")} will be less late.` : "Nobody pays.";
  return [
    "Who pays: ",
    names,
    losing > 2 && [" and ", link(`${number(losing - 2)} more`, () => openPanel("changes"))],
    ".",
  ];
}

function drawChanges() {
  const { comparison, asking, assumptions } = board.plan;
  const assumed = assumptions.length > 0 && [
    html("h3", {}, "Assumed, and not in your file"),
    assumptions.map((text) => html("p", {}, `${capitalised(text)}.`)),
  ];
  if (!comparison)
    return show(
      byId("panel-changes"),
      html("p", { class: "hint" }, "Move a job or ask what if, and see here who pays."),
      assumed,
    );
  const figure = ([key, [title, exact, text]]) => [
    title,
    ...comparison[key].map((value) => text(exact(value))),
    difference(key, comparison[key], "–"),
  ];
  const sides = table(
    ["", ...(asking ? ["Current", "What if"] : ["Before", "Now"]), ""],
    Object.entries(FIGURES).map(figure),
  );
  sides.className = "sides";
  const late = (value) => (value ? duration(inTicks(value)) : "on time");
  const job = ([name, ...pair]) => [namedLink(name), ...pair.map(late), difference("total_tardiness", pair)];
  const jobs = (title, rows, count) =>
    count > 0 && table([`${title}: ${number(count)}`, "Was late", "Is late", ""], rows.map(job));
  show(
    byId("panel-changes"),
    sides,
    html("p", { class: "hint" }, `${counted(comparison.otherLine, "job")} on another line.`),
    jobs("Who pays", comparison.lose, comparison.losing),
    jobs("Who gains", comparison.gain, comparison.gaining),
    assumed,
  );
}
