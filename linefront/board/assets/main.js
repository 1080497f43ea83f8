// Showing the server's answers, and starting the page.

let page = null;

async function showBoard(answer) {
  const columns = answer.plan && (await unpackColumns(answer.plan.timed.columns, answer.plan.columnNames));
  const earlier = board;
  const isNewReading = answer.orders?.key !== earlier.orders?.key;
  board = { ...answer, orders: isNewReading ? answer.orders : earlier.orders };
  carried = null;
  if (board.plan) usePlan(board.plan, columns, earlier.plan);
  if (isNewReading || !page || earlier.accepted?.folder !== board.accepted?.folder) drawOrders();
  const isWatchable = board.search?.running && board.search.progress;
  const hasEnded = page && board.search && !board.search.running;
  if (hasEnded && board.search?.failure.length) tell(board.search.failure);
  const opening = board.plan && board.planned ? "plan" : "orders";
  turnTo(
    isWatchable ? "plan" : hasEnded && !board.search?.failure.length ? "plan" : board.plan && page ? page : opening,
  );
  document.body.dataset.revision = board.revision;
}

function turnTo(name) {
  page = name;
  for (const each of ["orders", "plan"]) {
    byId(`${each}-page`).hidden = each !== name;
    byId(`to-${each}`).ariaCurrent = each === name;
  }
  drawHeader();
  drawSearch();
  if (name === "plan") drawPlan();
}

function drawHeader() {
  const { plan, accepted, orders } = board;
  const title = page === "plan" ? book.name : (orders?.title ?? "");
  const size = page === "plan" && `${counted(book.jobs.length, "job")} on ${counted(book.lines.length, "line")}`;
  show(byId("title"), title, size && html("span", { class: "hint" }, size));
  document.title = title ? `${title} · Linefront` : "Linefront";
  byId("to-plan").disabled = !plan;
  byId("plan-buttons").hidden = page !== "plan";
  const possible = {
    undo: plan?.undo,
    redo: plan?.redo,
    optimise: true,
    "what-if": true,
    replan: accepted,
    accept: !plan?.asking,
  };
  for (const [id, can] of Object.entries(possible)) byId(id).disabled = !(isEditable() && can);
  for (const id of ["undo", "redo"]) byId(id).title = plan?.[id] ?? "";
  byId("replan").title = accepted ? "" : "Accept a plan first";
  show(byId("optimise"), locked.size ? "Optimise the rest" : "Optimise");
  const isSigned = Boolean(accepted?.current);
  byId("accept").hidden = isSigned;
  for (const [id, file] of [
    ["get-workbook", "plan.xlsx"],
    ["get-report", "report.html"],
  ]) {
    const title = isSigned ? "" : "Of the accepted plan, without your changes since";
    Object.assign(byId(id), { hidden: !accepted, href: `/accepted/${file}?${new URLSearchParams({ token })}`, title });
    byId(id).classList.toggle("primary", isSigned);
  }
}

function drawSearch() {
  const { running, label, progress, stopping } = board.search ?? {};
  byId("searching").hidden = !running;
  byId("reading").inert = byId("drop-zone").inert = Boolean(running);
  if (!running) return;
  show(byId("search-label"), label);
  if (progress) byId("search-share").value = progress.share;
  else byId("search-share").removeAttribute("value");
  const facts = progress && `${number(progress.seconds)} s · ${number(progress.evaluations)} plans and moves tried`;
  show(byId("search-facts"), stopping ? "Saving…" : (facts ?? "Starting. The very first time takes a minute."));
  byId("stop").disabled = stopping;
}

function onPageKey(event) {
  if (page !== "plan" || byId("dialog").open || event.defaultPrevented) return;
  if (event.key === "Escape") {
    dismiss();
    search((byId("search").value = ""));
  }
  const step = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!step || !(event.ctrlKey || event.metaKey) || event.target === byId("search")) return;
  event.preventDefault();
  byId(step).click();
}

watchOrders();
watchPlan();
document.onkeydown = onPageKey;
for (const name of ["orders", "plan"]) byId(`to-${name}`).onclick = () => turnTo(name);
for (const name of ["undo", "redo"]) byId(name).onclick = () => act(name);
byId("optimise").onclick = () => startSearch("optimise");
byId("stop").onclick = () => call("POST", "stop").catch(complain);
byId("what-if").onclick = () => askWhatIf();
byId("replan").onclick = askToReplan;
byId("accept").onclick = askToAccept;
keepLooking();
