"""report.html in real Chromium, with every request but the page's own refused."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

import linefront
from linefront.report import payload
from linefront.report.page import write_page
from tests.linefront.report.cases import CHINESE, FORMULA, JOBS, MARKUP, MONDAY, H, small_result


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a result's page. The test fails if the page raises, logs an error or asks for anything."""
    context = browser.new_context(viewport={"width": 1400, "height": 1000}, timezone_id="Asia/Taipei")
    path, complaints = tmp_path / "report.html", []

    def allow_only_the_page(route):
        if route.request.url == path.as_uri():
            route.continue_()
        else:
            complaints.append(route.request.url)
            route.abort()

    def visit(result, solution=None, framed=False):
        write_page(result, path, solution)
        page = context.new_page()
        page.on("pageerror", complaints.append)
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        if framed:
            page.evaluate(AS_MLFLOW_DOES, path.read_text(encoding="utf-8"))
            page = page.frame_locator("iframe")
        else:
            page.goto(path.as_uri())
        page.locator("body[data-plan]").wait_for()
        return page

    context.route(lambda url: not url.startswith("blob:"), allow_only_the_page)
    yield visit
    context.close()
    assert complaints == []


AS_MLFLOW_DOES = """text => {
    const frame = Object.assign(document.createElement("iframe"), {sandbox: "allow-scripts", width: 850, height: 600});
    frame.src = URL.createObjectURL(new Blob([text], {type: "text/html"}));
    document.body.append(frame);
}"""


def spot(page, line, hours):
    """Where that time on that line is in the chart."""
    return page.evaluate("([line, time]) => ({x: xOf(time), y: rowTop(line) + rowHeight / 2})", [line, hours * H])


def greys(page, line, hours):
    """The lightness of a row of pixels around that spot."""
    script = """({x, y}) => [...byId("gantt").getContext("2d").getImageData(x - 6, y + 8, 12, 6).data]"""
    values = page.evaluate(script, spot(page, line, hours))
    pixels = zip(*(values[channel::4] for channel in range(4)), strict=True)
    return [255 - alpha / 255 * (255 - (0.3 * red + 0.59 * green + 0.11 * blue)) for red, green, blue, alpha in pixels]


def find(page, text):
    page.locator("#search").fill(text)
    page.locator("#search").press("Enter")


def test_opens_on_the_suggested_solution_with_its_statistics(visit):
    page = visit(small_result())
    expect(page.locator("#plan-name")).to_have_text("Solution 2 of 2")
    expect(page.locator("#figures .value")).to_have_text(["16.00 h", "4.00 h", "2", "5.00 h", "43%"])
    expect(page.locator("#figures .better")).to_have_text(["23.8% less", "63.6% less"])
    expect(page.locator("#figures")).to_contain_text("lower bound 14.00 h, gap 12.5%")
    expect(page.locator("#front")).to_contain_text("Dispatch rule")
    expect(page.locator("#front .bound")).to_have_count(2)
    expect(page.locator("#convergence .curve")).to_have_count(3)
    expect(page.locator("#solutions tbody tr")).to_have_count(3)
    expect(page.locator("#notice")).to_be_hidden()


def test_a_point_is_chosen_by_mouse_or_keyboard(visit):
    page = visit(small_result())
    name = page.locator("#plan-name")
    page.locator("#point-0").click()
    expect(name).to_have_text("Dispatch rule")
    page.locator("#point-1").click()
    expect(name).to_have_text("Solution 1 of 2")
    assert max(greys(page, 1, 14.6)) < 100  # WO1/T is still running, past its due time
    page.keyboard.press("ArrowRight")
    expect(name).to_have_text("Solution 2 of 2")
    expect(page.get_by_role("radio", checked=True)).to_be_focused()
    assert min(greys(page, 1, 14.6)) > 225
    page.keyboard.press("Home")
    expect(name).to_have_text("Solution 1 of 2")


def test_the_parts_of_the_chart_differ_without_colour(visit):
    page = visit(small_result(), 1)
    idle, setup, production, late, pause = (greys(page, 1, hours) for hours in (5.5, 7.5, 3.5, 14.5, 10.5))
    assert min(idle) == 255
    assert 180 < min(production) == max(production) < 230
    assert max(late) < 100
    darker = [sum(grey < 215 for grey in part) / len(part) for part in (setup, pause)]
    assert 0 < darker[1] < 0.15 < darker[0]  # sparse dots, dense hatching


