"""The board's server: its guards, its working folder, and the command that starts it."""

import json
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import psutil
import pytest

import linefront
from linefront import InputError
from linefront.board import uploads
from linefront.board.actions import Board
from linefront.board.routes import make_app
from linefront.board.serving import serving
from tests.linefront.board.plant import ORDERS, OTHERS, QUICK, Tab, export

SAMPLE = Path(__file__).parents[2] / "data" / "board-1"


@pytest.fixture
def tab(tmp_path):
    with serving(tmp_path / "board", QUICK, export(tmp_path / "week")) as served:
        yield Tab(served.address)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_route_wants_the_token_the_host_and_the_origin(tab, tmp_path):
    with closing(Board(tmp_path / "other", {})) as board:
        routes = [(min(route.methods), route.path) for route in make_app(board).routes] + [("GET", "/nowhere")]
    assert len(routes) > 20
    wrong = [
        {"X-Token": None},
        {"X-Token": tab.token[:-1]},
        {"X-Token": "é"},
        {"Host": f"example.test:{tab.port}"},
        {"Host": f"127.0.0.1:{tab.port + 1}"},
        {"Origin": "http://example.test"},
        {"Origin": f"http://127.0.0.1:{tab.port + 1}"},
        {"Origin": "null"},
    ]
    before = files_in(tmp_path)
    for method, path in routes:
        path = path.format(name="plan.xlsx", batch="0" * 16) + f"?name=a.csv&seen={tab.board['revision']}"
        assert {tab.send(method, path, "{}", **headers)[0] for headers in wrong} == {403}, path
    assert files_in(tmp_path) == before
    home = {"X-Token": None, "Host": f"localhost:{tab.port}", "Origin": f"http://localhost:{tab.port}"}
    assert tab.send("GET", f"/?token={tab.token}", **home)[0] == 200


def test_it_listens_on_loopback_alone(tab):
    sockets = psutil.Process().net_connections()
    assert [one.laddr.ip for one in sockets if one.status == "LISTEN" and one.laddr.port == tab.port] == ["127.0.0.1"]


def test_no_name_reaches_outside_the_folder(tab, tmp_path):
    outside = files_in(tmp_path / "week")
    for name in (
        "../../../week/orders.csv",
        str(tmp_path / "week" / "plan.csv"),
        "..\\..\\x.csv",
        "..",
        "a\0",
        "é" * 400,
    ):
        assert tab.put(name, b"WorkOrder\n")[0] == 200
    assert tab.put("a.csv", b"x", batch="..")[0] == tab.attempt("orders", batch="../../week")[0] == 422
    assert len(tab.do("orders", batch="0" * 16, title="../../../week")["orders"]["files"]) == 3
    for path in ("/accepted/..%2F..%2Fboard.json", "/accepted/run.json", "/board.json", "/docs", "/openapi.json"):
        assert tab.send("GET", path)[0] in (404, 422)
    assert tab.attempt("choose", about="setting", name="tracking.uri", value="elsewhere")[0] == 422
    assert files_in(tmp_path / "week") == outside
    assert sorted(path.name for path in tmp_path.iterdir()) == ["board", "week"]


@pytest.mark.parametrize("announced", [True, False])
def test_a_file_is_refused_while_it_is_still_arriving(tab, tmp_path, monkeypatch, announced):
    monkeypatch.setattr(uploads, "MAX_FILE_BYTES", 2**20)
    with closing(tab.connect()) as connection:
        connection.putrequest("PUT", f"/api/files/{'0' * 16}?name=big.csv&token={tab.token}")
        connection.putheader(*("Content-Length", 2**30) if announced else ("Transfer-Encoding", "chunked"))
        connection.endheaders()
        for _ in range(0 if announced else 17):  # and the end never comes
            connection.send(b"10000\r\n" + b"x" * 2**16 + b"\r\n")
        response = connection.getresponse()
        assert (response.status, json.load(response)) == (413, {"error": ["big.csv: is larger than the limit of 1 MB"]})
    assert files_in(tmp_path / "board" / ".arriving") == {}


