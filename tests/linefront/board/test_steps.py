"""The planner's five steps in real Chromium, against a real server. The page may ask nobody else for anything."""

import io
from contextlib import ExitStack

import openpyxl
import pytest
from playwright.sync_api import expect

import linefront
from linefront.board.serving import serving
from tests.linefront.board.plant import MARKUP, ORDERS, OTHERS, QUICK, export

expect.set_options(timeout=30_000)
SEARCH = 300_000  # the first compiles the kernels
DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


@pytest.fixture
def visit(browser, tmp_path):
    context, complaints, addresses = browser.new_context(viewport={"width": 1366, "height": 680}), [], []
    context.on("request", lambda request: request.url.startswith("http://127.0.0.1") or complaints.append(request.url))

    def visit(book=None):
        if not addresses:
            addresses.append(servers.enter_context(serving(tmp_path / "board", QUICK, book)).address)
        page = context.new_page()
        page.on("pageerror", complaints.append)
        page.on("dialog", complaints.append)
        page.on("console", lambda log: log.type != "error" or "status of 4" in log.text or complaints.append(log.text))
        page.goto(addresses[0])
        page.locator("body[data-revision]").wait_for()
        return page

    with ExitStack() as servers:
        yield visit
        context.close()
    assert complaints == []


@pytest.fixture
def page(visit, tmp_path):
    """With the small plant's book planned."""
    page = visit(export(tmp_path / "week"))
    page.locator("#solve").click()
    says(page, "Planned from the order book", SEARCH)
    return page


def says(page, text, timeout=None):
    expect(page.locator("#status")).to_contain_text(text, timeout=timeout)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def slots(page):
    script = """() => Object.fromEntries(jobNumbers.map((job) => {
        const {line, start, end} = state.plan;
        return [book.jobs[job], [book.lines[line[job]], start[job] / 3600, end[job] / 3600]];
    }))"""
    return page.evaluate(script)


def spot(page, line, hours):
    script = """([line, hours]) => {
        const {left, top} = byId("gantt").getBoundingClientRect();
        return [left + xOf(hours * 3600), top + rowTop(book.lines.indexOf(line)) + rowHeight / 2];
    }"""
    return page.evaluate(script, [line, hours])


def carry(page, job, line, hours):
    own, start, _ = slots(page)[job]
    page.mouse.move(*spot(page, own, start + 0.5))
    page.mouse.down()
    page.mouse.move(*spot(page, line, hours), steps=3)


def choose(page, job):
    line, start, _ = slots(page)[job]
    page.mouse.click(*spot(page, line, start + 0.5))
    expect(page.locator("#job-card h2")).to_have_text(job)


def ask(page, question, **fields):
    press(page, "What if…")
    press(page, question)
    for label, value in fields.items():
        control = page.locator("dialog").get_by_label(label.replace("_", " "))
        (control.select_option if label in ("Line", "More_of") else control.fill)(value)
    press(page, "Ask")


def accept(page):
    press(page, "Accept…")
    page.get_by_label("Your name").fill(MARKUP)
    press(page, "Accept")
    says(page, f"Accepted by {MARKUP}")