def test_says_why_a_job_is_late(visit):
    page = visit(small_result(), 1)
    page.locator("#gantt").click(position=spot(page, 1, 13))
    expect(page.locator(".verdict")).to_have_text("3.00 h late. At least 2.00 h of that no plan could avoid.")
    expect(page.locator(".causes dt")).to_have_text(["7.00 h", "1.00 h", "1.00 h", "2.00 h", "4.00 h"])
    expect(page.locator(".causes dd")).to_have_text(
        [
            "Other side: WO1/B ended at 6.00 h, then a lag of 1.00 h",
            "Setup",
            f"Stencil S2: {MARKUP} had it first, on L1 from 7.00 h to 9.00 h",
            "Breaks: 產線$二$ was not working",
            "Production",
        ]
    )
    page.locator(".causes").get_by_text("WO1/B").click()
    expect(page.locator(".verdict")).to_have_text("2.00 h late. No plan could avoid any of it.")
    expect(page.locator(".causes dd").first).to_have_text("Parts: released at 2.00 h")
    find(page, FORMULA)
    expect(page.locator(".causes dd").first).to_have_text(f"Line L1: in the queue until {MARKUP} ended at 9.00 h")
    expect(page.locator("#bottleneck")).to_contain_text("limited most by stencil S2: 9.00 h of 15.00 h")


def test_hover_search_and_highlights(visit):
    page = visit(small_result(), 1)
    page.locator("#gantt").hover(position=spot(page, 0, 5))
    expect(page.locator("#tooltip")).to_contain_text("Runs on L1, 3.00 h to 6.00 h")
    before = {place: greys(page, *place) for place in [(0, 5.5), (0, 8.7), (0, 10.7)]}
    page.locator("#gantt").click(position=spot(page, 1, 13))
    # The other side and the job with the same stencil stay as they were, and the rest fade.
    assert [greys(page, *place) == pixels for place, pixels in before.items()] == [True, True, False]
    expect(page.locator(".related")).to_have_text(["Other side: WO1/B", f"Same stencil: {MARKUP}"])
    find(page, "wo1")
    expect(page.locator("#matches")).to_contain_text("2 jobs")
    page.keyboard.press("Enter")
    expect(page.locator("#job-card h2")).to_have_text("WO1/T")
    find(page, "nothing like it")
    expect(page.locator("#matches")).to_have_text("No match")
    page.keyboard.press("Escape")
    assert all(greys(page, *place) == pixels for place, pixels in before.items())


