"""Exports as plants make them: where they state units, what stands between their rows, and which columns are lines."""

import pytest

from tests.linefront.books.reading.books import MONDAY, hours, warnings

TWO_TYPES = "Order,Product,Hours\nW1,A,2\nW2,B,3\n"
BY_MATERIAL = "Order,Material,Qty\nW1,M1,120\n"


def with_rates(rates, name="rates"):
    return {"orders": BY_MATERIAL, name: rates}


@pytest.mark.parametrize(
    ("book", "expected"),
    [
        ("Auftrag;Dauer/min\nW1;90\n", [1.5]),
        ("工单,生产时间/分钟\nW1,90\n", [1.5]),
        ("Order,Qty,L1 CT/s,L2/min\nW1,240,30,1\n", [2, 4]),
        ("Order,Qty,C/T\nW1,120,60\n", [2]),
        ("工单,数量,标准工时(秒/片)\nW1,120,60\n", [2]),
        ("Order,Qty,Cycle time L1 (s),L2 (CT)\nW1,360,20,40\n", [2, 4]),
        ("Order,Qty,Fuji,Juki\n,,Cycle time (s),Cycle time (s)\nW1,360,20,40\n", [2, 4]),
        ("Cycle time in seconds,,,\nOrder,Qty,L1,L2\nW1,360,20,40\n", [2, 4]),
        ("Run times in minutes,,\nOrder,L1,L2\nW1,120,240\n", [2, 4]),
        ("Run times in hours,,,\nOrder,Qty,L1,Hours\nW1,100,50,\nW2,1,,3\n", [2, 3]),
        ("Rates in pcs/min,,,\nOrder,Qty,L1,L2\nW1,240,2,1\n", [2, 4]),
        ("Order,Run time\nW1,90\nW2,30\n\nAll times in minutes\n", [1.5, 0.5]),
        ("Order,Order quantity (GMEIN),Rate\nW1,120,60\n", [2]),
        ("Order,Qty,Hours\nW1,10,2\nW2,20,4\nTotal,30,6\nAverage,15,3\n", [2, 4]),
        ("Customer,Order,Hours\nAcme,W1,2\nAcme,W2,3\nAcme Total,2,5\nTotal Energies,1,4\n", [2, 3, 4]),
        ("Product,Order,Hours\nAVG,1001,2\nCount,1002,3\n", [2, 3]),
        ("Job,Hours,Job Status\nW1,2,Released\nW2,3,Complete - No Charges\n", [2]),
        ("Order,Hours,進捗\nW1,2,未着手\nW2,3,済\n", [2]),
        ("Order,Hours,Deleted\nW1,2,\nW2,3,X\n", [2]),
        ("Order,Line,Hours\nS1,1.1,2\nS1,2.1,3\nS2,1.1,4\n", [2, 3, 4]),
        ("Order,Hours,Lots,Seite\nW1,2,A-17,1\n", [2]),
        (with_rates("Material,L1,L2\nM1,30,60\n", "Cycle times"), [1, 2]),
        (with_rates("料号,1线,2线\nM1,30,60\n", "节拍"), [1, 2]),
        (with_rates("All times in minutes,,\nMaterial,L1,L2\nM1,0.5,1\n"), [1, 2]),
        (with_rates("Rates (h),,\nMaterial,L1,L2\nM1,120,60\n"), [1, 2]),
        (with_rates("Material,Line,Rate,Cycle time (s)\nM1,L1,60,\nM1,L2,,30\n"), [2, 1]),
        (with_rates("Material,Line,Run time (min),Base quantity\nM1,L1,100,100\nM1,L2,2,\n"), [2, 4]),
    ],
)
def test_run_times(books, book, expected):
    assert hours(books.read(book).run_time.ravel()) == expected