def test_bad_files_are_explained_and_corrected_from_lists(visit):
    page = visit()
    verdict = page.locator("#verdict")
    for name, content, cause in [
        ("orders.xlsx", b"PK\x03\x04 cut short", "orders.xlsx"),
        ("scan.pdf", b"%PDF-1.7", "PDF document"),
        (f"{MARKUP}.csv", b"", "onerror=alert(1)"),
    ]:
        page.locator("#files").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})
        expect(page.locator(".faults")).to_contain_text(cause)
        expect(page.locator("#solve")).to_have_count(0)

    page.evaluate(DROP, OTHERS | {"orders.csv": ORDERS.replace("300", MARKUP)})
    page.get_by_role("button", name="orders.csv, cell E4, column WO_Qty").click()
    expect(page.locator("tr.faulty.pointed")).to_contain_text("WO_Qty")
    expect(verdict).to_contain_text(MARKUP)
    assert "books/" not in verdict.inner_text()

    page.evaluate(DROP, {"orders.csv": ORDERS})
    press(page, "Use them again")
    expect(verdict).to_contain_text("Ready to planlines.csv, orders.csv, plan.csv, setups.csv")
    page.get_by_label("Meaning of Wanted in orders").select_option("DueTime")
    expect(verdict).to_contain_text("First due2027-03-01 11:00")
    page.get_by_label("Unit of all lines in orders").select_option("s/board")
    expect(verdict).to_contain_text("Run time, at best105.6 h")
    page.get_by_label("Unit of the setups").select_option("min")
    expect(verdict).to_contain_text("Mean setup0.01 h")

    page.evaluate(DROP, OTHERS | {"orders.csv": ORDERS.replace("03-01 11:00", "03-01 10:00")})
    expect(verdict).to_contain_text("First due2027-03-01 10:00")
    expect(verdict).to_contain_text("Read with the choices that you made")
    press(page, "Filter rows…")
    page.locator("dialog").get_by_label("Column").select_option(label="MachineSet")
    page.get_by_label("Is one of").fill("S1, S5")
    press(page, "Filter")
    expect(verdict).to_contain_text("Jobs5Lines3")
    expect(page.locator("img")).to_have_count(0)

    dates = {"other.csv": "Job,RunHours,DueTime\nA,1,03/04/2027\n"}
    page.evaluate(DROP, dates)
    verdict.get_by_label("Dates").select_option("dmy")
    verdict.get_by_label("Plan starts").fill("2027-04-01T06:00")
    page.keyboard.press("Enter")
    expect(verdict).to_contain_text("First due2027-04-04 00:00")

    page.evaluate(DROP, {"flat.csv": "Job,RunHours\nA,1\nB,2\n"})
    expect(page.get_by_label("Lines: how many")).to_have_class("wanted")
    page.get_by_label("Lines: how many").fill("2")
    page.keyboard.press("Enter")
    expect(verdict).to_contain_text("Jobs2Lines2")


def test_a_search_is_watched_stopped_and_a_point_is_picked(visit, tmp_path):
    page = visit()
    press(page, "Open the example")
    page.locator("#solve").wait_for()
    page.evaluate("byId('seconds').value = '600'")
    page.locator("#solve").click()
    says(page, "The best plan so far", SEARCH)
    page.wait_for_function("() => plans.length > 3 && state.plan.tardiness < plans[0].tardiness / 4")
    expect(page.locator("#optimise")).to_be_disabled()
    press(page, "Stop and choose")
    says(page, "Planned from the order book", SEARCH)
    result = linefront.load(tmp_path / "board" / "runs" / "0001")
    assert result.run["stopped_by"] == "callback"
    expect(page.locator("#front [role=radio]")).to_have_count(len(result.solutions) + 1)
    page.locator("#point-0").click()
    says(page, "Chose the dispatch rule's plan")
    assert page.evaluate("state.plan.makespan") == result.baseline.makespan
    page.keyboard.press("ArrowRight")
    says(page, "Chose solution")
    assert page.evaluate("[...state.plan.end]") == linefront.edit(result).schedule.end.tolist()


def test_a_search_takes_the_focus_that_is_chosen(page, tmp_path):
    page.get_by_label("What to search for").select_option("tardiness")
    press(page, "Optimise")
    says(page, "Optimised", SEARCH)
    assert [linefront.load(tmp_path / "board" / "runs" / run).focus for run in ("0001", "0002")] == [
        "front",
        "tardiness",
    ]