def test_zoom_pan_and_keys_in_the_chart(visit):
    page = visit(small_result(), 1)
    whole = spot(page, 0, 8)["x"] - spot(page, 0, 7)["x"]
    page.locator("#zoom-in").click()
    assert spot(page, 0, 8)["x"] - spot(page, 0, 7)["x"] == pytest.approx(2 * whole)
    start = spot(page, 0, 8)
    page.locator("#gantt").drag_to(
        page.locator("#gantt"), source_position=start, target_position=start | {"x": start["x"] - 100}
    )
    assert spot(page, 0, 8)["x"] == pytest.approx(start["x"] - 100, abs=1.5)
    for key in ("0", "ArrowRight", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    assert spot(page, 0, 8)["x"] - spot(page, 0, 7)["x"] == pytest.approx(whole)
    expect(page.locator("#job-card h2")).to_have_text("WO1/T")
    expect(page.locator("#plan-name")).to_have_text("Solution 1 of 2")


def test_names_are_shown_as_typed(visit):
    page = visit(small_result())
    assert page.title().startswith("<i>week</i> $1^$")
    expect(page.locator("h1")).to_have_text("<i>week</i> $1^$")
    expect(page.locator("#notes")).to_have_text("<u>row 7</u> was set aside")
    for name in JOBS:
        find(page, name)
        expect(page.locator("#job-card h2")).to_have_text(name)
    expect(page.locator("img, i, u")).to_have_count(0)
    page.locator("#gantt").hover(position=spot(page, 1, 2))
    expect(page.locator("#tooltip b")).to_have_text(CHINESE)


def test_dates_are_the_plants_whatever_the_readers_time_zone(visit):
    page = visit(small_result(plan_start=MONDAY), 1)
    expect(page.locator("#facts")).to_contain_text("plan starts Mon 1 Mar 2027 06:00")
    cells = page.locator("#late tbody tr").first.locator("td")
    expect(cells).to_have_text(
        ["WO1/T", "產線$二$", "Mon 1 Mar 18:00", "Mon 1 Mar 21:00", "3.00 h", "2.00 h", "Other side, 7.00 h"]
    )


def test_research_formats_have_no_hours(visit):
    page = visit(small_result(ticks_per_unit=1), 1)
    expect(page.locator("#figures .value").first).to_have_text("54,000")
    assert not {"h", "(h)"} & set(page.locator("main").inner_text().split())


def test_a_frozen_job_is_explained_as_frozen(visit):
    page = visit(small_result(frozen=[[0, 0, 2 * H, 3 * H, 6 * H], [4, 1, 0, H, 4 * H]], now=5 * H), 1)
    find(page, "WO1/B")
    expect(page.locator("#job-card")).to_contain_text("No plan could avoid any of it.Frozen: it keeps its line")
    expect(page.locator("#legend")).to_contain_text("Frozen")
    find(page, "WO1/T")
    expect(page.locator(".causes dt").first).to_have_text("2.00 h")  # counted from now


def test_works_in_the_sandboxed_frame_of_mlflow(visit):
    frame = visit(small_result(), framed=True)
    frame.locator("#point-1").click()
    expect(frame.locator("#figures .value").first).to_have_text("15.00 h")


def test_one_solution_without_history(visit):
    result = small_result()
    page = visit(replace(result, solutions=result.solutions[:1], history=result.history.slice(0, 0), run={}))
    page.keyboard.press("ArrowRight")
    expect(page.locator("#plan-name")).to_have_text("Solution 1 of 1")
    expect(page.locator("#notice")).to_contain_text("No trade-off")
    expect(page.locator("#convergence-card")).to_be_hidden()


def test_a_thinned_page_says_so_and_holds_the_solution_asked_for(visit, monkeypatch):
    monkeypatch.setattr(payload, "MAX_SCHEDULED_JOBS", 2 * len(JOBS))
    result = small_result()
    page = visit(replace(result, solutions=result.solutions * 3), 3)
    expect(page.locator("#notice")).to_contain_text("3 of the 6 solutions")
    expect(page.locator("#solutions tbody tr")).to_have_count(7)
    expect(page.locator("#plan-name")).to_have_text("Solution 3 of 6")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#plan-name")).to_have_text("Solution 6 of 6")


def test_warnings_about_the_book_stand_at_the_top(visit):
    result = small_result()
    page = visit(replace(result, instance=replace(result.instance, notes=("minor", f"Warning: {MARKUP}"))))
    expect(page.locator("#warnings .notice")).to_have_text([f"Warning: {MARKUP}"])
    expect(page.locator("#notes li")).to_have_text(["minor"])


def test_islands_show_their_curves_and_shares_if_there_are_several(visit):
    result = small_result()
    expect(visit(result).locator("#islands-card")).to_be_hidden()
    curve = [[0, 0.0, 0.2], [5, 1.0, 0.6]]
    islands = [{"front_share": 0.5, "curve": curve}, {"front_share": 0.25, "curve": curve}, {"front_share": 0}]
    page = visit(replace(result, run=result.run | {"islands": islands}))
    page.locator("#islands-card summary").click()
    expect(page.locator("#island-curves .curve")).to_have_count(2)
    expect(page.locator("#island-shares td:last-child")).to_have_text(["50%", "25%", "0%", "25%"])


def test_a_replan_lists_what_moved(visit):
    earlier = small_result()
    expect(visit(earlier).locator("#moves-card")).to_be_hidden()
    run_time = earlier.instance.run_time.copy()
    run_time[JOBS.index(FORMULA), 0] = 0
    book = replace(earlier.instance, run_time=run_time)
    page = visit(linefront.replan(book, earlier, now=0, solution=1, generations=1, backend="inline", track=False))
    expect(page.locator("#moves tbody td")).to_contain_text([FORMULA, "Line", "L1", "10"])
    expect(page.locator("#moves-summary")).to_contain_text("1 job,")
    expect(page.locator("#solutions th").last).to_have_text("Jobs moved")


def test_a_bound_curve_is_a_staircase_and_says_what_is_left_to_save(visit):
    result = replace(small_result(), bounds=(14 * H, H), bound_curve=((16 * H, 3 * H),))
    page = visit(result)
    expect(page.locator("#figures")).to_contain_text("lower bound 1.00 h: too weak to judge by")
    expect(page.locator("#savings")).to_contain_text("can save more than 1.00 h of tardiness")
    expect(page.locator("#front .bound").last).to_have_css("fill", "none")
    corner = page.locator("#front .bound").last.get_attribute("d").split()[0]
    assert float(corner.removeprefix("M")) == pytest.approx(page.evaluate("frontSpots[2][0]"))
    page.locator("#to-baseline").click()
    expect(page.locator("#savings")).to_be_hidden()
