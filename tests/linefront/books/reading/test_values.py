"""Numbers, dates and shifts."""

from datetime import datetime

import pytest

from decode.instance import NO_DUE, WEEK
from linefront.books.reading.cells.numbers import CellError
from linefront.books.reading.cells.shifts import parse_calendar
from tests.linefront.books.reading.books import MONDAY, hours, notes


def dues(*cells):
    return "Order;Hours;Due\n" + "".join(f"J{row};1;{cell}\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        *[(cell, 1234.5) for cell in ("1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345e3", "１２３４.５")],
        *[(cell, 1.5) for cell in ("1:30", "1:30:00", "90 min", "1,5h")],
        *[(cell, 1.5) for cell in ("1h30", "1 h 30 min", "90分钟", "1時間30分", "1,5 Std.", "PT1H30M")],
        *[(cell, 30) for cell in ("30:00", "1 day, 6:00:00", "1.06:00:00", "1d 6h")],
        *[
            (cell, 90)
            for cell in ("116/03/04", "1160304", "民國116年3月4日", "令和9年3月4日(木)", "R9.3.4", "4. März 2027")
        ],
        *[(cell, 80.5) for cell in ("2027年3月4日14時30分", "Do, 4. Mrz 2027 14:30 Uhr", "20270304143000")],
        ("0,125", 0.125),
        ("−8", -8),
        *[(cell, 90) for cell in ("2027-03-04", "2027/3/4", "20270304", "4 Mar 2027", "March 4th, 2027", "04-Mar-27")],
        *[(cell, 90) for cell in ("2027年3月4日", "Thu 4 March 2027", "2027-03-04 24:00")],
        *[(cell, 80.5) for cell in ("2027-03-04T14:30:00", "2027-03-04 2:30 PM", "2027/3/4 下午 02:30:00")],
        *[(cell, 66) for cell in ("2027-03-04 00:00", "2027-03-04 12 am", "2027-03-04T00:00:00.000Z")],
        *[(cell, 306) for cell in ("13/03/2027", "3/13/2027", "13.03.2027")],
        ("2027-02-27", -30),
    ],
)
def test_a_due_time(books, cell, expected):
    assert hours(books.read(dues(cell), plan_start=MONDAY).due) == [expected]


@pytest.mark.parametrize("cell", ["soon", "nan", "1e999", "1,2,3", "2027-02-30", "3/4", "2047-01-01", "46450", "#N/A"])
def test_a_due_time_that_is_none(books, cell):
    assert "row 2, column Due: " in books.faults(dues(cell), plan_start=MONDAY)


def test_blank_due_times(books):
    blanks = ("", "-", "n/a", "FALSE", "无", "00.00.0000", "9999-12-31", "1900-01-01 00:00:00", "NULL")
    assert books.read(dues(*blanks)).due.tolist() == [NO_DUE] * len(blanks)
    assert books.read(dues("0", "2027-03-01 07:00"), plan_start=MONDAY).due.tolist() == [NO_DUE, 3600]
    assert books.read(dues("0", "1")).due.tolist() == [0, 3600]


def test_an_ambiguous_number_is_settled_by_the_setting_or_its_neighbours(books):
    assert "input.decimal" in books.faults(dues("1,250"))
    assert "input.decimal" in books.faults(dues("1,250", "0,5", "0.5"))
    assert "input.decimal" in books.faults('Order,Hours\nA,"1,250"\n')
    assert hours(books.read(dues("1,250"), decimal=".").due) == [1250]
    assert hours(books.read(dues("1,250"), decimal=",").due) == [1.25]
    assert hours(books.read("Order,Hours\nA,1.250\n").run_time) == [[1.25]]
    book = books.read("Order;Qty;NL1\nA;1.000;2,5\n")
    assert hours(book.run_time) == [[400]]
    assert "as 2,5 shows" in notes(book)


def test_a_name_is_no_evidence_for_the_decimal_mark(books):
    assert "input.decimal" in books.faults("Order;Hours\n12.5;1,250\n")