def test_jobs_are_dragged_and_refused_and_moves_undone(page, tmp_path):
    first, draft = slots(page), linefront.edit(linefront.load(tmp_path / "board" / "runs" / "0001"))
    last = page.evaluate("state.plan.makespan / 3600")

    carry(page, f"{MARKUP}/T", "L1", last)
    expect(page.locator("#tooltip")).to_contain_text(f"L1 cannot build {MARKUP}/T; only L2, L3 can")
    page.wait_for_function("() => [...carried.hours?.keys() ?? []].join() === 'L2,L3'")
    page.mouse.up()
    expect(page.get_by_role("alert")).to_contain_text("stays where it was: L1 cannot build")
    carry(page, "A/T", first["A/B"][0], 0.1)
    page.mouse.up()
    expect(page.get_by_role("alert")).to_contain_text("A/T must wait for A/B")
    carry(page, "B/T", "L3", last)
    page.keyboard.press("Escape")
    page.mouse.up()
    assert slots(page) == first

    moved = draft.move("B/T", "L3")
    cost = f"+{(moved.schedule.tardiness - draft.schedule.tardiness) / 3600:.2f}\N{NO-BREAK SPACE}h"
    carry(page, "B/T", "L3", last)
    expect(page.locator("#tooltip")).to_contain_text(f"Total tardiness {cost}")
    page.mouse.up()
    says(page, "Moved B/T to the end of L3. Who pays: B/T")
    expect(page.locator("#figure-total_tardiness .worse")).to_have_text(cost)
    second = slots(page)
    assert [end * 3600 for _, _, end in second.values()] == moved.schedule.end.tolist()

    page.keyboard.press("Control+z")
    says(page, "Planned from the order book")
    assert slots(page) == first
    page.reload()
    page.locator("#redo").click()
    says(page, "Moved B/T")
    assert slots(page) == second
    expect(page.locator("img")).to_have_count(0)


def test_a_job_is_moved_and_locked_by_keyboard_and_the_rest_optimised(page):
    choose(page, "B/T")
    page.keyboard.press("Space")
    for key in ["ArrowDown"] * 2 + ["ArrowRight"] * 8:
        page.keyboard.press(key)
    expect(page.locator("#spoken")).to_contain_text("Last on L3")
    page.keyboard.press("Space")
    says(page, "Moved B/T to the end of L3")
    page.keyboard.press("l")
    says(page, "Locked B/T")
    place, before = slots(page)["B/T"], page.evaluate("[state.plan.makespan, state.plan.tardiness]")
    carry(page, "B/T", "L1", 0.1)
    page.mouse.up()
    expect(page.get_by_role("alert")).to_contain_text("B/T is locked")
    press(page, "Optimise the rest")
    says(page, "Optimised around 1 locked job", SEARCH)
    after = page.evaluate("[state.plan.makespan, state.plan.tardiness]")
    assert slots(page)["B/T"] == place and after[0] <= before[0] and after[1] <= before[1]
    press(page, "Unlock all 1")
    says(page, "Unlocked B/T")


def test_each_what_if_is_compared_and_kept_or_not(page):
    first = slots(page)
    ask(page, "A line is down", Line="L1", From="2027-03-01T08:00", Until="2027-03-01T07:00")
    expect(page.locator("dialog")).to_contain_text("must come after its start")
    page.get_by_label("Until").fill("2027-03-03T06:00")
    press(page, "Ask")
    says(page, "What if: L1 is down from 2027-03-01 08:00 to 2027-03-03 06:00")
    expect(page.locator(".sides th")).to_have_text(["", "Current", "What if", ""])
    expect(page.locator("#panel-changes")).to_contain_text("Who pays")
    expect(page.locator("#accept")).to_be_disabled()
    waiting = page.evaluate("state.plan.tardiness")
    press(page, "Optimise")
    says(page, "Optimised.", SEARCH)
    assert page.evaluate("state.plan.tardiness") < waiting
    press(page, "Discard")
    says(page, "Discarded")
    assert slots(page) == first

    ask(page, "Parts are late", Order="B", They_arrive="2027-03-02T06:00")
    says(page, "the parts of B arrive at 2027-03-02 06:00")
    assert slots(page)["B/T"][1] >= 24
    late = page.evaluate("state.plan.makespan")
    ask(page, "Overtime", From="2027-03-01T16:00", Until="2027-03-02T23:00")
    says(page, "overtime on all lines")
    assert page.evaluate("state.plan.makespan") < late
    ask(page, "A stencil or technician", More_of="S2")
    says(page, "1 more of S2")
    press(page, "Discard")
    says(page, "Discarded")
    assert slots(page) == first

    ask(page, "A rush order", New_order="<b>R", Same_product="A", Boards="100")
    says(page, "rush order <b>R (100 boards like A) is promised for 2027-03-01 08:00")
    press(page, "Keep")
    says(page, "Kept the what-if")
    says(page, "1 assumption")
    assert slots(page)["<b>R/T"][2] == 2


