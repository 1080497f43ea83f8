"""Parts lists, crews, needs by line, overtime, hard times, lots and lags."""

import pytest

from decode.instance import BOTH, RUN, SETUP
from decode.lots import lot_arcs
from decode.parts import PartsLists
from tests.linefront.books.reading.books import MONDAY, hours, notes, warnings

PLAN = "Setting,Value\nSetupHours,1\nFeederMinutes,30\n"
XY = {
    "orders": "Order,Product,Hours\nA,X,5\nB,Y,5\nC,Z,5\n",
    "parts": "Product,Part\nX,R1\nX,C1\nX,C1\ny,R1\nY,C1\nY,U1\nZ,C1\nZ,R1\nOld,U1\nOld,U2\n",
    "plan": PLAN,
}


def changes(book):
    """(previous, next) -> hours."""
    rows = zip([*book.kinds, None], hours(book.setup[0]), strict=True)
    return {(previous, kind): time for previous, row in rows for kind, time in zip(book.kinds, row, strict=True)}


def test_a_changeover_is_the_feeders_to_load(books):
    book = books.read(XY)
    assert hours(book.setup) == [[[0, 1.5, 0], [1, 0, 1], [0, 1.5, 0], [2, 2.5, 2]]]
    assert (book.parts, PartsLists(book).to_load(0, 1), warnings(book)) == (("C1", "R1", "U1"), ["U1"], "")
    assert changes(books.read(XY, feeder_minutes=60, setup_hours=0))["X", "Y"] == 1


def test_a_pair_in_setups_overrules_the_parts(books):
    book = books.read(XY | {"setups": "From,To,Hours,Line\nX,Y,4,\nY,X,3,NL2\n"}, lines=2)
    assert (hours(book.setup[:, 0, 1]), hours(book.setup[:, 1, 0])) == ([4, 4], [1, 3])
    assert "gives every pair" in warnings(books.read(XY | {"setups": "From,To,Hours\n*,*,4\nX,X,0\nY,Y,0\nZ,Z,0\n"}))


def test_what_is_mounted_has_its_list_without_an_order(books):
    book = books.read(XY | {"lines": "Line,Mounted\nNL1,old\n"})
    assert (book.kinds[book.mounted[0]], changes(book)["Old", "Y"]) == ("Old", 2)


SIDED = {
    "orders": "Order,Product,Material,Side,Hours\nA,Amp,M1,B,5\nA,Amp,M1,T,5\nC,Amp,M2,T,5\nD,Meter,M3,,5\n",
    "parts": "Material,Product,Side,Part\nM1,,,R1\nM1,,B,C1\nM1,,T,U1\nM1,,T,U2\nM2,Amp,,U1\n"
    ",Meter,B,R1\n,Meter,T,U1\n",
    "plan": PLAN,
}


def test_lists_by_material_and_side(books):
    book = books.read(SIDED | {"lines": "Line,Mounted\nNL1,M1/top\n", "setups": "From,To,Hours\nAmp,Meter,7\n"})
    assert [book.kinds[kind] for kind in (*book.kind, *book.mounted)] == ["M1/B", "M1/T", "M2", "Meter", "M1/T"]
    found = changes(book)
    assert [found["M1/B", "M1/T"], found["M1/T", "M2"], found["M2", "Meter"], found[None, "Meter"]] == [2, 1, 7, 2]
    assert "write M1/B or M1/T" in books.faults(SIDED | {"lines": "Line,Mounted\nNL1,M1\n"})


def test_lists_by_material_need_no_product_type(books):
    orders = "Order,Material,Hours\nA,X,5\nB,Y,5\n"
    book = XY | {
        "orders": orders,
        "parts": XY["parts"].replace("Product", "Material"),
        "setups": "From,To,Hours\nY,X,4\n",
    }
    assert hours(books.read(book).setup[0, :2]) == [[0, 1.5], [4, 0]]


def test_what_parts_lists_lack_is_said(books):
    assert "no parts for New" in warnings(books.read(XY | {"orders": XY["orders"] + "D,New,5\n"}))
    book = books.read(XY | {"plan": "Setting,Value\n"})
    assert (book.parts, "no time to load a feeder" in warnings(book)) == ((), True)
    assert "has no parts lists" in warnings(books.read(XY["orders"], feeder_minutes=2))
    assert "parts.csv, row 2, column Part: is blank" in books.faults(XY | {"parts": "Product,Part\nX,\nY,R1\n"})
    assert "kept by MaterialNumber" in books.faults(XY | {"parts": "Material,Part\nX,R1\n"})


JOBS = "Order,Hours,Setup,Stencil\nA,4,1,S\nB,4,1,\n"


def test_crews(books):
    resources = "Resource,Qty,During,Shifts\nTech,2,Setup,Mon 14-22; 2027-03-06 6-14\nCart,1,both,\nSpare,1,both,\n"
    needs = "Order,Resource,Qty\nA,Tech,0\nB,Cart,\nB,Other,0\n"
    book = books.read({"orders": JOBS, "resources": resources, "needs": needs}, plan_start=MONDAY)
    assert (book.resources, book.during.tolist(), book.supply.tolist()) == (
        ("S", "Cart", "Tech"),
        [RUN, BOTH, SETUP],
        [1, 1, 2],
    )
    assert book.needs.tolist() == [[0, 0, 1], [0, 2, 0], [1, 1, 1]]
    assert (hours(book.resource_calendars[2].shifts), hours(book.resource_calendars[2].overtime)) == (
        [[8, 16]],
        [[120, 128]],
    )
    assert "no job needs Spare" in warnings(book)
    crew = {"orders": "Order,Hours\nA,1\n", "resources": "Resource,Qty,During\nTech,1,setup\n"}
    assert (books.read(crew).resources, "nothing needs Tech" in warnings(books.read(crew))) == (("Tech",), True)


