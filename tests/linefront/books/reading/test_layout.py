"""Headers, the rows that are no jobs, and what columns are taken for."""

from datetime import date, datetime, time

import pytest

from decode.instance import NO_DUE
from tests.linefront.books.reading.books import MONDAY, hours, notes, rows_of, warnings

HEAD = "Order,Product,Qty,Hours\n"
A, B, C = "W1,Amp,100,2\n", "W2,Amp,200,3\n", "W3,Meter,50,4\n"


@pytest.mark.parametrize(
    "body",
    [
        f"Open (2),,300,5\n{A}{B}Late (1),,50,4\n{C}",
        f"Amp,,300,5\n{A}{B}Meter,,50,4\n{C}",
        f"Plant 2,,350,9\nAmp,,300,5\n{A}{B}Meter,,50,4\n{C}",
        f"{A}{B},,300,5\n{C},,50,4\n,,350,9\n",
        f"{A}{B}Amp Total,,300,5\n{C}Meter Total,,50,4\nGrand Total,,350,9\n",
        f"{A}{B},Subtotal,300,5\n{C}合计：,,350,9\n",
        f"{A}{B}小計,,300,5\n{C}Zwischensumme,,50,4\n",
        f"{A}{B}*,,300,5\n{C}**,,350,9\n",
        f"Customer: Acme,,,\n{A}{B},Meter,,\n{C}Page 1 of 1\n",
        f"-----,-----,---,---\n{A}{B}=========\n{C}(3 rows affected)\n",
    ],
)
def test_rows_that_are_no_jobs(books, body):
    book = books.read(HEAD + body)
    assert (book.jobs, hours(book.run_time)) == (("W1", "W2", "W3"), [[2], [3], [4]])
    assert "skipped" in notes(book)


def test_groups_in_a_table_that_describes_no_job(books):
    assert books.read("Order,Qty,Hours\nAcme,30,5\nM1,10,2\nM2,20,3\nBolt,5,4\nM3,5,4\n").jobs == ("M1", "M2", "M3")


def test_jobs_that_only_look_like_sums(books):
    assert books.read("Order,Hours\nA,5\nB,2\nC,3\n").jobs == ("A", "B", "C")
    assert len(books.read(f"{HEAD}W0,,100,2\n{A}SUM,Amp,5,1\nTotal Care,Amp,5,1\nW4 (2),Amp,1,1\n").jobs) == 5
    book = books.read("Order,Product,Hours\nA,,5\nB,Amp,2\nC,Amp,3\n")
    assert (len(book.jobs), "row 2 is planned as a job" in warnings(book)) == (3, True)
    assert "no line can run job W9" in books.faults(f"{HEAD}{A}W9,,,\n")


def test_a_subtotal_formula_or_a_merged_heading(books):
    rows = [["Order", "Hours"], ["G1"], ["W1", 2], ["W2", 3], [None, "=SUBTOTAL(9,B3:B4)"]]
    assert books.read(books.xlsx({"orders": rows}, lambda sheet: sheet.merge_cells("A2:B2"))).jobs == ("W1", "W2")


STATUS = "Order,Hours,Status,Plant,After\nA,1,Closed,10,\nB,2,Released,10,A\nC,x,REL TECO,20,\nD,4,On hold,20,\n"


def test_a_status_is_never_planned_in_silence(books):
    book = books.read(STATUS)
    assert book.jobs == ("B", "D")
    assert "rows 2, 4: not planned, as Status is Closed, REL TECO" in warnings(book)
    assert "planned the orders whose Status is Released (1), On hold (1)" in warnings(book)
    assert books.read("工单号,Hours,状态\nA,1,已完工\nB,2,未完成\n").jobs == ("B",)
    assert books.read("Order,Hours,Done\nA,1,x\nB,2,FALSE\n").jobs == ("B",)
    assert books.read("Order,Hours,Status\nA,1,Done\n", ignore="Status").jobs == ("A",)


def test_rows_to_keep_or_skip(books):
    book = books.read(STATUS, keep={"status": ["closed", "Released"]})
    assert (book.jobs, warnings(book)) == (("A", "B"), "")
    assert books.read(STATUS, skip={"Status": "*hold"}).jobs == ("B",)
    assert books.read(STATUS, keep={"Plant": 20}).jobs == ("D",)
    assert "no table has such a column (did you mean Plant?)" in books.faults(STATUS, skip={"Plnt": 20})
    assert "4 skipped: input.keep for Plant" in books.faults(STATUS, keep={"Plant": 30})
    downtime = {"orders": "Order,Hours\nA,1\n", "downtime": "Line,From,To,Reason\nNL1,1,2,old\nNL1,3,4,\n"}
    assert hours(books.read(downtime, skip={"downtime.Reason": "old"}).calendars[0].downtime) == [[3, 4]]