@pytest.mark.parametrize(
    "tables",
    [
        {"setups": "Rüstzeit/min,A,B\nA,0,60\nB,240,0\n"},
        {"setups": ",,To,\n,,A,B\nFrom,A,0,1\n,B,4,0\n"},
        {"setups": ",,A,B\nTo,A,0,4\nTo,B,1,0\n"},
        {"setups": "From,To,Time\nA,B,60\nB,A,240\n,,\n单位：分钟,,\n"},
        {"换线时间": "From Setup Group,To Setup Group,Duration (min)\nA,B,60\nB,A,240\n"},
        {"setups": "From,To,Hours\nB,A,4\n", "plan": "Setting,Value,Unit\nSetup,60,min\n"},
    ],
)
def test_setups(books, tables):
    assert hours(books.read({"orders": TWO_TYPES, **tables}).setup[0, :2]) == [[0, 1], [4, 0]]


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        ({"orders": TWO_TYPES, "setups": "All times in shifts,,\nFrom,A,B\nA,0,1\nB,4,0\n"}, "'shifts' seems to be"),
        ({"orders": TWO_TYPES, "plan": "Setting,Value,Unit\nSetup,1,shift\n"}, "'shift' is not a unit of time"),
        ("Order,Qty,L1 (time)\nW1,360,20\n", "'time' seems to be a unit"),
        ("Order,Qty,在庫,単価\nW1,100,120,300\nW2,200,80,150\n", "no run time"),
        ("Order,Qty,Abc\nW1,100,1\nW2,200,3\n", "no run time"),
        ("Order,Qty,Text,Abc\nW1,100,x,20\nW2,200,y,20\nW3,50,z,20\n", "no run time"),
        ("Order,Qty,Text,Abc,Xyz\nW1,100,x,412,7\nW2,200,y,588,9\n", "no run time"),
        ("Order,Qty,Abc,Xyz\nW1,100,400,2\nW2,200,300,9\n", "no run time"),
    ],
)
def test_refusals(books, book, cause):
    assert cause in books.faults(book)


@pytest.mark.parametrize(
    ("book", "warning"),
    [
        ("Order,Order Qty,Open Qty,Rate\nW1,100,40,10\n", "all of Order Qty is planned"),
        ("Order,Hours,Cancelled,Done\nW1,2,,x\n", "column Done: is ignored"),
        ("Order,Qty,L1,Fuji\nW1,100,40,10\n", "sounds like a further line"),
        ("Order,Hours,Status,User status\nW1,2,,Closed\n", "its finished orders are planned too"),
        ("Order,Qty,Cycle time (s),Boards per panel\nW1,120,240,4\n", "count for single boards"),
        (with_rates("Material,Rate,Setup (min)\nM1,60,30\n"), "setups are not read from the rates"),
        (with_rates("Material,L1\nM1,30\n", "Cycle times"), "read as seconds a board"),
        ({"orders": TWO_TYPES, "Wartung": "a,b\n1,2\n"}, "did you mean downtime?"),
        ({"orders": TWO_TYPES, "lines": "Line,Shifts\nL1,Mon-Fri 8:00-8:00\n"}, "as 24 hours"),
    ],
)
def test_warnings(books, book, warning):
    assert warning in warnings(books.read(book, plan_start=MONDAY))


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Anna", "120", "120"),
        ("Anna,Berta", "600,12", "450,9"),
        ("Fuji,Hand", "500,10", "400,8"),
        ("A,B,C", "50,,2", "40,60,"),
        ("UPH", "50", "40"),
        ("Rate (pcs/h)", "50", "40"),
        ("L1 (manual),L2 (night shift)", "50,40", "40,30"),
        ("Line 1/Fuji,Line 2/Juki", "50,40", "40,30"),
    ],
)
def test_a_planning_sheet_keeps_its_lines_and_their_names(books, headings, first, second):
    book = books.read(f"Order,Qty,{headings}\nW1,100,{first}\nW2,200,{second}\nW3,300,{first}\n")
    assert ",".join(book.lines) == headings


def test_a_quantity_that_nothing_needs_is_left_alone(books):
    book = {"orders": "Order,Product,Hours,Menge\nW1,A,2,5\n", "setups": "From,A\nA,0\n"}
    assert books.read(book).quantity.tolist() == [1]


def test_units_in_number_formats(books):
    def change(sheet):
        for cell, code in {"C2": '0.000" min"', "D3": '0 "pcs/min"', "E2": "0\\分", "E3": '0.0" h"'}.items():
            sheet[cell].number_format = code

    rows = [["Order", "Qty", "Run time", "Rate", "Setup"], ["W1", 1, 1.125, None, 30], ["W2", 120, None, 1, 1.5]]
    book = books.read(books.xlsx({"orders": rows}, change))
    assert book.run_time.ravel().tolist() == [68, 7200]
    assert hours(book.job_setup) == [0.5, 1.5]


def test_a_hidden_column_is_not_read_in_silence(books):
    rows = [["Order", "Qty", "L1", "L2", "Note"], ["W1", 100, 50, 25, "x"]]
    path = books.xlsx({"orders": rows}, lambda sheet: sheet.column_dimensions.group("D", "E", hidden=True))
    told = warnings(books.read(path))
    assert "column L2: is hidden" in told
    assert "Note" not in told
    assert not warnings(books.read(path, lines=["L1", "L2"]))