def test_needs_by_line(books):
    book = {
        "orders": JOBS,
        "resources": "Resource,Qty\nOp,2\n",
        "needs": "Order,Line,Resource,Qty\nA,,Op,1\nA,NL1,Op,3\nA,NL2,Op,0\nB,NL3,Op,2\n",
    }
    read = books.read(book, lines=3)
    assert (read.needs[1:].tolist(), read.line_needs.tolist()) == (
        [[0, 1, 1]],
        [[0, 1, 0, 3], [0, 1, 1, 0], [1, 1, 2, 2]],
    )
    assert len(books.read(book, lines=["NL1", "NL2"]).line_needs) == 2
    faults = books.faults(book, lines=["NL1"])
    assert "orders.csv: " in faults and "job A" in faults


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"resources": "Resource,Qty,During\nTech,1,lunch\n"}, "column During: 'lunch' is not run, setup or both"),
        ({"resources": "Resource,Qty,During\nTech,0,setup\n"}, "column Qty: every setup needs one of Tech"),
        ({"resources": "Resource,Qty,During\nS,1,setup\n"}, "cannot be a stencil"),
        ({"needs": "Order,Line,Resource\nA,NL7,Op\n"}, "needs.csv, row 2, column Line: there is no line 'NL7'"),
        ({"needs": "Order,Line,Resource\nA,NL1,Op\nA,NL1,Op\n"}, "more than once"),
        ({"lines": "Line,Shifts\nNL1,2027-03-06 6-14\n"}, "has no weekly shift"),
        ({"lines": "Line,Shifts\nNL1,Mon 6-14; Fri 2027-03-06 6-14\n"}, "2027-03-06 is a Saturday"),
        ({"lines": "Line,Shifts\nNL1,Mon 6-14; 06/03/2027 6-14\n"}, "input.date_order"),
        ({"orders": "Order,Qty,Rate,Lots\nA,2,1,3\n"}, "column Lots: job A has 2 boards, too few for 3 lots"),
        ({"orders": "Order,Hours,Lots\nA,2,1.5\n"}, "column Lots: 1.5 is not a whole number"),
        ({"orders": "Order,Hours,Lots\nA,2,2\nA#1,2,\n"}, "A#1 is listed more than once"),
    ],
)
def test_bad_input(books, tables, message):
    assert message in books.faults({"orders": JOBS} | tables, plan_start=MONDAY)


@pytest.mark.parametrize(
    ("extra", "overtime"),
    [
        ("2027-03-06 06:00-14:00", [[120, 128]]),
        ("Sat 13.03.2027 10pm-6am", [[304, 312]]),
        ("2027-03-06 to 2027-03-07 6-14", [[120, 128], [144, 152]]),
        ("2027-02-20 6-14; 2027-02-28 22-8", [[0, 2]]),
    ],
)
def test_shifts_on_a_date(books, extra, overtime):
    tables = {"orders": JOBS, "lines": f"Line,Shifts\nNL1,Tue 6-14; {extra}\n", "downtime": "Line,From,To\nNL1,1,2\n"}
    (calendar,) = books.read(tables, plan_start=MONDAY).calendars
    assert [hours(spans) for spans in (calendar.shifts, calendar.downtime, calendar.overtime)] == [
        [[24, 32]],
        [[1, 2]],
        overtime,
    ]


def test_fixed_starts_and_latest_ends(books):
    orders = "Order,Hours,Fixed start,Time,Latest end\nA,1,,,2027-03-02\nB,1,2027-03-01,09:30,\nC,1,,,30\n"
    book = books.read(orders, plan_start=MONDAY)
    assert (book.fixed_starts.tolist(), book.latest_ends.tolist()) == ([[1, 12600]], [[0, 42 * 3600], [2, 30 * 3600]])


def test_each_lot_is_timed_as_an_order_of_its_size(books):
    book = books.read("Order,Side,Qty,Lots,NL1,NL2 (h)\nA,B,10,3,7,5\nA,T,10,,7,\nC,,,2,,3\n")
    assert book.jobs == ("A/B#1", "A/B#2", "A/B#3", "A/T", "C#1", "C#2")
    assert book.run_time.tolist() == [[2058, 7200], [1543, 5400], [1543, 5400], [5143, 0], [0, 5400], [0, 5400]]
    assert (book.quantity[:3].tolist(), lot_arcs(book)[:, :2].tolist()) == ([4, 3, 3], [[0, 3], [1, 3], [2, 3]])


def test_a_lag_behind_predecessors(books):
    orders = "Order,Side,Hours,After,Lag\nA,,1,,1\nB,T,1,A,4\nC,B,1,A,2\nC,T,1,,\nD,,1,A,\n"
    book = books.read(orders, lag_hours=0.5)
    assert book.precedence.tolist() == [[0, 1, 4 * 3600], [0, 2, 0], [0, 4, 0], [2, 3, 2 * 3600]]
    assert "A has no other side or predecessor" in notes(book)


def test_too_many_lots_are_refused_before_any_is_made(books, monkeypatch):
    monkeypatch.setattr("linefront.books.reading.book.lot_run_times", None)
    rows = "".join(f"W{number},100,100\n" for number in range(600))
    faults = books.faults(f"WorkOrder,RunHours,Lots\n{rows}")
    assert "row 502, column Lots: with their lots there are 60,000 jobs; the limit is 50,000" in faults