def test_hidden_rows(books):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    cells = "<t:table-cell><x:p>B</x:p></t:table-cell><t:table-cell><x:p>2</x:p></t:table-cell>"
    filtered = f'<t:table-row t:visibility="filter">{cells}</t:table-row>'
    rows = rows_of("Order,Hours\nA,1\nB,2\n")
    for path in (books.xlsx({"orders": rows}, hide), books.ods({"orders": [*rows[:2], filtered]})):
        assert "hidden or filtered out, but read like the others: row 3" in warnings(books.read(path))
        assert books.read(path, hidden_rows="skip").jobs == ("A",)
        assert warnings(book := books.read(path, hidden_rows="read")) == ""
        assert book.jobs == ("A", "B")


@pytest.mark.parametrize("none", ["FALSE", "0", "n/a", "N.A.", "null", "/", "keine", "なし", "无"])
def test_ways_to_say_none(books, none):
    orders = f"Order,Qty,Side,Stencil,After,Line,Setup,NL1,NL2\nA,10,{f'{none},' * 5}5,{none}\n"
    book = books.read({"orders": orders, "lines": f"Line,Mounted\nNL1,{none}\n"})
    assert (book.jobs, book.resources, book.kinds, hours(book.run_time)) == (("A",), (), ("none",), [[2, 0]])
    assert books.read(f"Order,Hours,Line\nA,1,{none}\nB,1,East\n").lines == ("East",)


def test_none_is_a_name_where_the_book_says_so(books):
    assert books.read({"orders": "Order,Hours,Stencil\nA,1,0\n", "stencils": "Stencil,Qty\n0,1\n"}).resources == ("0",)
    assert len(books.read("Order,Hours,After\nNA,1,\nB,1,NA\n").precedence) == 1
    closed = {"orders": "Order,Hours\nA,1\n", "lines": "Line,Shifts\nNL1,none\n"}
    assert "column Shifts" in books.faults(closed, plan_start=MONDAY)


@pytest.mark.parametrize(
    ("side", "name"), [("背", "A/B"), ("BOT面", "A/B"), ("裏面", "A/B"), ("正", "A/T"), ("单面", "A")]
)
def test_sides(books, side, name):
    assert books.read(f"Order,面别,Hours\nA,{side},1\n").jobs == (name,)


@pytest.mark.parametrize(
    ("columns", "cells", "options"),
    [
        ("Due date,Due time", "2027-03-02,14:00", {}),
        ("Due time,Due date", "2:00 PM,2027-03-02", {}),
        ("Due,Time", "2027-03-02,14:00:00", {}),
        ("Liefertermin,Uhrzeit", "2027-03-02,1400", {}),
        ("Finish date,Who,Finish time", "2027-03-02,Ann,14:00", {"columns": {"DueTime": "Finish date"}}),
        ("Due,At", "2027-03-02,14:00", {"columns": {"DueTimeClock": "At"}}),
    ],
)
def test_a_date_and_its_time_in_two_columns(books, columns, cells, options):
    assert hours(books.read(f"Order,Hours,{columns}\nA,1,{cells}\n", plan_start=MONDAY, **options).due) == [32]


def test_a_date_or_a_time_alone(books):
    rows = [
        ["Order", "Hours", "Due date", "Due time"],
        ["A", 1, date(2027, 3, 2), time(14)],
        ["B", 1, date(2027, 3, 2)],
    ]
    book = books.read(books.xlsx({"orders": [*rows, ["C", 1, None, time(0)]]}), plan_start=MONDAY)
    assert book.due.tolist() == [32 * 3600, 42 * 3600, NO_DUE]
    assert "times of day" in warnings(books.read("Order,Hours,Due\nA,1,14:00\n", plan_start=MONDAY))


@pytest.mark.parametrize(
    "downtime",
    [
        "Line,Date,From,To\nNL1,2027-03-01,22:00,02:00\n",
        "Line,Start date,Start time,End date,End time\nNL1,2027-03-01,22:00,2027-03-02,02:00\n",
    ],
)
def test_downtime_in_dates_and_times(books, downtime):
    book = books.read({"orders": "Order,Hours\nA,1\n", "downtime": downtime}, plan_start=MONDAY)
    assert hours(book.calendars[0].downtime) == [[16, 20]]