def test_other_limits_and_senseless_requests(tab, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_FILES", 2)
    assert [tab.put(f"{n}.csv", b"x")[0] for n in range(3)] == [200, 200, 413]
    assert tab.send("POST", "/api/move", **{"Content-Length": str(2**30)})[0] == 413
    assert tab.send("POST", "/api/move", **{"Transfer-Encoding": "chunked"})[0] == 411
    assert tab.send("POST", "/api/move?seen=1", "{")[0] == 422
    assert tab.attempt("undo") == (422, {"error": ["there is no plan yet"]})
    tab.do("solve")
    for action, body in [
        ("pick", {"solution": 99}),
        ("move", {"job": "\ud800", "line": "L1"}),
        ("lock", {"jobs": ["nobody"], "locked": True}),
        ("ask", {"question": {"kind": "down", "line": "L1", "start": 1, "end": 1e300}}),
        ("ask", {"question": {"kind": "down", "line": "L1", "start": 1, "end": "2027-03-01T10:00Z"}}),
        ("ask", {"question": {"kind": "parts", "order": "A", "until": "9999-01-01T00:00"}}),
        ("ask", {"question": {"kind": "rush", "name": " ", "like": "A"}}),
        ("replan", {"now": 1}),
        ("solve", {"seconds": -1}),
        ("solve", {"focus": "setups"}),
        ("keep", {}),
        ("redo", {}),
    ]:
        assert tab.attempt(action, **body)[0] == 422, action


def test_a_full_disk_changes_nothing(tab, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    tab.do("solve")
    before = tab.do("lock", jobs=["B/T"], locked=True)
    monkeypatch.setattr("os.fsync", full)
    for action, body in [("move", {"job": "E/T", "line": "L3"}), ("accept", {}), ("undo", {})]:
        status, answer = tab.attempt(action, **body)
        assert status == 507 and "No space left" in answer["error"][0]
    assert tab.look() == before


def test_a_plan_that_misses_a_hard_limit_cannot_be_accepted(tab):
    tab.drop({"orders.csv": "WorkOrder,RunHours,Line,LatestEnd\nA,2,L1,3\nB,2,L1,\n"})
    tab.do("solve")
    tab.do("ask", question={"kind": "down", "line": "L1", "start": 0, "end": 5})
    assert tab.attempt("accept")[1] == {"error": ["keep or discard the what-if first"]}
    assert "latest end: A" in tab.do("keep")["plan"]["faults"][0]
    status, answer = tab.attempt("accept")
    assert status == 422 and "latest end: A" in answer["error"][1]
    assert tab.send("GET", "/accepted/plan.xlsx")[0] == 422


def test_choices_are_remembered_for_that_plant_alone(tab):
    tab.drop(OTHERS | {"orders.csv": ORDERS})
    tab.do("choose", about="meaning", name="orders", columns=[4], value="DueTime")
    other = tab.drop({"orders.csv": "Job,Qty,Wanted,L1,L2,Old one\nA,200,3,100,50,20\n"})
    assert (other["remembered"], list(other["totals"]["line_jobs"])) == (False, ["L1", "L2"])
    for column, meaning, lines in [(5, None, ["L1"]), (6, "line", ["L1", "Old one"]), (4, "Weight", ["Old one"])]:
        totals = tab.do("choose", about="meaning", name="orders", columns=[column], value=meaning)["orders"]["totals"]
        assert list(totals["line_jobs"]) == lines
    again = tab.drop(OTHERS | {"orders.csv": ORDERS.replace("G,P", "H,P")})
    assert (again["remembered"], again["totals"]["first_due"]) == (True, "2027-03-01 11:00")
    assert tab.do("choose", about="reset")["orders"]["totals"]["first_due"] is None
    assert not tab.drop(OTHERS | {"orders.csv": ORDERS})["remembered"]


def test_replans_take_the_new_export_until_a_plan_for_it_is_accepted(tab):
    def jobs_after_replan():
        return tab.do("replan", now=1)["plan"]["book"]["jobs"]

    tab.do("solve")
    tab.do("ask", question={"kind": "rush", "name": "R", "like": "B"})
    tab.do("keep")
    tab.do("accept")
    assert "R/T" in jobs_after_replan()
    tab.drop(OTHERS | {"orders.csv": ORDERS.replace("Wanted", "DueTime") + "N,Q,T,,100,S2,0,100,0\n"})
    assert jobs_after_replan()[-2:] == jobs_after_replan()[-2:] == ["G/T", "N/T"]
    assert not tab.board["accepted"]["sameOrders"] and tab.do("accept")["accepted"]["sameOrders"]


def test_a_folder_or_a_port_that_cannot_be_used_is_refused(tab, tmp_path):
    def refusal(folder, book=None, port=0):
        with pytest.raises(InputError) as caught, serving(tmp_path / folder, QUICK, book, port):
            pass
        return str(caught.value)

    assert "another board is open" in refusal("board")
    assert "cannot work in the folder" in refusal("week/orders.csv")
    assert "cannot read" in refusal("new", tmp_path / "absent.xlsx")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "choose another --port" in refusal("new", port=taken.getsockname()[1])
    for text, cause in [('{"format_version": 2}', "upgrade Linefront"), ("{", "is damaged")]:
        (tmp_path / "new" / "board.json").write_text(text)
        assert cause in refusal("new")


def test_a_working_folder_of_version_1_opens_whole(tmp_path):
    with serving(shutil.copytree(SAMPLE, tmp_path / "board"), QUICK) as served:
        tab = Tab(served.address)
        plan = tab.board["plan"]
        assert (plan["label"], plan["locks"], tab.board["accepted"]["by"]) == ("Locked B/T", ["B/T"], "planner")
        assert tab.board["orders"]["choices"] == {"columns": {"orders.DueTime": "Wanted"}}
        assert tab.do("undo")["plan"]["label"] == "Moved E/T to the end of L3"
        assert tab.do("replan", now=3)["plan"]["label"] == "Replanned from the accepted plan"


@contextmanager
def command(tmp_path, *arguments):
    words = [sys.executable, "-m", "linefront", "serve", *arguments, "--folder", tmp_path / "board", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server, Tab(server.stdout.readline().split()[-1])
        finally:
            server.kill()


def test_the_command_solves_on_ray_records_the_run_and_survives_a_kill(tmp_path):
    book = export(tmp_path / "week")
    original, store = files_in(book), tmp_path / "mlflow.db"
    where = "--address", "local", "--islands", "1", "--tracking-uri", f"sqlite:///{store}"
    with command(tmp_path, book, *where, "--set", "generations=3") as (_, tab):
        assert tab.do("solve")["search"]["failure"] == []
        tab.do("accept", by="planner")
        tab.do("move", job="E/T", line="L3")
        before = tab.do("ask", question={"kind": "more", "resource": "S3"})
    assert linefront.load(tmp_path / "board" / "runs" / "0001").run["settings"]["backend"] == "ray"
    with closing(sqlite3.connect(store)) as runs:
        assert runs.execute("select status from runs").fetchall() == [("FINISHED",)]

    with command(tmp_path, book, "--no-track") as (server, tab):
        assert all(tab.board["plan"][key] == before["plan"][key] for key in ("label", "timed", "comparison", "asking"))
        assert (tab.board["revision"], tab.board["accepted"]) == (before["revision"], before["accepted"])
        tab.do("discard")
        assert tab.attempt("optimise", seconds=600)[0] == 200
        server.send_signal(signal.SIGTERM)  # handled as Ctrl-C is, which a background shell would have it ignore
        assert server.wait(120) == 0
    assert linefront.load(tmp_path / "board" / "runs" / "0002").run["settings"]["backend"] == "inline"
    assert files_in(book) == original


def test_a_plan_that_nothing_changes_or_betters_stays_and_the_board_says_so(tab, tmp_path):
    planned, book = tab.do("solve"), linefront.read(tmp_path / "week")
    plan = linefront.edit(linefront.load(tmp_path / "board" / "runs" / "0001")).schedule
    last = int(plan.start.argmax())
    assert tab.do("move", job=book.jobs[last], line=book.lines[plan.line[last]])["revision"] == planned["revision"]
    tab.do("lock", jobs=list(book.jobs), locked=True)
    assert tab.do("optimise")["plan"]["remark"] == "Nothing better was found, so the plan stays."
