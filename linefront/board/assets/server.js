// Talking to the server, one request at a time. `board` is its last answer; the page keeps no plan of its own.

const token = new URLSearchParams(location.search).get("token") ?? "";
const OTHER_TAB = "Another tab has changed the board, so that was not done. This is the board as it is now.";
let board = { revision: -1, search: null, orders: null, plan: null, accepted: null };
let lastInTurn = Promise.resolve();
let changesFromElsewhere = 0;

class Refusal extends Error {
  constructor(lines, status) {
    super(lines.join("\n"));
    Object.assign(this, { lines, status });
  }
}

async function call(method, path, query = {}, body = undefined) {
  const isJson = method === "POST";
  const headers = { "X-Token": token, ...(isJson && { "Content-Type": "application/json" }) };
  const request = { method, headers, body: isJson ? JSON.stringify(body ?? {}) : body };
  const response = await fetch(`/api/${path}?${new URLSearchParams(query)}`, request).catch(() => {
    throw new Refusal(
      ["The server does not answer. Start linefront serve again: nothing that it confirmed is lost."],
      0,
    );
  });
  const answer = await response.json().catch(() => ({ error: ["The server failed. Its terminal has the details."] }));
  if (!response.ok) throw new Refusal(answer.error ?? [response.statusText], response.status);
  return answer;
}

const known = () => ({ seen: board.revision, book: board.plan?.bookKey ?? 0, orders: board.orders?.key ?? "" });

function inTurn(task) {
  const done = lastInTurn.then(task);
  lastInTurn = done.catch(() => {});
  return done;
}

// Rejects with a Refusal. A change is never applied to a board other than the one on the screen when it was asked for.
function change(path, body) {
  const asOf = changesFromElsewhere;
  return inTurn(async () => {
    if (asOf !== changesFromElsewhere) throw new Refusal([OTHER_TAB], 409);
    const slow = setTimeout(() => document.body.classList.add("waiting"), 250);
    try {
      const answer = await call("POST", path, known(), body);
      dismiss();
      await showBoard(answer);
    } catch (refusal) {
      if (refusal.status === 409) await look();
      throw refusal;
    } finally {
      clearTimeout(slow);
      document.body.classList.remove("waiting");
    }
  });
}

const act = (path, body) => change(path, body).catch(complain);

async function look() {
  const answer = await call("GET", "board", known());
  if (answer.same && !board.search?.running) return;
  if (answer.same) return showBoard(await call("GET", "board", { ...known(), seen: -1 }));
  const isForeign = board.revision >= 0 && answer.revision !== board.revision && !board.search?.running;
  changesFromElsewhere += isForeign;
  await showBoard(answer);
  if (isForeign) tell(["Another tab has changed the board. This is the board as it is now."], "mild");
}

// Not while a job is in hand or a form is open: their change is to be judged against what was on the screen.
async function keepLooking() {
  let isLost = false;
  for (let tick = 0; ; tick++) {
    if (board.search?.running || (tick % 6 === 0 && !carried && !byId("dialog").open)) {
      const failure = await inTurn(look).then(
        () => null,
        (error) => error,
      );
      if (failure) complain(failure);
      else if (isLost) dismiss();
      isLost = Boolean(failure);
    }
    await new Promise((done) => setTimeout(done, 300));
  }
}

function tell(lines, kind = "") {
  const text = html(
    "div",
    {},
    lines.map((line) => html("div", {}, capitalised(line || " "))),
  );
  fill(byId("alert"), { class: kind }, [text, link("Close", dismiss)]).hidden = false;
}

function complain(error) {
  tell(error.lines ?? [`The page failed: ${error.message}`]);
  if (!error.lines) reportError(error);
}

function dismiss() {
  byId("alert").hidden = true;
}
