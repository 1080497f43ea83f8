"""What the tables mean, and what is said when they are wrong."""

from datetime import datetime

import pytest

from decode.instance import NO_DUE
from tests.linefront.books.reading.books import CLEAN, MONDAY, ORDERS, SETUPS, assert_same, hours, notes


def test_a_clean_book(books):
    book = books.read(CLEAN)
    assert (book.jobs, book.lines, book.kinds) == (("0042/B", "0042/T", "42/T"), ("NL1", "NL2"), ("P1", "P2"))
    assert book.run_time.tolist() == [[43200, 0], [61715, 48000], [0, 9600]]
    assert hours(book.setup) == [[[0, 2], [1.5, 0], [0.5, 1]]]
    assert (book.due.tolist(), book.release.tolist()) == ([88200, 88200, NO_DUE], [0, 0, 4500])
    assert (book.precedence.tolist(), book.shipping.tolist()) == ([[0, 1, 0]], [1200, 1200, 900])
    assert (book.resources, book.supply.tolist(), book.stencil_count) == (("ST1", "ST2"), [2, 1], 2)
    assert book.needs.tolist() == [[0, 0, 1], [1, 0, 1], [2, 1, 1]]


def test_identifiers_stay_text(books):
    names = ("0042", "42", "12.5", "12.50", "125", "NA", "1e3", "A-1", "A1", "=B2", "#7")
    assert books.read("Order,Hours\n" + "".join(f"{name},1\n" for name in names)).jobs == names
    book = books.read("Order,Hours,Stencil\nA,1,1-11\nB,1,11-1\nC,1,st 1\nD,1,ST1\nE,1,none\n")
    assert book.resources == ("1-11", "11-1", "st 1")


def test_every_fault_is_reported_at_once_with_its_place(books):
    orders = (
        "WorkOrder,ProductType,Board,WO_Qty,After,Line,NL1,NL2\n"
        "A,P1,T,10,,,0,0\nB,P1,T,10,C,,5,5\nC,P2,T,10,B,,5,5\nC,P2,T,10,,,5,5\nD,P1,T,-1,,,5,x\n"
        "E,P1,side,10,Z,,5,5\nF,P1,T,10,,NL2,5,0\nG,P1,T,,,,5,5\n"
    )
    faults = books.faults(
        {
            "orders": orders,
            "setups": SETUPS.replace("1.5", ""),
            "resources": "Resource,Quantity\nCart,2\n",
            "needs": "WorkOrder,Resource,Quantity\nB,Cart,3\nY,Cart,1\n",
            "downtime": "Line,From,To\nNL9,1,2\nNL1,5,4\n",
        }
    )
    expected = [
        "orders.csv, row 2: no line can run job A/T",
        "orders.csv, row 5, column WorkOrder: job C/T is already in row 4",
        "orders.csv, row 6, column WO_Qty: -1 is negative",
        "orders.csv, row 6, column NL2: 'x' is not a number",
        "orders.csv, row 7, column Board: 'side' is not a side",
        "orders.csv, row 7, column After: there is no job or order 'Z'",
        "orders.csv, row 8, column Line: job F/T is pinned to NL2, which cannot run it",
        "orders.csv, row 9, column WO_Qty: is blank",
        "setups.csv, row 4, column P1: no setup time from P2 to P1",
        "needs.csv, row 2, column Quantity: job B/T needs 3 of Cart, but 2 exist",
        "needs.csv, row 3, column WorkOrder: there is no job Y",
        "downtime.csv, row 2, column Line: there is no line 'NL9'",
        "downtime.csv, row 3, column To: the downtime must end after it starts",
    ]
    assert [fault for fault in expected if fault not in faults] == []
    assert len(faults.splitlines()) == len(expected)


def test_a_cycle_is_spelled_out(books):
    faults = books.faults("Order,Board,Hours,After\nA,B,1,A/T\nA,T,1,\nC,T,1,C\n")
    assert "row 2, column After: these jobs wait for each other in a cycle: A/" in faults
    assert "row 4, column After: these jobs wait for each other in a cycle: C/T -> C/T" in faults


def test_one_bad_column_does_not_hide_another(books):
    faults = books.faults("Order,Hours,Due\n" + "".join(f"J{n},x,\n" for n in range(500)) + "K,1,y\n").splitlines()
    assert len(faults) == 12
    assert "row 502, column Due" in faults[-1]


