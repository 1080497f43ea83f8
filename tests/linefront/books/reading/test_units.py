"""Every duration, time and rate takes its unit from its heading, a units row, a corner or a setting."""

from datetime import timedelta

import pytest

from tests.linefront.books.reading.books import MONDAY, hours, warnings

TYPES = "Order,Product,Hours\nA,Amp,20\nB,Meter,30\n"


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *[(heading, 120) for heading in ("Run (min)", "RunMinutes", "run_time_min", "Laufzeit in Minuten", "Minutes")],
        *[
            (heading, 120)
            for heading in ("生产时间（分钟）", "加工時間[分]", "Duration, min.", "Run time (planned, min)")
        ],
        *[(heading, 7200) for heading in ("Run time [s]", "Dauer (Sek.)", "工时(秒)")],
        *[(heading, 2) for heading in ("生産時間", "Dauer (Std.)", "Run time (est.)", "Run (hh:mm)")],
        *[(heading, 5) for heading in ("Rate/min", "Rate per minute", "Boards per minute", "产能(片/分)", "Stk/min")],
        *[(heading, 300) for heading in ("UPH", "Rate (pcs/h)", "Rate/hr", "枚/時", "Rate (h)")],
        *[(heading, 7200) for heading in ("Rate (boards/day)", "日产能", "Stück pro Tag")],
        *[(heading, 12) for heading in ("Cycle time (s)", "Run time (s/pcs)", "Taktzeit [s]", "タクト(秒)", "秒/片")],
        *[(heading, 12) for heading in ("Run time per board (s)", "Seconds per board", "Rate (sec/board)")],
        ("Run time (min/100 pcs)", 20),
        ("Cycle time (mm:ss)", "0:12"),
        ("Rate", "5 pcs/min"),
    ],
)
def test_two_hours_of_work(books, heading, cell):
    assert hours(books.read(f"Order;Qty;{heading}\nA;600;{cell}\n").run_time) == [[2]]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *[("{} (pcs/min)", 5), ("{} sec/pcs", 12), ("{} [min]", 120), ("{}（秒/片）", 12), ("{} h", 2)],
        *[("{} cycle time (s)", 12), ("CT {}", 12), ("{}节拍(秒)", 12), ("{} per day", 7200), ("{} Stk/Tag", 7200)],
    ],
)
def test_the_unit_of_a_line(books, heading, cell):
    book = books.read(f"Order;Qty;{heading.format('NL1')};{heading.format('NL2')}\nA;600;{cell};\nB;600;;{cell}\n")
    assert (book.lines, hours(book.run_time)) == (("NL1", "NL2"), [[2, 0], [0, 2]])


def test_a_heading_that_adds_boards_an_hour_is_the_lines_name(books):
    book = books.read("Order,Qty,Line,NL1 (pcs/h),NL2 (pcs/h)\nA,600,NL2,100,300\n")
    assert (book.lines, hours(book.run_time)) == (("NL1 (pcs/h)", "NL2 (pcs/h)"), [[0, 2]])
    assert hours(books.read("Order,Qty,Line 1 (Fuji),Line D\nA,600,100,300\n").run_time) == [[6, 2]]


@pytest.mark.parametrize(
    ("columns", "key"),
    [
        ("Run time (shifts)", "Run time (shifts)"),
        ("Run time (AW)", "RunHours"),
        ("Rate/week", "Rate"),
        ("Run weeks", "RunHours"),
        ("Rate (min)", "Rate (min)"),
        ("NL1 (cph)", "NL1"),
        ("NL1 (panels/h)", "#3"),
        ("NL1 (ticks)", "NL1 (ticks)"),
    ],
)
def test_an_unknown_unit_stops_the_run_until_a_setting_gives_it(books, columns, key):
    book = f"Order,Qty,{columns}\nA,600,5\n"
    assert f"row 1, column {columns}: " in books.faults(book)
    assert "input.units" in books.faults(book)
    assert hours(books.read(book, units={key: "boards/min"}).run_time) == [[2]]


def test_a_unit_matters_only_where_numbers_are_read(books):
    book = books.read("Order,Hours,Due (UTC),Setup (by),Rate (EUR/h)\nA,1,2027-03-01 08:00,Ann,50\n", plan_start=MONDAY)
    assert (hours(book.due), hours(book.job_setup)) == ([2], [0])
    assert "'weeks' seems to be a unit" in books.faults("Order,Hours,Due (weeks)\nA,1,2\n")
    assert "single boards" in books.faults("Order,Qty (k),Rate\nA,1,2\n", columns={"WO_Qty": "Qty (k)"})


def test_the_end_of_a_word_is_no_unit(books):
    book = books.read("Order,Montage,Termin\nA,2,30\n", columns={"RunHours": "Montage", "DueTime": "Termin"})
    assert (hours(book.run_time), hours(book.due)) == ([[2]], [30])


def test_times_lags_and_the_other_tables(books):
    book = books.read(
        {
            "orders": "Order,Side,Hours,Due (Tage),Lag (min)\nA,B,1,2,30\nA,T,1,2,\n",
            "lines": "Line,Free at (min)\nNL1,90\n",
            "plan": "Setting,Value\nSetup (min),15\n",
        }
    )
    assert (hours(book.due), hours(book.precedence[:, 2])) == ([48, 48], [0.5])
    assert (hours(book.line_free), hours(book.job_setup)) == ([1.5], [0.25, 0.25])