def test_an_ambiguous_date_is_settled_by_the_setting_or_its_neighbours(books):
    assert "input.date_order" in books.faults(dues("03/04/2027"), plan_start=MONDAY)
    assert hours(books.read(dues("03/04/2027"), plan_start=MONDAY, date_order="mdy").due) == [90]
    book = books.read(dues("04/03/2027", "13/03/2027"), plan_start=MONDAY)
    assert hours(book.due) == [90, 306]
    assert "order dmy" in notes(book)


def test_dates_need_a_start_and_one_time_zone(books):
    assert "input.plan_start" in books.faults(dues("2027-03-04"))
    assert "time zone" in books.faults(dues("2027-03-04T10:00Z", "2027-03-04T10:00+08:00"), plan_start=MONDAY)


def test_a_release_date_is_the_start_of_its_day_and_may_be_past(books):
    book = books.read("Order,Hours,Release\nA,1,2027-03-02\nB,1,2027-02-01\n", plan_start=MONDAY)
    assert hours(book.release) == [18, 0]


@pytest.mark.parametrize(
    ("quantity", "rate", "seconds"),
    [(1, "7", 515), (7, "0.7", 36000), (11, "1.1", 36000), (100, "33.333333333333336", 10800), (1, "1e30", 1)],
)
def test_run_time_is_an_exact_ceiling(books, quantity, rate, seconds):
    assert books.read(f"Order,Qty,NL1\nA,{quantity},{rate}\n").run_time.tolist() == [[seconds]]


@pytest.mark.parametrize(
    ("text", "start", "expected"),
    [
        ("Mon 06:00-14:00", datetime(2027, 3, 1), [[6, 14]]),
        ("Mon 06:00-14:00", datetime(2027, 3, 1, 10), [[0, 4], [164, 168]]),
        ("Mon 06:00-14:00", datetime(2027, 3, 3, 12), [[114, 122]]),
        ("Sunday 22 to 6", datetime(2027, 3, 1), [[0, 6], [166, 168]]),
        ("Sat–Mon 6-14, 14-22", datetime(2027, 3, 1), [[6, 22], [126, 142], [150, 166]]),
        ("mon, wed 8:30-12; Thurs: 0-24", datetime(2027, 3, 1), [[8.5, 12], [56.5, 60], [72, 96]]),
        *[
            (text, datetime(2027, 3, 1), [[9, 17]])
            for text in (
                "Mon 9am-5pm",
                "Mon 9:00-5:00",
                "Mon 9-5 p.m.",
                "Mo 9 bis 17 Uhr",
                "周一9:00至17:00",
                "月 0900~1700",
            )
        ],
        ("Mon 8-12, 1-5", datetime(2027, 3, 1), [[8, 12], [13, 17]]),
        ("Mon 6-2, 2-10, 10-6", datetime(2027, 3, 1), [[6, 30]]),
        ("Mon 10pm-6am, noon-1pm", datetime(2027, 3, 1), [[12, 13], [22, 30]]),
        ("Mon 06:00-02:00", datetime(2027, 3, 1), [[6, 26]]),
        ("Mon 6-6", datetime(2027, 3, 1), [[6, 30]]),
        ("Mon 14-22, 6-12", datetime(2027, 3, 1), [[6, 12], [14, 22]]),
        ("daily 00:00-24:00", datetime(2027, 3, 1, 6), []),
    ],
)
def test_shifts_count_from_the_plans_start(text, start, expected):
    assert hours(parse_calendar(text, start).shifts) == expected


def test_shifts_without_days_are_daily():
    assert sum(end - start for start, end in parse_calendar("6-18", datetime(2027, 3, 4, 9)).shifts) == WEEK / 2


@pytest.mark.parametrize("text", ["Mon-Fri", "2", "Mon 6-25", "M 6-14", "Mon 6-14; Sat", "2027-03-06 6-14"])
def test_unclear_shifts_are_refused(text):
    with pytest.raises(CellError):
        parse_calendar(text, datetime(2027, 3, 1))