@pytest.mark.parametrize(
    ("book", "message"),
    [
        ("Name,Hours\nA,1\n", "there is no column WorkOrder"),
        ("Order,Due\nA,1\n", "there is no run time"),
        ("Order,NL1\nA,1\n", "there is no column WO_Qty"),
        ("Order,Hours\n", "has 0 jobs"),
        ("Order,Hours,Due,Deadline\nA,1,2,3\n", "could both be DueTime"),
        ("Order,Qty,NL1,nl 1\nA,1,2,3\n", "more than one column"),
        ("Order,Hours,Release\nA,1,-2\n", "-2 is negative"),
        ("Order,Hours,Weight\nA,1,1.5\n", "not a whole number from 0 to 1,000"),
        ("Order,Qty,NL1\nA,1000000000,0.001\n", "limit of ten years"),
        ("Order,Board,Hours\nA,,1\nA,T,1\n", "row 2, column Board: is blank"),
        ({"orders": "Order,Hours\nA,1\n", "setups": SETUPS}, "there is no column ProductType"),
        (CLEAN | {"setups": SETUPS + "P1,0,3\n"}, "same setup as row 3"),
        (CLEAN | {"setups": "From,P1\nSTART,1\nP1,0\n"}, "no setup time from P2 to P1"),
        (CLEAN | {"stencils": "Stencil,Qty\nST2,0\n"}, "row 4, column MachineSet: job 42/T needs 1 of ST2"),
        (CLEAN | {"lines": "Line,Shifts\nNL1,Mon 6-14\n"}, "input.plan_start"),
        (CLEAN | {"lines": "Line\nNL3\n"}, "there is no line 'NL3'"),
        (CLEAN | {"lines": "Line,Mounted\nNL1,P9\n"}, "no setup time from P9"),
        (CLEAN | {"plan": "Setting,Value\nPlanStrat,2027-03-01\n"}, "did you mean PlanStart"),
    ],
)
def test_bad_input(books, book, message):
    assert message in books.faults(book)


def test_rows_of_zero_quantity_are_set_aside_and_listed(books):
    book = books.read(
        {"orders": "Order,Qty,NL1,After\nA,0,,\nB,5,5,A\nTotal,5,,\n", "needs": "Order,Resource\nA,Cart\n"}
    )
    assert (book.jobs, len(book.precedence), book.resources) == (("B",), 0, ())
    assert "quantity of 0: A (row 2)" in notes(book)
    assert "row 4: skipped" in notes(book)


def test_an_extra_number_is_no_line(books):
    book = books.read("Order,Qty,NL1,Line H,Feeders,DueTme\nA,10,5,5,30,8\n")
    assert book.lines == ("NL1", "Line H")
    assert hours(book.run_time) == [[2, 2]]
    assert "ignored the columns Feeders, DueTme (did you mean DueTime?)" in notes(book)


def test_lines_with_names_of_their_own(books):
    orders = "Order,Qty,Fuji,Juki,Unit price,Customer\nA,10,5,10,3,Acme\n"
    book = books.read(orders)
    assert book.lines == ("Fuji", "Juki")
    assert "took the columns Fuji, Juki for lines" in notes(book)
    assert books.read(orders, lines=["juki"]).lines == ("Juki",)
    assert books.read({"orders": orders, "lines": "Line\nFuji\n"}).lines == ("Fuji",)
    assert "line Yamaha of input.lines has no column" in books.faults(orders, lines=["Fuji", "Yamaha"])


def test_a_plants_own_column_names(books):
    book = CLEAN | {"orders": ORDERS.replace("WorkOrder", "Auftrag").replace("DueTime", "交貨")}
    assert_same(books.read(book, columns={"WorkOrder": "Auftrag", "due_time": "交貨"}), books.read(CLEAN))
    assert "no table has such a column" in books.faults(CLEAN, columns={"DueTime": "Termin"})
    assert "not a column of ours" in books.faults(CLEAN, columns={"Termin": "DueTime"})


def test_a_flat_sheet(books):
    flat = "Order,Run hours,Setup (min)\nA,1.5,30\nB,2,\n"
    book = books.read(flat)
    assert (book.lines, hours(book.run_time), hours(book.job_setup)) == (("NL1",), [[1.5], [2]], [0.5, 0])
    assert "planned on one line" in notes(book)
    book = books.read(flat, lines=2, setup_hours=1)
    assert (hours(book.run_time), hours(book.job_setup)) == ([[1.5, 1.5], [2, 2]], [0.5, 1])
    assert hours(books.read("Order,Qty,Rate\nA,10,4\n").run_time) == [[2.5]]