@pytest.mark.parametrize(
    "text",
    [
        "Order,Qty,Run time,Setup\n,pcs,min,s\nA,5,90,1800\n",
        "Order,Qty,Hours,Setup\nUnit,,[min],(秒)\nA,5,90,1800\n",
        "All times in minutes\nOrder,Qty,Run time,Setup\nA,5,90,30\n",
        "Order,Qty,Run,Setup\n,,time (min),hours\nA,5,90,0.5\n",
    ],
)
def test_a_row_of_units_or_a_title(books, text):
    book = books.read(text)
    assert (book.jobs, hours(book.run_time), hours(book.job_setup)) == (("A",), [[1.5]], [0.5])
    assert "'shifts' seems to be a unit" in books.faults("Order,Run time\n,shifts\nA,2\n")


@pytest.mark.parametrize(
    ("name", "head", "options"),
    [
        *[
            ("setups", f"{corner},Amp,Meter", {})
            for corner in ("Setup [min]", "From \\ To (min)", "换线时间(分钟)", "Minutes")
        ],
        ("setups", "Changeover times in minutes\n\nFrom,Amp,Meter", {}),
        ("setups", "Rüstzeiten (Minuten)\n,Amp,Meter", {}),
        ("setups", "From,Amp,Meter\n,min,min", {}),
        ("setups_min", "From,Amp,Meter", {}),
        ("setups", "From,Amp,Meter", {"units": {"setups": "min"}}),
    ],
)
def test_a_matrix_in_minutes(books, name, head, options):
    book = books.read({"orders": TYPES, name: f"{head}\nAmp,0,30\nMeter,45,0\n"}, **options)
    assert hours(book.setup[0, :2]) == [[0, 0.5], [0.75, 0]]


def test_a_title_about_something_else_gives_no_unit(books):
    assert hours(books.read("Orders due in days\nOrder,Run\nA,2\n").run_time) == [[2]]


def test_a_named_lines_cycle_time(books):
    text = "Order,Qty,Fuji cycle time (s),Labour run time (h)\nA,600,12,5\n"
    for options in ({}, {"lines": ["Fuji"]}, {"lines": ["Fuji cycle time (s)"]}):
        assert hours(books.read(text, **options).run_time) == [[2]]


def test_a_column_of_units(books):
    rows = [["Order", "Qty", "UoM", "Run time", "Unit", "Setup", "Setup unit"]]
    rows += [["A", 5, "EA", 120, "MIN", 0.5, "H"], ["B", 5, "EA", 1.125, "H", 0, None]]
    book = books.read(books.xlsx({"orders": rows}))
    assert (hours(book.run_time), hours(book.job_setup)) == ([[2], [1.125]], [0.5, 0])
    assert "row 3, column Run: '2 WK' is not" in books.faults("Order,Run,Unit\nA,1,h\nB,2,WK\n")
    rates = "Product,Line,Rate,Unit\nX,NL1,5,pcs/min\nX,NL2,24,s/pcs\n"
    assert hours(books.read({"orders": "Order,Product,Qty\nA,X,600\n", "rates": rates}).run_time) == [[2, 4]]
    pairs = "From,To,Time,Unit\nAmp,Meter,30,min\nMeter,Amp,1,h\n"
    assert hours(books.read({"orders": TYPES, "setups": pairs}).setup[0, :2]) == [[0, 0.5], [1, 0]]


def test_a_matrix_in_an_unknown_unit(books):
    faults = books.faults({"orders": TYPES, "setups": "Setup (shifts),Amp,Meter\nAmp,0,1\nMeter,1,0\n"})
    assert "row 1: 'shifts' seems to be a unit" in faults
    assert "input.units for 'setups'" in faults


def test_a_time_a_board_from_the_settings(books):
    assert hours(books.read("Order,Qty,Hours\nA,600,\nB,600,5\n", seconds_per_board=12).run_time) == [[2], [5]]
    assert hours(books.read("Order,Qty,NL1\nA,600,12\n", line_values="cycle_seconds").run_time) == [[2]]
    assert "seconds a board" in warnings(books.read("Order,Qty,Cycle time\nA,600,12\n"))
    assert "not a unit" in books.faults("Order,Hours\nA,1\n", units={"Hours": "furlongs"})
    assert "did you mean Hours" in books.faults("Order,Hours\nA,1\n", units={"Hourss": "min"})


@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm", "hh:mm:ss"])
def test_durations_over_a_day(books, number_format):
    def show(sheet):
        for cell in sheet["B"][1:]:
            cell.number_format = number_format

    rows = [["Order", "Hours"], ["A", 1.25], ["B", 1], ["C", timedelta(hours=2)], ["D", 70.5]]
    assert hours(books.read(books.xlsx({"orders": rows}, show)).run_time) == [[30], [24], [2], [1692]]
    assert hours(books.read("Order,Hours\nA,1900-01-01 06:00:00\n").run_time) == [[30]]