def test_the_next_export_is_replanned_from_the_accepted_plan(page, tmp_path):
    expect(page.locator("#get-workbook")).to_be_hidden()
    carry(page, "B/T", "L3", page.evaluate("state.plan.makespan / 3600"))
    page.mouse.up()
    says(page, "Moved B/T")
    accept(page)
    monday = slots(page)

    tuesday = export(
        tmp_path / "tuesday", ORDERS.replace("Wanted", "DueTime") + "N,Q,T,2027-03-02 12:00,100,S2,0,100,0\n"
    )
    page.locator("#files").set_input_files(sorted(tuesday.iterdir()))
    press(page, "Replan from the accepted plan…")
    page.get_by_label("The time now").fill("2027-03-02T06:00")
    page.get_by_label("Not begun").fill("nobody")
    press(page, "Replan")
    expect(page.get_by_role("alert")).to_contain_text("Cannot unfreeze nobody")
    press(page, "Replan from the accepted plan…")
    page.get_by_label("The time now").fill("2027-03-02T06:00")
    press(page, "Replan")
    says(page, "Replanned from the accepted plan", SEARCH)
    now, begun = slots(page), [job for job, (_, start, _) in monday.items() if start < 24]
    assert begun and all(now[job] == monday[job] for job in begun) and now["N/T"][1] >= 24
    carry(page, "A/B", "L2", 30)
    page.mouse.up()
    expect(page.get_by_role("alert")).to_contain_text("A/B is frozen")

    ask(page, "A line is down", Line="L2", From="2027-03-02T06:30", Until="2027-03-02T15:00")
    says(page, "What if: L2 is down")
    press(page, "Optimise")
    says(page, "Optimised.", SEARCH)
    assert all(slots(page)[job][:2] == monday[job][:2] for job in begun)
    press(page, "Discard")
    says(page, "Changed since accepted")
    accept(page)

    downloads = {}
    for name in ("workbook", "report"):
        with page.expect_download() as download:
            page.locator(f"#get-{name}").click()
        downloads[download.value.suggested_filename] = download.value.path().read_bytes()
    folder = tmp_path / "board" / "plans" / "0002"
    assert downloads == {name: (folder / name).read_bytes() for name in ("plan.xlsx", "report.html")}
    assert "N/T" in [row[0] for row in openpyxl.load_workbook(io.BytesIO(downloads["plan.xlsx"]))["L2"].values]
    assert [verdict.faults for verdict in linefront.verify(tuesday, folder / "plan.xlsx")] == [()]


def test_an_accepted_plans_report_names_who_signed_it(page, tmp_path):
    accept(page)
    report = page.context.browser.new_page()
    report.goto((tmp_path / "board" / "plans" / "0001" / "report.html").as_uri())
    expect(report.locator("#facts")).to_contain_text(f"accepted by {MARKUP}")
    expect(report.locator("#plan-name")).to_have_text("The planner's plan")
    expect(report.locator("#notice")).to_be_hidden()
    report.close()


def test_two_tabs_cannot_overwrite_each_other_unseen(page, visit):
    other = visit()
    last = page.evaluate("state.plan.makespan / 3600")
    carry(other, "B/T", "L2", last)
    carry(page, "B/T", "L3", last)
    page.mouse.up()
    says(page, "Moved B/T to the end of L3")
    other.mouse.up()
    expect(other.get_by_role("alert")).to_contain_text("Another tab has changed the board, so that was not done")
    assert slots(other) == slots(page)
    other.locator("#undo").click()
    expect(page.get_by_role("alert")).to_contain_text("Another tab has changed the board")
    says(page, "Planned from the order book")