def test_run_hours_by_line(books):
    assert hours(books.read("Order,NL1,NL2\nA,2,\n", line_values="hours").run_time) == [[2, 0]]
    book = books.read("Order,NL1 hours,NL2 (min)\nA,2,30\n")
    assert (book.lines, hours(book.run_time)) == (("NL1", "NL2"), [[2, 0.5]])


def test_the_default_setup(books):
    assert hours(books.read(ORDERS, setup_hours=2).setup) == [[[0, 2], [2, 0], [2, 2]]]
    assert hours(books.read("Order,Hours\nA,1\n", setup_hours=2).job_setup) == [2]
    book = books.read(CLEAN | {"setups": "From,To,Hours\nP1,P2,1\n"}, setup_hours=3)
    assert hours(book.setup) == [[[0, 1], [3, 0], [3, 3]]]


def test_setups_as_a_long_table(books):
    long = "From,To,Hours,Line\nSTART,P1,0.5,\nSTART,P2,1,\nP1,P2,2,\nP2,P1,1.5,\n"
    assert_same(books.read(CLEAN | {"setups": long}), books.read(CLEAN))
    book = books.read(CLEAN | {"setups": long.replace("START,P1", "P1,P2,4,nl2\nSTART,P1")})
    assert hours(book.setup[:, 0, 1]) == [2, 4]


def test_a_line_needs_setups_only_for_what_it_can_build(books):
    setups = "Line,From,P1,P2\nNL1,START,1,\nNL2,START,2,3\nNL2,P1,0,4\nNL2,P2,5,0\n"
    assert hours(books.read(CLEAN | {"setups": setups}).setup[:, -1]) == [[1, 0], [2, 3]]


def test_predecessors_lags_weights_and_pins(books):
    book = books.read(
        "Order,Side,Hours,Lag,After,Weight,Line\n"
        "A,B,1,2,,,\nA,T,1,,,5,NL2\nC,B,1,,,,\nC,T,1,,a/bottom,0,\nD,,1,,A; C/T,,NL1;NL3\n",
        lines=3,
        lag_hours=0.5,
    )
    assert book.precedence.tolist() == [[0, 1, 7200], [0, 3, 0], [0, 4, 0], [1, 4, 0], [2, 3, 1800], [3, 4, 0]]
    assert book.weight.tolist() == [1, 5, 1, 0, 1]
    assert hours(book.run_time[[1, 4]]) == [[0, 1, 0], [1, 0, 1]]


def test_needs(books):
    tables = {"resources": "Resource,Qty\nCart,3\n", "needs": "Order,Side,Resource,Qty\n0042,,cart,2\n42,top,ST1,\n"}
    book = books.read(CLEAN | tables)
    assert (book.resources, book.supply.tolist()) == (("ST1", "ST2", "cart"), [2, 1, 3])
    assert book.needs.tolist() == [[0, 0, 1], [0, 2, 2], [1, 0, 1], [1, 2, 2], [2, 0, 1], [2, 1, 1]]


FLOOR = CLEAN | {
    "setups": SETUPS + "P0,4,5\n",
    "plan": f"Setting,Value\nplan start,{MONDAY}\n",
    "lines": "Line,Free at,Mounted,Shifts\nnl2,2027-03-01 08:00,P0,Tue 06:00-14:00\n",
    "downtime": "Line,From,To\nALL,2027-03-03,2027-03-03\nNL1,2027-02-28,3\n",
}


def test_the_floor(books):
    book = books.read(FLOOR)
    assert (book.plan_start, hours(book.line_free)) == (datetime(2027, 3, 1, 6), [0, 2])
    assert (book.kinds, book.mounted.tolist(), hours(book.setup[0, 0, 1:])) == (("P0", "P1", "P2"), [3, 0], [4, 5])
    assert [hours(calendar.shifts) for calendar in book.calendars] == [[], [[24, 32]]]
    assert [hours(calendar.downtime) for calendar in book.calendars] == [[[0, 3], [42, 66]], [[42, 66]]]


def test_the_setting_overrules_the_books_start(books):
    book = books.read(FLOOR, plan_start="2027-02-28T06:00")
    assert (hours(book.line_free), hours(book.calendars[1].shifts)) == ([0, 26], [[48, 56]])
    assert "not from the book's PlanStart" in notes(book)