@pytest.mark.parametrize(
    ("number_format", "other", "expected"),
    [("yyyy-mm-dd hh:mm", 0, 18), ("yyyy-mm-dd", 0, 42), ("d.m.yy h:mm:ss", 9, 18), ("d.m.yy h:mm:ss", 0, 42)],
)
def test_a_midnight_is_one_if_it_is_shown(books, number_format, other, expected):
    def show(sheet):
        sheet["C2"].number_format = sheet["C3"].number_format = number_format

    rows = [["Order", "Hours", "Due"], ["A", 1, datetime(2027, 3, 2)], ["B", 1, datetime(2027, 3, 3, other)]]
    assert hours(books.read(books.xlsx({"orders": rows}, show), plan_start=MONDAY).due[0]) == expected


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("Order,Qty,UPH,\n,,NL1,NL2", "300,150"),
        (",,Cycle time (s),\nOrder,Qty,NL1,NL2", "12,24"),
        (",,Run hours,\nOrder,Qty,Alpha,Beta", "2,4"),
        ("Order,Qty,Rate (pcs/min),\n,,Alpha,Beta", "5,2.5"),
        ("Order,Qty,NL1,NL2\n,pcs,s/pcs,pcs/h", "12,150"),
        ("工单号,数量,1号线,2号线\nOrder,Qty,,", "300,150"),
        ("Work,Order,,\nOrder,Qty,NL1,NL2", "300,150"),
        ("工单号 Order,数量/Qty,NL1,NL2", "300,150"),
    ],
)
def test_headers_of_two_rows(books, head, cells):
    text = f"{head}\nA,600,{cells}\n"
    for book in (books.read(text), books.read(books.xlsx({"orders": rows_of(text)}, merge_band))):
        assert (book.jobs, hours(book.run_time)) == (("A",), [[2, 4]])


def merge_band(sheet):
    if sheet["C1"].value and not sheet["D1"].value:
        sheet.merge_cells("C1:D1")


def test_a_band_of_setups_holds_no_rates(books):
    book = books.read(",,Rate,,Setup,\nOrder,Qty,NL1,NL2,NL1,NL2\nA,600,300,150,1,1\n")
    assert hours(book.run_time) == [[2, 4]]


def test_a_cell_merged_across_columns(books):
    def merge(sheet):
        for cells in ("B1:C1", "B2:C2", "D2:E2"):
            sheet.merge_cells(cells)

    rows = [["Order", "Qty", None, "NL1", "NL2"], ["A", 10, None, 5]]
    assert hours(books.read(books.xlsx({"orders": rows}, merge)).run_time) == [[2, 2]]


@pytest.mark.parametrize(
    "columns",
    [
        {"Sales doc": (700011, 700012, 700019), "Plant": (1000, 1000, 1000)},
        {"Kst": (4711, 4711, 4711)},
        {"Disp": ("001", "002", "001"), "Grp": (12, 14, 12)},
        {"Lfd": (1, 2, 3)},
        {"Lead (days)": (12, 14, 12)},
        {"Aaa": (2, 3, 2), "Bbb": (900, 700, 800)},
        {"Net": (12, 30, 44), "Unit price": (3, 4, 5)},
    ],
)
def test_numbers_that_are_no_rates(books, columns):
    rows = [
        ["Order", "Qty", *columns],
        *([f"W{n}", 500, *cells] for n, *cells in zip("123", *columns.values(), strict=True)),
    ]
    assert "there is no run time" in books.faults("".join(",".join(map(str, row)) + "\n" for row in rows))


def test_guessed_lines_come_with_a_warning(books):
    book = books.read("Order,Qty,East,West\nA,100,50,40\nB,100,,25\n")
    assert (book.lines, "took the columns East, West" in warnings(book)) == (("East", "West"), True)
    assert books.read("Order,Qty,Fuji,Doc\nA,100,50,700011\n").lines == ("Fuji",)


def test_a_line_column_that_numbers_an_orders_rows(books):
    book = books.read("Order,Line,Hours,After\n71,1,1,\n71,2,1,\n72,1,1,71\n", lines=2)
    assert (book.jobs, book.run_time.all(), len(book.precedence)) == (("71-1", "71-2", "72"), True, 2)
    assert "seems to number the rows" in warnings(book)
    ones = "Order,Line,Hours\nA,1,1\nB,1,1\n"
    assert books.read(ones).lines == ("NL1",)
    assert books.read(ones, columns={"Line": "Line"}).lines == ("1",)
    assert "can run only on 1" in warnings(books.read(ones, lines=["1", "2"]))
    book = books.read("Order,Line,Hours\nA,1,1\nB,2,1\nC,2,1\n")
    assert (book.lines, "for production lines" in warnings(book)) == (("1", "2"), True)


def test_columns_by_their_place_and_columns_to_ignore(books):
    text = "Order,Hours,Hours,Setup,L1\nA,1,2,3,x\n"
    assert "could both be RunHours" in books.faults(text)
    book = books.read(text, columns={"RunHours": "#3"}, ignore=["Setup", "l1"])
    assert (hours(book.run_time), hours(book.job_setup)) == ([[2]], [0])


def test_a_column_that_sounds_like_a_due_time_is_not_ignored_in_silence(books):
    assert "column Delivery date: is ignored (did you mean DueTime?)" in warnings(
        books.read("Order,Hours,Delivery date\nA,1,5\n")
    )


def test_a_german_export(books):
    text = "Auftrag;Produkt;Menge;Liefertermin;Rüstzeit (Min.);Taktzeit (s)\n17;Amp;1.200;13.03.2027;30;4,5\n"
    book = books.read(text.encode("cp1252"), plan_start=MONDAY)
    assert (book.kinds, hours(book.run_time), hours(book.job_setup), hours(book.due)) == (
        ("Amp",),
        [[1.5]],
        [0.5],
        [306],
    )
